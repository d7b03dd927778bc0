// Tests the Worker when KV is empty, late, damaged or failing.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { listen, readKey, serveKv } from "../scripts/kv-server.js";
import { Cloudflare } from "./support/cloudflare.js";
import { atEnd, build, file, sample, serve, succeeds, worker } from "./support/harness.js";

const snapshot = await build(sample, "--block-bytes", "100");
const variables = { BASE_URL: "https://rdap.example", REVERSE_SEARCH: "public", PAGE_SIZE: "3" };
/** A module that sets the Worker's clock from each request's `now` header, and lets no read become overdue. */
const CLOCK = {
  "clock.js": `import Worker from "./index.js";
    const startTimer = setTimeout;
    globalThis.setTimeout = (callback, ms) => startTimer(callback, ms >= 900 ? 3_600_000 : ms);
    export default { fetch(request, env, context) {
      Date.now = () => Number(request.headers.get("now"));
      return Worker.fetch(request, env, context);
    } };`,
};
const FAULTS = {
  missing: () => undefined,
  cut: (value) => value.subarray(0, value.length >> 1),
  flipped: (value) => value.map((byte, at) => (at === value.length >> 1 ? byte ^ 4 : byte)),
  failing: () => new Error("down"),
};

for (const path of [
  "ip/192.0.2.130",
  "rpki1_roa/ip/2001:db8::1",
  "api/v1/summary/192.0.2.200",
  "ips/rirSearch1/rdap-bottom/192.0.2.0/24",
  "autnums/reverse_search/entity?fn=Blue*",
]) {
  test(`each fault at each read of ${path} gives the right answer or 503, and then the right answer`, async () => {
    const expected = await (await serve(snapshot, variables)).get(path);
    let [reads, faultAt, fault] = [0, -1];
    const kv = await serveKv((key) => (reads++ === faultAt ? fault : (it) => it)(readKey(snapshot.directory, key)));
    atEnd(kv.stop);
    await (await worker({ kvAddress: kv.address, variables })).get(path);
    const positions = reads;
    assert.ok(positions >= 3);
    for (faultAt = 0; faultAt < positions; faultAt++) {
      for (fault of Object.values(FAULTS)) {
        reads = 0;
        const client = await worker({ kvAddress: kv.address, variables });
        const { status, headers, body } = await client.send(path);
        if (status === 200) assert.deepEqual(body, expected);
        else
          assert.deepEqual(
            [status, body.errorCode ?? body.status, headers["retry-after"], headers["cache-control"]],
            [503, 503, "10", "no-store"],
          );
        assert.deepEqual(await client.get(path), expected);
        await client.stop();
      }
    }
  });
}

test("an empty namespace or an unknown format says what to do, under a reference that is in the log", async () => {
  const cloudflare = await Cloudflare.start();
  const client = await cloudflare.worker({});
  const [advice, reference] = (await client.send("entity/someone-secret")).body.description;
  assert.match(advice, /no snapshot is published: run `rdap-edge build`, then `rdap-edge publish`/);
  for (let tries = 0; tries < 100 && !client.log().includes("}"); tries++) await sleep(20);
  const line = JSON.parse(/{.*}/.exec(client.log())[0]);
  assert.deepEqual([line.level, `Reference: ${line.reference}`], ["error", reference]);
  assert.doesNotMatch(client.log(), /someone-secret/);

  cloudflare.write("current", Buffer.from('{"format": 99}'));
  assert.match((await client.send("health")).body.description[0], /format 99, which this release cannot read: deploy/);
  await succeeds(cloudflare.run("publish", snapshot.directory, "--force"));
  assert.equal(await client.status("health"), 200);
});

test("a new isolate answers from the previous generation until the new blocks show", async () => {
  const cloudflare = await Cloudflare.start();
  const [before, after] = await Promise.all(
    ["OLD", "NEW"].map((name) => build(file(`aut-num: AS1\nas-name: ${name}\n`))),
  );
  for (const { directory } of [before, after]) await succeeds(cloudflare.run("publish", directory));
  for (const shown of [[], [after.report.generation]]) {
    let late = readdirSync(after.directory).filter((key) => !readKey(before.directory, key) && !shown.includes(key));
    const client = await cloudflare.worker({}, (key) =>
      late.includes(key) ? undefined : cloudflare.visible(key)?.value,
    );
    const { body, headers } = await client.send("autnum/1");
    assert.deepEqual([body.name, headers["cache-control"]], ["OLD", "public, max-age=30, stale-if-error=0"]);
    late = [];
    assert.equal((await client.get("autnum/1")).name, "NEW");
  }
});

