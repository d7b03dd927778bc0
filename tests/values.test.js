// Tests that the Worker and the command read the same spellings of a value, and refuse the same.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { root } from "../scripts/workerd.js";
import { build, sample, serve } from "./support/harness.js";
import { lookedUp } from "./support/interfaces.js";

const snapshot = await build(sample);
const demo = await serve(snapshot);

/** Each spelling with the value that it means, or with a part of its error. */
const CASES = [
  ...readFileSync(join(root, "tests/cases/logs/values.tsv"), "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => line.split("\t")),
  ["unknown, [2001:db8::1]:443, 192.0.2.1", "2001:db8::1"],
  ["192.0.2.130/80", "192.0.2.130"],
  ["192.0.2.130/22", "192.0.0.0/22"],
  ["2001:db8::/80", "2001:db8::/80"],
  ["2001:db8::1:", "2001:db8::1"],
  ["192.000.002.010", "192.0.2.10"],
  ["2.0.192.in-addr.arpa.", "192.0.2.0/24"],
  ["3221226114.0", "192.0.2.130"],
  ["AS65535.65535", "AS4294967295"],
  ["192.0.2.010", "error: 010 may mean octal or decimal"],
  ["http://192.000.002.010/", "error: 010 may mean octal or decimal"],
  ["64496.0", "error: an AS number, which needs AS"],
  ["3.22123E+09", "error: scientific notation"],
  ["AS1.65536", "error: at most 65535"],
  ["192.0.2", "error: has four numbers"],
  ["1.3.6.1.4", "error: has four numbers"],
  ["192.0.2.1:65536", "error: port is over 65535"],
  ["192.0.2.0/33", "error: at most 32"],
  ["192.0.2.0/255.0.255.0", "error: no netmask"],
  ["192.0.2.9-192.0.2.1", "error: ends before it starts"],
  ["192.0.2.1 198.51.100.1", "error: other text beside an address"],
  ["192.0.2.1,443", "error: other text beside an address"],
  ["192.0.2.130.com", "error: Host names are not resolved"],
  ["192.0.2.1²", "error: is not an address"],
];

/** Returns a value as `Content-Location` writes it. */
function located(value) {
  if (value.startsWith("AS")) return value.slice(2);
  return /[/-]/.test(value) ? value.replaceAll(" ", "") : `${value}/${value.includes(":") ? 128 : 32}`;
}

test("the Worker reads each spelling, or names the cause, and the command answers the same", async () => {
  const rows = await lookedUp(
    snapshot,
    CASES.map(([given]) => given),
  );
  for (const [at, [given, meant]] of CASES.entries()) {
    const { status, headers, body } = await demo.send(`api/v1/summary/${encodeURIComponent(given)}`);
    if (meant.startsWith("error: "))
      assert.ok(status === 400 && body.error.includes(meant.slice(7)), body.error ?? given);
    else assert.equal(headers["content-location"], `${demo.url}/api/v1/summary/${located(meant)}`, given);
    assert.deepEqual(rows[at], body);
  }
});
