// The Worker's entry point. `index.js` is wasm-bindgen's glue, which replaces the instance after a panic.
//
// This file is written by hand, because worker-build would export a class behind proxies, and workerd would
// construct one for every request.

import { fetch } from "./fetch.js";
import { dropService, initSync } from "./index.js";
import module from "./index_bg.wasm";
import { enableDeadlines } from "./overdue.js";
import snapshot from "./warm-up.js";

/**
 * Runs lookups on the snapshot of `warm-up.db`.
 *
 * V8 compiles each function when it is first called. Compiling those of a lookup takes more than a
 * request's 10 ms of CPU, while start-up has a second of its own.
 */
async function warmUp() {
  const get = async (/** @type {string} */ key) => new Uint8Array(snapshot[key]).buffer;
  const env = { RDAP_DATA: { get } };
  for (const path of ["ip/192.0.2.130", "ips/rirSearch1/rdap-up/2001:db8::/48?status=active"]) {
    // At start-up, a response may not have a body.
    const request = new Request(`https://localhost/${path}`, {
      method: "HEAD",
      headers: { "Accept-Encoding": "gzip" },
    });
    const { status } = await fetch(request, env, { waitUntil() {} });
    if (status !== 200) throw new Error(`warming up gave ${status}`);
  }
  dropService();
}

initSync({ module });
await warmUp();
enableDeadlines();

export default { fetch };
