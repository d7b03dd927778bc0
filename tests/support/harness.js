// Runs the product for the tests: scratch files, the command, builds of snapshots, and the Worker on workerd. Whatever
// a test file starts or writes through this module is cleaned up when its tests end.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { after } from "node:test";
import { inflateRawSync } from "node:zlib";

import { root, startWorker } from "../../scripts/workerd.js";
import { Client } from "./client.js";
import { sum } from "./data.js";

/** The path of the release build of the command. */
export const binary = join(root, "target/release/rdap-edge");
/** The path of the sample registry. */
export const sample = join(root, "sample");
/** Returns the path of a file in tests/fixtures. */
export const fixture = (name) => join(root, "tests/fixtures", name);
/** Returns the path of a real registry file in RDAP_EDGE_DATA. Those files are not part of the repository. */
export const real = (name) => join(process.env.RDAP_EDGE_DATA ?? "", name);
/** The options that skip a test when the real registry files are absent. */
export const needsRealData = { skip: !existsSync(real("stats")) && "needs real registry files: set RDAP_EDGE_DATA" };

const home = mkdtempSync(join(tmpdir(), "rdap-edge-test-"));
const cleanups = [];
after(async () => {
  for (const cleanup of cleanups.reverse()) await cleanup();
  rmSync(home, { recursive: true, force: true });
});
/** Registers a function to run after the file's last test. The one registered last runs first. */
export const atEnd = (cleanup) => cleanups.push(cleanup);

/** Returns a path in a new, empty directory. */
export const scratch = (name = "out") => join(mkdtempSync(join(home, "d")), name);

/** Writes a scratch file, and returns its path. */
export function file(content, name = "input") {
  const path = scratch(name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

/**
 * Runs a program with a minimal environment, and resolves to `{code, stdout, stderr}` whether or not it succeeds. The
 * promise has the process as its `child`.
 */
export function exec(program, args, { env = {}, input = "", ...options } = {}) {
  const quiet = { WRANGLER_SEND_METRICS: "false", CLOUDFLARE_CF_FETCH_ENABLED: "false", WRANGLER_HIDE_BANNER: "true" };
  const { promise, resolve } = Promise.withResolvers();
  const settings = {
    env: { PATH: process.env.PATH, HOME: home, ...quiet, ...env },
    maxBuffer: 1 << 30,
    timeout: 600_000,
    ...options,
  };
  promise.child = execFile(program, args, settings, (error, stdout, stderr) =>
    resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
  );
  promise.child.stdin.on("error", () => {}).end(input);
  return promise;
}

/** Runs `rdap-edge` with these arguments, as `exec` does. */
export const cli = (args, options) => exec(binary, args, options);

/** Asserts that a run of `exec` or `cli` succeeds, and returns its standard output. */
export async function succeeds(running) {
  const { code, stdout, stderr } = await running;
  assert.equal(code, 0, `${stderr}${stdout}`);
  return stdout;
}

/** Asserts that a run exits with 1 or 2, and that its standard error matches each pattern. */
export async function fails(running, ...patterns) {
  const { code, stdout, stderr } = await running;
  assert.ok(code === 1 || code === 2, `exit ${code}: ${stderr}${stdout}`);
  for (const pattern of patterns) assert.match(stderr, pattern);
}

/** Returns how many of the records in a build's report are RDAP objects, which routes and AS names are not. */
export const rdapObjects = ({ kept, objects }) => kept - objects.route - objects["as name"];

/**
 * Builds a snapshot from paths and flags, and checks that the report accounts for every record. Returns
 * `{directory, report}`, which the other helpers take as a snapshot.
 */
export async function build(...args) {
  const directory = scratch();
  const report = JSON.parse(await succeeds(cli(["build", ...args, "--out", directory, "--json"])));
  assert.equal(report.read + report.derived, report.kept + sum(report.merged) + sum(report.skipped));
  return { directory, report };
}

/** Exports a snapshot's objects and routes, builds from those exports, and returns that build's report. */
export async function rebuilt({ directory }, ...flags) {
  const script = 'from=$1; shift; { "$0" export "$from" && "$0" export "$from" --format routes; } | "$0" build - "$@"';
  const args = [binary, directory, "--out", scratch(), "--strict", "--json", ...flags];
  return JSON.parse(await succeeds(exec("sh", ["-c", script, ...args])));
}

/** Returns every value of a snapshot, decompressed without the product's code. */
export const rawValues = (directory) =>
  readdirSync(directory).map((name) => {
    const bytes = readFileSync(join(directory, name));
    return name === "current" ? bytes : inflateRawSync(bytes.subarray(5));
  });

/** Starts the Worker with the options of `startWorker`, and returns a `Client` that also has `log` and `stop`. */
export async function worker(options) {
  const running = await startWorker(options);
  atEnd(running.stop);
  return Object.assign(new Client(running.url), { log: running.log, stop: running.stop });
}

/** Starts the Worker on a snapshot, with these variables. */
export const serve = ({ directory }, variables) => worker({ directory, variables });
