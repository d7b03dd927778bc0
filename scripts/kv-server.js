// The service behind a KV binding on workerd, for tests and benchmarks that count, delay or damage reads.

import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";

/**
 * A value, `undefined` for a key without one, or an error for a read that fails.
 * @typedef {Uint8Array | undefined | Error} Read
 */

/**
 * @param {import("node:http").RequestListener} listener
 * @returns {Promise<{address: string, stop: () => void}>}
 */
export async function listen(listener) {
  const server = createServer({ keepAliveTimeout: 0, noDelay: true }, listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  return { address: `127.0.0.1:${port}`, stop: () => server.close().closeAllConnections() };
}

/** @param {(key: string) => Read | Promise<Read>} read */
export function serveKv(read) {
  return listen(async (request, response) => {
    const value = await read(decodeURIComponent(new URL(request.url ?? "", "http://kv").pathname.slice(1)));
    if (value instanceof Error) response.writeHead(500).end();
    else if (value === undefined) response.writeHead(404).end();
    else response.writeHead(200, { "Content-Length": value.length }).end(value);
  });
}

/**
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

/** Modules for `startWorker` that add `/wasm-memory`: the size of the Worker's memory, seen from JavaScript. */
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
 * A module for `startWorker` that adds the header `X-Waits`: the round trips to KV, with six reads in
 * flight. A round starts when the Worker can do nothing more, so no clock decides the count.
 */
export const WAIT_PROBE = {
  "waits.js": `
    import Worker from "./index.js";
    export default {
      async fetch(request, env, context) {
        const queued = [];
        const get = (key, options) =>
          new Promise((resolve) => queued.push({ resolve, read: () => env.RDAP_DATA.get(key, options) }));
        const RDAP_DATA = { get };
        let [response, waits] = [undefined, 0];
        Promise.resolve(Worker.fetch(request, { ...env, RDAP_DATA }, context)).then((it) => (response = it));
        while (!response || queued.length > 0) {
          await scheduler.wait(0);
          const round = queued.splice(0, 6);
          if (round.length > 0 && !response) waits++;
          const values = round.map((it) => it.read());
          await Promise.allSettled(values);
          round.forEach((it, at) => it.resolve(values[at]));
        }
        response = new Response(response.body, response);
        response.headers.set("X-Waits", waits);
        return response;
      },
    };`,
};
