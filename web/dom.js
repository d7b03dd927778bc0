// Builds the page from nodes. No string is ever parsed as markup, so registry text stays text.

/** @typedef {Node | string | number | false | null | undefined} Child */

/** Controls but for tab and line feed, and what turns the text after it around. */
const STEERING = /(?![\t\n])[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;

/**
 * Shows as escapes what could make a name or a mailbox look like another.
 * @param {string} text
 */
export const printable = (text) => text.replace(STEERING, (it) => `\\u{${it.charCodeAt(0).toString(16)}}`);

/**
 * @param {string} selector A tag name, then any classes: `p.muted`.
 * @param {(Child | Child[])[]} children
 */
export function element(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  for (const child of children.flat()) {
    if (child instanceof Node) node.append(child);
    else if (child || child === 0) node.append(printable(String(child)));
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
 * @param {string} text
 * @param {() => unknown} onPress
 */
export function button(text, onPress) {
  const node = element("button", text);
  node.addEventListener("click", onPress);
  return node;
}

/**
 * @param {HTMLElement} node
 * @param {Record<string, string>} attributes
 */
export function withAttributes(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}

/** @param {string} address */
export const mailLink = (address) => anchor(`mailto:${encodeURIComponent(address).replace("%40", "@")}`, address);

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
 * @param {string} text
 */
export const external = (url, text = url) => (/^https?:\/\//i.test(url) ? anchor(url, text) : element("span", url));

/**
 * Says that the mirror lacks something, which is not that there is none, and links to who has it.
 * @param {string} text
 * @param {string | null | undefined} url
 */
export const lacking = (text, url) => element("p.muted", text, url && [" ", external(url, "Ask the registry"), "."]);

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
    (error) => node.replaceChildren(element("p.problem", error.message, " ", anchor(location.search, "Try again"))),
  );
  return node;
}
