// Round trips to KV at ten million objects, counted outside the Worker.

import { WAIT_PROBE } from "../scripts/kv-server.js";
import { get, table } from "./measure.js";
import { OTHER_SEARCHES, RELATIONS } from "./searches.js";
import { built, generated, meteredWorker } from "./workloads.js";

const ISOLATES = 9;

/**
 * @typedef {{waits: number, reads: number, status: number, body: any}} Trips
 * @typedef {(path: string, options?: RequestInit) => Promise<Trips>} Ask
 */

/**
 * Runs requests in an isolate of their own.
 * @template T
 * @param {string} snapshot
 * @param {(ask: Ask) => Promise<T>} requests
 */
export async function inFreshIsolate(snapshot, requests) {
  const { meter, url, stop } = await meteredWorker(snapshot, WAIT_PROBE);
  try {
    return await requests(async (path, options) => {
      const before = meter.reads;
      const { response, text } = await get(path.startsWith("/") ? url + path : path, options);
      const waits = Number(response.headers.get("X-Waits"));
      return { waits, reads: meter.reads - before, status: response.status, body: JSON.parse(text) };
    });
  } finally {
    await stop();
  }
}

const most = (/** @type {Trips[]} */ all) =>
  /** @type {const} */ (["waits", "reads"]).map((name) => Math.max(...all.map((it) => it[name])));

/**
 * The most waits and reads of a request in a fresh isolate, and of the next of its kind there.
 * @param {string} snapshot
 * @param {(ask: Ask, n: number) => Promise<Trips>} request
 */
async function firstAndSecond(snapshot, request) {
  const pairs = /** @type {Trips[][]} */ ([]);
  for (let n = 0; n < ISOLATES; n++)
    pairs.push(
      await inFreshIsolate(snapshot, async (ask) => [await request(ask, n), await request(ask, n + ISOLATES)]),
    );
  return [0, 1].flatMap((at) => most(pairs.map((it) => it[at])));
}

export async function waits() {
  const { snapshot, probes } = await built(await generated(1e7));
  const values = probes.map((path) => path.slice("/ip/".length));
  /** @type {import("./searches.js").Searches} */
  const lookups = {
    lookup: (n) => probes[n],
    "rdap-top, active": (n) => `/ips/rirSearch1/rdap-top/${values[n]}?status=active`,
    summary: (n) => `/api/v1/summary/${values[n]}`,
  };
  const rows = [];
  for (const [name, path] of Object.entries({ ...lookups, ...RELATIONS, ...OTHER_SEARCHES }))
    rows.push([name, ...(await firstAndSecond(snapshot, (ask, n) => ask(path(n))))]);
  const batch = (/** @type {number} */ n) => ({
    method: "POST",
    body: values.slice(n * 100, n * 100 + 100).join("\n"),
  });
  rows.push(["100 summaries", ...(await firstAndSecond(snapshot, (ask, n) => ask("/api/v1/summary", batch(n))))]);
  table("Waits, the most seen", ["Request", "First: waits", "Reads", "Second: waits", "Reads"], rows);

  const busy = [];
  for (const [name, path] of Object.entries(lookups)) {
    const costs = await inFreshIsolate(snapshot, async (ask) => {
      const all = [];
      for (let n = 0; n < 3000; n++) all.push(await ask(path(n)));
      return all.slice(-1000);
    });
    busy.push([name, most(costs)[0], costs.reduce((sum, it) => sum + it.reads, 0) / costs.length]);
  }
  table("After 2,000 requests of the kind", ["Request", "Waits, most", "Reads, mean"], busy);
}
