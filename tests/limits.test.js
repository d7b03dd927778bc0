// Tests builds of awkward inputs, under a cap on memory and CPU time, and on a disk that fills up.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { root } from "../scripts/workerd.js";
import { rpsl, times } from "./support/data.js";
import { build, cli, fails, file, sample, scratch, serve, succeeds } from "./support/harness.js";
import { capped, shape } from "./support/shapes.js";

/**
 * For each shape, the size to build first, and the message expected at ten times that size if it then passes a limit.
 */
const SHAPES = {
  nested: [900],
  overlap: [900],
  deep_many: [9000, /error: more than \d+ pairs of ranges overlap, which is over the limit/],
  nested_admin: [3000, /error: more than 10000 ranges hold .*limit/],
  samename: [10_000],
  samerange: [10_000],
  samehandle: [10_000],
  onecontact: [10_000],
  fatcontact: [10_000],
  fatparent_roas: [10_000],
  manyns: [900, /warning: .* over 1000 nameservers, which is the limit/],
  glue: [3000, /warning: ns.a.example has over 32 addresses, which is the limit/],
  roa: [10_000, /skipped: .*roa:2: the record is over the limit of 2097152 bytes/],
  roa_holders: [10_000],
  sameprefix: [1200, /skipped: the ROA payload for AS\d+: 192.0.2.0\/24 is over the limit of 9000/],
  aspa: [10_000],
  remarks: [20_000, /skipped: .*remarks:1: the record is over the limit of 2097152 bytes/],
  emailline: [10_000],
  events: [10_000, /skipped: autnum AS64496 of RDAP: .* over the limit of 5242880 bytes/],
  roahandle: [5000],
  cards: [25],
  bigrecords: [2],
  blankremarks: [50_000, /skipped: autnum AS64496 of EXAMPLE: .* over the limit of 5242880 bytes/],
  registry: [5000],
  bigblock: [100, /skipped: autnum AS64496 of EXAMPLE: .* over the limit of 5242880 bytes/],
  jsonarray: [2_500_000],
};
const good = file(rpsl({ "aut-num": "AS1", "as-name": "GOOD" }));

test("every shape is tried", () => {
  const defined = readFileSync(join(root, "tests/cases/limits/shapes.py"), "utf8").match(/(?<=^def )\w+(?=\(n\))/gm);
  assert.deepEqual(Object.keys(SHAPES), defined);
});

for (const [name, [size, said]] of Object.entries(SHAPES)) {
  test(`${name} grows linearly, or meets a named limit`, async () => {
    // Only a build that has run away meets these caps: 2 GB, and 20 s of CPU.
    const building = async (count) =>
      capped("-d 2000000 -t 20", ["build", await shape(name, count), good, "--out", scratch(), "--json"]);
    const [small, large] = [JSON.parse(await succeeds(building(size))), await building(size * 10)];
    assert.equal(small.malformed.count, 0);
    if (said) assert.match(large.stderr, said);
    if (said?.source.startsWith("error")) return fails(large);
    const { bytes, malformed } = JSON.parse(await succeeds(large));
    assert.ok(bytes <= 20 * small.bytes, `${small.bytes} bytes, then ${bytes}`);
    assert.equal(malformed.count > 0, said?.source.startsWith("skipped") ?? false);
  });
}

test("a zone keeps its own glue when its nameserver has too much", async () => {
  const client = await serve(await build(await shape("glue", 100)));
  const [{ ipAddresses }] = (await client.get("domain/3.6.0.0.0.0.0.0.8.b.d.0.1.0.0.2.ip6.arpa")).nameservers;
  assert.deepEqual([ipAddresses.v6.length, ipAddresses.v6.includes("2001:db8::64")], [32, true]);
});

test("one record past a limit is named, the rest is built, and only --strict fails", async () => {
  const huge = "x".repeat(17 << 20);
  const autnum = (number, more) => `{"objectClassName":"autnum","startAutnum":${number}${more}}\n`;
  const asn = (number, more) =>
    `<asn><startAsNumber>${number}</startAsNumber><endAsNumber>${number}</endAsNumber><handle>AS${number}</handle>${more}</asn>\n`;
  const row = (number, more) => `apnic|JP|asn|${number}|1|20020801|allocated|${more}\n`;
  const paragraph = (number, more) => `aut-num: AS${number}\n${more}\n`;
  const xml = (text) => `<bulkwhois>${text}</bulkwhois>`;
  for (const [record, excess, cause, whole = (text) => text] of [
    [row, huge, /:2: the line is over the limit of 16777216 bytes/],
    [paragraph, `remarks: ${huge}\n`, /:3: the record is over the limit of 16777216 bytes/],
    [paragraph, `source: ${"S".repeat(300)}\n`, /:3: the source's name is over the limit of 255 bytes/],
    [autnum, `,"x":${"[".repeat(100)}${"]".repeat(100)}`, /:2: the JSON nests deeper than the limit of 64/],
    [autnum, `,"events":[${"0,".repeat(2e6)}0]`, /:2: the record has over 1000000 values/],
    [asn, `<name>${huge}</name>`, /:2: the record is over the limit of 16777216 bytes/, xml],
    [asn, `${"<a>".repeat(100)}${"</a>".repeat(100)}`, /:2: elements nest deeper than the limit of 64/, xml],
  ]) {
    const input = file(whole(record(1, "") + record(2, excess) + record(3, "")));
    const { report } = await build(input);
    assert.deepEqual([report.objects.autnum, report.malformed.count], [2, 1], `${cause}`);
    assert.match(report.malformed.first[0], cause);
    await fails(cli(["build", input, "--strict", "--out", scratch()]), cause);
  }
});

test("past 250 sources of route objects, those with the fewest are bad records", async () => {
  const routes = times(502, (n) => ({ route: `10.${n >> 8}.${n & 255}.0/24`, origin: "AS1", source: `S${n >> 1}` }));
  const { report } = await build(file(rpsl(...routes.slice(1))));
  assert.equal(report.objects.route, 500);
  assert.deepEqual(report.malformed.first, [
    "the route 10.0.1.0/24 of S0: route objects name over 250 sources, which is the limit",
  ]);
});

test("inputs whose only record is too large replace no snapshot", async () => {
  await fails(
    cli(["build", await shape("blankremarks", 500_000), "--out", scratch()]),
    /over the limit/,
    /nothing to serve/,
  );
});

test("a build that runs out of room leaves the previous snapshot whole, and no other file", async () => {
  const { directory } = await build(sample);
  const before = readdirSync(directory);
  const input = await shape("registry", 20_000);
  // No file may pass the cap, which stops small blocks, large ones or the manifest.
  let failures = 0;
  for (let kibibytes = 0; ; kibibytes = Math.ceil(kibibytes * 1.3) + 1, failures++) {
    const outcome = await capped(`-f ${kibibytes}`, ["build", input, "--out", directory]);
    if (outcome.code === 0) break;
    await fails(outcome, /cannot write to .*: File too large/);
    assert.deepEqual(readdirSync(directory), before);
    await succeeds(cli(["verify", directory]));
  }
  assert.ok(failures >= 3);
});
