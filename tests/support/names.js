// Makes a seeded registry of names, and searches it by brute force, by the rules in docs/search.md.

import assert from "node:assert/strict";

import { ipv4, random, rpsl, times } from "./data.js";

const SYLLABLES = ["te", "le", "a", "an", "net", "co", "m", "ta", "é", "ß"];
const COMMON = ["Telecom", "Tele", "Telefónica", "S.A.", "SA", "Net", "AT&T", "ATT", "中国电信", "A"];
const KINDS = ["holder", "autnum", "network"];

const fold = (text) =>
  text.toLowerCase().normalize("NFKD").replace(/\p{M}/gu, "").replaceAll("ß", "ss").replace(/[&']/g, ".");
const groupsOf = (text) =>
  (fold(text).match(/[\p{L}\p{N}.]+/gu) ?? []).map((group) => group.split(".").filter(Boolean));

/** Returns the texts of a `registry`, a BGP `table` and a `list` of AS names, and the `named` objects in them. */
export function namedRegistry(seed, size) {
  const { below, pick } = random(seed);
  const word = () => (below(3) ? times(1 + below(4), () => pick(SYLLABLES)).join("") : pick(COMMON));
  const name = () => times(1 + below(4), word).join(pick([" ", "-", ", ", "_"]));
  const holders = times(size / 4, (n) => ({ kind: "holder", handle: `ORG-N${n}-TEST`, name: name(), v4: 0, v6: 0 }));
  const objects = holders.map(({ handle, name }) => ({ organisation: handle, "org-name": name }));
  const [named, table, list] = [[...holders], [], []];
  const network = (line, holder, found) => {
    objects.push({ ...line, netname: found.name, org: holder.handle });
    named.push({ kind: "network", v4: 0, v6: 0, ...found });
  };
  for (let n = 0; n < size; n++) {
    const [holder, first] = [pick(holders), 2 ** 25 + n * 2 ** 16];
    const v4 = below(2) ? 2 ** (8 + below(8)) : 256 * (1 + below(200));
    // The inner network adds nothing to its holder's space.
    for (const count of below(8) ? [v4] : [v4, 16]) {
      const handle = `${ipv4(first)} - ${ipv4(first + count - 1)}`;
      network({ inetnum: handle }, holder, { handle, name: name(), v4: count, tie: first });
    }
    holder.v4 += v4;
    if (below(4) > 0) continue;
    const length = 32 + below(17);
    const [handle, v6] = [`2a00:${(n + 1).toString(16)}::/${length}`, 2 ** (64 - length)];
    network({ inet6num: handle }, holder, { handle, name: name(), v6, tie: n });
    holder.v6 += v6;
  }
  for (let number = 1; number <= size / 4; number++) {
    const [count, called] = [below(7), name()];
    table.push(...times(count, (n) => `${ipv4(2 ** 25 + number * 2 ** 16 + n * 256)}/24 ${number}`));
    if (number % 2) objects.push({ "aut-num": `AS${number}`, "as-name": called });
    else list.push(`${number} ${called}, NL`);
    const v4 = count && 256 * 2 ** Math.floor(Math.log2(count));
    named.push({ kind: "autnum", handle: `AS${number}`, name: called, v4, v6: 0, tie: number });
  }
  named.sort(
    (a, b) =>
      b.v4 - a.v4 ||
      b.v6 - a.v6 ||
      KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind) ||
      (a.kind === "holder" ? Buffer.compare(Buffer.from(a.handle), Buffer.from(b.handle)) : a.tie - b.tie),
  );
  for (const object of named) object.words = groupsOf(object.name).flatMap((group) => [...group, group.join("")]);
  const registry = rpsl(...objects.map((object) => ({ ...object, source: "TEST" })));
  return { registry, table: `${table.join("\n")}\n`, list: `${list.join("\n")}\n`, named };
}

/** Returns the objects that a query finds, in the order of the results. */
export function bruteForce(named, query) {
  const groups = groupsOf(query);
  const found = named.filter(({ words }) => {
    const begins = (asked) => words.some((word) => word.startsWith(asked));
    return groups.every((group) => group.every(begins) || begins(group.join("")));
  });
  const isWhole = ({ words }) => groups.every((group) => words.includes(group.join("")));
  return [...found.filter(isWhole), ...found.filter((object) => !isWhole(object))];
}

/** Returns every page of a search, each with the `reads` that it took if the client has a `meter`. */
export async function pagesOf(client, query) {
  const pages = [];
  for (let next = `api/v1/search?q=${encodeURIComponent(query)}`; next; next = pages.at(-1).next) {
    assert.ok(pages.length < 2000, `${query} never ends`);
    const before = client.meter?.reads;
    pages.push({ ...(await client.get(next)), reads: client.meter?.reads - before });
  }
  return pages;
}

/** Returns the results of a search from all its pages. */
export const found = async (client, query) => (await pagesOf(client, query)).flatMap((page) => page.results);
