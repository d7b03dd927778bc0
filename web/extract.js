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
  const readings = [candidate, candidate.replace(/:$/, ""), candidate.replace(/[:.]\d+$/, "")];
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
  const plain = withoutVersions(line).replace(DEFANGED_DOT, ".").replaceAll("[:]", ":");
  return [...plain.matchAll(VALUE)].flatMap(([, candidate, suffix, asn]) => {
    if (asn) return [asn.toUpperCase()];
    const start = address(candidate.toLowerCase())?.replace(/^::ffff:(?=.*\.)/, "");
    return start ? [suffix && isPrefix(start, suffix) ? start + suffix : start] : [];
  });
}

/**
 * A line that is one range, prefix or AS number goes as it is, and the server says what is wrong with it.
 * @param {string} line
 * @param {boolean} isList Elsewhere, a bare number may be anything.
 */
function wholeValue(line, isList) {
  const value = line.replace(/^["']|["']?[,;]?$/g, "").replace("–", "-");
  if (/^as *\d{1,10}$/i.test(value)) return value.replaceAll(" ", "").toUpperCase();
  if (/^\d{1,10}$/.test(value)) return isList ? value : undefined;
  const ends = RANGE.test(value) ? value.split("-") : /^([\da-f:.]+)\/\d{1,3}$/i.exec(value)?.slice(1);
  return ends?.every((end) => address(end.trim())) ? value : undefined;
}

/**
 * @param {string} text
 * @returns {{counts: Map<string, number>, strays: Set<string>, passedOver: number}} How often each value
 *   occurs, in the order of the text; which of those are no values; and how many lines have none.
 */
export function extract(text) {
  const lines = text
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter(Boolean);
  const isWord = (/** @type {string} */ line) => line.length <= LONGEST_WORD && !/[\s,;]./.test(line);
  const isList =
    lines.length > 1 && lines.filter((line) => isWord(line) || wholeValue(line, true)).length > lines.length / 2;
  const [counts, strays] = [new Map(), new Set()];
  let passedOver = 0;
  for (const line of lines) {
    const whole = line.length <= LONGEST_WORD && wholeValue(line, isList);
    const found = whole ? [whole] : valuesOf(line);
    // In a list it was meant as a value, so it gets a row. It is not sent.
    if (found.length === 0 && isList && isWord(line)) {
      found.push(line);
      strays.add(line);
    }
    if (found.length === 0) passedOver++;
    for (const value of found) counts.set(value, (counts.get(value) ?? 0) + 1);
  }
  return { counts, strays, passedOver };
}
