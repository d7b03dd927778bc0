// Reads a request's body on the JavaScript side, so that a slow client holds none of the WASM memory.

const PATIENCE_MS = 10_000;

/** @typedef {Uint8Array | "large" | "slow" | "cut"} Body */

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
  try {
    const chunks = [];
    for (let length = 0; ;) {
      const { value } = await reader.read();
      if (isLate) return "slow";
      if (!value) return new Uint8Array(await new Blob(chunks).arrayBuffer());
      if ((length += value.length) > limit) return "large";
      chunks.push(value);
    }
  } catch {
    return isLate ? "slow" : "cut";
  } finally {
    clearTimeout(timer);
  }
}
