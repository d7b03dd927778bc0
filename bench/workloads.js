// Prepares the data that the benchmarks run on, and keeps it in the benchmark directory.

import { existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { MEMORY_PROBE, readKey, serveKv } from "../scripts/kv-server.js";
import { root, startWorker } from "../scripts/workerd.js";
import { benchDirectory, run } from "./measure.js";

/** The path of the release build of the command. */
export const cli = join(root, "target/release/rdap-edge");

/**
 * A set of inputs, with the requests to measure on them.
 * @typedef {object} Workload
 * @property {string} name
 * @property {string[]} inputs
 * @property {string} snapshot The snapshot's directory, which `built` fills.
 * @property {string[]} probes The paths of lookups, spread evenly over the networks.
 */

/**
 * Returns a generated registry with this many objects. Its files are written on first use, and then kept.
 * @param {number} objects
 * @returns {Promise<Workload>}
 */
export async function generated(objects) {
  const directory = join(benchDirectory, String(objects));
  if (!["complete", "routes.db"].every((name) => existsSync(join(directory, name)))) {
    await run(join(process.env.CARGO_TARGET_DIR ?? "target", "release/examples/generate"), [
      String(objects),
      directory,
    ]);
    writeFileSync(join(directory, "complete"), "");
  }
  return {
    name: `${objects / 1e6} million`,
    inputs: ["registry.db", "rpki.json", "table.txt", "routes.db"].map((name) => join(directory, name)),
    snapshot: join(directory, "snapshot"),
    probes: readFileSync(join(directory, "probes.txt"), "utf8").trim().split("\n"),
  };
}

/**
 * Returns the workload of the real statistics files and the global RPKI, which it decompresses. The array is empty if
 * the real files are absent.
 * @returns {Promise<Workload[]>}
 */
export async function real() {
  const data = process.env.RDAP_EDGE_DATA ?? "";
  if (!existsSync(join(data, "stats"))) return [];
  const directory = join(benchDirectory, "real");
  mkdirSync(directory, { recursive: true });
  const files = [...readdirSync(join(data, "stats")).map((name) => `stats/${name}`), "rpki/global-1001.json.bz2"];
  const inputs = files.map((file, at) => join(directory, file.startsWith("rpki") ? "rpki.json" : `statistics-${at}`));
  for (const [at, file] of files.entries()) {
    await run("sh", [
      "-c",
      '"$0" -dcf "$1" > "$2"',
      file.endsWith("bz2") ? "bzip2" : "gzip",
      join(data, file),
      inputs[at],
    ]);
  }
  const rows = inputs
    .slice(0, -1)
    .flatMap((path) => [...readFileSync(path, "utf8").matchAll(/\|ipv[46]\|([^|*]+)\|.*\|(allocated|assigned)/g)]);
  // A stride that shares no factor with the length visits the rows in a scattered order.
  const probes = rows.map((_, at) => `/ip/${rows[(at * 104729) % rows.length][1]}`);
  return [{ name: "real", inputs, snapshot: join(directory, "snapshot"), probes }];
}

/**
 * Returns the workload of all real open data: statistics, IANA's registries, BGP tables, AS names and the RPKI. The
 * array is empty if the real files are absent.
 * @returns {Promise<Workload[]>}
 */
export async function openData() {
  const more = ["iana", "bgp"].map((name) => join(process.env.RDAP_EDGE_DATA ?? "", name));
  const snapshot = join(benchDirectory, "real/open-snapshot");
  return (await real()).map((workload) => ({
    ...workload,
    name: "open data",
    inputs: [...workload.inputs, ...more],
    snapshot,
  }));
}

/** @type {Set<string>} */
const builtInThisRun = new Set();

/**
 * Builds a workload's snapshot, and returns the workload. It builds once in each run, so that a snapshot left by older
 * code is never measured.
 * @param {Workload} workload
 */
export async function built(workload) {
  if (!builtInThisRun.has(workload.snapshot)) await run(cli, ["build", ...workload.inputs, "--out", workload.snapshot]);
  builtInThisRun.add(workload.snapshot);
  return workload;
}

/**
 * Notes that the caller has built a workload's snapshot, so that `built` need not.
 * @param {Workload} workload
 */
export const markBuilt = (workload) => builtInThisRun.add(workload.snapshot);

/**
 * Starts the Worker on a KV that counts its reads in `meter.reads`, and delays each by `meter.delay` milliseconds.
 * @param {string} snapshot
 * @param {Record<string, string>} modules The modules that wrap the Worker, as `startWorker` takes them.
 */
export async function meteredWorker(snapshot, modules = MEMORY_PROBE) {
  const meter = { reads: 0, delay: 0 };
  const kv = await serveKv(async (key) => {
    meter.reads++;
    if (meter.delay) await new Promise((resolve) => setTimeout(resolve, meter.delay));
    return readKey(snapshot, key);
  });
  const variables = { REVERSE_SEARCH: "public", REFRESH_SECONDS: "3600" };
  const worker = await startWorker({ kvAddress: kv.address, variables, modules });
  return { meter, url: worker.url, pid: worker.process.pid, stop: () => worker.stop().then(kv.stop) };
}
