// Addresses and AS numbers as numbers.

/** @param {string} text */
export const bitsOf = (text) => (text.includes(":") ? 128 : 32);

/**
 * The value of an address or AS number.
 * @param {string} text
 * @returns {bigint | undefined} Nothing if it is neither.
 */
export function pointOf(text) {
  if (/^(as)?\d+$/i.test(text)) return BigInt(text.replace(/^as/i, ""));
  if (/^\d{1,3}(\.\d{1,3}){3}$/.test(text)) {
    const octets = text.split(".").map(BigInt);
    return octets.every((it) => it < 256n) ? octets.reduce((value, octet) => value * 256n + octet) : undefined;
  }
  if (!/^[\da-f:.]+$/i.test(text) || !URL.canParse(`http://[${text}]`)) return undefined;
  // The URL parser rewrites an embedded IPv4 address as hex.
  const [head, tail] = [...new URL(`http://[${text}]`).hostname.slice(1, -1).split("::"), ""].map((half) =>
    half.split(":").filter(Boolean),
  );
  const groups = [...head, ...Array(8 - head.length - tail.length).fill("0"), ...tail];
  return groups.reduce((value, group) => value * 65536n + BigInt(`0x${group}`), 0n);
}

/**
 * The first and last value of `FIRST/LENGTH`, `FIRST-LAST` or one value.
 * @param {string} range
 * @returns {[bigint, bigint]}
 */
export function extent(range) {
  const [start, end = start] = range.split(/\s*[-/]\s*/);
  const first = pointOf(start) ?? 0n;
  if (!/\/\d+$/.test(range) || !/^\d+$/.test(end)) return [first, pointOf(end) ?? first];
  return [first, first | ((1n << BigInt(Math.max(0, bitsOf(start) - Number(end)))) - 1n)];
}

/**
 * @param {string} outer
 * @param {string} inner
 */
export function covers(outer, inner) {
  const [[from, to], [first, last]] = [extent(outer), extent(inner)];
  return bitsOf(outer) === bitsOf(inner) && from <= first && last <= to;
}

/**
 * The longest prefix around a range, with its host bits left in.
 * @param {string} range
 */
export function prefixAround(range) {
  const [first, last] = extent(range);
  const hostBits = first === last ? 0 : (first ^ last).toString(2).length;
  return `${range.split(/[-/]/)[0]}/${bitsOf(range) - hostBits}`;
}

/**
 * A range as people write it: an address without its length, and an AS number with its letters.
 * @param {string} range
 */
export function spoken(range) {
  if (isAsn(range)) return range.replace(/\d+/g, "AS$&");
  return range.replace(new RegExp(`/${bitsOf(range)}$`), "");
}

/** @param {string} range */
export const isAsn = (range) => !/[.:]/.test(range);
