// The page for a list or log: one row for each value, which can be sorted and downloaded.

import { bitsOf, extent, isAsn } from "./addresses.js";
import { summarise } from "./batch.js";
import { download } from "./csv.js";
import { button, element, explore, external, mailLink, withAttributes } from "./dom.js";
import { basisTag, stateTag } from "./summary.js";

/**
 * @typedef {import("./summary.js").Summary} Summary
 * @typedef {{query: string, count: number, place: bigint, summary?: Summary}} Row
 * @typedef {object} Column
 * @property {string} title
 * @property {(row: Row) => string | number | bigint | null | undefined} key What it sorts by.
 * @property {(summary: Summary) => import("./dom.js").Child | import("./dom.js").Child[]} [show]
 */

const FIRST_ROWS = 25;
const MORE_ROWS = 2000;
const NO_VALUE = "This is no address, prefix or AS number, and was not sent. Host names are not resolved.";
/** The summary's members, but for `query`. */
const MEMBERS = /** @type {(keyof Summary)[]} */ (
  `error network name country registry allocated holder holder_handle holder_basis abuse
  prefix asn other_asns origin_basis as_name rpki authority`.split(/\s+/)
);

/**
 * IPv4, then IPv6, then AS numbers, each by value.
 * @param {string} range
 */
const placeOf = (range) => (BigInt(isAsn(range) ? 256 : bitsOf(range)) << 128n) + extent(range)[0];

/** @param {Summary} summary */
const unknown = ({ authority }) => element("span.muted", authority ? external(authority, "ask registry") : "not known");

/** @type {Column[]} */
const COLUMNS = [
  { title: "Value", key: (row) => row.place },
  { title: "Count", key: (row) => row.count },
  {
    title: "Holder",
    key: (row) => row.summary?.holder,
    show: (it) => (it.holder ? [it.holder, " ", basisTag(it)] : unknown(it)),
  },
  {
    title: "Abuse mailbox",
    key: (row) => row.summary?.abuse,
    show: (it) => (it.abuse ? mailLink(it.abuse) : unknown(it)),
  },
  {
    title: "Origin",
    key: (row) => row.summary?.asn,
    show: (it) =>
      it.asn !== null && [
        explore(`AS${it.asn}`, `AS${it.asn}`),
        ` ${it.as_name ?? ""} `,
        it.origin_basis === "irr" && element("span.tag", "route object"),
        it.other_asns?.length ? element("span.tag", `and ${it.other_asns.length} more`) : false,
      ],
  },
  { title: "RPKI", key: (row) => row.summary?.rpki, show: (it) => it.rpki && stateTag(it.rpki) },
  { title: "Country", key: (row) => row.summary?.country, show: (it) => it.country },
  {
    title: "Network",
    key: (row) => row.summary?.network && placeOf(row.summary.network),
    show: (it) => element("span.mono", it.network),
  },
];

/** @param {number} count */
const written = (count) => count.toLocaleString("en");

/**
 * @param {number} count
 * @param {string} noun
 */
const counted = (count, noun) => `${written(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {Row} row */
function rowNode({ query, count, summary }) {
  const value = withAttributes(element("th.mono", summary?.error ? query : explore(query, query)), { scope: "row" });
  const rest = COLUMNS.filter((it) => it.show);
  const wide = (/** @type {HTMLElement} */ cell) => withAttributes(cell, { colspan: String(rest.length) });
  if (!summary) return element("tr", value, element("td", count), wide(element("td.muted", "No answer yet")));
  const cells = summary.error
    ? wide(element("td.problem", summary.error))
    : rest.map(({ show }) => element("td", show?.(summary)));
  return element("tr", value, element("td", count), cells);
}

class Table {
  /** @param {Map<string, number>} counts */
  constructor(counts) {
    /** @type {Map<string, Row>} */
    this.byValue = new Map([...counts].map(([query, count]) => [query, { query, count, place: placeOf(query) }]));
    this.rows = [...this.byValue.values()];
    this.shown = FIRST_ROWS;
    /** @type {{column: Column, sign: number} | undefined} */
    this.order = undefined;
    /** @type {WeakMap<object, HTMLElement>} So that a row keeps the focus while others are answered. */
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
      // What is not known comes last, either way.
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
      left > MORE_ROWS ? `Show ${written(MORE_ROWS)} more` : `Show all ${written(this.rows.length)}`;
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
 * @param {ReturnType<typeof import("./extract.js").extract>} found
 * @param {() => boolean} isWanted False once the user has gone elsewhere.
 */
export function tablePage({ counts, strays, passedOver }, isWanted) {
  const table = new Table(counts);
  table.add([...strays].map((query) => /** @type {Summary} */ ({ query, error: NO_VALUE })));
  const progress = withAttributes(element("progress"), { max: String(counts.size), "aria-label": "Answered" });
  const status = withAttributes(element("span"), { role: "status" });
  const again = button("Try again", ask);

  /** @param {string} trouble */
  function report(trouble = "") {
    const answered = counts.size - table.unanswered().length;
    progress.setAttribute("value", String(answered));
    status.replaceChildren(
      `${written(answered)} of ${written(counts.size)} answered. `,
      element("span.problem", trouble),
    );
  }

  async function ask() {
    if (document.activeElement === again) save.focus();
    again.hidden = true;
    report();
    await summarise(table.unanswered(), {
      isWanted,
      onAnswers: (summaries) => (table.add(summaries), report()),
      onPause: (cause, seconds) => report(`${cause} Going on in ${seconds} s.`),
    }).catch((error) => {
      report(error.message);
      again.hidden = false;
    });
  }

  const save = button("Download CSV", () => table.save());
  ask();
  const without = passedOver > 0 && `Passed over: ${counted(passedOver, "line")} without an address. `;
  return [
    element("h1", counted(counts.size, "value")),
    element(
      "section",
      element("div.toolbar", progress, status, again, save),
      table.node,
      table.more,
      element("p.muted.note", without, "An empty cell means that this mirror does not know, not that there is none."),
    ),
  ];
}
