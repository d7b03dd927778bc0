// Finds the addresses, prefixes and AS numbers in a pasted list or log. Only these values leave the browser.
//
// A line that is one value as a whole, such as `192.0.2.0 - 192.0.2.9`, is taken as it stands. Any other line is
// searched for values, so `sshd: failed login from 192.0.2.1:22` gives `192.0.2.1`. A text of several lines, most of
// them single words or values, is a list. In a list a bare number is an AS number, and a word that is no value is
// reported to the user rather than passed over.

import { bitsOf, boundsOf, numberOf } from "./addresses.js";

/** Matches the ways in which threat reports disguise a dot, as in `192.0.2[.]1`. */
const DEFANGED_DOT = /[[({](?:\.|dot)[\])}]/gi;
const IPV6 = String.raw`(?:[\da-f]{1,4}|(?=::))(?::[\da-f]{0,4}){2,8}(?:\.\d{1,3}){0,3}`;
// tcpdump writes the port as a fifth number. Four numbers followed by anything else are part of a host name or an OID.
const IPV4 = String.raw`\d{1,3}(?:\.\d{1,3}){3}(?=\.\d{1,5}(?: >|:)|(?!\.?\w))`;
/** Captures a possible address and its `/length`, or else an AS number. */
const VALUE = new RegExp(String.raw`(?<!\w|\w\.)(?:(${IPV6}(?!\w)|${IPV4})(/\d{1,3}\b)?|(AS\d{1,10})(?!\w))`, "gi");
const RANGE = /^[\da-f:.]+ *- *[\da-f:.]+$/i;
/** This length is more than any value has, and little enough that a hundred words fit in a batch's body. */
const LONGEST_WORD = 100;

/**
 * Removes the versions from a user agent, because `Chrome/120.0.0.0` looks like an address.
 * @param {string} line
 */
const withoutVersions = (line) => line.replace(/Mozilla\/[^"\t]*/g, (agent) => agent.replace(/\w\/[\d.]+/g, ""));

/**
 * Returns the address that a candidate holds, without any port or colon at its end.
 * @param {string} candidate
 * @returns {string | undefined} Undefined if the candidate is no address.
 */
function address(candidate) {
  const readings = [candidate, candidate.replace(/:$/, ""), candidate.replace(/[:.]\d+$/, "")];
  return readings.find((reading) => /\d/.test(reading) && /[.:]/.test(reading) && numberOf(reading) !== undefined);
}

/**
 * Tells whether a suffix such as `/24` is a prefix length. Firewalls write a port after a slash too, so it counts as a
 * length only if the address then has no host bits set.
 * @param {string} start
 * @param {string} suffix
 */
function isPrefix(start, suffix) {
  const hostMask = boundsOf(`${bitsOf(start) === 32 ? "0.0.0.0" : "::"}${suffix}`).last;
  return Number(suffix.slice(1)) <= bitsOf(start) && (boundsOf(start).first & hostMask) === 0n;
}

/**
 * Finds the values in one line of a log.
 * @param {string} line
 */
function valuesOf(line) {
  const plain = withoutVersions(line).replace(DEFANGED_DOT, ".").replaceAll("[:]", ":");
  return [...plain.matchAll(VALUE)].flatMap(([, candidate, suffix, asn]) => {
    if (asn) return [asn.toUpperCase()];
    const start = address(candidate.toLowerCase())?.replace(/^::ffff:(?=.*\.)/, "");
    return start ? [suffix && isPrefix(start, suffix) ? start + suffix : start] : [];
  });
}

/**
 * Returns the line's value if the whole line is one range, prefix or AS number. The value is hardly checked, so that
 * the server can say what is wrong with it.
 * @param {string} line
 * @param {{isList: boolean}} context A bare number is an AS number only in a list. In a log it may be anything.
 */
function wholeValue(line, { isList }) {
  const value = line.replace(/^["']|["']?[,;]?$/g, "").replace("–", "-");
  if (/^as *\d{1,10}$/i.test(value)) return value.replaceAll(" ", "").toUpperCase();
  if (/^\d{1,10}$/.test(value)) return isList ? value : undefined;
  const ends = RANGE.test(value) ? value.split("-") : /^([\da-f:.]+)\/\d{1,3}$/i.exec(value)?.slice(1);
  return ends?.every((end) => address(end.trim())) ? value : undefined;
}

/**
 * What `extract` found in a text.
 * @typedef {object} Extracted
 * @property {Map<string, number>} counts How often each value occurs, in the order of the text.
 * @property {Set<string>} nonValues The keys of `counts` that are words of a list but no values. They are never sent.
 * @property {number} passedOver How many lines gave nothing.
 */

/**
 * Finds and counts the values in a list or a log.
 * @param {string} text
 * @returns {Extracted}
 */
export function extract(text) {
  const lines = text
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter(Boolean);
  const isWord = (/** @type {string} */ line) => line.length <= LONGEST_WORD && !/[\s,;]./.test(line);
  const isList =
    lines.length > 1 &&
    lines.filter((line) => isWord(line) || wholeValue(line, { isList: true })).length > lines.length / 2;
  const [counts, nonValues] = [new Map(), new Set()];
  let passedOver = 0;
  for (const line of lines) {
    const whole = line.length <= LONGEST_WORD && wholeValue(line, { isList });
    const found = whole ? [whole] : valuesOf(line);
    // A word in a list was meant as a value, so it gets a row that says why it has no answer.
    if (found.length === 0 && isList && isWord(line)) {
      found.push(line);
      nonValues.add(line);
    }
    if (found.length === 0) passedOver++;
    for (const value of found) counts.set(value, (counts.get(value) ?? 0) + 1);
  }
  return { counts, nonValues, passedOver };
}