test("with no variables set, a new manifest is noticed in time, and unchanged blocks stay cached", async () => {
  const cloudflare = await Cloudflare.start();
  const next = await build(sample, file("aut-num: AS1\n"), "--block-bytes", "100");
  const reads = [];
  const kv = await serveKv((key) => reads.push(key) && cloudflare.visible(key)?.value);
  atEnd(kv.stop);
  // KV may add 30 seconds of its own, so the Worker must look again within the other 30.
  const client = await worker({ kvAddress: kv.address, modules: CLOCK });
  const readsAt = async (now) => {
    reads.length = 0;
    const { headers } = await client.send("ip/192.0.2.1", { headers: { now } });
    assert.equal(headers["server-timing"], `kv;desc="${reads.length} reads"`);
    return [...reads];
  };
  await succeeds(cloudflare.run("publish", snapshot.directory));
  await readsAt(0);
  await succeeds(cloudflare.run("publish", next.directory));
  assert.deepEqual([await readsAt(1000), await readsAt(30_000)], [[], ["current"]]);
});

/**
 * Starts a Worker whose manifest the test can choose (`live`) and hold up (`gate`). `reads` records each read's key and
 * `cacheTtl`.
 */
async function watchedMirror(variables) {
  const snapshots = await Promise.all(["OLD", "NEW"].map((name) => build(file(`aut-num: AS1\nas-name: ${name}\n`))));
  const mirror = { live: 0, gate: undefined, reads: [], cached: (value) => value };
  const kv = await listen(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, "http://kv");
    const read = { key: pathname.slice(1), seconds: Number(searchParams.get("cache_ttl")) };
    mirror.reads.push(read);
    if (read.key === "current") await mirror.gate;
    const stored = readKey(snapshots[mirror.live].directory, read.key);
    const value = read.seconds > 30 ? mirror.cached(stored) : stored;
    if (mirror.reads.length === mirror.failsAt) return response.writeHead(500).end();
    response.writeHead(value ? 200 : 404).end(value || "");
  });
  atEnd(kv.stop);
  const client = await worker({ kvAddress: kv.address, modules: CLOCK, variables });
  const at = (seconds) => client.send("autnum/1", { headers: { now: seconds * 1000 } });
  const manifests = () => mirror.reads.filter((it) => it.key === "current").length;
  return Object.assign(mirror, { at, nameAt: async (seconds) => (await at(seconds)).body.name, manifests });
}

test("a busy isolate reads the manifest once in the background, and then follows it", async () => {
  const [mirror, gate] = [await watchedMirror(), Promise.withResolvers()];
  assert.equal(await mirror.nameAt(0), "OLD");
  Object.assign(mirror, { live: 1, gate: gate.promise });
  for (const seconds of [19, 21, 22, 35]) assert.equal(await mirror.nameAt(seconds), "OLD");
  gate.resolve();
  for (let tries = 0; (await mirror.nameAt(36)) === "OLD"; tries++) assert.ok(tries < 1000);
  assert.equal(mirror.manifests(), 2);
});

test("after half a minute without requests, or with REFRESH_SECONDS=0, each request waits for the manifest", async () => {
  for (const [variables, seconds] of [
    [{}, 30],
    [{ REFRESH_SECONDS: "0" }, 0],
  ]) {
    const [mirror, gate] = [await watchedMirror(variables), Promise.withResolvers()];
    assert.equal(await mirror.nameAt(0), "OLD");
    Object.assign(mirror, { live: 1, gate: gate.promise });
    const names = Promise.all([mirror.nameAt(seconds), mirror.nameAt(seconds)]);
    for (let tries = 0; mirror.manifests() < 3; tries++) assert.ok(await sleep(10, tries < 1000));
    gate.resolve();
    assert.deepEqual(await names, ["NEW", "NEW"]);
  }
});

for (const [fault, cached] of Object.entries({ missing: () => undefined, damaged: (value) => value.subarray(1) })) {
  test(`blocks are cached for long, and a ${fault} one is read again past that cache`, async () => {
    const mirror = Object.assign(await watchedMirror(), { cached });
    const { body, headers } = await mirror.at(0);
    assert.deepEqual([body.name, headers["server-timing"]], ["OLD", 'kv;desc="3 reads"']);
    assert.deepEqual(
      mirror.reads.map((it) => it.seconds),
      [30, 30 * 86_400, 30],
    );
    assert.equal(mirror.reads[1].key, mirror.reads[2].key);
  });
}

