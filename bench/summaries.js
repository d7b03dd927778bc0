// `lookup` against a loop over the `maxminddb` crate, the MMDB export, and a summary's waits on KV.

import { randomInt } from "node:crypto";
import { rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { WAIT_PROBE } from "../scripts/kv-server.js";
import { alternate, benchDirectory, get, table, timed } from "./measure.js";
import { built, cli, generated, meteredWorker, openData } from "./workloads.js";

const ADDRESSES = 1e6;

/** @param {import("./workloads.js").Workload} workload */
async function offline({ name, snapshot }) {
  const [database, addresses] = ["summaries.mmdb", "addresses.txt"].map((file) => join(benchDirectory, file));
  const address = () => Array.from({ length: 4 }, () => randomInt(256)).join(".");
  writeFileSync(addresses, Array.from({ length: ADDRESSES }, address).join("\n"));
  const exported = await timed([cli, "export", snapshot, "--format", "mmdb", "--out", database]);
  const { size } = statSync(database);

  /** @param {string[]} command */
  const piped = (command) => async () => {
    const { stdout, seconds } = await timed(["sh", "-c", '"$@" <"$0" | wc -l', addresses, ...command]);
    if (Number(stdout) < ADDRESSES) throw new Error(`${command[0]} wrote ${stdout} lines`);
    return seconds;
  };
  const loop = join(process.env.CARGO_TARGET_DIR ?? "target", "release/examples/mmdb_loop");
  const [ours, theirs] = await alternate(5, [
    piped([cli, "lookup", snapshot, "--format=csv"]),
    piped([loop, database]),
  ]);
  rmSync(database);
  return [name, ours, theirs, theirs / ours, exported.seconds, size / 1e6, exported.bytes / 1e9];
}

/** @param {import("./workloads.js").Workload} workload */
async function waits({ snapshot, probes }) {
  const values = probes.map((path) => path.slice("/ip/".length));
  /**
   * @param {Awaited<ReturnType<typeof meteredWorker>>} worker
   * @param {string} path
   * @param {RequestInit} [options]
   */
  const cost = async ({ meter, url }, path, options) => {
    const before = meter.reads;
    const { response } = await get(`${url}/api/v1/summary${path}`, options);
    return [Number(response.headers.get("X-Waits")), meter.reads - before];
  };
  const most = (/** @type {number[][]} */ costs) => [0, 1].map((at) => Math.max(...costs.map((it) => it[at])));
  const [fresh, batches, cached] = /** @type {number[][][]} */ ([[], [], []]);
  for (let n = 0; n < 9; n++) {
    const [one, other] = [await meteredWorker(snapshot, WAIT_PROBE), await meteredWorker(snapshot, WAIT_PROBE)];
    fresh.push(await cost(one, `/${values[n]}`));
    batches.push(await cost(other, "", { method: "POST", body: values.slice(n * 100, n * 100 + 100).join("\n") }));
    await Promise.all([one.stop(), other.stop()]);
  }
  const worker = await meteredWorker(snapshot, WAIT_PROBE);
  for (const value of values.slice(0, 3000)) await cost(worker, `/${value}`);
  for (const value of values.slice(-1000)) cached.push(await cost(worker, `/${value}`));
  await worker.stop();
  return [
    ["One, in a fresh isolate", ...most(fresh)],
    ["One, with the index cached", ...most(cached)],
    ["100 scattered addresses, in a fresh isolate", ...most(batches)],
  ];
}

export async function summaries() {
  const largest = await built(await generated(1e7));
  const rows = [];
  for (const workload of [...(await openData()), await generated(1e6), largest])
    rows.push(await offline(await built(workload)));
  table(
    "A million random addresses, and the MMDB export",
    ["Data", "lookup, s", "maxminddb, s", "Speed, ratio", "Export, s", "File, MB", "Peak memory, GB"],
    rows,
  );
  table("Summaries at 10 million objects", ["", "Waits, most", "Reads, most"], await waits(largest));
}
