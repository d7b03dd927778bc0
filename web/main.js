// The explorer's box, and the browser's history.

import { base } from "./client.js";
import { element, pageUrl } from "./dom.js";
import { failure, isBulk, view } from "./views.js";

const form = /** @type {HTMLFormElement} */ (document.querySelector("form"));
const box = /** @type {HTMLTextAreaElement} */ (document.querySelector("textarea"));
const main = /** @type {HTMLElement} */ (document.querySelector("main"));

const MOST_BOX_ROWS = 4;
/** @type {Map<string, string>} Lists and logs, by the key that their entry in the history has. */
const pasted = new Map();
let latest = 0;

function fitBox() {
  const rows = box.value.split("\n", MOST_BOX_ROWS).length;
  // Each change lays out a long log anew.
  if (box.rows !== rows) box.rows = rows;
}

/** @param {boolean} movesFocus */
async function show(movesFocus) {
  const turn = ++latest;
  const query = pasted.get(history.state) ?? new URLSearchParams(location.search).get("q")?.trim() ?? "";
  if (box.value.trim() !== query) box.value = query;
  fitBox();
  main.setAttribute("aria-busy", "true");
  const nodes = await view(query, () => turn === latest).catch((error) => [failure(error, query)]);
  // A slow answer must not replace the answer to a later query.
  if (turn !== latest) return;
  main.replaceChildren(...element("div", nodes).childNodes);
  main.removeAttribute("aria-busy");
  document.title = query ? `${main.querySelector("h1")?.textContent} – rdap-edge` : "rdap-edge";
  if (!query) box.focus();
  else if (movesFocus) main.focus({ preventScroll: true });
}

/**
 * @param {string} url
 * @param {string | null} key Of a pasted text.
 */
function go(url, key = null) {
  if (key || history.state || new URL(url, base).href !== location.href) history.pushState(key, "", url);
  scrollTo(0, 0);
  show(true);
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const query = box.value.trim();
  if (!isBulk(query)) return go(pageUrl(query.toWellFormed()));
  const key = `${Date.now()} ${pasted.size}`;
  pasted.set(key, query);
  go("./", key);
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
  go(href);
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === box) return;
  event.preventDefault();
  box.focus();
  box.select();
});
addEventListener("popstate", () => show(true));
show(false);
