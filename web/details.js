// Builds the last two sections of an object's page: the list of its other members, and its raw JSON.

import { base } from "./client.js";
import { element, explorerLink, externalLink, facts } from "./dom.js";
import { linkTo, row, shortList } from "./lists.js";
import { cardValues, label, orEmpty } from "./rdap.js";

/**
 * @typedef {import("./rdap.js").RdapObject} RdapObject
 * @typedef {import("./dom.js").Child} Child
 */

/** Matches the link relations that the list leaves out, because other parts of the page show them. */
const SHOWN_ELSEWHERE = /^(self|related|describedby|rdap-(up|down|top|bottom))/;

/**
 * Says that the mirror has left something out, with each of the reasons that the answer gives.
 * @param {{reason?: {description?: string}}[]} redactions
 */
function whatIsLeftOut(redactions) {
  const reasons = new Set(redactions.flatMap(({ reason }) => reason?.description ?? []));
  return ["Some names or contact details are left out", ...reasons].map((sentence) => `${sentence}.`).join(" ");
}

/**
 * Builds the list of an object's members, for any class of object. Members that it lacks are left out.
 * @param {RdapObject} object
 */
export function details(object) {
  /** @type {<T>(items: T[] | undefined, show: (item: T) => Child[]) => Child} */
  const each = (items, show) =>
    shortList({ rows: (items ?? []).map((item) => element("li", element("span", show(item)))) });
  const queries = (/** @type {string[] | undefined} */ texts) => each(texts, (text) => [explorerLink(text, text)]);
  const asns = (/** @type {(number | undefined)[] | undefined} */ numbers) =>
    queries(numbers?.filter((asn) => asn !== undefined).map((asn) => `AS${asn}`));
  const foreignLinks = orEmpty(object.links).filter((link) => !SHOWN_ELSEWHERE.test(link.rel));
  /** @type {(name: string, value: Child) => [string, Child]} */
  const fact = (name, value) => [name.charAt(0).toUpperCase() + name.slice(1), value];
  return facts([
    ["Handle", object.handle],
    [
      "Contacts",
      each(orEmpty(object.entities), (entity) => [
        linkTo(entity, cardValues(entity, "fn")[0] ?? entity.handle),
        element("span.muted", ` ${entity.roles?.join(", ") ?? ""}`),
      ]),
    ],
    ["Phone", cardValues(object, "tel").join("\n")],
    ["Network", object.network && element("ul.rows", row(object.network))],
    ["Nameservers", each(orEmpty(object.nameservers), (host) => [linkTo(host, label(host))])],
    ["DNSSEC", object.secureDNS && (object.secureDNS.delegationSigned ? "signed" : "unsigned")],
    ["Addresses", queries(object.ips ?? Object.values(object.ipAddresses ?? {}).flat())],
    ["Prefixes", each(orEmpty(object.roaIps), ({ ip, maxLength }) => [explorerLink(ip, ip), ` up to /${maxLength}`])],
    ["Origin", asns([object.originAutnum])],
    ["Customer", asns([object.customerAutnum])],
    ["Providers", asns(object.providerAutnums)],
    ["AS numbers", object.objectClassName !== "entity" && asns(object.autnums)],
    ["Issuer", object.issuer],
    ["Valid", object.notValidAfter && `${object.notValidBefore ?? "?"} to ${object.notValidAfter}`],
    ["Published at", object.publicationUri],
    ...orEmpty(object.events).map((event) => fact(event.eventAction, event.eventDate.slice(0, 10))),
    ...orEmpty(object.remarks).map((remark) => fact(remark.title ?? "remark", remark.description.join("\n"))),
    ...foreignLinks.map((link) =>
      fact(link.rel === "alternate" ? "at the registry" : link.rel, externalLink(link.href)),
    ),
    ["Privacy", object.redacted && whatIsLeftOut(object.redacted)],
  ]);
}

/**
 * Builds a collapsed section with the object's JSON, and the curl command that fetches it from `path`.
 * @param {RdapObject} object
 * @param {string} path
 */
export function rawSection(object, path) {
  const command = `curl '${new URL(base + path).href.replaceAll("'", "%27")}'`;
  return element(
    "details",
    element("summary", "Raw JSON and curl command"),
    element("pre", command),
    element("pre", JSON.stringify(object, null, 2)),
  );
}
