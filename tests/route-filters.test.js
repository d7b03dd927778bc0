// Tests the filter by RPKI state, the counts, a holder's routes, and the command `routes`.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";

import { ipv4, jsonLines, random, rpsl, times } from "./support/data.js";
import { build, cli, exec, fails, file, fixture, sample, scratch, serve, succeeds } from "./support/harness.js";
import { native } from "./support/native.js";
import { lines, risTable, rpkiExport, statistics } from "./support/open-data.js";
import { oracle, reasonOf } from "./support/rfc6811.js";

const STATES = ["valid", "invalid", "not-found"];
const line = ({ prefix, asn, rpki, reason }) => `${prefix} ${asn} ${rpki} ${reason}`;

test("filters, counts and holders agree with brute force, across many pages and blocks", async () => {
  const rng = random(26);
  // A position is the number of a /24 in 10.0.0.0/8.
  const address = (position, host = 0) => ipv4((10 << 24) + (position << 8) + host);
  const block = (shift) => {
    const first = (rng.below(4096) >> shift) << shift;
    return { first, size: 1 << shift, prefix: `${address(first)}/${24 - shift}` };
  };
  const drawn = times(2500, () => ({ ...block(rng.below(4)), asn: rng.pick([1, 1, 1, 2, 3 + rng.below(20)]) }));
  const roas = times(60, () => ({ prefix: block(3).prefix, asn: rng.below(3), maxLength: 21 + rng.below(4) }));
  const judge = oracle(roas);
  const routes = [...new Map(drawn.map((route) => [line(route), route])).values()]
    .map((route) => ({ ...route, rpki: judge(route).state, reason: reasonOf(route, judge(route)) }))
    .sort((a, b) => a.first - b.first || b.size - a.size || a.asn - b.asn);
  const networks = [...new Set(times(900, () => rng.below(4090)))].map((first) => ({
    first,
    size: 1 + rng.below(6),
    org: rng.pick(["ORG-A", "ORG-A", "ORG-A", "ORG.B"]),
  }));
  const registered = networks.map(({ first, size, org }) => ({
    inetnum: `${address(first)} - ${address(first + size - 1, 255)}`,
    org,
    source: "TEST",
  }));
  const table = lines(...routes.map(({ prefix, asn }) => `${prefix} ${asn}`));
  const inputs = [table, JSON.stringify({ roas }), rpsl(...registered)].map((text) => file(text));
  const snapshot = await build(...inputs, "--block-bytes=400");
  const client = await serve(snapshot, { PAGE_SIZE: "23" });

  const positions = ({ first, size }) => times(size, (at) => first + at);
  const heldBy = (handle) => {
    const held = new Set(networks.filter(({ org }) => org === handle).flatMap(positions));
    return routes.filter((route) => positions(route).every((position) => held.has(position)));
  };
  const from = (origin) => routes.filter(({ asn }) => asn === origin);
  for (const [value, all] of Object.entries({
    AS1: from(1),
    AS2: from(2),
    AS7: from(7),
    "1-3": [1, 2, 3].flatMap(from),
    "10.0.0.0/8": routes,
    "10.4.0.0/14": routes.filter(({ first }) => first >> 10 === 1),
    "org-a": heldBy("ORG-A"),
    "ORG.B": heldBy("ORG.B"),
  })) {
    assert.deepEqual((await client.routes(value)).map(line), all.map(line), value);
    const counts = {};
    for (const state of STATES) {
      const expected = all.filter(({ rpki }) => rpki === state).map(line);
      assert.deepEqual((await client.routes(`${value}?rpki=${state}`)).map(line), expected, `${value} ${state}`);
      counts[state] = expected.length;
    }
    const page = await client.get(`api/v1/routes/${value}`);
    assert.deepEqual(page.counts, value.startsWith("AS") ? counts : undefined);
    if (all.length > 23) assert.equal((await client.get(page.next)).counts, undefined);
  }
  assert.equal(await client.status("api/v1/routes/ORG-NONE"), 404);

  const expected = routes.filter(({ rpki }) => rpki === "not-found").map(line);
  for (const source of [[snapshot.directory], ["--mirror", client.url], ["--mirror", (await native(snapshot)).url]]) {
    const printed = await succeeds(cli(["routes", ...source, "10.0.0.0/8", "--rpki", "not-found"]));
    assert.deepEqual(jsonLines(printed).map(line), expected);
    await fails(cli(["routes", ...source, "ORG-NONE"]), /no networks of a holder/);
  }
});

test("a state that the mirror cannot know is neither counted as not-found nor filtered away", async () => {
  const table = risTable("2026-01-01", "1 41.0.0.0/24", "1 1.0.0.0/24", "2 1.0.1.0/24", "3 41.0.1.0/24");
  const bare = await serve(await build(table));
  assert.equal((await bare.get("api/v1/routes/1")).counts, null);
  assert.equal(await bare.status("api/v1/routes/1?rpki=invalid"), 501);

  const rows = statistics("afrinic", "2026-01-01", "ZA|ipv4|41.0.0.0|65536|20100101|allocated|A1");
  const partial = await serve(await build(table, rows, rpkiExport("2026-01-01", "1 41.0.0.0/24 afrinic")));
  const counts = async (asn) => (await partial.get(`api/v1/routes/${asn}`)).counts;
  assert.deepEqual(await counts(1), { valid: 1, invalid: 0, "not-found": 0, unknown: 1 });
  assert.equal(await counts(2), null);
  for (const value of ["1", "2", "1-3", "1.0.0.0/8", "1.0.0.9"])
    assert.equal(await partial.status(`api/v1/routes/${value}?rpki=not-found`), 501, value);
  assert.equal((await partial.routes("3?rpki=not-found")).length, 1);
});

test("a released snapshot gives reasons and null counts, and asks to be rebuilt for the filter", async () => {
  const home = scratch("");
  await succeeds(exec("tar", ["-xzf", fixture("../released/format-2-fixtures.tar.gz"), "-C", home]));
  const client = await serve({ directory: join(home, "snapshot") }, { PAGE_SIZE: "1000" });
  const { routes } = await client.get("api/v1/routes/0-4294967295");
  assert.ok(routes.some(({ rpki }) => rpki === "invalid"));
  for (const { asn, prefix, rpki, reason } of routes.filter((route) => route.rpki)) {
    const { validity } = (await client.get(`api/v1/validity/${asn}/${prefix}`)).validated_route;
    assert.deepEqual([rpki, reason], [validity.state, validity.reason ?? null]);
  }
  assert.equal((await client.get(`api/v1/routes/${routes[0].asn}`)).counts, null);
  const { status, body } = await client.send(`api/v1/routes/${routes[0].asn}?rpki=invalid`);
  assert.deepEqual([status, /rebuild it/.test(body.error)], [501, true]);
});

test("the command reads the default snapshot, and CSV has its heading even without rows", async () => {
  const env = { RDAP_EDGE_SNAPSHOT: (await build(sample)).directory };
  const csv = (...args) => succeeds(cli(["routes", ...args, "--format", "csv"], { env }));
  const heading = "prefix,asn,bgp,peers,irr,rpki,reason";
  assert.equal(await csv("AS64511"), lines(heading, "192.0.2.128/25,64511,true,12,,invalid,as"));
  assert.equal(await csv("AS64511", "--rpki", "valid"), lines(heading));
  await fails(cli(["routes", env.RDAP_EDGE_SNAPSHOT]), /needs a VALUE/);
});
