// Provides an HTTP server that workerd can use as a KV namespace, so that tests and benchmarks can count, delay or
// damage reads. It also has the probes, which are modules that wrap the Worker to measure it from outside.

import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";

/**
 * The outcome of a read: the value, `undefined` if the key has none, or an error if the read is to fail.
 * @typedef {Uint8Array | undefined | Error} Read
 */

/**
 * Starts an HTTP server on a free port of loopback. `address` is `host:port`.
 * @param {import("node:http").RequestListener} listener
 * @returns {Promise<{address: string, stop: () => void}>}
 */
export async function listen(listener) {
  const server = createServer({ keepAliveTimeout: 0, noDelay: true }, listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  return { address: `127.0.0.1:${port}`, stop: () => server.close().closeAllConnections() };
}

/**
 * Starts a server that answers each KV read with what `read` returns. Pass its address to `startWorker` as `kvAddress`.
 * @param {(key: string) => Read | Promise<Read>} read
 */
export function serveKv(read) {
  return listen(async (request, response) => {
    const value = await read(decodeURIComponent(new URL(request.url ?? "", "http://kv").pathname.slice(1)));
    if (value instanceof Error) response.writeHead(500).end();
    else if (value === undefined) response.writeHead(404).end();
    else response.writeHead(200, { "Content-Length": value.length }).end(value);
  });
}

/**
 * Reads a key's value from a snapshot on disk. Returns undefined if its file cannot be read.
 * @param {string} directory
 * @param {string} key
 * @returns {Read}
 */
export function readKey(directory, key) {
  try {
    return readFileSync(join(directory, key));
  } catch {
    return undefined;
  }
}

/**
 * Modules for `startWorker` that add the route `/wasm-memory`. It gives the size of the Worker's memory, and how many
 * WASM instances have been made.
 */
export const MEMORY_PROBE = {
  "probe.js": `
    import { instances } from "./hook.js";
    import Worker from "./index.js";
    export default {
      fetch: (request, env, context) => request.url.endsWith("/wasm-memory")
        ? Response.json({ bytes: instances.at(-1).exports.memory.buffer.byteLength, instances: instances.length })
        : Worker.fetch(request, env, context),
    };`,
  "hook.js": `
    export const instances = [];
    WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
      construct: (target, args) => instances[instances.push(new target(...args)) - 1],
    });`,
};

/**
 * A module for `startWorker` that adds the header `X-Round-Trips` to each answer.
 *
 * It holds back the Worker's reads until the Worker can do nothing more, then answers up to six at once, and counts
 * that as one round trip. So the count does not depend on any clock.
 */
export const ROUND_TRIP_PROBE = {
  "round-trips.js": `
    import Worker from "./index.js";
    export default {
      async fetch(request, env, context) {
        const queued = [];
        const get = (key, options) =>
          new Promise((resolve) => queued.push({ resolve, read: () => env.RDAP_DATA.get(key, options) }));
        const RDAP_DATA = { get };
        let [response, roundTrips] = [undefined, 0];
        Promise.resolve(Worker.fetch(request, { ...env, RDAP_DATA }, context)).then((answer) => (response = answer));
        while (!response || queued.length > 0) {
          await scheduler.wait(0);
          const round = queued.splice(0, 6);
          if (round.length > 0 && !response) roundTrips++;
          const values = round.map((pending) => pending.read());
          await Promise.allSettled(values);
          round.forEach((pending, at) => pending.resolve(values[at]));
        }
        response = new Response(response.body, response);
        response.headers.set("X-Round-Trips", roundTrips);
        return response;
      },
    };`,
};
