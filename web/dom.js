// Provides the helpers that build the page from DOM nodes. No string is ever parsed as markup, so text from a registry
// cannot inject HTML.

/**
 * A piece of an element's content. Empty values are skipped, so a caller can write `condition && node`.
 * @typedef {Node | string | number | false | null | undefined} Child
 */

/**
 * Matches control characters other than tab and line feed, line separators, and the marks that change the direction of
 * text.
 */
const CONTROL_CHARACTERS = /(?![\t\n])[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;

/**
 * Replaces control characters with visible escapes, because they could make a name or a mailbox look like another.
 * @param {string} text
 */
export const printable = (text) =>
  text.replace(CONTROL_CHARACTERS, (character) => `\\u{${character.charCodeAt(0).toString(16)}}`);

/**
 * Creates an element with the given content. Strings become text nodes, after `printable`.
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
 * Creates a link. The URL is not checked, so one from registry data must go through `externalLink`.
 * @param {string} href
 * @param {(Child | Child[])[]} children
 */
export function anchor(href, ...children) {
  const node = element("a", ...children);
  node.setAttribute("href", href);
  return node;
}

/**
 * Creates a button that calls `onPress` when it is clicked.
 * @param {string} text
 * @param {() => unknown} onPress
 */
export function button(text, onPress) {
  const node = element("button", text);
  node.addEventListener("click", onPress);
  return node;
}

/**
 * Sets attributes on a node, and returns the node.
 * @param {HTMLElement} node
 * @param {Record<string, string>} attributes
 */
export function withAttributes(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}

/**
 * Creates a `mailto:` link. The address is escaped, so that it cannot add a subject or a body.
 * @param {string} address
 */
export const mailLink = (address) => anchor(`mailto:${encodeURIComponent(address).replace("%40", "@")}`, address);

/**
 * Creates a link to the explorer's own page for a query.
 * @param {string} query
 * @param {(Child | Child[])[]} children
 */
export const explorerLink = (query, ...children) => anchor(pageUrl(query), ...children);

/**
 * Returns the relative URL of the page for a query. Slashes and colons stay unescaped, to keep prefixes readable.
 * @param {string} query
 */
export const pageUrl = (query) =>
  query ? `?q=${encodeURIComponent(query).replace(/%2F/g, "/").replace(/%3A/g, ":")}` : "./";

/**
 * Shows a URL from registry data: as a link if it is HTTP or HTTPS, and as plain text otherwise.
 * @param {string} url
 * @param {string} text
 */
export const externalLink = (url, text = url) => (/^https?:\/\//i.test(url) ? anchor(url, text) : element("span", url));

/**
 * Creates a note that the mirror lacks something. The registry may still have it, so the note links to `url` if there
 * is one.
 * @param {string} text
 * @param {string | null | undefined} url
 */
export const notInMirror = (text, url) =>
  element("p.muted", text, url && [" ", externalLink(url, "Ask the registry"), "."]);

/**
 * Creates a section with a heading.
 * @param {string} title
 * @param {(Child | Child[])[]} children
 */
export const section = (title, ...children) => element("section", element("h2", title), ...children);

/**
 * Makes a section take half the width of the page, and returns it.
 * @param {HTMLElement} node
 */
export function halfWidth(node) {
  node.classList.add("half");
  return node;
}

/**
 * Creates a description list.
 * @param {[string, Child | Child[]][]} entries Each name with its value. Entries without a value are left out.
 */
export function facts(entries) {
  const given = entries.filter(([, value]) => [value].flat().some((part) => part || part === 0));
  return element(
    "dl",
    given.flatMap(([name, value]) => [element("dt", name), element("dd.lines", value)]),
  );
}

/**
 * Returns a node that says "Loading…" until the content arrives. If the promise rejects, the node shows the error and a
 * link to try again.
 * @param {Promise<Child | Child[]>} content
 */
export function whenLoaded(content) {
  const node = element("div", element("p.muted.loading", "Loading…"));
  content.then(
    (ready) => node.replaceChildren(...element("div", ready).childNodes),
    (error) => node.replaceChildren(element("p.problem", error.message, " ", anchor(location.search, "Try again"))),
  );
  return node;
}