test("a read that bypasses the cache is also retried if it fails", async () => {
  const mirror = Object.assign(await watchedMirror(), { cached: () => undefined, failsAt: 3 });
  assert.equal(await mirror.nameAt(0), "OLD");
  assert.deepEqual(
    mirror.reads.map((it) => it.seconds),
    [30, 30 * 86_400, 30, 30],
  );
});

/**
 * Publishes a generation in which AS1 is renamed, AS2 withdrawn and AS3 added. Returns a function that starts a Worker
 * whose reads of the new generation's blocks go through `fault`.
 */
async function changedMirror() {
  const cloudflare = await Cloudflare.start();
  const [before, after] = await Promise.all(
    ["aut-num: AS1\nas-name: OLD\n\naut-num: AS2\n", "aut-num: AS1\nas-name: NEW\n\naut-num: AS3\n"].map((text) =>
      build(file(text)),
    ),
  );
  for (const { directory } of [before, after]) await succeeds(cloudflare.run("publish", directory));
  return (fault) =>
    cloudflare.worker({}, (key) =>
      (readKey(before.directory, key) ? (it) => it : fault)(cloudflare.visible(key)?.value),
    );
}

test("a read that fails is tried again, and never sends a request to the previous generation", async () => {
  const workerWith = await changedMirror();
  let reads = 0;
  const flaky = await workerWith((value) => (++reads % 3 === 0 ? value : new Error("down")));
  assert.deepEqual([(await flaky.get("autnum/1")).name, await flaky.status("autnum/2")], ["NEW", 404]);
  for (const fault of [FAULTS.failing, FAULTS.cut, FAULTS.flipped]) {
    const client = await workerWith(fault);
    for (const path of ["autnum/1", "autnum/2", "autnum/3", "api/v1/summary/AS2"])
      assert.equal(await client.status(path), 503, path);
  }
});

test("while a block is absent, only a 200 from the previous generation is served", async () => {
  const client = await (await changedMirror())(FAULTS.missing);
  assert.equal((await client.get("autnum/1")).name, "OLD");
  for (const path of ["autnum/3", "autnums?name=NEW", "autnums/rirSearch1/rdap-up/3"])
    assert.equal(await client.status(path), 503, path);
});

test("a manifest that cannot be read again serves for five more minutes, and no longer", async () => {
  let isDown = false;
  const kv = await serveKv((key) =>
    isDown && key === "current" ? new Error("down") : readKey(snapshot.directory, key),
  );
  atEnd(kv.stop);
  const client = await worker({ kvAddress: kv.address, modules: CLOCK });
  const statusAt = (seconds) => client.status("ip/192.0.2.1", { headers: { now: seconds * 1000 } });
  assert.equal(await statusAt(0), 200);
  isDown = true;
  assert.deepEqual(
    [await statusAt(100), await statusAt(319), await statusAt(321), await statusAt(322)],
    [200, 200, 503, 503],
  );
  isDown = false;
  assert.equal(await statusAt(323), 200);
});

test("a slow read of the manifest does not undo a later one", async () => {
  const [before, after] = await Promise.all(
    ["OLD", "NEW"].map((name) => build(file(`aut-num: AS1\nas-name: ${name}\n`))),
  );
  const [reached, released] = [Promise.withResolvers(), Promise.withResolvers()];
  let manifests = 0;
  const kv = await serveKv(async (key) => {
    if (key !== "current") return readKey(before.directory, key) ?? readKey(after.directory, key);
    const number = ++manifests;
    if (number === 2) await (reached.resolve(), released.promise);
    return readKey((number <= 2 ? before : after).directory, key);
  });
  atEnd(kv.stop);
  const client = await worker({ kvAddress: kv.address, modules: CLOCK });
  const nameAt = async (seconds) => (await client.send("autnum/1", { headers: { now: seconds * 1000 } })).body.name;
  assert.equal(await nameAt(0), "OLD");
  const slow = nameAt(30);
  await reached.promise;
  assert.equal(await nameAt(60), "NEW");
  released.resolve();
  assert.deepEqual([await slow, await nameAt(61), manifests], ["NEW", "NEW", 3]);
});
