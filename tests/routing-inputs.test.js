// Tests BGP tables, route objects and AS names as inputs, and the commands that report on them.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { rpsl } from "./support/data.js";
import { build, cli, fails, file, fixture, rebuilt, sample, scratch, serve, succeeds } from "./support/harness.js";

const everything = async (snapshot) =>
  (await (await serve(snapshot)).routes("0-4294967295")).map((it) =>
    [it.prefix, it.asn, it.bgp, it.peers, ...it.irr].join(" ").trim(),
  );
const refused = (text, ...causes) => fails(cli(["build", file(text), "--out", scratch()]), ...causes);

test("each layout of a BGP table is recognised by its content", async () => {
  const ris =
    "% Full dump\n1\t::/0\t9\n{1,2}\t2001:db8::/32\t9\n3\t2001:db8::/32\t4\n4\t2001:db8::/32\t5\n% End of dump\n";
  const [sets, few] = ["routes whose origin is an AS set", "routes that fewer than 5 peers saw"];
  for (const [input, routes, skipped] of [
    [file(gzipSync(ris)), ["2001:db8::/32 4 true 5"], { "default routes": 1, [sets]: 1, [few]: 1 }],
    [fixture("pyasn.dat"), ["192.0.2.0/24 64496 true", "198.51.100.0/24 64497 true", "2001:db8::/32 65536 true"], {}],
    [file("192.0.2.0/24 7\r\n0.0.0.0/0 7\r\n"), ["192.0.2.0/24 7 true"], { "default routes": 1 }],
    [fixture("bgp-tools.jsonl"), ["192.0.2.0/24 64496 true 500", "2001:db8::/32 65536 true 5"], { [few]: 1 }],
    [
      fixture("pfx2as.txt"),
      [
        "192.0.2.0/24 64496",
        "198.51.100.0/24 64497",
        "198.51.100.0/24 64498",
        "203.0.113.0/24 64501",
        "2001:db8::/32 65536",
      ].map((it) => `${it} true`),
      { [sets]: 2 },
    ],
  ]) {
    const snapshot = await build(input, "--strict");
    assert.deepEqual([await everything(snapshot), snapshot.report.skipped], [routes, skipped], input);
  }
  assert.equal((await build(file(ris), "--min-peers", "4")).report.objects.route, 2);
});

test("tables and registries that have one pair make one route, in any order", async () => {
  const objects = rpsl(
    { route: "192.0.2.0/24", origin: "as1 # a comment", source: "RIPE-NONAUTH" },
    { route: "192.0.2.0/24", origin: ["AS1", "AS1.0"], source: "radb" },
  );
  const inputs = [objects, "1\t192.0.2.0/24\t30\n", "1\t192.0.2.0/24\t20\n", "192.0.2.0/24 1\n"].map((it) => file(it));
  const snapshot = await build(...inputs);
  assert.deepEqual(await everything(snapshot), [
    "192.0.2.0/24 1 true 30 RADB RIPE-NONAUTH",
    "192.0.2.0/24 65536 false  RADB",
  ]);
  assert.equal((await build(...inputs.reverse())).report.generation, snapshot.report.generation);
});

test("a bad line is named by file, line and cause", async () => {
  for (const [good, line, cause] of [
    ["1\t192.0.2.0/24\t9", "1\t192.0.2.0/24\tmany", /not a number of peers/],
    ["192.0.2.0/24 1", "192.0.2.1/24 1", /bits set past its length/],
    ["192.0.2.0/24 1", "192.0.2.0/24 4294967296", /not an AS number/],
    ["192.0.2.0/24 1", "192.0.2.0/24", /not PREFIX ORIGIN/],
    ["192.0.2.0\t24\t1", "192.0.2.0\t33\t1", /impossible prefix length/],
    ['{"CIDR":"192.0.2.0/24","ASN":1}', '{"CIDR":"192.0.2.0","ASN":1}', /not a prefix/],
    ["1 ONE, NL", "2 TWO", /not NUMBER NAME, CC/],
    ["1 ONE, NL", `2 ${"N".repeat(1025)}, NL`, /over the limit/],
    ["route: 192.0.2.0/24\norigin: AS1\n", "route: 192.0.2.0/24\n", /no origin/],
  ]) {
    for (const before of [[good], []]) {
      const { malformed } = (await build(file([...before, line, good, good, ""].join("\n"), "table"))).report;
      assert.equal(malformed.count, 1, line);
      assert.match(
        malformed.first[0],
        new RegExp(`table:${[...before, ""].join("\n").split("\n").length}: .*${cause.source}`),
      );
    }
  }
});

