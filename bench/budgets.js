// KV reads, CPU and WASM memory at ten million objects, all counted outside the Worker.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

import { root, startWorker } from "../scripts/workerd.js";
import { cpuDuring, cpuSoFar, get, quantile, table } from "./measure.js";
import { HARD_SEARCHES } from "./searches.js";
import { built, generated, meteredWorker } from "./workloads.js";

const ISOLATES = 9;

/** The Worker's upload, gzipped. */
export const uploadBytes = () =>
  gzipSync(Buffer.concat(["index.js", "index_bg.wasm"].map((name) => readFileSync(join(root, "build", name))))).length;

/**
 * @param {Awaited<ReturnType<typeof meteredWorker>>} worker
 * @param {string} path
 */
export async function cost({ meter, url, pid }, path) {
  const before = meter.reads;
  const cpu = await cpuDuring(pid, () => get(url + path));
  return { reads: meter.reads - before, cpu };
}

/**
 * The median CPU and the most reads of a new isolate's first request.
 * @param {string} snapshot
 * @param {(n: number) => string} path
 */
export async function firstRequest(snapshot, path) {
  const costs = [];
  for (let n = 0; n < ISOLATES; n++) {
    const worker = await meteredWorker(snapshot, {});
    costs.push({ startUp: cpuSoFar(worker.pid), ...(await cost(worker, path(n))) });
    await worker.stop();
  }
  const [cpu, startUp] = [costs.map((it) => it.cpu), costs.map((it) => it.startUp)].map((it) => quantile(it));
  return { reads: Math.max(...costs.map((it) => it.reads)), cpu, startUp };
}

/**
 * Fills the cache with other leaves, and keeps the index in it.
 * @param {string} url
 * @param {string[]} probes
 * @param {number} round
 */
export async function flushLeaves(url, probes, round) {
  const start = (round * 1000) % (probes.length - 1000);
  for (let at = start; at < start + 1000; at += 20)
    await Promise.all(probes.slice(at, at + 20).map((path) => get(url + path)));
}

/**
 * @param {string} snapshot
 * @param {string[]} probes
 */
async function freshIsolates(snapshot, probes) {
  /** @type {Record<string, (n: number) => string>} */
  const lookups = {
    ip: (n) => probes[n],
    "rdap-top, active": (n) => `/ips/rirSearch1/rdap-top/${probes[n].slice(4)}?status=active`,
    "largest entity": () => "/entity/LARGEST-MNT",
    "ROA by address": (n) => `/rpki1_roa${probes[n]}`,
  };
  const rows = [];
  for (const [name, path] of Object.entries(lookups)) {
    const { reads, cpu, startUp } = await firstRequest(snapshot, path);
    rows.push([name, reads, cpu, startUp]);
  }
  const [floor, startUps] = /** @type {number[][]} */ ([[], []]);
  for (let n = 0; n < ISOLATES; n++) {
    const empty = await startWorker({ modules: { "empty.js": 'export default { fetch: () => new Response("") }' } });
    startUps.push(cpuSoFar(empty.process.pid));
    floor.push(await cpuDuring(empty.process.pid, () => get(empty.url)));
    await empty.stop();
  }
  table(
    "First request of an isolate",
    ["Lookup", "KV reads, most", "CPU, ms", "CPU to start workerd, ms"],
    [...rows, ["An empty JavaScript Worker", 0, quantile(floor), quantile(startUps)]],
  );
}

/** Keeps each value in JavaScript once it is read, which takes workerd's KV client out of the CPU time. */
const HELD_KV = {
  "held.js": `import Worker from "./index.js";
    const held = new Map();
    export default { fetch(request, env, context) {
      const get = async (key, options) => held.get(key) ?? held.set(key, await env.RDAP_DATA.get(key, options)).get(key);
      return Worker.fetch(request, { ...env, RDAP_DATA: { get } }, context);
    } };`,
};

/**
 * The median cost of a search whose index blocks are cached, and whose leaves are not.
 * @param {Awaited<ReturnType<typeof meteredWorker>>} worker
 * @param {(n: number) => string} path
 * @param {string[]} probes
 */
async function uncachedPage(worker, path, probes) {
  const costs = [];
  for (let round = 0; round < 7; round++) {
    await get(worker.url + path(round));
    await flushLeaves(worker.url, probes, round);
    costs.push(await cost(worker, path(round)));
  }
  return { reads: quantile(costs.map((it) => it.reads)), cpu: quantile(costs.map((it) => it.cpu)) };
}

/**
 * The Worker's own CPU for a page of results that lie in as many leaves.
 * @param {string} snapshot
 * @param {string[]} probes
 */
export async function scatteredPage(snapshot, probes) {
  const worker = await meteredWorker(snapshot, HELD_KV);
  const { cpu } = await uncachedPage(worker, HARD_SEARCHES["one-letter contact handle"], probes);
  await worker.stop();
  return cpu;
}

export async function budgets() {
  const { snapshot, probes } = await built(await generated(1e7));
  await freshIsolates(snapshot, probes);

  const [worker, held] = [await meteredWorker(snapshot), await meteredWorker(snapshot, HELD_KV)];
  await flushLeaves(worker.url, probes, 0);
  const before = worker.meter.reads;
  for (const path of probes.slice(-1000)) await get(worker.url + path);
  const lookupReads = (worker.meter.reads - before) / 1000;

  const rows = [];
  for (const [name, path] of Object.entries(HARD_SEARCHES)) {
    const cold = await meteredWorker(snapshot);
    const first = await cost(cold, path(0));
    await cold.stop();
    const [whole, own] = [await uncachedPage(worker, path, probes), await uncachedPage(held, path, probes)];
    rows.push([name, first.reads, whole.reads, own.cpu, whole.cpu]);
  }
  await held.stop();
  table(
    "A page of a search",
    ["Search", "Reads, new isolate", "Reads, index cached", "Own CPU, ms", "With the KV client, ms"],
    rows,
  );

  worker.meter.delay = 10;
  const searches = Object.values(HARD_SEARCHES);
  for (let round = 0; round < 3; round++) {
    await Promise.all(
      Array.from({ length: 100 }, (_, n) => get(worker.url + searches[n % searches.length](n + round))),
    );
  }
  const memory = JSON.parse((await get(`${worker.url}/wasm-memory`)).text).bytes;
  await worker.stop();
  table(
    "Other budgets",
    ["", ""],
    [
      ["Mean reads of a uniform lookup, index cached", lookupReads],
      ["WASM memory with a full cache, after 100 concurrent searches, MiB", memory / 2 ** 20],
      ["Upload, gzipped, KB", uploadBytes() / 1e3],
    ],
  );
}
