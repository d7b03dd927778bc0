// The values in a pasted list or log. Only they leave the browser.

import { bitsOf, extent, pointOf } from "./addresses.js";

const DEFANGED_DOT = /[[({](?:\.|dot)[\])}]/gi;
const IPV6 = String.raw`(?:[\da-f]{1,4}|(?=::))(?::[\da-f]{0,4}){2,8}(?:\.\d{1,3}){0,3}`;
// tcpdump writes the port after a further dot. Any other label or number makes it a name or an OID.
const IPV4 = String.raw`\d{1,3}(?:\.\d{1,3}){3}(?=\.\d{1,5}(?: >|:)|(?!\.?\w))`;
const VALUE = new RegExp(String.raw`(?<!\w|\w\.)(?:(${IPV6}(?!\w)|${IPV4})(/\d{1,3}\b)?|(AS\d{1,10})(?!\w))`, "gi");
const RANGE = /^[\da-f:.]+ *- *[\da-f:.]+$/i;
/** Longer than any value, and short enough that a hundred fit a batch. */
const LONGEST_WORD = 100;

/**
 * `Chrome/120.0.0.0` is a version.
 * @param {string} line
 */
const withoutVersions = (line) => line.replace(/Mozilla\/[^"\t]*/g, (agent) => agent.replace(/\w\/[\d.]+/g, ""));

/**
 * @param {string} candidate
 * @returns {string | undefined} Without the port or punctuation that it may end in.
 */
function address(candidate) {
  const readings = [candidate, candidate.replace(/:$/, ""), candidate.replace(/:\d+$/, "")];
  return readings.find((it) => /\d/.test(it) && /[.:]/.test(it) && pointOf(it) !== undefined);
}

/**
 * Firewalls write a port after a slash too, so a length counts only if it leaves no host bits.
 * @param {string} start
 * @param {string} suffix
 */
function isPrefix(start, suffix) {
  const size = extent(`${bitsOf(start) === 32 ? "0.0.0.0" : "::"}${suffix}`)[1];
  return Number(suffix.slice(1)) <= bitsOf(start) && (extent(start)[0] & size) === 0n;
}

/** @param {string} line */
function valuesOf(line) {
  if (RANGE.test(line) && line.split("-").every((end) => address(end.trim()))) return [line];
  const plain = withoutVersions(line).replace(DEFANGED_DOT, ".").replaceAll("[:]", ":");
  return [...plain.matchAll(VALUE)].flatMap(([, candidate, suffix, asn]) => {
    if (asn) return [asn.toUpperCase()];
    const start = address(candidate.toLowerCase())?.replace(/^::ffff:(?=.*\.)/, "");
    return start ? [suffix && isPrefix(start, suffix) ? start + suffix : start] : [];
  });
}

/**
 * @param {string} text
 * @returns {{counts: Map<string, number>, passedOver: number}} How often each value occurs, in the
 *   order of the text, and how many lines have none.
 */
export function extract(text) {
  const lines = text
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter(Boolean);
  const isWord = (/** @type {string} */ line) => line.length <= LONGEST_WORD && !/[\s,;]./.test(line);
  // In a list, every line is meant as a value, and the server says what is wrong with one that is none.
  const isList = lines.length > 1 && lines.every((line) => isWord(line) || RANGE.test(line));
  const counts = new Map();
  let passedOver = 0;
  for (const line of lines) {
    const found = valuesOf(line);
    if (found.length === 0 && isList) found.push(line.slice(0, LONGEST_WORD));
    if (found.length === 0) passedOver++;
    for (const value of found) counts.set(value, (counts.get(value) ?? 0) + 1);
  }
  return { counts, passedOver };
}
