// Tests the Worker's memory and queues under more requests than it can work on at once. A request needs one of a
// limited number of places to read from KV, and queues until it gets one.

import assert from "node:assert/strict";
import { request } from "node:http";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { MEMORY_PROBE, readKey, serveKv } from "../scripts/kv-server.js";
import { ipv4, times } from "./support/data.js";
import { atEnd, build, file, worker } from "./support/harness.js";
import { link, results } from "./support/rdap.js";
import { shape } from "./support/shapes.js";

const registry = await build(await shape("registry", 100_000));
const network = (n) => `2001:db8:${(n >> 16).toString(16)}:${(n & 0xffff).toString(16)}::`;

/** Starts a Worker whose reads are each answered when `kv.wait` resolves. */
async function slowWorker({ directory }, modules = MEMORY_PROBE, REFRESH_SECONDS = "3600") {
  const kv = { wait: () => sleep(100) };
  const { address, stop } = await serveKv(async (key) => (await kv.wait(key), readKey(directory, key)));
  atEnd(stop);
  return Object.assign(await worker({ kvAddress: address, modules, variables: { REFRESH_SECONDS } }), { kv });
}

async function assertMemory(context, client) {
  const { bytes, instances } = await client.get("wasm-memory");
  context.diagnostic(`${bytes / 2 ** 20} MiB`);
  assert.ok(bytes <= 64 * 2 ** 20 && instances === 1, `${bytes / 2 ** 20} MiB in instance ${instances}`);
  await client.stop();
}

async function until(holds) {
  for (let tries = 0; !(await holds()); tries++) {
    assert.ok(tries < 1200, `never ${holds}`);
    await sleep(50);
  }
}

test("1,000 searches, 100 batches and 1,000 lookups at once are all answered in 64 MiB", async (context) => {
  const client = await slowWorker(registry);
  const search = async (n) => {
    const found = results(await client.get(`ips?name=N${n + 100}*&fieldSet=brief`));
    assert.ok(found.length > 0 && found.every((it) => it.name.startsWith(`N${n + 100}`)));
  };
  const batch = async (n) => {
    const found = await client.summaries(times(100, (at) => network(at * 997 + n)));
    assert.deepEqual(
      found.map((it) => it.name),
      times(100, (at) => `N${((at * 997 + n) * 7919) % 1000003}`),
    );
  };
  const lookup = async (n) =>
    assert.equal((await client.get(`ip/${network(n * 97)}`)).name, `N${(n * 97 * 7919) % 1000003}`);
  await Promise.all([...times(1000, search), ...times(100, batch), ...times(1000, lookup)]);
  await assertMemory(context, client);
});

test("a page of large entities is short, and the pages have them all", async (context) => {
  const client = await slowWorker(await build(await shape("cards", 100)));
  client.kv.wait = () => sleep(5);
  const pages = await Promise.all(times(40, () => client.send("entities?handle=ORG*")));
  for (const { body, bytes } of pages) assert.ok(link(body.paging_metadata, "next") && bytes.length < 4e6);
  assert.equal((await client.all("entities?handle=ORG*")).length, 60);
  await assertMemory(context, client);
});

test("the largest objects that a build keeps are served in 64 MiB, many at once, after small ones have filled the cache", async (context) => {
  const small = times(
    250_000,
    (n) => `inetnum: ${ipv4(0x0a000000 + n * 64)}/26\ndescr: Customer ${n} ${"x".repeat(40)}\n\n`,
  );
  const inputs = [await shape("bigrecords", 30), await shape("blankremarks", 190_000), await shape("cards", 280)];
  const client = await slowWorker(await build(...inputs, file(small.join("")), "--strict"));
  client.kv.wait = () => sleep(20);
  await Promise.all(times(1400, (n) => client.get(`ip/${ipv4(0x0a000000 + n * 64 * 177)}`)));
  const paths = (n) => [
    `autnum/${4_200_000_000 + n}`,
    `autnums?name=BIG${n % 3}*`,
    `ip/${network(n)}`,
    `ips?name=N${n}*`,
    `entity/ORG-${n}`,
    `api/v1/summary/${network(n + 30)}`,
    "autnum/64496",
  ];
  const statuses = await Promise.all(
    times(30, paths)
      .flat()
      .map((path) => client.status(path, { method: "HEAD" })),
  );
  assert.deepEqual(new Set(statuses), new Set([200]));
  await assertMemory(context, client);
});

/**
 * A module that counts the requests that have arrived, and lets a test move the Worker's clock forward. It stops the
 * timer by which a read becomes overdue, as cancelling a request may, so that stuck reads keep their places.
 */
const OBSERVED = {
  "observed.js": `import Worker from "./index.js";
    const now = Date.now;
    let [arrived, ahead] = [0, 0];
    Date.now = () => now() + ahead;
    const startTimer = setTimeout;
    globalThis.setTimeout = (callback, ms) => startTimer(callback, ms === 1000 ? 3_600_000 : ms);
    export default { fetch(request, env, context) {
      const [, control, ms] = /\\/(control)\\/(\\d+)$/.exec(request.url) ?? [];
      if (control) return Response.json({ arrived, ahead: (ahead += Number(ms)) });
      arrived++;
      return Worker.fetch(request, env, context);
    } };`,
};

