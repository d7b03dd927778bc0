// Starts a Worker on workerd, listening on loopback and without access to the network. `make run`, the tests and the
// benchmarks all use this.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { createInterface } from "node:readline";

/** The root of the checkout, or of the unpacked release archive. */
export const root = resolve(import.meta.dirname, "..");

/** @type {string} The path of workerd's own binary. The package's launcher would not pass signals on. */
const binary = createRequire(import.meta.url)("workerd").default;
const compatibilityDate = /compatibility_date = "(.*)"/.exec(readFileSync(join(root, "wrangler.toml"), "utf8"))?.[1];

/** @type {Set<import("node:child_process").ChildProcess>} */
const running = new Set();
process.on("exit", () => running.forEach((child) => child.kill("SIGKILL")));

/**
 * What to run, and where its KV namespace is.
 * @typedef {object} Options
 * @property {string} [directory] A snapshot to serve as the KV namespace.
 * @property {string} [kvAddress] Without `directory`, the `host:port` of a server that answers `GET /key`.
 * @property {Record<string, string>} [variables] The Worker's variables.
 * @property {Record<string, string>} [modules] The source of modules, by name, to run before or in place of the
 *   built ones. The first is the entry point.
 * @property {string} [built] Where the Worker's files are, if not in `build`.
 * @property {number} [port] The port to listen on. The default is any free one.
 */

/**
 * A Worker that is listening.
 * @typedef {object} Running
 * @property {string} url Its URL, without a trailing slash.
 * @property {import("node:child_process").ChildProcess} process
 * @property {() => string} log Returns what the Worker has printed, up to the last million characters.
 * @property {() => Promise<void>} stop
 */

/**
 * Returns workerd's configuration, in the text format of Cap'n Proto.
 * @param {Options} options
 * @param {string[]} modules
 */
function configuration({ directory, kvAddress, variables = {}, port = 0 }, modules) {
  const quoted = JSON.stringify;
  const store = directory
    ? `disk = (path = ${quoted(resolve(directory))})`
    : `external = (address = ${quoted(kvAddress ?? "127.0.0.1:9")}, http = ())`;
  const module = (/** @type {string} */ name) =>
    `(name = ${quoted(name)}, ${name.endsWith(".wasm") ? "wasm" : "esModule"} = embed ${quoted(name)})`;
  const bindings = Object.entries(variables).map(
    ([name, value]) => `(name = ${quoted(name)}, text = ${quoted(value)})`,
  );
  return `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (
  services = [
    (name = "main", worker = (
      modules = [${modules.map(module).join(", ")}],
      compatibilityDate = ${quoted(compatibilityDate)},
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
 * Starts workerd, and resolves once it listens. It is killed when this process exits, if not stopped before.
 * @param {Options} options
 * @returns {Promise<Running>}
 */
export async function startWorker(options) {
  const home = mkdtempSync(join(tmpdir(), "rdap-edge-workerd-"));
  const built = ["index.js", "index_bg.wasm"].map((name) => resolve(root, options.built ?? "build", name));
  const extraModules = Object.entries(options.modules ?? {});
  built.forEach((path) => copyFileSync(path, join(home, basename(path))));
  extraModules.forEach(([name, source]) => writeFileSync(join(home, name), source));
  const names = [...extraModules.map(([name]) => name), ...built.map((path) => basename(path))];
  writeFileSync(join(home, "config.capnp"), configuration(options, names));

  const child = spawn(binary, ["serve", join(home, "config.capnp"), "--control-fd=3"], {
    stdio: ["ignore", "pipe", "pipe", "pipe"],
  });
  let log = "";
  for (const stream of [child.stdout, child.stderr]) stream?.on("data", (chunk) => (log = (log + chunk).slice(-1e6)));
  running.add(child);
  const closed = once(child, "close").then(() => running.delete(child));

  // workerd reports its port on the control descriptor, as a line of JSON.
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
