// The explorer: from what was typed, or the page's URL, to a view.

import { answer } from "./answer.js";
import { anchor, element, explore, later, pageUrl, section } from "./dom.js";
import { linkTo, titledLists } from "./lists.js";
import { Problem, base, get, label, results } from "./rdap.js";

const form = /** @type {HTMLFormElement} */ (document.querySelector("form"));
const box = /** @type {HTMLInputElement} */ (document.querySelector("input"));
const main = /** @type {HTMLElement} */ (document.querySelector("main"));

/**
 * The lookup that a query certainly means, if there is one.
 * @param {string} query
 */
function lookupPath(query) {
  const compact = query.replace(/\s+/g, "").replace("–", "-");
  if (/^(ip|autnum|domain|nameserver|entity|rpki1_(roa|aspa|x509ResourceCert))\//.test(query)) return query;
  if (/^(as)?\d+(-(as)?\d+)?$/i.test(compact)) return `autnum/${compact}`;
  if (/^\d+\.[\d./-]+$/.test(compact) || /^[\da-f]*:[\da-f:./-]+$/i.test(compact)) return `ip/${compact}`;
  if (/\.arpa\.?$/i.test(query) && !query.includes("*")) return `domain/${encodeURIComponent(query)}`;
  return undefined;
}

/** @param {string} query */
async function view(query) {
  if (!query) return [welcome()];
  const certain = lookupPath(query);
  const encoded = encodeURIComponent(query);
  const guesses = query.includes("*")
    ? []
    : [
        `entity/${encoded}`,
        ...(/^[^\s.]+(\.[^\s.]+)+\.?$/.test(query) ? [`domain/${encoded}`, `nameserver/${encoded}`] : []),
      ];
  for (const path of certain ? [certain] : guesses) {
    const object = await (certain ? get(path) : get(path).catch(() => undefined));
    if (object?.objectClassName) return answer(object, path);
  }
  const pattern = query.includes("*") ? encoded : `${encoded}*`;
  /** @type {[string, string][]} */
  const searches = [
    ["Networks by name", `ips?name=${pattern}`],
    ["Networks by handle", `ips?handle=${pattern}`],
    ["AS numbers by name", `autnums?name=${pattern}`],
    ["Organisations and contacts by name", `entities?fn=${pattern}`],
    ["Organisations and contacts by handle", `entities?handle=${pattern}`],
    ["Domains", `domains?name=${pattern}`],
  ];
  const lists = certain ? [] : await titledLists(query.includes("*.") ? searches.slice(-1) : searches);
  if (lists.length > 0) return [element("h1", `Matches for ${query}`), section("Results", element("div", lists))];
  return [
    notice(
      "Nothing found",
      `This mirror has nothing for ${query}.`,
      element("p.muted", "It may not be registered, or its registry may not be among this mirror's sources."),
    ),
  ];
}

/**
 * @param {string} title
 * @param {string} text
 * @param {import("./dom.js").Child[]} more
 */
function notice(title, text, ...more) {
  return element("section.welcome", element("h1", title), element("p", text), more);
}

function welcome() {
  const examples = Promise.all(
    ["ips?name=*", "autnums?name=*", "domains?name=*", "entities?handle=*"].map((search) =>
      get(`${search}&fieldSet=brief`),
    ),
  );
  const links = examples.then((answers) =>
    answers.flatMap((it) => results(it).slice(0, 1)).map((it) => linkTo(it, element("span.mono", label(it)))),
  );
  return notice(
    "Who holds this address?",
    "Look up a network or AS number to see its holder, its abuse contact, what lies above and below it, and what the RPKI says.",
    later(links.then((found) => element("div.tags", found))),
    element("p.muted", "Press / to search. Programs can use ", anchor("help", "the RDAP service"), " directly."),
  );
}

/**
 * @param {unknown} error
 * @param {string} query
 */
function failure(error, query) {
  const text = error instanceof Error ? error.message : String(error);
  if (error instanceof Problem && error.status === 302) {
    const link = anchor(base + error.path, "Get the answer from the registry's own server");
    return notice("Held elsewhere", text, element("p", link));
  }
  const isOurs = error instanceof Problem && [400, 414, 422].includes(error.status);
  const node = isOurs
    ? notice("That cannot be looked up", text)
    : notice("No answer", text, element("p", explore(query, "Try again")));
  node.setAttribute("role", "alert");
  return node;
}

let latest = 0;

/** @param {boolean} movesFocus */
async function show(movesFocus) {
  const turn = ++latest;
  const query = new URLSearchParams(location.search).get("q")?.trim() ?? "";
  box.value = query;
  main.setAttribute("aria-busy", "true");
  const nodes = await view(query).catch((error) => [failure(error, query)]);
  // A slow answer must not replace the answer to a later query.
  if (turn !== latest) return;
  main.replaceChildren(...element("div", nodes).childNodes);
  main.removeAttribute("aria-busy");
  document.title = query ? `${main.querySelector("h1")?.textContent} – rdap-edge` : "rdap-edge";
  if (!query) box.focus();
  else if (movesFocus) main.focus({ preventScroll: true });
}

/** @param {string} url */
function go(url) {
  if (new URL(url, base).href !== location.href) history.pushState(null, "", url);
  scrollTo(0, 0);
  show(true);
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  go(pageUrl(box.value.trim()));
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
