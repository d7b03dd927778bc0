// Reads the files that say who holds what, without the product's help, so that its answers can be checked against them.

import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";

/**
 * A block whose holder a registry has named.
 * @typedef {object} KnownBlock
 * @property {string} value The address to look up.
 * @property {number} addresses The block's IPv4 addresses, which is 0 for IPv6.
 * @property {string} holder
 */

/**
 * A delegated row of a statistics file.
 * @typedef {object} Row
 * @property {string} value Its first address or AS number.
 * @property {number} addresses Its IPv4 addresses.
 * @property {number} numbers Its AS numbers.
 * @property {string} id Its opaque id.
 */

/** @param {string} path */
function linesOf(path) {
  const bytes = readFileSync(path);
  return (path.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString().split(/\r?\n/).filter(Boolean);
}

/** @param {string} address */
const ipv4Value = (address) => address.split(".").reduce((value, octet) => value * 256 + Number(octet), 0);

/**
 * Reads NIC.br's list, whose lines are `AS|HOLDER|TAX NUMBER|PREFIX|PREFIX…`.
 * @param {string} path
 * @returns {KnownBlock[]}
 */
export function nicBrBlocks(path) {
  return linesOf(path).flatMap((line) => {
    const [, holder, , ...prefixes] = line.split("|");
    return prefixes.map((prefix) => {
      const [value, length] = prefix.split("/");
      return { value, addresses: value.includes(":") ? 0 : 2 ** (32 - Number(length)), holder };
    });
  });
}

/**
 * Returns the name of an RDAP network's registrant, or else the first line of its description, or else "".
 * @param {{
 *   entities?: {roles?: string[], vcardArray?: [string, string[][]]}[],
 *   remarks?: {title?: string, description?: string[]}[],
 * }} network
 */
function holderOf({ entities = [], remarks = [] }) {
  const registrants = entities.filter((entity) => entity.roles?.includes("registrant"));
  const name = registrants.flatMap((entity) => entity.vcardArray?.[1] ?? []).find(([property]) => property === "fn");
  return name?.[3] ?? remarks.find((remark) => remark.title === "description")?.description?.[0] ?? "";
}

/**
 * Reads recorded RDAP answers about IPv4 addresses. `holder` is empty where an answer names nobody.
 * @param {string} path
 * @returns {KnownBlock[]}
 */
export function answeredBlocks(path) {
  return linesOf(path).map((line) => {
    const { url, body } = JSON.parse(line);
    const addresses = ipv4Value(body.endAddress) - ipv4Value(body.startAddress) + 1;
    return { value: url.split("/").at(-2), addresses, holder: holderOf(body) };
  });
}

/**
 * Reads the allocated and assigned rows of an extended statistics file.
 * @param {string} path
 * @returns {Row[]}
 */
export function delegatedRows(path) {
  return linesOf(path)
    .map((line) => line.split("|"))
    .filter((fields) => ["allocated", "assigned"].includes(fields[6]))
    .map(([, , type, first, count, , , id]) => ({
      value: type === "asn" ? `AS${first}` : first,
      addresses: type === "ipv4" ? Number(count) : 0,
      numbers: type === "asn" ? Number(count) : 0,
      id,
    }));
}
