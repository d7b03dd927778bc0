// Provides the benchmarks' measuring tools: quantiles, Markdown tables, HTTP load, and a process's time and memory.

import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";

/** Runs a program, and resolves to its output. Rejects if it fails. */
export const run = promisify(execFile);
/** The directory that keeps generated data and snapshots between runs. */
export const benchDirectory = process.env.BENCH_DIR ?? "target/bench";

/**
 * Returns the value below which the given share of the values lies.
 * @param {number[]} values
 * @param {number} share 0.5 for the median.
 */
export function quantile(values, share = 0.5) {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
}

/**
 * Runs the measurements in turn for several rounds, so that noise affects them alike. Returns the median of each.
 * @param {number} rounds
 * @param {(() => Promise<number>)[]} measurements
 */
export async function alternate(rounds, measurements) {
  const results = measurements.map(() => /** @type {number[]} */ ([]));
  for (let round = 0; round < rounds; round++) {
    for (const [at, measure] of measurements.entries()) results[at].push(await measure());
  }
  return results.map((values) => quantile(values));
}

/**
 * Prints a Markdown table under a heading, with numbers rounded to three significant digits.
 * @param {string} title
 * @param {string[]} heads
 * @param {(string | number)[][]} rows
 */
export function table(title, heads, rows) {
  /** @param {string | number} cell */
  const show = (cell) => (typeof cell === "number" ? cell.toLocaleString("en", { maximumSignificantDigits: 3 }) : cell);
  const lines = [heads, heads.map(() => "---"), ...rows].map((cells) => `| ${cells.map(show).join(" | ")} |`);
  console.log(`\n### ${title}\n\n${lines.join("\n")}`);
}

/**
 * Measures requests a second, with `wrk` cycling through the paths. Throws if any request fails.
 * @param {string} url
 * @param {string[]} paths
 */
export async function requestsPerSecond(url, paths, seconds = 3) {
  const [list, script] = ["paths.txt", "paths.lua"].map((name) => join(benchDirectory, name));
  writeFileSync(list, paths.join("\n"));
  writeFileSync(
    script,
    `local requests, at = {}, 0
    init = function() for path in io.lines(${JSON.stringify(list)}) do requests[#requests + 1] = wrk.format(nil, path) end end
    request = function() at = at % #requests + 1; return requests[at] end`,
  );
  const { stdout } = await run("wrk", [
    "-t1",
    "-c8",
    `-d${seconds}s`,
    "-H",
    "Accept: application/rdap+json",
    "-s",
    script,
    url,
  ]);
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`some requests failed:\n${stdout}`);
  return Number(/Requests\/sec:\s*([\d.]+)/.exec(stdout)?.[1]);
}

/**
 * Returns the milliseconds of CPU that a process's main thread has used. This works only on Linux.
 * @param {number | undefined} pid
 */
export const cpuSoFar = (pid) => Number(readFileSync(`/proc/${pid}/schedstat`, "utf8").split(" ")[0]) / 1e6;

/**
 * Returns the milliseconds of CPU that a process's main thread uses while an action runs.
 * @param {number | undefined} pid
 * @param {() => Promise<unknown>} action
 */
export async function cpuDuring(pid, action) {
  const before = cpuSoFar(pid);
  await action();
  // The kernel updates a thread's total when the thread goes to sleep, so give it time to.
  await new Promise((resolve) => setTimeout(resolve, 3));
  return cpuSoFar(pid) - before;
}

/**
 * Fetches a URL without compression, and reads the whole answer. Throws on any error status but 404.
 * @param {string} url
 * @param {RequestInit} [options]
 */
export async function get(url, options) {
  const response = await fetch(url, { ...options, headers: { "Accept-Encoding": "identity" } });
  const text = await response.text();
  if (response.status >= 400 && response.status !== 404) throw new Error(`${url}: ${text}`);
  return { response, text };
}

/**
 * Runs a command, and returns its output, its elapsed seconds, its user CPU time and its peak memory in bytes.
 * @param {string[]} command
 */
export async function timed(command) {
  const { stdout, stderr } = await run("/usr/bin/time", ["-f", "%e %U %M", ...command], { maxBuffer: 1 << 26 });
  const [seconds, userSeconds, kibibytes] = (stderr.trim().split("\n").at(-1) ?? "").split(" ").map(Number);
  return { stdout, seconds, userSeconds, bytes: kibibytes * 1024 };
}
