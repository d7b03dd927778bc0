// Compares `rdap-edge lookup --extract` on the lines of an Apache log with `lookup` on their bare addresses.

import { randomInt } from "node:crypto";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";

import { benchDirectory, quantile, table, timed } from "./measure.js";
import { built, cli, generated, openData } from "./workloads.js";

const LINES = 1e6;
const ROUNDS = 5;
/** How many times as long as `lookup` the extraction may take. */
const LIMIT = 2;
/** What follows the client in each line, if the real log is absent. */
const REQUEST =
  ' - - [01/Dec/2026:09:14:02 +0000] "GET /articles/2026/index.html HTTP/1.1" 200 20302 "https://www.example.net/" ' +
  '"Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/120.0.0.0 Safari/537.36"';

const randomAddress = () => Array.from({ length: 4 }, () => randomInt(256)).join(".");

/** Returns the lines of the real Apache log, or else as many invented ones. */
function apacheLines() {
  const path = join(process.env.RDAP_EDGE_DATA ?? "", "logs/apache-201505.log.gz");
  if (!existsSync(path)) return Array.from({ length: 10_000 }, () => randomAddress() + REQUEST);
  return gunzipSync(readFileSync(path)).toString().trimEnd().split("\n");
}

/**
 * Runs the commands in turn, and returns the median of each one's elapsed seconds and of its user CPU time.
 * @param {string[][]} commands
 */
async function medians(commands) {
  const runs = commands.map(() => /** @type {{seconds: number, userSeconds: number}[]} */ ([]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [at, command] of commands.entries()) {
      const result = await timed(["sh", "-c", '"$@" | wc -l', "sh", ...command]);
      if (Number(result.stdout) < LINES) throw new Error(`${command.join(" ")} wrote ${result.stdout} lines`);
      runs[at].push(result);
    }
  }
  return runs.map((results) => ({
    elapsed: quantile(results.map((result) => result.seconds)),
    user: quantile(results.map((result) => result.userSeconds)),
  }));
}

/** Prints the time that each takes for a million lines, and sets the exit status if a ratio is over the limit. */
export async function extract() {
  const { name, snapshot } = await built((await openData())[0] ?? (await generated(1e6)));
  const [log, list] = ["access.log", "clients.txt"].map((file) => join(benchDirectory, file));
  const sample = apacheLines();
  const rows = [];
  for (const clients of ["the log's", "random"]) {
    const lines = Array.from({ length: LINES }, (_, at) => sample[at % sample.length]).map((line) =>
      clients === "random" ? line.replace(/^\S+/, randomAddress) : line,
    );
    writeFileSync(log, `${lines.join("\n")}\n`);
    writeFileSync(list, `${lines.map((line) => line.split(" ", 1)[0]).join("\n")}\n`);
    for (const format of ["jsonl", "csv"]) {
      const command = [cli, "lookup", snapshot, "--format", format, "--input"];
      const [bare, whole] = await medians([
        [...command, list],
        [...command, log, "--extract"],
      ]);
      const ratio = whole.elapsed / bare.elapsed;
      if (ratio > LIMIT) process.exitCode = 1;
      const verdict = ratio > LIMIT ? "NO" : "yes";
      rows.push([clients, format, bare.elapsed, whole.elapsed, ratio, verdict, bare.user, whole.user]);
    }
  }
  for (const path of [log, list]) rmSync(path);
  table(
    `A million Apache lines, and their bare addresses, on ${name}`,
    [
      "Clients",
      "Format",
      "lookup, s",
      "--extract, s",
      "Ratio",
      `At most ${LIMIT}`,
      "lookup, user s",
      "--extract, user s",
    ],
    rows,
  );
}
