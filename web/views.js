// Chooses the page that answers what the user typed.
//
// A query is tried as a list or log, then as an RDAP path such as `entity/NOC1-EXAMPLE`, a range of AS numbers or a
// reverse zone, then as a value, and last as a handle or a name. Values are parsed by the server's summary route, so
// the explorer and the API cannot disagree about them.

import { bitsOf, displayed, isAsn } from "./addresses.js";
import { objectPage, valuePage } from "./answer.js";
import { Problem, base, get, ignoring } from "./client.js";
import { anchor, element, explorerLink, section, whenLoaded } from "./dom.js";
import { extract } from "./extract.js";
import { linkTo, titledLists } from "./lists.js";
import { label, rangeOf, results } from "./rdap.js";
import { summaryOf } from "./summary.js";
import { tablePage } from "./table.js";

/** The most distinct values that the table takes. More would keep a public mirror busy for minutes. */
const MOST_VALUES = 20_000;
const LONGEST_QUERY = 2000;
const RDAP_PATH = /^(ip|autnum|domain|nameserver|entity|rpki1_(roa|aspa|x509ResourceCert))\//;

/**
 * Tells whether a text is a list or a log. Such a text stays out of the page's URL, and so out of the server's logs.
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
 * Fetches what a query needs, and builds its page. The caller passes a rejection to `failure`.
 * @param {string} query
 * @param {() => boolean} isWanted Returns false once the user has left the page.
 * @returns {Promise<import("./dom.js").Child[]>}
 */
export async function view(query, isWanted) {
  if (!query) return [welcome()];
  if (isBulk(query)) return bulkView(query, isWanted);
  if (RDAP_PATH.test(query)) return pathView(query, query);
  const compact = query.replace(/\s+/g, "").replace("–", "-");
  if (/^(as)?\d+-(as)?\d+$/i.test(compact)) return pathView(`autnum/${compact}`, query);
  if (/\.arpa\.?$/i.test(query) && !query.includes("*")) return pathView(`domain/${encodeURIComponent(query)}`, query);
  // After a 400 the query is searched for as a name. If it cannot be one, the server's reason is shown instead.
  const cannotBeName = /^\d+\.[\d./-]+$|^[\da-f]*:[\da-f:./-]+$|:\/\//i.test(compact);
  const summarised =
    /[\d:]/.test(query) && (await summaryOf(query.replace("–", "-")).catch(cannotBeName ? ignoring() : ignoring(400)));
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
  const object = await get(path).catch(ignoring(302));
  // A registry's pool around the value says little about it, and must not give the page its title.
  const isPool = object?.status?.includes("administrative") && rangeOf(object) !== summarised.value;
  return object && !isPool ? objectPage(object, path, summarised) : valuePage(summarised);
}

/**
 * Builds the page for the object at an RDAP path.
 * @param {string} path
 * @param {string} query
 */
async function pathView(path, query) {
  const object = await get(path);
  if (!object?.objectClassName) return [nothingFound(query)];
  const range = rangeOf(object);
  const summarised = range ? await summaryOfRange(range) : undefined;
  // If a parent has the same range as its child, the range's summary is the child's, and would name the wrong holder.
  const isOwnSummary =
    !path.includes("?handle=") ||
    ((await get(path.split("?")[0]).catch(ignoring(302))) ?? object).handle === object.handle;
  return objectPage(object, path, isOwnSummary ? summarised : undefined);
}

/**
 * Fetches the summary of an object's own range, if the range has one.
 * @param {string} range
 */
async function summaryOfRange(range) {
  // Without its `AS`, a large AS number would be read as an IPv4 address.
  const summarised = await summaryOf(isAsn(range) ? displayed(range) : range).catch(ignoring(400));
  // The summary of a 6to4 network is that of the IPv4 addresses inside it, which another object describes.
  return summarised && bitsOf(summarised.value) === bitsOf(range) ? summarised : undefined;
}

/**
 * Looks a query up as a handle or a domain name. If that finds nothing, searches for it by name and by handle.
 * @param {string} query
 */
async function nameView(query) {
  const encoded = encodeURIComponent(query.toWellFormed());
  const types = /^[^\s.]+(\.[^\s.]+)+\.?$/.test(query) ? ["entity", "domain", "nameserver"] : ["entity"];
  for (const path of query.includes("*") ? [] : types.map((type) => `${type}/${encoded}`)) {
    const object = await get(path).catch(ignoring(302, 400));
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
    answers
      .flatMap((answer) => results(answer).slice(0, 1))
      .map((object) => linkTo(object, element("span.mono", label(object)))),
  );
  return notice(
    "Who holds this address?",
    "Look up an address, a prefix or an AS number to see its holder, whom to write to, who announces it, and what the RPKI says. Paste a list or a log for a table: only its addresses leave your browser.",
    whenLoaded(links.then((found) => element("div.tags", found))),
    element("p.muted", "Press / to search. Programs can use ", anchor("help", "the RDAP service"), " directly."),
  );
}

/**
 * Builds the notice that takes the place of a page whose query failed or was redirected to a registry.
 * @param {unknown} error
 * @param {string} query
 */
export function failure(error, query) {
  const text = error instanceof Error ? error.message : String(error);
  if (error instanceof Problem && error.status === 302) {
    const link = anchor(base + error.path, "Get the answer from the registry's own server");
    return notice("Held elsewhere", text, element("p", link));
  }
  const isBadQuery = error instanceof Problem && [400, 414, 422].includes(error.status);
  const node = isBadQuery
    ? notice("That cannot be looked up", text)
    : notice("No answer", text, element("p", explorerLink(query, "Try again")));
  node.setAttribute("role", "alert");
  return node;
}
