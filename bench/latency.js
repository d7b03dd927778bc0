// Measures latency at ten million objects when each KV read is delayed by 10 or by 50 ms.

import { flushLeaves } from "./budgets.js";
import { get, quantile, table } from "./measure.js";
import { HARD_SEARCHES } from "./searches.js";
import { built, generated, meteredWorker } from "./workloads.js";

const LOOKUPS = 300;
const SEARCHES = 7;

/** Prints the median and the 99th percentile of lookups and of each hard search, for both delays. */
export async function latency() {
  const { snapshot, probes } = await built(await generated(1e7));
  const worker = await meteredWorker(snapshot);
  let round = 0;
  /**
   * @param {string} path
   * @param {number} delay
   */
  const time = async (path, delay) => {
    worker.meter.delay = delay;
    const start = performance.now();
    await get(worker.url + path);
    worker.meter.delay = 0;
    return performance.now() - start;
  };

  /** @type {Record<string, number[][]>} For each request, the times at 10 ms and the times at 50 ms. */
  const times = { "warm lookup": [[], []], "uniform lookup": [[], []] };
  await flushLeaves(worker.url, probes, round++);
  for (const [at, path] of probes.slice(-2 * LOOKUPS).entries()) {
    for (const name of ["uniform lookup", "warm lookup"]) times[name][at % 2].push(await time(path, [10, 50][at % 2]));
  }
  for (const name of Object.keys(HARD_SEARCHES)) times[name] = [[], []];
  for (let n = 0; n < SEARCHES; n++) {
    for (const [at, delay] of [10, 50].entries()) {
      for (const [name, path] of Object.entries(HARD_SEARCHES)) {
        await flushLeaves(worker.url, probes, round++);
        times[name][at].push(await time(path(n), delay));
      }
    }
  }
  await worker.stop();
  const rows = Object.entries(times).map(([name, both]) => [
    name,
    ...both.flatMap((values) => [quantile(values), quantile(values, 0.99)]),
  ]);
  table("Latency, ms", ["Request", "+10 ms: median", "99th", "+50 ms: median", "99th"], rows);
}
