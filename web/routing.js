// Who announces a value, and what the RPKI says of it.

import { covers, isAsn, prefixAround, spoken } from "./addresses.js";
import { Problem, get, pathOf } from "./client.js";
import { element, explore, later, section } from "./dom.js";
import { fetchedList, linkTo, objectList, shortList, titledLists } from "./lists.js";
import { label, list, paths, rangeOf } from "./rdap.js";
import { stateTag } from "./summary.js";

/**
 * @typedef {import("./rdap.js").RdapObject} RdapObject
 * @typedef {{prefix: string, asn: number, bgp: boolean, irr: string[], rpki: string | null}} Route
 * @typedef {{asn: string, prefix: string, max_length: string}} Payload
 */

/**
 * 501 is the mirror's word that it lacks the data, and no failure.
 * @param {unknown} error
 */
function cannotTell(error) {
  if (error instanceof Problem && error.status === 501) return element("p.muted", error.message);
  throw error;
}

/**
 * How old some of the mirror's sources are. An object's own date says nothing of these.
 * @param {RegExp} names
 */
async function dated(names) {
  const health = await get("health").catch(() => undefined);
  const sources = list(health?.sources).filter((source) => names.test(source.name));
  const phrases = sources.map(({ name, date }) => `${name}, ${date ? `as of ${date.slice(0, 10)}` : "undated"}`);
  return phrases.length > 0 && element("p.muted.note", `From ${phrases.join("; ")}.`);
}

/** @param {string} value */
export function routesSection(value) {
  const isOneAs = /^\d+$/.test(value);
  const row = (/** @type {Route} */ { prefix, asn, bgp, irr, rpki }) =>
    element(
      "li",
      element("span.mono", explore(prefix, prefix), !isOneAs && [" ", explore(`AS${asn}`, `AS${asn}`)]),
      element("span.muted", bgp ? "announced " : `route object in ${irr.join(", ")} `, rpki && stateTag(rpki)),
    );
  /** @type {(path: string) => Promise<import("./lists.js").Page>} */
  const read = async (path) => {
    const page = await get(path);
    return { rows: (page?.routes ?? []).map(row), next: page?.next ? () => read(pathOf(page.next)) : undefined };
  };
  const content = fetchedList(read(`api/v1/routes/${value}`)).then(
    (routes) => routes ?? element("p.muted", `This mirror knows no route for ${spoken(value)}.`),
    cannotTell,
  );
  return section(
    isAsn(value) ? "Prefixes that it announces or registers" : "Routes",
    later(content),
    later(dated(/BGP table$/)),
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
    element("span.muted", "origin ", explore(origin, origin), `, up to /${maxLength}`),
  );

/**
 * From the longest prefix to the shortest. No route from AS0 matches, so the answer lists them all.
 * @param {string} value
 */
async function coveringRoas(value) {
  const answer = await get(`api/v1/validity/AS0/${prefixAround(value)}`);
  /** @type {Payload[]} */
  const payloads = Object.values(answer?.validated_route.validity.VRPs ?? {}).flat();
  const length = (/** @type {Payload} */ it) => Number(it.prefix.split("/")[1]);
  const rows = payloads
    .sort((a, b) => length(b) - length(a))
    .map(({ asn, prefix, max_length }) => {
      // The lookup by prefix gives one ROA, which may be another origin's.
      const isAlone = payloads.filter((it) => it.prefix === prefix).length === 1;
      return roaRow(isAlone ? explore(`rpki1_roa/ip/${prefix}`, prefix) : element("span", prefix), asn, max_length);
    });
  return shortList({ rows }) ?? element("p.muted", "This mirror has none.");
}

/**
 * The ROAs in a network, but for those that cover the value.
 * @param {string} search
 * @param {RdapObject} network
 * @param {string} value
 */
function innerRoas(search, network, value) {
  const range = rangeOf(network) ?? value;
  const overlaps = (/** @type {string} */ prefix) =>
    covers(range, prefix.split("/")[0]) || covers(prefix, network.startAddress);
  const rowsOf = (/** @type {RdapObject} */ roa) =>
    list(roa.roaIps)
      .filter(({ ip }) => overlaps(ip) && !covers(ip, value))
      .map(({ ip, maxLength }) => roaRow(linkTo(roa, ip), `AS${roa.originAutnum}`, maxLength));
  return objectList(search, { rowsOf });
}

/**
 * @param {string | undefined} value Nothing for an entity.
 * @param {RdapObject | undefined} object
 */
export function rpkiSection(value, object) {
  const related = (/** @type {string} */ type) => paths(object, "related").find((path) => path.startsWith(`${type}/`));
  const byAsn = (/** @type {string} */ search) => (/^\d+$/.test(value ?? "") ? search + value : undefined);
  const roas = related("rpki1_roas");
  /** @type {Parameters<typeof titledLists>[0]} */
  const roaLists =
    value && !isAsn(value)
      ? [
          [`ROAs that cover ${spoken(value)}`, coveringRoas(value).catch(cannotTell)],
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
  return section("RPKI", later(lists.then((found) => (found.length ? found : none))), later(dated(/^RPKI$/)));
}
