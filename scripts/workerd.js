// Starts a Worker on workerd, on loopback. `make run`, the tests and the benchmarks share this.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { createInterface } from "node:readline";

export const root = resolve(import.meta.dirname, "..");

/** @type {string} The binary itself: the package's launcher would not pass signals on. */
const binary = createRequire(import.meta.url)("workerd").default;
const compatibilityDate = /compatibility_date = "(.*)"/.exec(readFileSync(join(root, "wrangler.toml"), "utf8"))?.[1];

/** @type {Set<import("node:child_process").ChildProcess>} */
const running = new Set();
process.on("exit", () => running.forEach((child) => child.kill("SIGKILL")));

/**
 * @typedef {object} Options
 * @property {string} [directory] A snapshot to serve as the KV namespace.
 * @property {string} [kvAddress] Or `host:port` of a server that answers `GET /key`.
 * @property {Record<string, string>} [variables]
 * @property {Record<string, string>} [modules] By name, modules to run before or in place of the
 *   built ones. The first is the entry point.
 * @property {string} [built] Where the Worker's files are, if not in `build`.
 * @property {number} [port] Any free one by default.
 */

/**
 * @typedef {object} Running
 * @property {string} url Without a trailing slash.
 * @property {import("node:child_process").ChildProcess} process
 * @property {() => string} log All that the Worker has printed.
 * @property {() => Promise<void>} stop
 */

/**
 * @param {Options} options
 * @param {string[]} modules
 */
function configuration({ directory, kvAddress, variables = {}, port = 0 }, modules) {
  const text = JSON.stringify;
  const store = directory
    ? `disk = (path = ${text(resolve(directory))})`
    : `external = (address = ${text(kvAddress ?? "127.0.0.1:9")}, http = ())`;
  const module = (/** @type {string} */ name) =>
    `(name = ${text(name)}, ${name.endsWith(".wasm") ? "wasm" : "esModule"} = embed ${text(name)})`;
  const bindings = Object.entries(variables).map(([name, value]) => `(name = ${text(name)}, text = ${text(value)})`);
  return `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (
  services = [
    (name = "main", worker = (
      modules = [${modules.map(module).join(", ")}],
      compatibilityDate = ${text(compatibilityDate)},
      bindings = [${['(name = "RDAP_DATA", kvNamespace = "kv")', ...bindings].join(", ")}],
    )),
    (name = "kv", ${store}),
    (name = "internet", network = (allow = [])),
  ],
  sockets = [(name = "http", address = "127.0.0.1:${port}", service = "main",
    http = (forwardedProtoHeader = "X-Forwarded-Proto"))],
);`;
}

/**
 * @param {Options} options
 * @returns {Promise<Running>}
 */
export async function startWorker(options) {
  const home = mkdtempSync(join(tmpdir(), "rdap-edge-workerd-"));
  const built = ["index.js", "index_bg.wasm"].map((name) => resolve(root, options.built ?? "build", name));
  const own = Object.entries(options.modules ?? {});
  built.forEach((path) => copyFileSync(path, join(home, basename(path))));
  own.forEach(([name, source]) => writeFileSync(join(home, name), source));
  const names = [...own.map(([name]) => name), ...built.map((path) => basename(path))];
  writeFileSync(join(home, "config.capnp"), configuration(options, names));

  const child = spawn(binary, ["serve", join(home, "config.capnp"), "--control-fd=3"], {
    stdio: ["ignore", "pipe", "pipe", "pipe"],
  });
  let log = "";
  for (const stream of [child.stdout, child.stderr]) stream?.on("data", (chunk) => (log = (log + chunk).slice(-1e6)));
  running.add(child);
  const closed = once(child, "close").then(() => running.delete(child));

  const control = createInterface({ input: /** @type {import("node:stream").Readable} */ (child.stdio[3]) });
  const started = await Promise.race([once(control, "line"), closed.then(() => undefined)]);
  rmSync(home, { recursive: true });
  if (!started) throw new Error(`workerd did not start: ${log}`);
  return {
    url: `http://127.0.0.1:${JSON.parse(started[0]).port}`,
    process: child,
    log: () => log,
    async stop() {
      child.kill("SIGKILL");
      await closed;
    },
  };
}
