// Makes and reshapes test data: RPSL text, seeded random choices, addresses and small collections.

/** Writes objects as RPSL text. An attribute whose value is an array is repeated for each item. */
export const rpsl = (...objects) =>
  objects
    .map((object) =>
      Object.entries(object)
        .flatMap(([name, values]) => [values].flat().map((value) => `${name}: ${value}\n`))
        .join(""),
    )
    .join("\n");

/**
 * Returns a seeded random generator (mulberry32). `below(bound)` gives an integer from 0 to `bound - 1`, `pick(items)`
 * one item, and `some(items, most)` up to `most` different items.
 */
export function random(seed) {
  const below = (bound) => {
    seed = (seed + 0x6d2b79f5) | 0;
    let mixed = Math.imul(seed ^ (seed >>> 15), 1 | seed);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return Math.floor((((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32) * bound);
  };
  const pick = (items) => items[below(items.length)];
  return {
    below,
    pick,
    some: (items, most) => [...new Set(Array.from({ length: below(most + 1) }, () => pick(items)))],
  };
}

/** Returns a copy of an object with only the named members. */
export const only = (object, ...names) => Object.fromEntries(names.map((name) => [name, object[name]]));
/** Parses a text with one JSON value on each line. */
export const jsonLines = (text) =>
  text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** Returns the array of `make(0)` to `make(count - 1)`. */
export const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
/** Formats a 32-bit number as an IPv4 address. */
export const ipv4 = (value) => [24, 16, 8, 0].map((shift) => (value >>> shift) & 255).join(".");
/** Parses an IPv4 address into its number. */
export const ipv4Value = (address) => address.split(".").reduce((value, octet) => value * 256 + Number(octet), 0);

/** Adds up the values of an object. */
export const sum = (tally) => Object.values(tally).reduce((a, b) => a + b, 0);
