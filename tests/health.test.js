// Tests `/health` with `max_age`, by which a monitor limits how old a source may be.

import assert from "node:assert/strict";
import { test } from "node:test";

import { rpsl } from "./support/data.js";
import { build, cli, file, serve, succeeds } from "./support/harness.js";
import { native } from "./support/native.js";
import { risTable } from "./support/open-data.js";

const hoursAgo = (hours) => new Date(Date.now() - hours * 3_600_000).toISOString();
const undated = { "aut-num": "AS3", source: "UNDATED" };
const snapshot = await build(
  file(
    rpsl(
      { "aut-num": "AS1", "last-modified": hoursAgo(2), source: "HOURLY" },
      { "aut-num": "AS2", "last-modified": hoursAgo(50), source: "DAILY" },
      undated,
    ),
  ),
);

for (const start of [serve, native]) {
  test(`health fails while a source is older than max_age (${start.name})`, async () => {
    const client = await start(snapshot);
    for (const [query, stale] of [
      ["", undefined],
      ["max_age=3d", undefined],
      ["max_age=2d", ["DAILY"]],
      ["max_age=7000", ["DAILY", "HOURLY"]],
      ["max_age=180m&source=hourly", undefined],
      ["max_age=3h&source=HOURLY&source=DAILY", ["DAILY"]],
      ["max_age=3d&source=UNDATED&source=GONE", ["UNDATED", "GONE"]],
    ]) {
      const { status, body, headers } = await client.send(`health?${query}`);
      assert.deepEqual(
        [status, body.stale, body.generation, headers["cache-control"]],
        [stale ? 503 : 200, stale, snapshot.report.generation, "no-store"],
        query,
      );
    }
    for (const query of ["max_age=", "max_age=-1", "max_age=soon", "max_age=99999999999d", "source=DAILY"])
      assert.equal(await client.status(`health?${query}`), 400, query);
  });
}

test("a mirror without any date is never fresh", async () => {
  const client = await serve(await build(file(rpsl(undated))));
  assert.deepEqual((await client.send("health?max_age=1000d")).body.stale, ["UNDATED"]);
});

test("a stale IPv6 table is not hidden by a fresh IPv4 table of the same source", async () => {
  const [fresh, stale] = [2, 24 * 20].map((hours) => hoursAgo(hours).replace(/\.\d+/, ""));
  const tables = [risTable(fresh, "64496 192.0.2.0/24"), risTable(stale, "64496 2001:db8::/32")];
  const parts = [
    { family: "IPv4", date: fresh },
    { family: "IPv6", date: stale },
  ];
  for (const inputs of [tables, tables.toReversed()]) {
    const built = await build(...inputs);
    const client = await serve(built);
    for (const query of ["max_age=2d", "max_age=2d&source=RIS+BGP+table"]) {
      const { status, body } = await client.send(`health?${query}`);
      assert.deepEqual([status, body.stale], [503, ["RIS BGP table"]], query);
    }
    const health = await client.get("health?max_age=21d");
    assert.deepEqual(health.sources, [{ name: "RIS BGP table", date: stale, kind: "bgp-table", parts }]);
    const inspect = (...flags) => succeeds(cli(["inspect", built.directory, ...flags]));
    assert.deepEqual(JSON.parse(await inspect("--json")).source_details, health.sources);
    assert.match(await inspect(), new RegExp(`IPv4 +${fresh}\n +IPv6 +${stale}\n`));
  }
});
