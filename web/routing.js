// Builds the sections on routing: the routes of a value, and the ROAs, ASPAs and certificates that concern it.

import { covers, displayed, isAsn, prefixAround } from "./addresses.js";
import { Problem, get, pathOf, sources } from "./client.js";
import { element, explorerLink, section, whenLoaded } from "./dom.js";
import { fetchedList, linkTo, objectList, shortList, titledLists } from "./lists.js";
import { label, linkPaths, orEmpty, rangeOf } from "./rdap.js";
import { stateTag } from "./summary.js";

/** @typedef {import("./rdap.js").RdapObject} RdapObject */

/**
 * A route, as `api/v1/routes` lists it.
 * @typedef {{prefix: string, asn: number, bgp: boolean, irr: string[], rpki: string | null}} Route
 */

/**
 * A validated ROA payload, as `api/v1/validity` lists it.
 * @typedef {{asn: string, prefix: string, max_length: string}} Payload
 */

/**
 * Turns a 501 into a note, and throws any other error again. A 501 only means that the mirror lacks this kind of data.
 * @param {unknown} error
 */
function explainMissingData(error) {
  if (error instanceof Problem && error.status === 501) return element("p.muted", error.message);
  throw error;
}

/**
 * Says how old a source is: in one phrase, or in one for each part if their days differ.
 * @param {import("./client.js").Source} source
 */
function datePhrases({ name, date, parts = [] }) {
  const age = (/** @type {string | undefined} */ time) => (time ? `as of ${time.slice(0, 10)}` : "undated");
  if (parts.every((part) => age(part.date) === age(date))) return [`${name}, ${age(date)}`];
  return parts.map((part) => `${name} (${part.family ?? part.trust_anchor}), ${age(part.date)}`);
}

/**
 * Builds a note with the dates of the sources of one kind. Routes and ROAs come from other sources than the
 * object, so its date does not apply to them.
 * @param {string} kind
 */
async function sourceDatesNote(kind) {
  const phrases = (await sources()).filter((source) => source.kind === kind).flatMap(datePhrases);
  return phrases.length > 0 && element("p.muted.note", `From ${phrases.join("; ")}.`);
}

/**
 * Builds the section that lists the routes of a value, each with its origin and its RPKI state.
 * @param {string} value
 */
export function routesSection(value) {
  const isOneAs = /^\d+$/.test(value);
  const row = (/** @type {Route} */ { prefix, asn, bgp, irr, rpki }) =>
    element(
      "li",
      element("span.mono", explorerLink(prefix, prefix), !isOneAs && [" ", explorerLink(`AS${asn}`, `AS${asn}`)]),
      element("span.muted", bgp ? "announced " : `route object in ${irr.join(", ")} `, rpki && stateTag(rpki)),
    );
  /** @type {(path: string) => Promise<import("./lists.js").Page>} */
  const read = async (path) => {
    const page = await get(path);
    return { rows: (page?.routes ?? []).map(row), next: page?.next ? () => read(pathOf(page.next)) : undefined };
  };
  const content = fetchedList(read(`api/v1/routes/${value}`)).then(
    (routes) => routes ?? element("p.muted", `This mirror knows no route for ${displayed(value)}.`),
    explainMissingData,
  );
  return section(
    isAsn(value) ? "Prefixes that it announces or registers" : "Routes",
    whenLoaded(content),
    whenLoaded(sourceDatesNote("bgp-table")),
  );
}

/**
 * @param {HTMLElement} prefix
 * @param {string} origin
 * @param {string | number} maxLength
 */
const roaRow = (prefix, origin, maxLength) =>
  element(
    "li",
    element("span.mono", prefix),
    element("span.muted", "origin ", explorerLink(origin, origin), `, up to /${maxLength}`),
  );

/**
 * Lists the payloads that cover a value, from the longest prefix to the shortest. It asks for the validity of a route
 * from AS0: no payload can match that, so the answer lists every covering one.
 * @param {string} value
 */
async function coveringRoas(value) {
  const answer = await get(`api/v1/validity/AS0/${prefixAround(value)}`);
  /** @type {Payload[]} */
  const payloads = Object.values(answer?.validated_route.validity.VRPs ?? {}).flat();
  const length = (/** @type {Payload} */ payload) => Number(payload.prefix.split("/")[1]);
  const rows = payloads
    .sort((a, b) => length(b) - length(a))
    .map(({ asn, prefix, max_length }) => {
      // A lookup by prefix gives one ROA. If several payloads share the prefix, a link could lead to the wrong one.
      const isAlone = payloads.filter((other) => other.prefix === prefix).length === 1;
      return roaRow(
        isAlone ? explorerLink(`rpki1_roa/ip/${prefix}`, prefix) : element("span", prefix),
        asn,
        max_length,
      );
    });
  return shortList({ rows }) ?? element("p.muted", "This mirror has none.");
}

/**
 * Lists the ROA prefixes that overlap a network, leaving out those that cover the value, which `coveringRoas` lists.
 * @param {string} search The path of the search for the network's ROAs.
 * @param {RdapObject} network
 * @param {string} value
 */
function innerRoas(search, network, value) {
  const range = rangeOf(network) ?? value;
  const overlaps = (/** @type {string} */ prefix) =>
    covers(range, prefix.split("/")[0]) || covers(prefix, network.startAddress);
  const rowsOf = (/** @type {RdapObject} */ roa) =>
    orEmpty(roa.roaIps)
      .filter(({ ip }) => overlaps(ip) && !covers(ip, value))
      .map(({ ip, maxLength }) => roaRow(linkTo(roa, ip), `AS${roa.originAutnum}`, maxLength));
  return objectList(search, { rowsOf });
}

/**
 * Builds the section that lists the ROAs, ASPAs and certificates of a value, of an object, or of both.
 * @param {string | undefined} value Undefined for an entity.
 * @param {RdapObject | undefined} object Undefined if the page has no object.
 */
export function rpkiSection(value, object) {
  const related = (/** @type {string} */ type) =>
    linkPaths(object, "related").find((path) => path.startsWith(`${type}/`));
  const byAsn = (/** @type {string} */ search) => (/^\d+$/.test(value ?? "") ? search + value : undefined);
  const roas = related("rpki1_roas");
  /** @type {Parameters<typeof titledLists>[0]} */
  const roaLists =
    value && !isAsn(value)
      ? [
          [`ROAs that cover ${displayed(value)}`, coveringRoas(value).catch(explainMissingData)],
          [`Other ROAs inside ${object && label(object)}`, object && roas && innerRoas(roas, object, value)],
        ]
      : [["ROAs", byAsn("rpki1_roas?originAutnum=") ?? roas]];
  const lists = titledLists([
    ...roaLists,
    ["ASPAs", related("rpki1_aspas")],
    ["ASPAs that name it as a provider", byAsn("rpki1_aspas?providerAutnum=")],
    ["Certificates", related("rpki1_x509ResourceCerts")],
  ]);
  const none = element("p.muted", "This mirror shows no ROA, ASPA or certificate for it.");
  return section(
    "RPKI",
    whenLoaded(lists.then((found) => (found.length ? found : none))),
    whenLoaded(sourceDatesNote("rpki")),
  );
}
