// Builds the page for a pasted list or log: a table with one row for each value, which fills in as batches are
// answered, and which can be sorted and downloaded.

import { bitsOf, boundsOf, isAsn } from "./addresses.js";
import { summarise } from "./batch.js";
import { download } from "./csv.js";
import { button, element, explorerLink, externalLink, mailLink, withAttributes } from "./dom.js";
import { basisTag, stateTag, undelegatedWords } from "./summary.js";

/** @typedef {import("./summary.js").Summary} Summary */

/**
 * One distinct value, and how often it occurs in the text. It has no `summary` until it is answered.
 * @typedef {{query: string, count: number, sortKey: bigint, summary?: Summary}} Row
 */

/**
 * One column of the table. `show` makes its cell from a summary, and is absent where the cell needs no summary.
 * @typedef {object} Column
 * @property {string} title
 * @property {(row: Row) => string | number | bigint | null | undefined} key Returns what the column sorts by.
 * @property {(summary: Summary) => import("./dom.js").Child | import("./dom.js").Child[]} [show]
 */

const FIRST_ROWS = 25;
const MORE_ROWS = 2000;
const NOT_A_VALUE = "This is no address, prefix or AS number, and was not sent. Host names are not resolved.";
/** The members of the summary that the CSV has after its `query` and `count` columns. */
const MEMBERS = /** @type {(keyof Summary)[]} */ (
  `error network name country registry allocated holder holder_handle holder_basis abuse
  prefix asn other_asns origin_basis as_name rpki authority status as_of`.split(/\s+/)
);

/**
 * Returns a number that sorts IPv4 first, then IPv6, then AS numbers, and each kind by its value.
 * @param {string} range
 */
const sortKeyOf = (range) => (BigInt(isAsn(range) ? 256 : bitsOf(range)) << 128n) + boundsOf(range).first;

/** @param {Summary} summary */
function emptyCell(summary) {
  const unknown = summary.authority ? externalLink(summary.authority, "ask registry") : "not known";
  return element("span.muted", undelegatedWords(summary) ?? unknown);
}

/** @type {Column[]} */
const COLUMNS = [
  { title: "Value", key: (row) => row.sortKey },
  { title: "Count", key: (row) => row.count },
  {
    title: "Holder",
    key: (row) => row.summary?.holder,
    show: (summary) => (summary.holder ? [summary.holder, " ", basisTag(summary)] : emptyCell(summary)),
  },
  {
    title: "Abuse mailbox",
    key: (row) => row.summary?.abuse,
    show: (summary) => (summary.abuse ? mailLink(summary.abuse) : emptyCell(summary)),
  },
  {
    title: "Origin",
    key: (row) => row.summary?.asn,
    show: (summary) =>
      summary.asn !== null && [
        explorerLink(`AS${summary.asn}`, `AS${summary.asn}`),
        ` ${summary.as_name ?? ""} `,
        summary.origin_basis === "irr" && element("span.tag", "route object"),
        summary.other_asns?.length ? element("span.tag", `and ${summary.other_asns.length} more`) : false,
      ],
  },
  { title: "RPKI", key: (row) => row.summary?.rpki, show: (summary) => summary.rpki && stateTag(summary.rpki) },
  { title: "Country", key: (row) => row.summary?.country, show: (summary) => summary.country },
  {
    title: "Network",
    key: (row) => row.summary?.network && sortKeyOf(row.summary.network),
    show: (summary) => element("span.mono", summary.network),
  },
];

/** @param {number} count */
const formatted = (count) => count.toLocaleString("en");

/**
 * @param {number} count
 * @param {string} noun
 */
