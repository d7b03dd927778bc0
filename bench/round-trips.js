// Counts the round trips to KV that requests take at ten million objects.
//
// A round trip is one wait for KV with up to six reads in flight. On Cloudflare they decide a request's latency. They
// are counted outside the Worker, by `ROUND_TRIP_PROBE`.

import { ROUND_TRIP_PROBE } from "../scripts/kv-server.js";
import { get, table } from "./measure.js";
import { OTHER_SEARCHES, RELATIONS } from "./searches.js";
import { built, generated, meteredWorker } from "./workloads.js";

const ISOLATES = 9;

/**
 * An answer, with the round trips and the reads that it took.
 * @typedef {{roundTrips: number, reads: number, status: number, body: any}} Measured
 */

/**
 * Sends one request, to a path with a leading slash or to a whole URL, and measures it.
 * @typedef {(path: string, options?: RequestInit) => Promise<Measured>} Ask
 */

/**
 * Starts a new Worker, lets `requests` send to it, and stops it. Returns what `requests` returns.
 * @template T
 * @param {string} snapshot
 * @param {(ask: Ask) => Promise<T>} requests
 */
export async function inFreshIsolate(snapshot, requests) {
  const { meter, url, stop } = await meteredWorker(snapshot, ROUND_TRIP_PROBE);
  try {
    return await requests(async (path, options) => {
      const before = meter.reads;
      const { response, text } = await get(path.startsWith("/") ? url + path : path, options);
      const roundTrips = Number(response.headers.get("X-Round-Trips"));
      return { roundTrips, reads: meter.reads - before, status: response.status, body: JSON.parse(text) };
    });
  } finally {
    await stop();
  }
}

/** @param {Measured[]} answers */
const most = (answers) => ({
  roundTrips: Math.max(...answers.map((answer) => answer.roundTrips)),
  reads: Math.max(...answers.map((answer) => answer.reads)),
});

/**
 * Returns four cells of the table: the most round trips and reads of a fresh isolate's first request, and the same for
 * a second request of that kind.
 * @param {string} snapshot
 * @param {(ask: Ask, n: number) => Promise<Measured>} request
 */
async function firstAndSecond(snapshot, request) {
  const [firsts, seconds] = /** @type {Measured[][]} */ ([[], []]);
  for (let n = 0; n < ISOLATES; n++) {
    await inFreshIsolate(snapshot, async (ask) => {
      firsts.push(await request(ask, n));
      seconds.push(await request(ask, n + ISOLATES));
    });
  }
  return [most(firsts), most(seconds)].flatMap(({ roundTrips, reads }) => [roundTrips, reads]);
}

/** Prints the round trips of each kind of request in a fresh isolate, and of lookups once the index is cached. */
export async function roundTrips() {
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
  table("Round trips, the most seen", ["Request", "First: round trips", "Reads", "Second: round trips", "Reads"], rows);

  const busy = [];
  for (const [name, path] of Object.entries(lookups)) {
    const costs = await inFreshIsolate(snapshot, async (ask) => {
      const all = [];
      for (let n = 0; n < 3000; n++) all.push(await ask(path(n)));
      return all.slice(-1000);
    });
    busy.push([name, most(costs).roundTrips, costs.reduce((sum, answer) => sum + answer.reads, 0) / costs.length]);
  }
  table("After 2,000 requests of the kind", ["Request", "Round trips, most", "Reads, mean"], busy);
}