/** Starts a Worker whose index of names cannot be read until `release` is called. */
async function stuckWorker(refreshSeconds) {
  const client = await slowWorker(registry, OBSERVED, refreshSeconds);
  const [read, { promise, resolve }] = [new Set(), Promise.withResolvers()];
  client.kv.wait = (key) => read.add(key);
  await client.get(`ip/${network(5)}`);
  const lookups = await slowWorker(registry);
  lookups.kv.wait = (key) => read.add(key);
  await lookups.get(`ip/${network(70_000)}`);
  client.kv.wait = (key) => (read.has(key) ? undefined : promise);
  const arrived = (count) => until(async () => (await client.get("control/0")).arrived > count);
  return Object.assign(client, { release: resolve, arrived });
}

const assertBusy = ({ status, headers, body }) =>
  assert.deepEqual(
    [status, headers["retry-after"], headers["cache-control"], body.description],
    [503, "10", "no-store", ["The server is busy. Try again shortly."]],
  );

test("searches queue up to 2,000, and lookups are served meanwhile", async () => {
  const client = await stuckWorker();
  const searches = times(2200, () => client.send("ips?name=N7919&fieldSet=id"));
  await client.arrived(2200);
  assertBusy(await Promise.race(searches));
  assert.equal(await client.status(`ip/${network(70_000)}`), 200);
  client.release();
  const refused = (await Promise.all(searches)).filter((it) => it.status !== 200);
  refused.forEach(assertBusy);
  assert.ok(refused.length <= 200, `${refused.length} refused`);
});

test("a search that has waited a minute gets 503", async () => {
  const client = await stuckWorker();
  const searches = times(100, () => client.send("ips?name=N7919"));
  await client.arrived(100);
  await client.get("control/61000");
  assertBusy(await Promise.race(searches));
  client.release();
  await Promise.all(searches);
});

test("cancelled searches give back their places, even if their reads never end", async () => {
  const client = await stuckWorker();
  const cancelled = times(2064, () =>
    request(`${client.url}/ips?name=N7919`)
      .on("error", () => {})
      .end(),
  );
  await client.arrived(2064);
  cancelled.forEach((it) => it.destroy());
  client.kv.wait = () => undefined;
  await until(async () => (await client.status("ips?name=N15838")) === 200);
  const statuses = await Promise.all(times(300, (n) => client.status(`ips?name=N${n + 100}*&fieldSet=id`)));
  assert.deepEqual(new Set(statuses), new Set([200]));
});

test("searches that lose their places start over, even if their first reads never end", async () => {
  const client = await stuckWorker();
  const [stuck, asked] = [client.kv.wait, []];
  client.kv.wait = (key) => (asked.push(key), stuck(key));
  const statuses = times(65, () => client.status("ips?name=N7919"));
  await client.arrived(65);
  await until(() => asked.length >= 64);
  client.kv.wait = () => undefined;
  await client.get("control/6000");
  assert.deepEqual(new Set(await Promise.all(statuses)), new Set([200]));
  client.release();
});

test("a slow lookup keeps its place while searches queue", async () => {
  const client = await stuckWorker();
  const [stuck, asked] = [client.kv.wait, []];
  client.kv.wait = (key) => (asked.push(key), stuck(key));
  const lookup = client.status("entity/R5000");
  await until(() => asked.length > 0);
  const [own] = asked;
  const searches = times(100, () => client.send("ips?name=N7919"));
  await client.arrived(101);
  await client.get("control/6000");
  await until(() => asked.length > 90);
  await sleep(300);
  assert.equal(asked.filter((key) => key === own).length, 1);
  client.release();
  assert.equal(await lookup, 200);
  await Promise.all(searches);
});

test("a search that must queue does not hold up the refresh of the manifest", async () => {
  const client = await stuckWorker("2");
  const [searches, stuck] = [times(200, () => client.send("ips?name=N7919")), client.kv.wait];
  await client.arrived(200);
  let manifests = 0;
  client.kv.wait = (key) => ((manifests += key === "current"), stuck(key));
  await client.get("control/2100");
  searches.push(client.send("ips?name=N7919"));
  await client.arrived(201);
  await client.get(`ip/${network(5)}`);
  await until(() => manifests > 0);
  client.release();
  await Promise.all(searches);
});

test("bodies that are still arriving take at most 16 MiB", async () => {
  const client = await slowWorker(registry);
  const { promise, resolve } = Promise.withResolvers();
  const slow = times(300, () => {
    const sent = request(`${client.url}/api/v1/summary`, { method: "POST" }, resolve).on("error", () => {});
    sent.write(" ".repeat(65_000));
    return sent;
  });
  assert.equal((await promise).statusCode, 503);
  slow.forEach((it) => it.end());
  await until(
    async () => (await client.status("api/v1/summary", { method: "POST", body: " ".repeat(65_000) })) === 200,
  );
});
