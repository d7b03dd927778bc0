// Does arithmetic on addresses, AS numbers and their ranges, which the explorer keeps as text.
//
// A range is one value (`192.0.2.1`, `64496`), a prefix (`192.0.2.0/24`) or two ends (`64496-64511`). Numbers are
// BigInts, because an IPv6 address has 128 bits.

/**
 * The first and the last number of a range, both included.
 * @typedef {{first: bigint, last: bigint}} Bounds
 */

/**
 * Returns the width of a value in bits: 128 for IPv6, and 32 for IPv4 and AS numbers.
 * @param {string} text
 */
export const bitsOf = (text) => (text.includes(":") ? 128 : 32);

/**
 * Parses an address or an AS number.
 * @param {string} text
 * @returns {bigint | undefined} Undefined if the text is neither.
 */
export function numberOf(text) {
  if (/^(as)?\d+$/i.test(text)) return BigInt(text.replace(/^as/i, ""));
  if (/^\d{1,3}(\.\d{1,3}){3}$/.test(text)) {
    const octets = text.split(".").map(BigInt);
    return octets.every((octet) => octet < 256n) ? octets.reduce((value, octet) => value * 256n + octet) : undefined;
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
 * Returns the bounds of `FIRST/LENGTH`, `FIRST-LAST` or one value. A start that cannot be parsed counts as zero.
 * @param {string} range
 * @returns {Bounds}
 */
export function boundsOf(range) {
  const [start, end = start] = range.split(/\s*[-/]\s*/);
  const first = numberOf(start) ?? 0n;
  if (!/\/\d+$/.test(range) || !/^\d+$/.test(end)) return { first, last: numberOf(end) ?? first };
  return { first, last: first | ((1n << BigInt(Math.max(0, bitsOf(start) - Number(end)))) - 1n) };
}

/**
 * Tells whether `inner` lies wholly within `outer`. Ranges of different address families never do.
 * @param {string} outer
 * @param {string} inner
 */
export function covers(outer, inner) {
  const [outside, inside] = [boundsOf(outer), boundsOf(inner)];
  return bitsOf(outer) === bitsOf(inner) && outside.first <= inside.first && inside.last <= outside.last;
}

/**
 * Returns the longest prefix that covers a range, without clearing its host bits. For example, `192.0.2.5-192.0.2.9`
 * gives `192.0.2.5/28`.
 * @param {string} range
 */
export function prefixAround(range) {
  const { first, last } = boundsOf(range);
  const hostBits = first === last ? 0 : (first ^ last).toString(2).length;
  return `${range.split(/[-/]/)[0]}/${bitsOf(range) - hostBits}`;
}

/**
 * Formats a range for people: `192.0.2.1/32` becomes `192.0.2.1`, and `64496` becomes `AS64496`.
 * @param {string} range
 */
export function displayed(range) {
  if (isAsn(range)) return range.replace(/\d+/g, "AS$&");
  return range.replace(new RegExp(`/${bitsOf(range)}$`), "");
}

/**
 * Tells whether a range is of AS numbers rather than of addresses.
 * @param {string} range
 */
export const isAsn = (range) => !/[.:]/.test(range);
