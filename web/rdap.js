// Reads links, contacts, remarks and labels from RDAP objects.

import { pathOf, sources } from "./client.js";

/**
 * An RDAP object or answer, or a part of one, as parsed from JSON.
 * @typedef {Record<string, any>} RdapObject
 */

/**
 * Returns the paths of an object's links with the given relation. Use it only for links to this mirror, because the
 * host is dropped.
 * @param {RdapObject | undefined} object
 * @param {string} rel
 * @returns {string[]}
 */
export function linkPaths(object, rel) {
  return orEmpty(object?.links)
    .filter((link) => link.rel === rel)
    .map((link) => pathOf(link.href));
}

/**
 * Returns an array member, or an empty array if the member is absent.
 * @param {RdapObject[] | undefined} member
 * @returns {RdapObject[]}
 */
export const orEmpty = (member) => member ?? [];

/**
 * Returns the objects of a search's answer, whichever class was searched for.
 * @param {RdapObject | undefined} answer
 */
export const results = (answer) =>
  orEmpty(Object.entries(answer ?? {}).find(([name]) => name.endsWith("SearchResults"))?.[1]);

/**
 * Returns the object's entities that have the given role.
 * @param {RdapObject} object
 * @param {string} role
 */
export const contacts = (object, role) => orEmpty(object.entities).filter((entity) => entity.roles?.includes(role));

/**
 * Returns the values of one property of an entity's contact card (jCard). For an address it returns the label.
 * @param {RdapObject} entity
 * @param {string} property
 * @returns {string[]}
 */
export const cardValues = (entity, property) =>
  orEmpty(entity.vcardArray?.[1])
    .filter((line) => line[0] === property)
    .map((line) => line[1].label ?? line[3]);

/**
 * Returns a network's range as a prefix, or undefined if it is not one.
 * @param {RdapObject} network
 */
function prefixOf(network) {
  const [block, more] = orEmpty(network.cidr0_cidrs);
  return block && !more ? `${block.v4prefix ?? block.v6prefix}/${block.length}` : undefined;
}

/**
 * Returns the text that identifies an object to people: its range, its name, or else its handle.
 * @param {RdapObject} object
 * @returns {string}
 */
export function label(object) {
  if (object.startAddress) return prefixOf(object) ?? `${object.startAddress} – ${object.endAddress}`;
  if (object.startAutnum !== undefined)
    return `AS${object.startAutnum}` + (object.endAutnum > object.startAutnum ? ` – AS${object.endAutnum}` : "");
  if (object.roaIps)
    return object.roaIps[0].ip + (object.roaIps.length > 1 ? ` and ${object.roaIps.length - 1} more` : "");
  if (object.customerAutnum !== undefined) return `AS${object.customerAutnum}`;
  return (object.unicodeName ?? object.ldhName)?.replace(/\.$/, "") ?? object.subject ?? object.handle;
}

/**
 * Returns the text to show beside the label, such as a network's name or a ROA's origin. It may be empty.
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
  return object.name ?? cardValues(object, "fn")[0] ?? "";
}

/**
 * Returns the last remark with this title. A source may use the same title, but the mirror's own remarks come last.
 * @param {RdapObject | undefined} object
 * @param {string} title
 */
const lastRemark = (object, title) => orEmpty(object?.remarks).findLast((candidate) => candidate.title === title);

/**
 * Returns the first line of the last remark with this title.
 * @param {RdapObject | undefined} object
 * @param {string} title
 * @returns {string | undefined} Undefined if there is no such remark.
 */
export const remark = (object, title) => lastRemark(object, title)?.description[0];

/**
 * Returns the number of the AS that an entity's name is inferred from, or undefined if the name is its own.
 * @param {RdapObject | undefined} entity
 */
export const namedAfter = (entity) => linkPaths(lastRemark(entity, "Inferred name"), "related")[0]?.split("/")[1];

/**
 * Finds the source of an object, whose name is all that the object's `Source` remark holds.
 * @param {RdapObject} object
 * @returns {Promise<import("./client.js").Source | undefined>} Undefined if the sources cannot be fetched.
 */
export const sourceOf = async (object) => (await sources()).find(({ name }) => name === remark(object, "Source"));

/**
 * Tells whether an object is known to be made from a statistics row.
 * @param {RdapObject} object
 */
export const isStatistics = async (object) => (await sourceOf(object))?.kind === "statistics";

/**
 * Returns the URL of the same object at its registry's RDAP server, if the mirror knows it.
 * @param {RdapObject} object
 * @returns {string | undefined}
 */
export const registryUrl = (object) =>
  orEmpty(object.links).find((link) => link.rel === "alternate" && link.type === "application/rdap+json")?.href;

/**
 * Returns the range of a network or autnum in the form that follows `ip/` or `autnum/` in a path. Other classes give
 * undefined.
 * @param {RdapObject} object
 */
export function rangeOf(object) {
  if (object.startAddress) return prefixOf(object) ?? `${object.startAddress}-${object.endAddress}`;
  if (object.startAutnum === undefined) return undefined;
  return [...new Set([object.startAutnum, object.endAutnum])].join("-");
}
