// Tests the Worker's routes and their RPKI states on real BGP tables and the global RPKI.

import assert from "node:assert/strict";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";

import { batchWorker } from "./support/batch.js";
import { sum } from "./support/data.js";
import { build, cli, exec, needsRealData, real, succeeds } from "./support/harness.js";
import { asNumber, oracle } from "./support/rfc6811.js";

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

  test("a later RPKI export changes no block of routes, and few bytes in all", async () => {
    const [before, after] = [await build(real("bgp"), RPKI[0]), await build(real("bgp"), RPKI[1])];
    const fresh = (snapshot, known) => readdirSync(snapshot.directory).filter((name) => !known.has(name));
    const changed = fresh(after, new Set(readdirSync(before.directory)));
    const bytes = sum(changed.map((name) => statSync(join(after.directory, name)).size));
    assert.ok(bytes > 0 && bytes < after.report.bytes * 0.03, `${bytes} of ${after.report.bytes}`);

    const alone = await build(real("bgp"));
    assert.deepEqual(fresh(alone, new Set(readdirSync(after.directory))), [alone.report.generation]);
    assert.match(await succeeds(cli(["verify", after.directory])), /sound/);
  });
});
