// The data that the benchmarks run on, made once and kept in the benchmark directory.

import { existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { MEMORY_PROBE, readKey, serveKv } from "../scripts/kv-server.js";
import { root, startWorker } from "../scripts/workerd.js";
import { benchDirectory, run } from "./measure.js";

export const cli = join(root, "target/release/rdap-edge");

/**
 * @typedef {object} Workload
 * @property {string} name
 * @property {string[]} inputs
 * @property {string} snapshot
 * @property {string[]} probes Lookups, spread evenly over the networks.
 */

/**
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
 * The statistics files and the global RPKI, decompressed, if the real files are there.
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
 * All of the real open data, if it is there: the statistics, IANA, BGP tables, AS names and the RPKI.
 * @returns {Promise<Workload[]>}
 */
export async function openData() {
  const more = ["iana", "bgp"].map((name) => join(process.env.RDAP_EDGE_DATA ?? "", name));
  const snapshot = join(benchDirectory, "real/open-snapshot");
  return (await real()).map((it) => ({ ...it, name: "open data", inputs: [...it.inputs, ...more], snapshot }));
}

/** @type {Set<string>} */
const fresh = new Set();

/**
 * Builds a workload's snapshot once a run, so that it is always this release's.
 * @param {Workload} workload
 */
export async function built(workload) {
  if (!fresh.has(workload.snapshot)) await run(cli, ["build", ...workload.inputs, "--out", workload.snapshot]);
  fresh.add(workload.snapshot);
  return workload;
}

/** @param {Workload} workload */
export const markBuilt = (workload) => fresh.add(workload.snapshot);

/**
 * The Worker on a KV that counts its reads, and can slow them.
 * @param {string} snapshot
 * @param {Record<string, string>} modules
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
