// Tests the Worker's routes and their RPKI states on real BGP tables and the global RPKI.

import assert from "node:assert/strict";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";

import { inFreshIsolate } from "../bench/round-trips.js";
import { batchWorker } from "./support/batch.js";
import { random, sum, times } from "./support/data.js";
import { build, cli, exec, needsRealData, real, succeeds } from "./support/harness.js";
import { asNumber, oracle, reasonOf } from "./support/rfc6811.js";

const RIS = real("bgp/riswhoisdump-20241220.IPv6.gz");
const RPKI = readdirSync(needsRealData.skip ? "." : real("rpki"))
  .filter((name) => name.startsWith("global-"))
  .sort()
  .map((name) => real(`rpki/${name}`));
const unpacked = (tool, path) => succeeds(exec(tool, ["-dc", path]));

describe("real routes", needsRealData, () => {
  test("every route of the RIS table has the state that brute force gives", async () => {
    const judge = oracle(JSON.parse(await unpacked("bzip2", RPKI[0])).roas);
    // An AS set of one member is that AS. Where the table also has the plain route, the higher count of peers is kept.
    const peers = new Map();
    for (const [, asn, prefix, count] of (await unpacked("gzip", RIS)).matchAll(/^\{?(\d+)\}?\t(\S+)\t(\d+)$/gm)) {
      const route = `${asn}\t${prefix}`;
      if (prefix !== "::/0") peers.set(route, Math.max(Number(count), peers.get(route) ?? 0));
    }
    const rows = [...peers].map((row) => row.join("\t"));
    const client = await batchWorker(await build(RIS, RPKI[0], "--strict", "--min-peers=1"), { PAGE_SIZE: "1000" });
    const routes = await client.routes("::/0");
    assert.deepEqual(routes.map((it) => `${it.asn}\t${it.prefix}\t${it.peers}`).sort(), rows.sort());

    const kinds = { AS0: 0, "too long": 0, "several origins": 0, "far up": 0, "not found": 0 };
    const length = (it) => Number(it.prefix.split("/")[1]);
    for (const [at, route] of routes.entries()) {
      const { state, covering } = judge(route);
      assert.equal(route.rpki, state, `${route.asn} ${route.prefix}`);
      assert.equal(route.reason, reasonOf(route, { state, covering }));
      kinds.AS0 += covering.some((it) => asNumber(it.asn) === 0);
      kinds["too long"] += state === "invalid" && covering.some((it) => asNumber(it.asn) === route.asn);
      kinds["several origins"] += routes[at - 1]?.prefix === route.prefix;
      kinds["far up"] += covering.some((it) => length(route) - length(it) >= 24);
      kinds["not found"] += state === "not-found";
    }
    assert.ok(
      Object.values(kinds).every((count) => count > 0),
      JSON.stringify(kinds),
    );

    const some = routes.filter((_, at) => at % 50 === 0);
    const answers = await client.each(
      some.map((it) => `api/v1/validity/${it.asn}/${it.prefix}`),
      ["validated_route", "validity", "state"],
    );
    assert.deepEqual(
      answers.map((it) => it.validated_route.validity.state),
      some.map((it) => it.rpki),
    );
  });

  test("the filter and the counts of the largest ASes and a sample agree with brute force, in 6 round trips", async (context) => {
    const judge = oracle(JSON.parse(await unpacked("bzip2", RPKI[0])).roas);
    const snapshot = await build(real("bgp"), real("stats"), RPKI[0]);
    const exported = (await succeeds(cli(["export", snapshot.directory, "--format", "routes"]))).split("\n");
    const routes = exported.filter((line) => line.startsWith('{"prefix"')).map((line) => JSON.parse(line));
    const byOrigin = Map.groupBy(routes, ({ asn }) => asn);
    const bySize = [...byOrigin.keys()].sort((a, b) => byOrigin.get(b).length - byOrigin.get(a).length);
    const [client, rng] = [await batchWorker(snapshot, { PAGE_SIZE: "1000" }), random(26)];
    const line = ({ prefix, rpki, reason }) => `${prefix} ${rpki} ${reason}`;
    for (const asn of [
      10620,
      ...bySize.slice(0, 10),
      ...bySize.slice(300, 310),
      ...times(60, () => rng.pick(bySize)),
    ]) {
      const own = byOrigin
        .get(asn)
        .map((route) => ({ ...route, rpki: judge(route).state, reason: reasonOf(route, judge(route)) }));
      const counts = {};
      for (const state of ["valid", "invalid", "not-found"]) {
        const expected = own.filter(({ rpki }) => rpki === state);
        assert.deepEqual(
          (await client.routes(`${asn}?rpki=${state}`)).map(line),
          expected.map(line),
          `${asn} ${state}`,
        );
        counts[state] = expected.length;
      }
      assert.deepEqual((await client.get(`api/v1/routes/${asn}`)).counts, counts);
    }
    const holder = (await client.get("api/v1/summary/AS10620")).holder_handle;
    for (const value of [10620, bySize[0], "0.0.0.0/0", holder])
      for (const filter of ["", "?rpki=invalid"]) {
        const path = `/api/v1/routes/${value}${filter}`;
        const { roundTrips, status, body } = await inFreshIsolate(snapshot.directory, (ask) => ask(path));
        context.diagnostic(`${path}: ${body.routes?.length} routes in ${roundTrips} round trips`);
        assert.ok(status === 200 && roundTrips <= 6, `${path}: ${status} in ${roundTrips} round trips`);
      }
  });

  test("a later RPKI export changes few bytes", async (context) => {
    const [before, after] = [await build(real("bgp"), RPKI[0]), await build(real("bgp"), RPKI[1])];
    const fresh = (snapshot, known) => readdirSync(snapshot.directory).filter((name) => !known.has(name));
    const changed = fresh(after, new Set(readdirSync(before.directory)));
    const bytes = sum(changed.map((name) => statSync(join(after.directory, name)).size));
    context.diagnostic(`${changed.length} blocks, ${bytes} of ${after.report.bytes} bytes`);
    assert.ok(bytes > 0 && bytes < after.report.bytes * 0.03, `${bytes} of ${after.report.bytes}`);
    assert.match(await succeeds(cli(["verify", after.directory])), /sound/);
  });
});
