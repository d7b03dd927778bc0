// Tests the Worker when KV, or the rate limiter, never answers.

import assert from "node:assert/strict";
import { dirname } from "node:path";
import { describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { readKey, serveKv } from "../scripts/kv-server.js";
import { times } from "./support/data.js";
import { atEnd, build, exec, file, fixture, scratch, succeeds, worker } from "./support/harness.js";

/** More requests than the 512 lookups that may read at once. */
const CROWD = 560;

const registry = (prefix) => file(times(400, (n) => `aut-num: AS${n + 1}\nas-name: ${prefix}${n + 1}\n\n`).join(""));
const [before, after] = await Promise.all(["OLD", "NEW"].map((name) => build(registry(name), "--block-bytes", "1000")));
/** A snapshot of format 1, whose manifest has no copy of the catalog. */
const uncopied = { directory: scratch("snapshot") };
await succeeds(exec("tar", ["-xzf", fixture("../released/format-1.tar.gz"), "-C", dirname(uncopied.directory)]));

/**
 * A module that counts arrivals, and lets a test move the clock. With the variable FROZEN, the clock moves in no other
 * way and no deadline passes, so whatever is answered did not have to wait for one.
 */
const CONTROLLED = {
  "controlled.js": `import Worker from "./index.js";
    const [now, startTimer] = [Date.now, setTimeout];
    let [arrived, ahead] = [0, 0];
    export default { fetch(request, env, context) {
      Date.now = () => (env.FROZEN ? 0 : now()) + ahead;
      if (env.FROZEN) globalThis.setTimeout = (callback, ms) => startTimer(callback, ms > 2000 ? 3_600_000 : ms);
      const [, ms] = /\\/control\\/(\\d+)$/.exec(request.url) ?? [];
      if (ms) return Response.json({ arrived, ahead: (ahead += Number(ms)) });
      arrived++;
      return Worker.fetch(request, env, context);
    } };`,
};

async function until(holds) {
  for (let tries = 0; !(await holds()); tries++) assert.ok(await sleep(50, tries < 1200), `never ${holds}`);
}

/**
 * Starts a Worker on the snapshot `live`. A read for which `hangs` is true is listed in `hung`, and gets no answer
 * unless the test calls `release`.
 */
async function mirror(live, variables, modules = CONTROLLED) {
  const { promise, resolve } = Promise.withResolvers();
  const state = { live, hangs: () => false, release: resolve, reads: [], hung: [] };
  const kv = await serveKv(async (key) => {
    state.reads.push(key);
    if (state.hangs(key)) await (state.hung.push(key), promise);
    return readKey(state.live.directory, key);
  });
  atEnd(kv.stop);
  const client = await worker({ kvAddress: kv.address, modules, variables });
  const name = async (number) => (await client.get(`autnum/${number}`)).name;
  return Object.assign(state, { client, name, skip: (seconds) => client.get(`control/${seconds * 1000}`) });
}

/** The key of the leaf that has AS1. */
const leaf = await mirror(before).then(async ({ name, reads }) => (await name(1), reads.at(-1)));
const catalog = JSON.parse(readKey(uncopied.directory, "current")).generation;

const assertUnavailable = ({ status, headers, body }) =>
  assert.deepEqual(
    [status, headers["retry-after"], headers["cache-control"], body.description[0]],
    [503, "10", "no-store", "The mirror's data cannot be read: the store did not answer."],
  );

// These spend their time waiting for deadlines, so they run together.
describe("a read that never answers", { concurrency: true }, () => {
  for (const [what, key, snapshot, path] of [
    ["a block", leaf, before, "autnum/1"],
    ["the catalog", catalog, uncopied, "help"],
    ["the manifest", "current", before, "autnum/1"],
  ]) {
    for (const isolate of ["fresh", "warm"]) {
      test(`of ${what} gives a crowd 503 in a ${isolate} isolate that has no copy, which then recovers`, async () => {
        const edge = await mirror(before);
        if (isolate === "warm") {
          await edge.name(400);
          // The manifest in hand is then due, or past its grace period.
          await edge.skip(key === "current" ? 321 : 31);
        }
        Object.assign(edge, { live: snapshot, hangs: (read) => read === key });
        (await Promise.all(times(40, () => edge.client.send(path)))).forEach(assertUnavailable);
        await until(() => edge.client.log().includes("KV did not answer in time"));
        edge.hangs = () => false;
        assert.deepEqual(new Set(await Promise.all(times(40, () => edge.client.status(path)))), new Set([200]));
      });
    }
    test(`of ${what} is made up for by a second one`, async () => {
      const edge = await mirror(snapshot);
      edge.hangs = (read) => read === key && edge.hung.length === 0;
      assert.deepEqual([await edge.client.status(path), edge.hung], [200, [key]]);
    });
  }

  test("is not sent again by a request that has six in flight", async () => {
    const edge = await mirror(before);
    await edge.name(400);
    edge.hangs = () => true;
    const body = JSON.stringify(times(100, (n) => `AS${n * 4 + 1}`));
    assert.equal(await edge.client.status("api/v1/summary", { method: "POST", body }), 503);
    assert.ok(edge.hung.length > 1 && edge.hung.length <= 6, `${edge.hung.length} reads`);
  });

  test("of the rate limiter stops no search", async () => {
    const hungLimiter = `import Worker from "./index.js";
      let asked = 0;
      class Ratelimit { limit = () => (asked++, scheduler.wait(3_600_000)); }
      export default { fetch: (request, env, context) => request.url.endsWith("/asked")
        ? Response.json(asked) : Worker.fetch(request, { ...env, SEARCH_LIMITER: new Ratelimit() }, context) };`;
    const { client } = await mirror(before, {}, { "limiter.js": hungLimiter });
    assert.deepEqual([await client.status("autnums?name=OLD1"), await client.get("asked")], [200, 1]);
  });
});

for (const isolate of ["fresh", "warm"]) {
  test(`a crowd that waits for one block leaves a ${isolate} isolate's places to other requests`, async () => {
    const edge = await mirror(before, { FROZEN: "yes" });
    if (isolate === "warm") await edge.name(200);
    edge.hangs = (key) => key === leaf;
    const lookups = times(CROWD, () => edge.name(1));
    const searches = times(80, () => edge.client.status("autnums?handle=AS1"));
    await until(async () => (await edge.skip(0)).arrived >= CROWD + 80);
    assert.deepEqual([await edge.name(400), await edge.client.status("autnums?name=OLD300")], ["OLD400", 200]);
    edge.release();
    assert.deepEqual(new Set(await Promise.all([...lookups, ...searches])), new Set(["OLD1", 200]));
  });
}

for (const REFRESH_SECONDS of ["20", "0"]) {
  test(`with REFRESH_SECONDS=${REFRESH_SECONDS}, a crowd is answered from the generation in hand while the manifest hangs`, async () => {
    const edge = await mirror(before, { FROZEN: "yes", REFRESH_SECONDS });
    await edge.name(1);
    await edge.skip(60);
    edge.hangs = (key) => key === "current";
    const names = await Promise.all(times(CROWD, (n) => edge.name((n % 400) + 1)));
    assert.deepEqual(
      names,
      times(CROWD, (n) => `OLD${(n % 400) + 1}`),
    );
    // Later requests do not read it, and so do not wait for it.
    assert.equal((await edge.client.send("autnum/1")).headers["server-timing"], 'kv;desc="0 reads"');

    Object.assign(edge, { live: after, hangs: () => false });
    await edge.skip(30);
    assert.equal(await edge.name(1), "NEW1");
  });
}

test("a manifest that is only slow is followed, although no request waits for it", async () => {
  const edge = await mirror(before, { FROZEN: "yes" });
  await edge.name(1);
  await edge.skip(60);
  edge.hangs = (key) => key === "current";
  assert.equal(await edge.name(1), "OLD1");
  edge.live = after;
  edge.release();
  await until(async () => (await edge.name(1)) === "NEW1");
});
