// What the explorer reads from RDAP objects.

import { pathOf } from "./client.js";

/** @typedef {Record<string, any>} RdapObject */

/**
 * The paths of the links that the server made.
 * @param {RdapObject | undefined} object
 * @param {string} rel
 * @returns {string[]}
 */
export function paths(object, rel) {
  return list(object?.links)
    .filter((link) => link.rel === rel)
    .map((link) => pathOf(link.href));
}

/**
 * @param {RdapObject[] | undefined} member
 * @returns {RdapObject[]}
 */
export const list = (member) => member ?? [];

/** @param {RdapObject | undefined} answer */
export const results = (answer) =>
  list(Object.entries(answer ?? {}).find(([name]) => name.endsWith("SearchResults"))?.[1]);

/**
 * @param {RdapObject} object
 * @param {string} role
 */
export const contacts = (object, role) => list(object.entities).filter((entity) => entity.roles?.includes(role));

/**
 * The values of a jCard property.
 * @param {RdapObject} entity
 * @param {string} property
 * @returns {string[]}
 */
export const card = (entity, property) =>
  list(entity.vcardArray?.[1])
    .filter((line) => line[0] === property)
    .map((line) => line[1].label ?? line[3]);

/**
 * What an object is about, as people write it.
 * @param {RdapObject} object
 * @returns {string}
 */
export function label(object) {
  const [block, more] = list(object.cidr0_cidrs);
  if (block)
    return more
      ? `${object.startAddress} – ${object.endAddress}`
      : `${block.v4prefix ?? block.v6prefix}/${block.length}`;
  if (object.startAutnum !== undefined)
    return `AS${object.startAutnum}` + (object.endAutnum > object.startAutnum ? ` – AS${object.endAutnum}` : "");
  if (object.roaIps)
    return object.roaIps[0].ip + (object.roaIps.length > 1 ? ` and ${object.roaIps.length - 1} more` : "");
  if (object.customerAutnum !== undefined) return `AS${object.customerAutnum}`;
  return (object.unicodeName ?? object.ldhName)?.replace(/\.$/, "") ?? object.subject ?? object.handle;
}

/**
 * What to say beside the label.
 * @param {RdapObject} object
 * @returns {string}
 */
export function caption(object) {
  if (object.roaIps)
    return (
      `origin AS${object.originAutnum}` + (object.roaIps.length === 1 ? `, up to /${object.roaIps[0].maxLength}` : "")
    );
  if (object.providerAutnums)
    return `providers ${object.providerAutnums.map((/** @type {number} */ asn) => `AS${asn}`).join(", ")}`;
  if (object.notValidAfter) return `valid until ${object.notValidAfter.slice(0, 10)}`;
  return object.name ?? card(object, "fn")[0] ?? "";
}

/**
 * @param {RdapObject | undefined} object
 * @param {string} title
 * @returns {string | undefined} The first line of the last such remark: the mirror's own come last.
 */
export const remark = (object, title) => list(object?.remarks).findLast((it) => it.title === title)?.description[0];

/** @param {RdapObject} object */
export const isStatistics = (object) => Boolean(remark(object, "Source")?.endsWith(" statistics"));

/**
 * The same object at its registry.
 * @param {RdapObject} object
 * @returns {string | undefined}
 */
export const registryUrl = (object) =>
  list(object.links).find((link) => link.rel === "alternate" && link.type === "application/rdap+json")?.href;

/**
 * The range of a network or autnum, as it follows `ip/` or `autnum/`.
 * @param {RdapObject} object
 */
export function rangeOf(object) {
  if (object.startAddress) return label(object).replace(" – ", "-");
  if (object.startAutnum === undefined) return undefined;
  return [...new Set([object.startAutnum, object.endAutnum])].join("-");
}