test("a file that could be two formats is refused with both named", async () => {
  await refused("1\t192.0.2.0/24\t9\n192.0.2.0\t24\t1\n", /a RIS BGP table or a pfx2as BGP table/);
  await refused("192.0.2.0/24 1\n1 ONE, NL\n", /bgp.tools BGP table or a list of AS names/);
  await refused('{"CIDR":"192.0.2.0/24","ASN":1,"objectClassName":"autnum"}\n', /RDAP JSON or bgp.tools/);
});

test("a text that merely contains a row is not taken for a table", async () => {
  await refused("Notes\nSee below\nFor example\n192.0.2.0/24 1\n", /unrecognised/);
  const { objects } = (await build(file("2026 Example Networks, NL\n\naut-num: AS1\nas-name: ONE\n"))).report;
  assert.deepEqual([objects.autnum, objects["as name"]], [1, 0]);
});

test("a table that is cut short is refused", async () => {
  await refused("% Full dump\n1\t192.0.2.0/24\t300\n1\t198.51.100.0/24\t30", /truncated/);
  await refused("; Prefixes-v4 : 100\n192.0.2.0/24\t1\n", /truncated/);
  await refused('{"rdapEdge_routes":{"count":2}}\n{"asn":1,"name":"ONE"}\n', /truncated/);
});

test("a list of AS names only names the autnums that have no name, and creates no autnum", async () => {
  const rows = ["1|1", "2|1", "3|1", "10|2", "20|2"].map((it) => `apnic|JP|asn|${it}|20200101|allocated|H\n`).join("");
  const names =
    "1 OLD, JP\n1\tCaf\xe9, S.A., FR\n2 LISTED, JP\n3 -Reserved AS-, ZZ\n4 NONE, JP\n10 A, JP\n11 A, JP\n20 A, JP\n21 B, JP\n";
  const own = rpsl({ "aut-num": "AS2", "as-name": "OWN", source: "APNIC" });
  const client = await serve(await build(file(Buffer.from(names, "latin1")), file(rows), file(own)));
  const seen = async (number) => {
    const { name, remarks } = await client.get(`autnum/${number}`);
    return [name, remarks.some((it) => /list of AS names/.test(it.description))];
  };
  assert.deepEqual(await Promise.all([1, 2, 3, 11, 21].map(seen)), [
    ["Café, S.A.", true],
    ["OWN", false],
    [undefined, false],
    ["A", true],
    [undefined, false],
  ]);
  assert.deepEqual(await client.handles("autnums?name=caf*"), ["AS1"]);
  assert.equal(await client.status("autnum/4"), 404);
});

test("inspect, health and verify know routes and the dates of their sources", async () => {
  // A table over a week older than the sample's would be left out.
  const table = readFileSync(fixture("pyasn.dat"), "utf8").replace("20260102", "20261130");
  const snapshot = await build(sample, file(table));
  const { objects, sources } = JSON.parse(await succeeds(cli(["inspect", snapshot.directory, "--json"])));
  const { counts } = await (await serve(snapshot)).get("health");
  assert.deepEqual([objects.route, objects["as name"], counts.route, counts["as name"]], [9, 5, 9, 5]);
  assert.deepEqual(
    ["RIS BGP table", "BGP table", "EXAMPLE route objects"].map((name) => sources[name]),
    ["2026-12-01T00:00:00Z", "2026-11-30T06:00:00Z", "2026-06-01T00:00:00Z"],
  );
  const { notices } = await (await serve(snapshot)).get("autnum/64496");
  assert.doesNotMatch(notices[0].description.join(), /BGP table|route objects/);
  assert.match(await succeeds(cli(["verify", snapshot.directory])), /sound/);
});

test("Bulk RDAP leaves routes out and says so, and the two exports rebuild the snapshot", async () => {
  const snapshot = await build(sample, fixture("bgp-tools.jsonl"), file("7\t10.0.0.0/8\t1\n"), "--min-peers=1");
  const { stdout, stderr } = await cli(["export", snapshot.directory]);
  assert.match(stderr, /10 routes and 5 AS names .* left out/);
  assert.doesNotMatch(stdout, /BGP table|api\/v1/);
  assert.equal((await rebuilt(snapshot)).generation, snapshot.report.generation);
  assert.equal((await cli(["export", (await build(join(sample, "registry.db"))).directory])).stderr, "");
});
