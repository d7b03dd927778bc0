// Starts the explorer: connects the search box, links and the browser's history to the pages of `views.js`.
//
// An ordinary query is kept in the URL, as `?q=`. A pasted list or log may be private, so it is kept only in memory,
// and its history entry has just a key to it.

import { base } from "./client.js";
import { element, pageUrl } from "./dom.js";
import { failure, isBulk, view } from "./views.js";

const form = /** @type {HTMLFormElement} */ (document.querySelector("form"));
const box = /** @type {HTMLTextAreaElement} */ (document.querySelector("textarea"));
const main = /** @type {HTMLElement} */ (document.querySelector("main"));

const MOST_BOX_ROWS = 4;
/** @type {Map<string, string>} The pasted lists and logs, by the key in their history entry. */
const pasted = new Map();
let latestQueryNumber = 0;

function fitBox() {
  const rows = box.value.split("\n", MOST_BOX_ROWS).length;
  // Setting `rows` lays the text out again, which is slow for a long log.
  if (box.rows !== rows) box.rows = rows;
}

/**
 * Shows the page for the current history entry.
 * @param {{movesFocus: boolean}} options
 */
async function show({ movesFocus }) {
  const queryNumber = ++latestQueryNumber;
  const query = pasted.get(history.state) ?? new URLSearchParams(location.search).get("q")?.trim() ?? "";
  if (box.value.trim() !== query) box.value = query;
  fitBox();
  main.setAttribute("aria-busy", "true");
  const nodes = await view(query, () => queryNumber === latestQueryNumber).catch((error) => [failure(error, query)]);
  // A slow answer must not replace the answer to a later query.
  if (queryNumber !== latestQueryNumber) return;
  main.replaceChildren(...element("div", nodes).childNodes);
  main.removeAttribute("aria-busy");
  document.title = query ? `${main.querySelector("h1")?.textContent} – rdap-edge` : "rdap-edge";
  if (!query) box.focus();
  else if (movesFocus) main.focus({ preventScroll: true });
}

/**
 * Adds a history entry, unless it would repeat the current one, and shows its page.
 * @param {string} url
 * @param {string | null} key The key of a text in `pasted`, or null if the query is in the URL.
 */
function navigate(url, key = null) {
  if (key || history.state || new URL(url, base).href !== location.href) history.pushState(key, "", url);
  scrollTo(0, 0);
  show({ movesFocus: true });
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const query = box.value.trim();
  if (!isBulk(query)) return navigate(pageUrl(query.toWellFormed()));
  const key = `${Date.now()} ${pasted.size}`;
  pasted.set(key, query);
  navigate("./", key);
});
box.addEventListener("input", fitBox);
box.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
  event.preventDefault();
  form.requestSubmit();
});
document.addEventListener("click", (event) => {
  const href = event.target instanceof Element ? event.target.closest("a")?.getAttribute("href") : undefined;
  if (!href?.startsWith("?q=") || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  navigate(href);
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === box) return;
  event.preventDefault();
  box.focus();
  box.select();
});
addEventListener("popstate", () => show({ movesFocus: true }));
show({ movesFocus: false });
