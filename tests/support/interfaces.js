// The summaries that each door gives, in the shape of the API's.

import { readFileSync } from "node:fs";

import { Reader } from "mmdb-lib";

import { jsonLines } from "./data.js";
import { cli, exec, scratch, succeeds } from "./harness.js";

export async function mmdb({ directory }, ...flags) {
  const path = scratch("out.mmdb");
  await succeeds(cli(["export", directory, "--format", "mmdb", "--out", path, ...flags]));
  return new Reader(readFileSync(path));
}

export const lookedUp = async ({ directory }, values) =>
  jsonLines(await succeeds(cli(["lookup", directory], { input: values.join("\n") })));

/** By Python's reader, which shares nothing with the writer. */
export async function csvRows(text, delimiter = ",") {
  const script = `import csv, io, json, sys
csv.field_size_limit(1 << 30)
print(json.dumps(list(csv.reader(io.StringIO(sys.stdin.buffer.read().decode(), newline=""), delimiter=sys.argv[1]))))`;
  return JSON.parse(await succeeds(exec("python3", ["-c", script, delimiter], { input: text })));
}

export const whoisCells = (text) =>
  text
    .trimEnd()
    .split("\n")
    .map((line) => line.split("|").map((cell) => cell.trim()));
