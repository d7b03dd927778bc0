// The RDAP service beside this page, and what the explorer reads from its objects.

/** @typedef {Record<string, any>} RdapObject */

export const base = new URL(".", location.href);

export class Problem extends Error {
  /**
   * @param {number} status 0 if the server did not answer.
   * @param {string} message
   * @param {string} path
   */
  constructor(status, message, path) {
    super(message);
    this.status = status;
    this.path = path;
  }
}

/**
 * @param {string} path
 * @returns {Promise<RdapObject | undefined>} Nothing for 404.
 */
export async function get(path) {
  const response = await fetch(base + path, { redirect: "manual", headers: { Accept: "application/rdap+json" } }).catch(
    () => {
      throw new Problem(0, "The server did not answer. Check your connection.", path);
    },
  );
  if (response.type === "opaqueredirect") throw new Problem(302, "This mirror does not hold that registry.", path);
  if (response.status === 404) return undefined;
  const body = await response.json().catch(() => ({}));
  if (!response.ok)
    throw new Problem(response.status, body.description?.join(" ") ?? `The server answered ${response.status}.`, path);
  return body;
}

/**
 * The paths of the links that the server made. Its links may name another of its host names.
 * @param {RdapObject | undefined} object
 * @param {string} rel
 * @returns {string[]}
 */
export function paths(object, rel) {
  return list(object?.links)
    .filter((link) => link.rel === rel)
    .map((link) => new URL(link.href))
    .map((url) => url.pathname.slice(base.pathname.length) + url.search);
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
 * The first and last value of a network, autnum or reverse zone's network.
 * @param {RdapObject} object
 * @returns {[bigint, bigint] | undefined}
 */
export function extent(object) {
  if (object.startAutnum !== undefined) return [BigInt(object.startAutnum), BigInt(object.endAutnum)];
  return object.startAddress ? [addressValue(object.startAddress), addressValue(object.endAddress)] : undefined;
}

/** @param {string} address */
function addressValue(address) {
  if (!address.includes(":")) return address.split(".").reduce((value, octet) => value * 256n + BigInt(octet), 0n);
  // The URL parser rewrites an embedded IPv4 address as hex.
  const [head, tail] = [...new URL(`http://[${address}]`).hostname.slice(1, -1).split("::"), ""].map((half) =>
    half.split(":").filter(Boolean),
  );
  const groups = [...head, ...Array(8 - head.length - tail.length).fill("0"), ...tail];
  return groups.reduce((value, group) => value * 65536n + BigInt(`0x${group}`), 0n);
}
