// Lists that start short, and fetch further pages on request.

import { get } from "./client.js";
import { anchor, button, element, explore } from "./dom.js";
import { caption, label, list, paths, results } from "./rdap.js";

/**
 * @typedef {import("./rdap.js").RdapObject} RdapObject
 * @typedef {{rows: HTMLElement[], next?: () => Promise<Page>}} Page
 */

const FIRST_ROWS = 6;
const MORE_ROWS = 100;
/** A page may be empty and still have a next. One request of the user's reads at most so many. */
const MOST_PAGES = 5;

/**
 * @param {RdapObject} object
 * @param {import("./dom.js").Child[]} content
 */
export function linkTo(object, ...content) {
  // A contact that the mirror lacks has its self link at its registry.
  const elsewhere = list(object.links).find((link) => link.rel === "self" && link.href !== link.value);
  if (elsewhere) return anchor(elsewhere.href, content);
  const [path] = paths(object, "self");
  return path ? explore(path, content) : element("span", content);
}

/** @param {RdapObject} object */
export const row = (object) =>
  element("li", linkTo(object, element("span.mono", label(object))), element("span.muted", caption(object)));

/** @param {Page} page */
async function withRows(page) {
  for (let read = 1; page.rows.length === 0 && page.next && read < MOST_PAGES; read++) page = await page.next();
  return page;
}

/**
 * The first few rows, and a button for the rest.
 * @param {Page} first
 * @returns {HTMLElement | undefined} Nothing if there are no rows.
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
      if (waiting.length === 0 && next) ({ rows: waiting, next } = await withRows({ rows: [], next }));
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
    // The button is about to go, and the keyboard's place must not go with it.
    if (isWhole && document.activeElement === more) (added[0] ?? shown.lastElementChild)?.querySelector("a")?.focus();
    more.hidden = isWhole;
  }
  show(FIRST_ROWS);
  return element("div", shown, problem, more);
}

/** @param {Promise<Page>} first */
export const fetchedList = async (first) => shortList(await withRows(await first));

/**
 * A search's results.
 * @param {string} search
 * @param {object} [options]
 * @param {(object: RdapObject) => HTMLElement[]} [options.rowsOf]
 * @param {(objects: RdapObject[], hasMore: boolean) => void} [options.onPage]
 */
export function objectList(search, { rowsOf = (object) => [row(object)], onPage } = {}) {
  /** @type {(path: string) => Promise<Page>} */
  const read = async (path) => {
    const page = await get(path);
    const [next] = paths(page?.paging_metadata, "next");
    onPage?.(results(page), Boolean(next));
    return { rows: results(page).flatMap(rowsOf), next: next ? () => read(next) : undefined };
  };
  return fetchedList(read(`${search}${search.includes("?") ? "&" : "?"}fieldSet=brief`));
}

/**
 * Each list that has rows, under its title.
 * @param {[string, string | Promise<HTMLElement | undefined> | undefined][]} entries A search's path, or a list.
 */
export async function titledLists(entries) {
  const lists = await Promise.all(
    entries.map(([, source]) => (typeof source === "string" ? objectList(source) : source)),
  );
  return lists.flatMap((list, at) => (list ? [element("h3", entries[at][0]), list] : []));
}
