// Tests that `lookup --mirror` prints what a lookup in the mirror's snapshot does, with the Worker on workerd.

import assert from "node:assert/strict";
import { test } from "node:test";

import { times } from "./support/data.js";
import { build, cli, file, needsRealData, real, sample, serve, succeeds } from "./support/harness.js";
import { lines, statistics } from "./support/open-data.js";

/** Asserts that the mirror and the snapshot give the same bytes in every format. Returns the rows. */
async function assertSame(snapshot, values, variables, prefix = "") {
  const url = (await serve(snapshot, variables)).url + prefix;
  const run = (args, input, env) => cli(["lookup", ...args], { input, env });
  const table = lines("note,ip", ...values.slice(0, 300).map((value) => `x,${value}`));
  for (const format of ["text", "csv", "jsonl"])
    for (const [flags, input] of [
      [[], lines(...values)],
      [["--column", "ip"], table],
    ]) {
      const args = [...flags, "--format", format];
      assert.deepEqual(await run(["--mirror", url, ...args], input), await run([snapshot.directory, ...args], input));
    }
  const few = values.slice(0, 5);
  assert.deepEqual(await run(few, "", { RDAP_EDGE_SNAPSHOT: url }), await run([snapshot.directory, ...few]));
  return (await succeeds(run([snapshot.directory], lines(...values)))).trim().split("\n").map(JSON.parse);
}

const membersNeverKnown = (rows) => Object.keys(rows[0]).filter((name) => rows.every((row) => row[name] === null));

test("the sample, with every kind of value and awkward text, under a base URL with a path", async () => {
  const text = 'A\u202e"B"\\ \u009b\x1b[31m\u2028 é,=\t\x7f';
  const awkward = file(
    `aut-num: AS1\nas-name: ${text}\ndescr: ${text.repeat(200)}\n\nas-block: AS10 - AS20\n\n` +
      "inetnum: 11.0.0.3 - 11.0.0.9\nnetname: ODD\n\n",
  );
  const values = [
    ...["192.0.2.130", "nonsense", "AS1", "AS15", "11.0.0.4", "11.0.0.4-11.0.0.6", "192.0.2.130", "0.0.0.0/0", "::/0"],
    ...["::ffff:0:0/96", "2002::/16", "2002:c000:282::1", "[2001:db8::1]:443", "hxxp://192.0.2[.]1/x", "3221226114"],
    ...["AS3221226114", "AS0", "AS4294967295", "10.0.0.1", "2001:db8::/32", "2001:db8::3-2001:db8::9", "::1"],
    ...["192.0.2", "198.51.100", "203.0.113"].flatMap((start) => times(86, (n) => `${start}.${n * 3}`)),
    ...times(20, (n) => `AS${64494 + n}`),
  ];
  const delegation = statistics("arin", "2026-01-01", "US|ipv4|11.0.0.0|256|20200101|allocated|x");
  const snapshot = await build(sample, awkward, delegation);
  const rows = await assertSame(
    snapshot,
    [...values, "11.0.0.99", "11.0.0.128/25"],
    { BASE_URL: "https://rdap.example/v1" },
    "/v1",
  );
  assert.deepEqual(membersNeverKnown(rows), []);
});

test("values that the Worker puts off for want of reads", async () => {
  const address = (n) => `11.${n >> 8}.${n & 255}.0`;
  const objects = (n) => `inetnum: ${address(n)}/24\nnetname: N${n}\n\nroute: ${address(n)}/24\norigin: AS${n + 1}\n\n`;
  const snapshot = await build(file(times(2000, objects).join("")), "--block-bytes", "64");
  const values = times(100, (n) => address(n * 20));
  const { body } = await (await serve(snapshot)).send("api/v1/summary", { method: "POST", body: lines(...values) });
  assert.ok(body.some((row) => row.retry));
  await assertSame(snapshot, values);
});

test("real open data", needsRealData, async () => {
  const inputs = [real("iana"), real("stats"), real("bgp"), real("rpki/global-1001.json.bz2")];
  const values = [
    ...times(1500, (n) => times(4, (byte) => (Math.imul(n + 1, 0x9e3779b1) >>> (8 * byte)) & 255).join(".")),
    ...times(300, (n) => `AS${n * 701}`),
    ...times(300, (n) => `${["2a00", "2a02", "2600", "2804", "2c0f", "2400"][n % 6]}:${(n * 8).toString(16)}0::1`),
  ];
  const rows = await assertSame(await build(...inputs), values);
  assert.deepEqual(
    membersNeverKnown(rows.filter((row) => row.asn)).filter((name) => name !== "name"),
    ["error", "abuse"],
  );
});
