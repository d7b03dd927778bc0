// Reads a request's body on the JavaScript side, so that a slow client holds none of the WASM memory.

const PATIENCE_MS = 10_000;
const ARRIVING_BYTES = 16 << 20;

/** @type {Set<{since: number, length: number}>} The bodies that are not whole yet, the earliest first. */
const arriving = new Set();
let arrivingBytes = 0;

/** @param {{since: number, length: number}} body */
function release(body) {
  if (arriving.delete(body)) arrivingBytes -= body.length;
}

/** The runtime ends a cancelled request without running its `finally`. */
function releaseAbandoned() {
  for (const body of arriving) {
    if (Date.now() - body.since <= PATIENCE_MS) return;
    release(body);
  }
}

/** @typedef {Uint8Array | "large" | "slow" | "cut" | "busy"} Body */

/**
 * @param {Request} request
 * @param {number} limit
 * @returns {Promise<Body>}
 */
export async function readBody(request, limit) {
  if (Number(request.headers.get("Content-Length")) > limit) return "large";
  const reader = request.body?.getReader();
  if (!reader) return new Uint8Array();
  let isLate = false;
  const timer = setTimeout(() => {
    isLate = true;
    reader.cancel().catch(() => {});
  }, PATIENCE_MS);
  const body = { since: Date.now(), length: 0 };
  releaseAbandoned();
  arriving.add(body);
  try {
    const chunks = [];
    for (;;) {
      const { value } = await reader.read();
      if (isLate) return "slow";
      if (!value) return new Uint8Array(await new Blob(chunks).arrayBuffer());
      if (arriving.has(body)) arrivingBytes += value.length;
      if ((body.length += value.length) > limit) return "large";
      if (arrivingBytes > ARRIVING_BYTES) return "busy";
      chunks.push(value);
    }
  } catch {
    return isLate ? "slow" : "cut";
  } finally {
    clearTimeout(timer);
    release(body);
  }
}
