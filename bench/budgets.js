// Measures KV reads, CPU time and WASM memory at ten million objects. All are counted outside the Worker.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

import { root, startWorker } from "../scripts/workerd.js";
import { cpuDuring, cpuSoFar, get, quantile, table } from "./measure.js";
import { HARD_SEARCHES } from "./searches.js";
import { built, generated, meteredWorker } from "./workloads.js";

const ISOLATES = 9;

/** Returns the size of the Worker's upload after gzip. */
export const uploadBytes = () =>
  gzipSync(Buffer.concat(["index.js", "index_bg.wasm"].map((name) => readFileSync(join(root, "build", name))))).length;

/**
 * Sends one request, and returns its KV reads and its milliseconds of CPU.
 * @param {Awaited<ReturnType<typeof meteredWorker>>} worker
 * @param {string} path
 */
export async function costOf({ meter, url, pid }, path) {
  const before = meter.reads;
  const cpu = await cpuDuring(pid, () => get(url + path));
  return { reads: meter.reads - before, cpu };
}

/**
 * Measures the first request of several fresh isolates. Returns the most reads, the median CPU time of the request, and
 * the median CPU time of starting workerd.
 * @param {string} snapshot
 * @param {(n: number) => string} path Gives the path to ask of the nth isolate.
 */
export async function firstRequest(snapshot, path) {
  const costs = [];
  for (let n = 0; n < ISOLATES; n++) {
    const worker = await meteredWorker(snapshot, {});
    costs.push({ startUp: cpuSoFar(worker.pid), ...(await costOf(worker, path(n))) });
    await worker.stop();
  }
  const cpu = quantile(costs.map((cost) => cost.cpu));
  const startUp = quantile(costs.map((cost) => cost.startUp));
  return { reads: Math.max(...costs.map((cost) => cost.reads)), cpu, startUp };
}

/**
 * Sends a thousand scattered lookups. Their leaves push the earlier leaves out of the cache, while the index blocks
 * stay in it.
 * @param {string} url
 * @param {string[]} probes
 * @param {number} round Chooses the lookups, so that each round reads other leaves.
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
  const [emptyCpu, startUps] = /** @type {number[][]} */ ([[], []]);
  for (let n = 0; n < ISOLATES; n++) {
    const empty = await startWorker({ modules: { "empty.js": 'export default { fetch: () => new Response("") }' } });
    startUps.push(cpuSoFar(empty.process.pid));
    emptyCpu.push(await cpuDuring(empty.process.pid, () => get(empty.url)));
    await empty.stop();
  }
  table(
    "First request of an isolate",
    ["Lookup", "KV reads, most", "CPU, ms", "CPU to start workerd, ms"],
    [...rows, ["An empty JavaScript Worker", 0, quantile(emptyCpu), quantile(startUps)]],
  );
}

/**
 * A module that keeps each value in JavaScript once it is read, which takes workerd's KV client out of the CPU time.
 */
const IN_MEMORY_KV = {
  "held.js": `import Worker from "./index.js";
    const held = new Map();
    export default { fetch(request, env, context) {
      const get = async (key, options) => held.get(key) ?? held.set(key, await env.RDAP_DATA.get(key, options)).get(key);
      return Worker.fetch(request, { ...env, RDAP_DATA: { get } }, context);
    } };`,
};

/**
 * Returns the median cost of a search whose index blocks are cached, and whose leaves are not.
 * @param {Awaited<ReturnType<typeof meteredWorker>>} worker
 * @param {(n: number) => string} path
 * @param {string[]} probes
 */
async function uncachedPage(worker, path, probes) {
  const costs = [];
  for (let round = 0; round < 7; round++) {
    await get(worker.url + path(round));
    await flushLeaves(worker.url, probes, round);
    costs.push(await costOf(worker, path(round)));
  }
  return { reads: quantile(costs.map((cost) => cost.reads)), cpu: quantile(costs.map((cost) => cost.cpu)) };
}

/**
 * Returns the Worker's own CPU time for a page whose results each lie in a different leaf.
 * @param {string} snapshot
 * @param {string[]} probes
 */
export async function scatteredPage(snapshot, probes) {
  const worker = await meteredWorker(snapshot, IN_MEMORY_KV);
  const { cpu } = await uncachedPage(worker, HARD_SEARCHES["one-letter contact handle"], probes);
  await worker.stop();
  return cpu;
}

/** Prints the costs of an isolate's first lookup and of each hard search, then the memory and the upload size. */
export async function budgets() {
  const { snapshot, probes } = await built(await generated(1e7));
  await freshIsolates(snapshot, probes);

  const [worker, inMemory] = [await meteredWorker(snapshot), await meteredWorker(snapshot, IN_MEMORY_KV)];
  await flushLeaves(worker.url, probes, 0);
  const before = worker.meter.reads;
  for (const path of probes.slice(-1000)) await get(worker.url + path);
  const lookupReads = (worker.meter.reads - before) / 1000;

  const rows = [];
  for (const [name, path] of Object.entries(HARD_SEARCHES)) {
    const cold = await meteredWorker(snapshot);
    const first = await costOf(cold, path(0));
    await cold.stop();
    const [withClient, withoutClient] = [
      await uncachedPage(worker, path, probes),
      await uncachedPage(inMemory, path, probes),
    ];
    rows.push([name, first.reads, withClient.reads, withoutClient.cpu, withClient.cpu]);
  }
  await inMemory.stop();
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
