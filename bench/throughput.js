// Measures lookups a second. The Worker is compared with minimal JavaScript Workers, and `rdap-edge serve` with
// icann-rdap-srv.
//
// There are three loads. "Warm" repeats a few lookups, which the response cache answers. "Written anew" repeats them
// under many URLs, so that only their blocks are cached. "Uniform" spreads lookups over all networks.

import { spawn } from "node:child_process";
import { mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { listen } from "../scripts/kv-server.js";
import { startWorker } from "../scripts/workerd.js";
import { alternate, benchDirectory, get, requestsPerSecond, table } from "./measure.js";
import { built, cli, generated, real } from "./workloads.js";

/** How many different lookups the warm load has. They are few enough for their blocks to stay cached. */
export const WARM_LOOKUPS = 200;
const PEER_NETWORKS = 100_000;

/**
 * Returns the same lookups under so many URLs that the response cache cannot hold their answers.
 * @param {string[]} paths
 */
export const pastResponseCache = (paths) =>
  Array.from({ length: 50 }, (_, n) => paths.map((path) => `${path}?n=${n}`)).flat();

/**
 * Starts the baseline: a JavaScript Worker that always returns the same answer. That answer is the one of median length
 * among those that the server at `url` gives for the paths.
 * @param {string} url
 * @param {string[]} paths
 */
export async function constantWorker(url, paths) {
  const answers = [];
  for (const path of paths) answers.push(await get(url + path));
  const { response, text } = answers.sort((a, b) => a.text.length - b.text.length)[answers.length >> 1];
  const headers = Object.fromEntries([...response.headers].filter(([name]) => name !== "content-length"));
  const source = `const body = new TextEncoder().encode(${JSON.stringify(text)}), init = ${JSON.stringify({ headers })};`;
  const modules = { "constant.js": `${source} export default { fetch: () => new Response(body, init) };` };
  return { ...(await startWorker({ modules })), source, bytes: text.length };
}

/**
 * Starts the baseline for uniform lookups: a Worker that reads the block that the path names, and returns a constant.
 * @param {string} snapshot
 * @param {string} constant The source that defines `body` and `init`.
 */
const readingWorker = (snapshot, constant) =>
  startWorker({
    directory: snapshot,
    modules: {
      "reading.js": `${constant}
        export default { async fetch({ url }, env) {
          const block = await env.RDAP_DATA.get(url.slice(url.lastIndexOf("/") + 1), "arrayBuffer");
          return new Response(body, block ? init : { status: 500 });
        } };`,
    },
  });

/** Prints the Worker's rate under each load, as a ratio to its baseline. */
export async function worker() {
  const rows = [];
  for (const workload of [await generated(1e6), await generated(1e7), ...(await real())]) {
    const { snapshot, probes } = await built(workload);
    const ours = await startWorker({ directory: snapshot });
    const warm = probes.slice(0, WARM_LOOKUPS);
    const constant = await constantWorker(ours.url, warm);
    await requestsPerSecond(ours.url, warm);
    const [hot, written, baseline] = await alternate(5, [
      () => requestsPerSecond(ours.url, warm),
      () => requestsPerSecond(ours.url, pastResponseCache(warm)),
      () => requestsPerSecond(constant.url, warm),
    ]);
    const reading = await readingWorker(snapshot, constant.source);
    const blocks = readdirSync(snapshot).flatMap((key) => (key === "current" ? [] : `/${key}`));
    const [uniform, read] = await alternate(5, [
      () => requestsPerSecond(ours.url, probes),
      () => requestsPerSecond(reading.url, blocks),
    ]);
    rows.push([workload.name, constant.bytes, baseline, hot / baseline, written / baseline, read, uniform / read]);
    await Promise.all([ours.stop(), constant.stop(), reading.stop()]);
  }
  table(
    "Worker",
    [
      "Objects",
      "Answer, bytes",
      "Constant, /s",
      "Warm, ratio",
      "Written anew, ratio",
      "One read, /s",
      "Uniform, ratio",
    ],
    rows,
  );
}

/**
 * @param {string} command
 * @param {(port: string) => {args?: string[], env?: Record<string, string>}} options
 * @param {string} ready A path that answers 200 once the server is up.
 */
async function startServer(command, options, ready) {
  const free = await listen(() => {});
  free.stop();
  const { args = [], env = {} } = options(free.address.split(":")[1]);
  const child = spawn(command, args, { env: { ...process.env, ...env }, stdio: "ignore" });
  process.on("exit", () => child.kill());
  const url = `http://${free.address}`;
  for (let attempts = 0; !(await fetch(url + ready).catch(() => undefined))?.ok; attempts++) {
    if (attempts === 600 || child.exitCode !== null) throw new Error(`${command} did not start`);
    await sleep(250);
  }
  const peakBytes = () => Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, "utf8"))?.[1]) * 1024;
  return { url, peakBytes, stop: () => child.kill() };
}

/** Prints the rates and the peak memory of `rdap-edge serve`, and of icann-rdap-srv loaded with the same answers. */
export async function serve() {
  // Of every 100 generated objects, 64 are networks.
  const { snapshot, probes } = await built(await generated(Math.ceil(PEER_NETWORKS / 64) * 100));
  const ours = await startServer(
    cli,
    (port) => ({ args: ["serve", snapshot, "--listen", `127.0.0.1:${port}`] }),
    "/help",
  );

  const answers = join(benchDirectory, "answers");
  rmSync(answers, { recursive: true, force: true });
  mkdirSync(answers);
  let count = 0;
  for (let next = `${ours.url}/ips?handle=*&fieldSet=id`; next;) {
    const page = JSON.parse((await get(next)).text);
    /** @param {{links: {href: string}[]}} network */
    const save = async (network) =>
      writeFileSync(join(answers, `${count++}.json`), (await get(network.links[0].href)).text);
    await Promise.all(page.ipSearchResults.map(save));
    next = page.paging_metadata?.links?.[0].href;
  }
  const settings = { RDAP_SRV_DATA_DIR: answers, RDAP_SRV_LISTEN_ADDR: "127.0.0.1", RDAP_SRV_LOG: "error" };
  const peer = await startServer(
    "rdap-srv",
    (port) => ({ env: { ...settings, RDAP_SRV_LISTEN_PORT: port } }),
    `/rdap${probes[0]}`,
  );

  // icann-rdap-srv misses some ranges that are not prefixes, so both servers get only the lookups that it answers.
  const found = [];
  for (const path of probes.slice(0, 50_000)) if ((await get(`${peer.url}/rdap${path}`)).response.ok) found.push(path);
  const warm = found.slice(0, WARM_LOOKUPS);
  const rows = [];
  for (const [name, paths] of Object.entries({ warm, "written anew": pastResponseCache(warm), uniform: found })) {
    const theirPaths = paths.map((path) => `/rdap${path}`);
    const [mine, theirs] = await alternate(5, [
      () => requestsPerSecond(ours.url, paths),
      () => requestsPerSecond(peer.url, theirPaths),
    ]);
    rows.push([`Lookups a second, ${name}`, mine, theirs, mine / theirs]);
  }
  rows.push(["Peak memory, MB", ours.peakBytes() / 1e6, peer.peakBytes() / 1e6, ours.peakBytes() / peer.peakBytes()]);
  table(`serve, on ${count} networks`, ["", "rdap-edge", "icann-rdap-srv", "Ratio"], rows);
  ours.stop();
  peer.stop();
}
