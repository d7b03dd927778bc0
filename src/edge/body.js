// Reads a request's body on the JavaScript side, so that a slow client holds none of the WASM memory.

/** How long a client may take to send a whole body. */
const TIMEOUT_MS = 10_000;
/** The most bytes that the incomplete bodies of all requests may hold together. */
const MAX_ARRIVING_BYTES = 16 << 20;

/** @type {Set<{since: number, length: number}>} The bodies that are not whole yet, the earliest first. */
const arriving = new Set();
let arrivingBytes = 0;

/**
 * Stops counting a body's bytes. Doing so twice is harmless.
 * @param {{since: number, length: number}} body
 */
function release(body) {
  if (arriving.delete(body)) arrivingBytes -= body.length;
}

/** Releases the bodies that are past the timeout: the runtime ends a cancelled request without running `finally`. */
function releaseAbandoned() {
  for (const body of arriving) {
    if (Date.now() - body.since <= TIMEOUT_MS) return;
    release(body);
  }
}

/**
 * A body's bytes, or why there are none: it is over the limit ("large"), it timed out ("slow"), it ended early
 * ("cut"), or too many bytes are arriving at once ("busy"). `fetch.js` handles the last, and `host.rs` the others.
 * @typedef {Uint8Array | "large" | "slow" | "cut" | "busy"} Body
 */

/**
 * Reads a body of at most `limit` bytes.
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
  }, TIMEOUT_MS);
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
      if (arrivingBytes > MAX_ARRIVING_BYTES) return "busy";
      chunks.push(value);
    }
  } catch {
    return isLate ? "slow" : "cut";
  } finally {
    clearTimeout(timer);
    release(body);
  }
}
