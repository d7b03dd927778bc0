// Lists the searches that cost the most to answer from a snapshot. The benchmarks and tests/budgets.test.js run them on
// the generated registry.

/**
 * Searches by name. Each gives a path for a number, and varies with that number where it can.
 * @typedef {Record<string, (n: number) => string>} Searches
 */

const letter = (/** @type {number} */ n) => "abcdefghijklmnopqrstuvwxyz"[n % 26];
const slash8 = (/** @type {number} */ n) => `${1 + ((n * 37) % 200)}.0.0.0/8`;
const wholeSpace = (/** @type {number} */ n) => (n % 2 ? "::/0" : "0.0.0.0/0");

/**
 * The relation searches of RFC 9910, over very large ranges.
 * @type {Searches}
 */
export const RELATIONS = {
  "rdap-down of a /8": (n) => `/ips/rirSearch1/rdap-down/${slash8(n)}`,
  "rdap-down of a /8, active": (n) => `/ips/rirSearch1/rdap-down/${slash8(n)}?status=active`,
  "rdap-down of /0": (n) => `/ips/rirSearch1/rdap-down/${wholeSpace(n)}`,
  "rdap-down of /0, active": (n) => `/ips/rirSearch1/rdap-down/${wholeSpace(n)}?status=active`,
  "rdap-down of /0, rare status": (n) => `/ips/rirSearch1/rdap-down/${wholeSpace(n)}?status=reserved`,
  "rdap-bottom of a /8": (n) => `/ips/rirSearch1/rdap-bottom/${slash8(n)}`,
  "rdap-bottom of /0, rare status": (n) => `/ips/rirSearch1/rdap-bottom/${wholeSpace(n)}?status=reserved`,
};

/**
 * The searches by name, by contact and by origin, and the lists of routes.
 * @type {Searches}
 */
export const OTHER_SEARCHES = {
  "one-letter name": (n) => `/ips?name=${letter(n)}*`,
  "one-letter entity name": (n) => `/entities?fn=${letter(n)}*`,
  "one-letter contact handle": (n) => `/ips/reverse_search/entity?handle=${letter(n)}*`,
  "one-letter contact name": (n) => `/ips/reverse_search/entity?fn=${letter(n)}*`,
  "contact e-mail and role": (n) => `/ips/reverse_search/entity?email=abuse@${letter(n + 1)}*&role=technical`,
  "largest holder, counted": () => "/ips/reverse_search/entity?handle=LARGEST-MNT&count=true",
  "predicates that never coincide": (n) => `/ips/reverse_search/entity?fn=${letter(n)}*&email=abuse@${letter(n + 1)}*`,
  "ROAs of an origin": (n) => `/rpki1_roas?originAutnum=${n + 2}`,
  "routes of the largest AS": () => "/api/v1/routes/AS1",
  "routes of a small AS": (n) => `/api/v1/routes/AS${n + 300}`,
  "routes in /0": () => "/api/v1/routes/0.0.0.0/0",
};

/** All of the searches in this file. */
export const HARD_SEARCHES = { ...RELATIONS, ...OTHER_SEARCHES };
