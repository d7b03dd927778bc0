// Reads summaries from the interfaces other than HTTP: the MMDB export, the `lookup` command and whois.

import { readFileSync } from "node:fs";

import { Reader } from "mmdb-lib";

import { jsonLines } from "./data.js";
import { cli, exec, scratch, succeeds } from "./harness.js";

/** Exports a snapshot as an MMDB file, and returns a reader of it. */
export async function mmdb({ directory }, ...flags) {
  const path = scratch("out.mmdb");
  await succeeds(cli(["export", directory, "--format", "mmdb", "--out", path, ...flags]));
  return new Reader(readFileSync(path));
}

/** Returns a snapshot's AS names by number, each with the `organisation` and `country` that no summary shows. */
export async function asNames({ directory }) {
  const exported = await succeeds(cli(["export", directory, "--format", "routes"]));
  const rows = exported.split("\n").filter((line) => line.includes('"name":'));
  return new Map(rows.map((line) => JSON.parse(line)).map((row) => [row.asn, row]));
}

/** Returns the MMDB record that goes with an HTTP summary, given the result of `asNames`. Teredo has none. */
export function mmdbRecord({ query, error, authority, ...members }, names) {
  const all = {
    ...members,
    autonomous_system_number: members.asn,
    autonomous_system_organization: names.get(members.asn)?.organisation || members.as_name,
  };
  const known = Object.entries(all).filter(([, member]) => member !== null);
  return known.length > 0 && !/^2001:0?:/.test(query) ? Object.fromEntries(known) : null;
}

/** Returns the summaries that `rdap-edge lookup` gives for the values. */
export const lookedUp = async ({ directory }, values) =>
  jsonLines(await succeeds(cli(["lookup", directory], { input: values.join("\n") })));

/** Parses CSV with Python's reader, which shares no code with the product's writer. */
export async function csvRows(text, delimiter = ",") {
  const script = `import csv, io, json, sys
csv.field_size_limit(1 << 30)
print(json.dumps(list(csv.reader(io.StringIO(sys.stdin.buffer.read().decode(), newline=""), delimiter=sys.argv[1]))))`;
  return JSON.parse(await succeeds(exec("python3", ["-c", script, delimiter], { input: text })));
}

/** Splits a whois answer into lines of trimmed cells. */
export const whoisCells = (text) =>
  text
    .trimEnd()
    .split("\n")
    .map((line) => line.split("|").map((cell) => cell.trim()));
