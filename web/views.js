// From what was typed to the page that answers it.

import { isAsn } from "./addresses.js";
import { objectPage, valuePage } from "./answer.js";
import { Problem, base, get, unless } from "./client.js";
import { anchor, element, explore, later, section } from "./dom.js";
import { extract } from "./extract.js";
import { linkTo, titledLists } from "./lists.js";
import { label, rangeOf, results } from "./rdap.js";
import { summaryOf } from "./summary.js";
import { tablePage } from "./table.js";

/** More would keep a public mirror busy for minutes. */
const MOST_VALUES = 20_000;
const LONGEST_QUERY = 2000;
const RDAP_PATH = /^(ip|autnum|domain|nameserver|entity|rpki1_(roa|aspa|x509ResourceCert))\//;

/**
 * Whether a text is a list or a log, which stays out of the page's URL and the server's logs.
 * @param {string} query
 */
export function isBulk(query) {
  if (/[\r\n]/.test(query) || query.length > LONGEST_QUERY) return true;
  if (RDAP_PATH.test(query) || /^\w+:\/\/\S+$/.test(query)) return false;
  // A value has spaces only in a range, after `AS`, or inside its quotes.
  const hasWords = /[\w\]"][\s,;|=]+[\w["]/.test(query.replace(/^as +/i, ""));
  const isRange = /^[\da-f:.]+ *[-–] *[\da-f:.]+$|^as\d+ *[-–] *as\d+$/i.test(query);
  return !isRange && (hasWords || /\s-\s/.test(query)) && extract(query).counts.size > 0;
}

/**
 * @param {string} query
 * @param {() => boolean} isWanted False once the user has gone elsewhere.
 * @returns {Promise<import("./dom.js").Child[]>}
 */
export async function view(query, isWanted) {
  if (!query) return [welcome()];
  if (isBulk(query)) return bulkView(query, isWanted);
  if (RDAP_PATH.test(query)) return pathView(query, query);
  const compact = query.replace(/\s+/g, "").replace("–", "-");
  if (/^(as)?\d+-(as)?\d+$/i.test(compact)) return pathView(`autnum/${compact}`, query);
  if (/\.arpa\.?$/i.test(query) && !query.includes("*")) return pathView(`domain/${encodeURIComponent(query)}`, query);
  // What can be no name deserves the reason why it is no value.
  const isNoName = /^\d+\.[\d./-]+$|^[\da-f]*:[\da-f:./-]+$|:\/\//i.test(compact);
  const summarised =
    /[\d:]/.test(query) && (await summaryOf(query.replace("–", "-")).catch(isNoName ? unless() : unless(400)));
  return summarised ? valueView(summarised) : nameView(query);
}

/**
 * @param {string} text
 * @param {() => boolean} isWanted
 */
function bulkView(text, isWanted) {
  const found = extract(text);
  if (found.counts.size === 0) return [notice("No addresses", "The text has no address, prefix or AS number.")];
  if (found.counts.size <= MOST_VALUES) return tablePage(found, isWanted);
  const advice = `This page takes ${MOST_VALUES.toLocaleString("en")}. Paste a part, or use the command rdap-edge lookup.`;
  return [
    notice("Too many values", `The text has ${found.counts.size.toLocaleString("en")} different ones. ${advice}`),
  ];
}

/** @param {import("./summary.js").Summarised} summarised */
async function valueView(summarised) {
  const path = `${isAsn(summarised.value) ? "autnum" : "ip"}/${summarised.value}`;
  const object = await get(path).catch(unless(302));
  // A registry's pool around the value says little about it, and must not give the page its title.
  const isPool = object?.status?.includes("administrative") && rangeOf(object) !== summarised.value;
  return object && !isPool ? objectPage(object, path, summarised) : valuePage(summarised);
}

/**
 * @param {string} path
 * @param {string} query
 */
async function pathView(path, query) {
  const object = await get(path);
  if (!object?.objectClassName) return [nothingFound(query)];
  const range = rangeOf(object);
  const summarised = range ? await summaryOf(range).catch(unless(400)) : undefined;
  // A parent on the range of its child has the child's summary, which would name the wrong holder.
  const isItsOwn =
    !path.includes("?handle=") ||
    ((await get(path.split("?")[0]).catch(unless(302))) ?? object).handle === object.handle;
  return objectPage(object, path, isItsOwn ? summarised : undefined);
}

/** @param {string} query */
async function nameView(query) {
  const encoded = encodeURIComponent(query.toWellFormed());
  const types = /^[^\s.]+(\.[^\s.]+)+\.?$/.test(query) ? ["entity", "domain", "nameserver"] : ["entity"];
  for (const path of query.includes("*") ? [] : types.map((type) => `${type}/${encoded}`)) {
    const object = await get(path).catch(unless(302, 400));
    if (object?.objectClassName) return objectPage(object, path);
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
  const lists = await titledLists(query.includes("*.") ? searches.slice(-1) : searches);
  if (lists.length === 0) return [nothingFound(query)];
  return [element("h1", `Matches for ${query}`), section("Results", element("div", lists))];
}

/** @param {string} query */
function nothingFound(query) {
  const caveat = "It may not be registered, or its registry may not be among this mirror's sources.";
  const hint = /^[^\s/]+\.[a-z]{2,}$/i.test(query) && !/\.arpa$/i.test(query) && " Host names are not resolved.";
  return notice("Nothing found", `This mirror has nothing for ${query}.`, element("p.muted", caveat, hint));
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
    "Look up an address, a prefix or an AS number to see its holder, whom to write to, who announces it, and what the RPKI says. Paste a list or a log for a table: only its addresses leave your browser.",
    later(links.then((found) => element("div.tags", found))),
    element("p.muted", "Press / to search. Programs can use ", anchor("help", "the RDAP service"), " directly."),
  );
}

/**
 * @param {unknown} error
 * @param {string} query
 */
export function failure(error, query) {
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
