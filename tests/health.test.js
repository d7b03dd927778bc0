// Tests `/health` with `max_age`, by which a monitor limits how old a source may be.

import assert from "node:assert/strict";
import { test } from "node:test";

import { rpsl } from "./support/data.js";
import { build, file, serve } from "./support/harness.js";
import { native } from "./support/native.js";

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
