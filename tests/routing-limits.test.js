// Tests which routes a build keeps where too many hold one address, and what the Worker answers when the ROAs of a
// route take more reads than a request has left.

import assert from "node:assert/strict";
import { test } from "node:test";

import { ipv4, jsonLines, only, rpsl, times } from "./support/data.js";
import { build, cli, fails, file, rebuilt, scratch, serve, succeeds } from "./support/harness.js";

const objects = (route6, count, source = "RADB") =>
  times(count, (n) => ({ route6, origin: `AS${100_000 + n}`, source }));
const table = (...rows) => file(rows.map((row) => `${row.join("\t")}\n`).join(""));
const lookUp = async ({ directory }, ...values) => jsonLines(await succeeds(cli(["lookup", directory, ...values])));

/** Returns the routes of a snapshot, by prefix. */
async function routesOf({ directory }) {
  const [, ...routes] = jsonLines(await succeeds(cli(["export", directory, "--format", "routes"])));
  return Object.groupBy(routes, ({ prefix }) => prefix);
}
const counts = (routes) => Object.fromEntries(Object.entries(routes).map(([prefix, own]) => [prefix, own.length]));

test("excess route objects are named, in any order of input, and push out no announced route or other prefix", async () => {
  const registered = [
    ...objects("2001:db8::/29", 30),
    ...objects("2001:db8::/32", 11_000),
    ...objects("2001:db8::/32", 11_000, "ALTDB").slice(-2),
    ...objects("2001:db8::/40", 8000),
    ...objects("2001:db8::/48", 20),
    ...objects("3fff::/32", 6000),
  ];
  const announced = table([900_000, "2001:db8::/32", 9], [110_999, "2001:db8::/32", 8], [900_001, "2001:db8::/56", 9]);
  const snapshot = await build(file(rpsl(...registered)), announced);
  const routes = await routesOf(snapshot);
  // The two crowded prefixes share what the other 53 routes leave of 10,000.
  assert.deepEqual(counts(routes), {
    "2001:db8::/29": 30,
    "2001:db8::/32": 4973 + 2,
    "2001:db8::/40": 4973,
    "2001:db8::/48": 20,
    "2001:db8::/56": 1,
    "3fff::/32": 6000,
  });
  assert.deepEqual(routes["2001:db8::/32"].at(-2).irr, ["ALTDB", "RADB"]);
  const { malformed, generation } = snapshot.report;
  assert.equal(malformed.count, 10_999 + 8000 - 2 * 4973);
  assert.equal(
    malformed.first[0],
    "the route 2001:db8::/32 from AS104973 of RADB: over 10000 routes hold one address, which is the limit",
  );
  const found = await lookUp(snapshot, "2001:db8:1::1", "2001:db8::1");
  assert.deepEqual(
    found.map(({ asn, other_asns }) => [asn, ...other_asns]),
    [[900_000, 110_999], [900_001]],
  );

  const reversed = file(rpsl(...registered.toReversed()));
  const { report } = await build(announced, reversed);
  assert.deepEqual([report.generation, report.malformed], [generation, malformed]);
  assert.equal((await rebuilt(snapshot)).generation, generation);
  await fails(cli(["build", reversed, "--strict", "--out", scratch()]), /over 10000 routes hold one address/);
});

test("of too many announced routes, the most seen stay, and leave room for route objects", async () => {
  const crowd = times(12_000, (n) => [100_000 + n, "2001:db8::/32", 5 + n]);
  const snapshot = await build(table(...crowd, [1, "2001:db8::/48", 5]), file(rpsl(...objects("2001:db8::/40", 400))));
  const routes = await routesOf(snapshot);
  assert.deepEqual(counts(routes), { "2001:db8::/32": 9499, "2001:db8::/40": 400, "2001:db8::/48": 1 });
  assert.equal(routes["2001:db8::/32"][0].asn, 112_000 - 9499);
  assert.match(snapshot.report.malformed.first[0], /from AS102500: over 9500 announced routes hold one address/);
});

test("route objects that fill hundreds of leaves do not hide an announced route from the Worker", async () => {
  const inputs = [file(rpsl(...objects("2001:db8::/32", 2000))), table([101_000, "2001:db8::/32", 9])];
  const client = await serve(await build(...inputs, "--block-bytes", "128"));
  const summary = await client.get("api/v1/summary/2001:db8::1");
  assert.deepEqual(only(summary, "asn", "other_asns"), { asn: 101_000, other_asns: [] });
});

/**
 * Builds routes for 10.0.0.0/24, 10.0.1.0/24 and so on. Each has its own number of ROAs, of which only one allows it.
 * The blocks are so small that each ROA takes a read.
 */
function routesWithRoas(roaCounts) {
  const prefix = (n) => `${ipv4((10 << 24) + (n << 8))}/24`;
  const row = (n, at) =>
    `rsync://rpki.example.net/${n}-${at}.roa,AS${at + 1},${prefix(n)},24,2025-07-18 11:40:32,2035-07-18 11:40:32\n`;
  const rows = roaCounts.flatMap((count, n) => times(count, (at) => row(n, at)));
  const roas = file(`URI,ASN,IP Prefix,Max Length,Not Before,Not After\n${rows.join("")}`);
  return build(roas, table(...roaCounts.map((_, n) => [1, prefix(n), 9])), "--block-bytes", "128");
}

test("a batch or a page that runs out of reads among the ROAs of a route puts that route off", async () => {
  const client = await serve(await routesWithRoas(times(12, () => 70)));
  let [values, batches] = [times(24, (n) => `10.0.${n >> 1}.${n}`), 0];
  for (; values.length > 0; batches++) {
    const rows = await client.summaries(values);
    for (const { query, rpki, error, retry } of rows) assert.ok(error ? retry : rpki === "valid", `${query}: ${rpki}`);
    assert.ok(!rows[0].error);
    values = rows.filter(({ retry }) => retry).map(({ query }) => query);
  }
  assert.ok(batches > 1);
  for (const value of ["10.0.0.0/8", "AS1"])
    assert.deepEqual(
      (await client.routes(value)).map(({ rpki }) => rpki),
      times(12, () => "valid"),
    );
});

test("a route with more ROAs than any request can read gets an error, and `lookup` still answers", async () => {
  const snapshot = await routesWithRoas([600, 1]);
  const client = await serve(snapshot);
  const error = "The ROAs that cover 10.0.0.0/24 are more than one request can read.";
  for (const path of ["summary/10.0.0.1", "validity/1/10.0.0.0/24"])
    assert.deepEqual((await client.send(`api/v1/${path}`)).body, { status: 422, error });
  assert.equal((await client.routes("10.0.0.1"))[0].rpki, "valid");
  const [first, second] = await client.summaries(["10.0.0.1", "10.0.1.1"]);
  assert.deepEqual([first.error, first.retry, second.retry], [error, undefined, true]);
  assert.equal((await lookUp(snapshot, "10.0.0.1"))[0].rpki, "valid");
});
