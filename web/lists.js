// Builds lists that show a few rows at first, and fetch further pages when the user asks for more.

import { get } from "./client.js";
import { anchor, button, element, explorerLink } from "./dom.js";
import { caption, label, linkPaths, orEmpty, results } from "./rdap.js";

/** @typedef {import("./rdap.js").RdapObject} RdapObject */

/**
 * The rows of one page of results. `next` fetches the following page, and is absent on the last.
 * @typedef {{rows: HTMLElement[], next?: () => Promise<Page>}} Page
 */

const FIRST_ROWS = 6;
const MORE_ROWS = 100;
/** A page may be empty and still have a next page. One action of the user reads at most this many. */
const MOST_PAGES = 5;

/**
 * Creates a link to an object's page, or plain text if the object has no self link.
 * @param {RdapObject} object
 * @param {import("./dom.js").Child[]} content
 */
export function linkTo(object, ...content) {
  // If the mirror lacks a contact, the contact's self link points to its registry.
  const elsewhere = orEmpty(object.links).find((link) => link.rel === "self" && link.href !== link.value);
  if (elsewhere) return anchor(elsewhere.href, content);
  const [path] = linkPaths(object, "self");
  return path ? explorerLink(path, content) : element("span", content);
}

/**
 * Creates the list item for an object: its label as a link, then its caption.
 * @param {RdapObject} object
 */
export const row = (object) =>
  element("li", linkTo(object, element("span.mono", label(object))), element("span.muted", caption(object)));

/** @param {Page} page */
async function skipEmptyPages(page) {
  for (let read = 1; page.rows.length === 0 && page.next && read < MOST_PAGES; read++) page = await page.next();
  return page;
}

/**
 * Builds a list of the first few rows, with a button that shows more.
 * @param {Page} first
 * @returns {HTMLElement | undefined} Undefined if there are no rows and no further page.
 */
export function shortList(first) {
  let { rows: waiting, next } = first;
  if (waiting.length === 0 && !next) return undefined;
  const [shown, problem] = [element("ul.rows"), element("p.problem")];
  let isLoading = false;
  const more = button("Show more", async () => {
    if (isLoading) return;
    isLoading = true;
    try {
      if (waiting.length === 0 && next) ({ rows: waiting, next } = await skipEmptyPages({ rows: [], next }));
      problem.replaceChildren();
      show(MORE_ROWS);
    } catch (error) {
      problem.replaceChildren(error instanceof Error ? error.message : "");
    }
    isLoading = false;
  });
  /** @param {number} count */
  function show(count) {
    const added = waiting.splice(0, count);
    shown.append(...added);
    const isWhole = waiting.length === 0 && !next;
    // The button is about to be hidden, so move the focus to a row rather than lose it.
    if (isWhole && document.activeElement === more) (added[0] ?? shown.lastElementChild)?.querySelector("a")?.focus();
    more.hidden = isWhole;
  }
  show(FIRST_ROWS);
  return element("div", shown, problem, more);
}

/**
 * Builds a short list once its first page with rows has arrived. Resolves to undefined if there are no rows.
 * @param {Promise<Page>} first
 */
export const fetchedList = async (first) => shortList(await skipEmptyPages(await first));

/**
 * Runs an RDAP search, and lists its results. Resolves to undefined if there are none.
 * @param {string} search The path of the search.
 * @param {object} [options]
 * @param {(object: RdapObject) => HTMLElement[]} [options.rowsOf] Makes the rows for one result.
 * @param {(objects: RdapObject[], hasMore: boolean) => void} [options.onPage] Receives each page that is fetched.
 */
export function objectList(search, { rowsOf = (object) => [row(object)], onPage } = {}) {
  /** @type {(path: string) => Promise<Page>} */
  const read = async (path) => {
    const page = await get(path);
    const [next] = linkPaths(page?.paging_metadata, "next");
    onPage?.(results(page), Boolean(next));
    return { rows: results(page).flatMap(rowsOf), next: next ? () => read(next) : undefined };
  };
  return fetchedList(read(`${search}${search.includes("?") ? "&" : "?"}fieldSet=brief`));
}

/**
 * Returns a heading and a list for each entry that has rows.
 * @param {[string, string | Promise<HTMLElement | undefined> | undefined][]} entries Each title, with the path of a
 *   search or with a list that is being fetched.
 */
export async function titledLists(entries) {
  const lists = await Promise.all(
    entries.map(([, source]) => (typeof source === "string" ? objectList(source) : source)),
  );
  return lists.flatMap((orEmpty, at) => (orEmpty ? [element("h3", entries[at][0]), orEmpty] : []));
}