const counted = (count, noun) => `${formatted(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {Row} row */
function rowNode({ query, count, summary }) {
  const value = withAttributes(element("th.mono", summary?.error ? query : explorerLink(query, query)), {
    scope: "row",
  });
  const summaryColumns = COLUMNS.filter((column) => column.show);
  const wide = (/** @type {HTMLElement} */ cell) => withAttributes(cell, { colspan: String(summaryColumns.length) });
  if (!summary) return element("tr", value, element("td", count), wide(element("td.muted", "No answer yet")));
  const cells = summary.error
    ? wide(element("td.problem", summary.error))
    : summaryColumns.map(({ show }) => element("td", show?.(summary)));
  return element("tr", value, element("td", count), cells);
}

/** The rows and their nodes. Only the first `shown` rows are in the page, but sorting and saving take them all. */
class Table {
  /** @param {Map<string, number>} counts */
  constructor(counts) {
    /** @type {Map<string, Row>} */
    this.byValue = new Map([...counts].map(([query, count]) => [query, { query, count, sortKey: sortKeyOf(query) }]));
    this.rows = [...this.byValue.values()];
    this.shown = FIRST_ROWS;
    /** @type {{column: Column, sign: number} | undefined} */
    this.order = undefined;
    /** @type {WeakMap<object, HTMLElement>} Nodes are reused, so a row keeps the focus while others are answered. */
    this.nodes = new WeakMap();
    this.headings = COLUMNS.map((column) =>
      withAttributes(
        element(
          "th",
          button(column.title, () => this.sortBy(column)),
        ),
        { scope: "col" },
      ),
    );
    this.body = element("tbody");
    this.more = button("", () => this.showMore());
    const table = element("table", element("thead", element("tr", this.headings)), this.body);
    this.node = withAttributes(element("div.scrolls", table), { role: "region", "aria-label": "Summaries" });
    this.draw();
  }

  /** @param {Column} column */
  sortBy(column) {
    this.order = { column, sign: this.order?.column === column ? -this.order.sign : 1 };
    for (const heading of this.headings) heading.removeAttribute("aria-sort");
    this.headings[COLUMNS.indexOf(column)].setAttribute("aria-sort", this.order.sign > 0 ? "ascending" : "descending");
    this.draw();
  }

  showMore() {
    const first = this.shown;
    this.shown += MORE_ROWS;
    this.draw();
    this.body.children[first]?.querySelector("a")?.focus({ preventScroll: true });
  }

  sort() {
    if (!this.order) return;
    const { column, sign } = this.order;
    const collator = new Intl.Collator("en", { numeric: true });
    const keyed = this.rows.map((row) => ({ row, key: column.key(row) ?? undefined }));
    keyed.sort(({ key: a }, { key: b }) => {
      // Rows without a key come last in both directions.
      if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
      return sign * (typeof a === "string" ? collator.compare(a, String(b)) : Number(BigInt(a) - BigInt(b)));
    });
    this.rows = keyed.map(({ row }) => row);
  }

  draw() {
    this.sort();
    const focused = document.activeElement;
    const nodes = this.rows.slice(0, this.shown).map((row) => {
      const node = this.nodes.get(row.summary ?? row) ?? rowNode(row);
      this.nodes.set(row.summary ?? row, node);
      return node;
    });
    this.body.replaceChildren(...nodes);
    if (focused instanceof HTMLElement && this.body.contains(focused)) focused.focus({ preventScroll: true });
    const left = this.rows.length - this.shown;
    this.more.hidden = left <= 0;
    this.more.textContent =
      left > MORE_ROWS ? `Show ${formatted(MORE_ROWS)} more` : `Show all ${formatted(this.rows.length)}`;
  }

  /** @param {Summary[]} summaries */
  add(summaries) {
    for (const summary of summaries) Object.assign(this.byValue.get(summary.query) ?? {}, { summary });
    this.draw();
  }

  unanswered() {
    return this.rows.filter((row) => !row.summary).map((row) => row.query);
  }

  save() {
    const line = (/** @type {Row} */ { query, count, summary }) =>
      summary ? [query, count, ...MEMBERS.map((name) => summary[name])] : [query, count, "No answer yet."];
    const heading = ["query", "count", ...MEMBERS];
    download("summaries.csv", [heading, ...this.rows.map((row) => heading.map((_, at) => line(row)[at]))]);
  }
}

/**
 * Builds the page for the values of a text, and starts to fetch their summaries.
 * @param {import("./extract.js").Extracted} found
 * @param {() => boolean} isWanted Returns false once the user has left the page.
 */
export function tablePage({ counts, nonValues, passedOver }, isWanted) {
  const table = new Table(counts);
  table.add([...nonValues].map((query) => /** @type {Summary} */ ({ query, error: NOT_A_VALUE })));
  const progress = withAttributes(element("progress"), { max: String(counts.size), "aria-label": "Answered" });
  const status = withAttributes(element("span"), { role: "status" });
  const retryButton = button("Try again", fetchUnanswered);

  /** @param {string} trouble */
  function report(trouble = "") {
    const answered = counts.size - table.unanswered().length;
    progress.setAttribute("value", String(answered));
    status.replaceChildren(
      `${formatted(answered)} of ${formatted(counts.size)} answered. `,
      element("span.problem", trouble),
    );
  }

  async function fetchUnanswered() {
    if (document.activeElement === retryButton) saveButton.focus();
    retryButton.hidden = true;
    report();
    await summarise(table.unanswered(), {
      isWanted,
      onAnswers: (summaries) => (table.add(summaries), report()),
      onPause: (cause, seconds) => report(`${cause} Going on in ${seconds} s.`),
    }).catch((error) => {
      report(error.message);
      retryButton.hidden = false;
    });
  }

  const saveButton = button("Download CSV", () => table.save());
  fetchUnanswered();
  const passedOverNote = passedOver > 0 && `Passed over: ${counted(passedOver, "line")} without an address. `;
  return [
    element("h1", counted(counts.size, "value")),
    element(
      "section",
      element("div.toolbar", progress, status, retryButton, saveButton),
      table.node,
      table.more,
      element(
        "p.muted.note",
        passedOverNote,
        "An empty cell means that this mirror does not know, not that there is none.",
      ),
    ),
  ];
}
