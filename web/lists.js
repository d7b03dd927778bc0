// Lists of objects, fetched page by page.

import { anchor, element, explore } from "./dom.js";
import { caption, get, label, list, paths, results } from "./rdap.js";

/** @typedef {import("./rdap.js").RdapObject} RdapObject */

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

/**
 * A search's results, with a button for each further page. Nothing if there are none.
 * @param {string} search
 * @param {(objects: RdapObject[], hasMore: boolean) => void} [onPage]
 */
export async function pagedList(search, onPage) {
  const first = await get(`${search}${search.includes("?") ? "&" : "?"}fieldSet=brief`);
  if (!first) return undefined;
  const [rows, more, problem] = [element("ul.rows"), element("button", "Show more"), element("p.problem")];
  let next = "";
  /** @param {RdapObject | undefined} page */
  const show = (page) => {
    next = paths(page?.paging_metadata, "next")[0];
    const added = results(page).map(row);
    rows.append(...added);
    // The button is about to go, and the keyboard's place must not go with it.
    if (!next && document.activeElement === more) added[0]?.querySelector("a")?.focus();
    more.hidden = !next;
    problem.replaceChildren();
    onPage?.(results(page), Boolean(next));
  };
  show(first);
  let isLoading = false;
  more.addEventListener("click", async () => {
    if (isLoading) return;
    isLoading = true;
    await get(next).then(show, (error) => problem.replaceChildren(error.message));
    isLoading = false;
  });
  return element("div", rows, problem, more);
}

/**
 * A titled list for each search that has results.
 * @param {[string, string | undefined][]} searches Title and path.
 */
export async function titledLists(searches) {
  const lists = await Promise.all(searches.map(([, search]) => (search ? pagedList(search) : undefined)));
  return lists.flatMap((list, at) => (list ? [element("h3", searches[at][0]), list] : []));
}
