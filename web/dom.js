// Builds the page from nodes. No string is ever parsed as markup, so registry text stays text.

/** @typedef {Node | string | number | false | undefined} Child */

/**
 * @param {string} selector A tag name, then any classes: `p.muted`.
 * @param {(Child | Child[])[]} children
 */
export function element(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  for (const child of children.flat()) {
    if (child !== false && child !== undefined) node.append(typeof child === "number" ? String(child) : child);
  }
  return node;
}

/**
 * @param {string} href
 * @param {(Child | Child[])[]} children
 */
export function anchor(href, ...children) {
  const node = element("a", ...children);
  node.setAttribute("href", href);
  return node;
}

/**
 * A link to the explorer's own page for a query.
 * @param {string} query
 * @param {(Child | Child[])[]} children
 */
export const explore = (query, ...children) => anchor(pageUrl(query), ...children);

/** @param {string} query */
export const pageUrl = (query) =>
  query ? `?q=${encodeURIComponent(query).replace(/%2F/g, "/").replace(/%3A/g, ":")}` : "./";

/**
 * A URL from registry data: a link if it is a web address, and text otherwise.
 * @param {string} url
 */
export const external = (url) => (/^https?:\/\//i.test(url) ? anchor(url, url) : element("span", url));

/**
 * @param {string} title
 * @param {(Child | Child[])[]} children
 */
export const section = (title, ...children) => element("section", element("h2", title), ...children);

/** @param {HTMLElement} node */
export function half(node) {
  node.classList.add("half");
  return node;
}

/** @param {[string, Child | Child[]][]} entries Those without a value are left out. */
export function facts(entries) {
  const given = entries.filter(([, value]) => [value].flat().some((part) => part || part === 0));
  return element(
    "dl",
    given.flatMap(([name, value]) => [element("dt", name), element("dd.lines", value)]),
  );
}

/**
 * A place for content that is still being fetched.
 * @param {Promise<Child | Child[]>} content
 */
export function later(content) {
  const node = element("div", element("p.muted.loading", "Loading…"));
  content.then(
    (ready) => node.replaceChildren(...element("div", ready).childNodes),
    (error) => node.replaceChildren(element("p.problem", error.message)),
  );
  return node;
}
