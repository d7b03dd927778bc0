// KV reads, CPU and WASM memory at ten million objects, all counted outside the Worker.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

import { root, startWorker } from "../scripts/workerd.js";
import { cpuDuring, get, quantile, table } from "./measure.js";
import { HARD_SEARCHES, built, generated, meteredWorker } from "./workloads.js";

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
    const worker = await meteredWorker(snapshot, { probe: false });
    costs.push(await cost(worker, path(n)));
    await worker.stop();
  }
  return { reads: Math.max(...costs.map((it) => it.reads)), cpu: quantile(costs.map((it) => it.cpu)) };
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
    const { reads, cpu } = await firstRequest(snapshot, path);
    rows.push([name, reads, cpu]);
  }
  const floor = [];
  for (let n = 0; n < ISOLATES; n++) {
    const empty = await startWorker({ modules: { "empty.js": 'export default { fetch: () => new Response("") }' } });
    floor.push(await cpuDuring(empty.process.pid, () => get(empty.url)));
    await empty.stop();
  }
  table(
    "First request of an isolate",
    ["Lookup", "KV reads, most", "CPU, ms"],
    [...rows, ["An empty JavaScript Worker", 0, quantile(floor)]],
  );
}

export async function budgets() {
  const { snapshot, probes } = await built(await generated(1e7));
  await freshIsolates(snapshot, probes);

  const worker = await meteredWorker(snapshot);
  await flushLeaves(worker.url, probes, 0);
  const lookups = [];
  for (const path of probes.slice(-500)) lookups.push(await cost(worker, path));
  const meanReads = lookups.reduce((sum, it) => sum + it.reads, 0) / lookups.length;
  const rows = [
    ["uniform lookup", meanReads, Math.max(...lookups.map((it) => it.reads)), quantile(lookups.map((it) => it.cpu))],
  ];
  for (const [name, path] of Object.entries(HARD_SEARCHES)) {
    const cold = await meteredWorker(snapshot);
    const { reads: coldReads } = await cost(cold, path(0));
    await cold.stop();
    const costs = [];
    for (let round = 0; round < 5; round++) {
      await get(worker.url + path(round));
      await flushLeaves(worker.url, probes, round + 1);
      costs.push(await cost(worker, path(round)));
    }
    rows.push([name, quantile(costs.map((it) => it.reads)), coldReads, quantile(costs.map((it) => it.cpu))]);
  }
  table(
    "With the index cached, and no leaves",
    ["Request", "KV reads", "Most reads, or in a new isolate", "CPU, ms"],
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
    "Size",
    ["", ""],
    [
      ["WASM memory after all that and 3 times 100 concurrent searches, MiB", memory / 2 ** 20],
      ["Upload, gzipped, KB", uploadBytes() / 1e3],
    ],
  );
}
