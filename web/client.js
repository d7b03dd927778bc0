// Requests to the service beside this page.

export const base = new URL(".", location.href);

export class Problem extends Error {
  /**
   * @param {number} status 0 if the server did not answer.
   * @param {string} message
   * @param {string} path
   * @param {number} retrySeconds How long the server asks to be left alone.
   */
  constructor(status, message, path, retrySeconds = 0) {
    super(message);
    this.status = status;
    this.path = path;
    this.retrySeconds = retrySeconds;
  }
}

/**
 * @param {string} path
 * @param {RequestInit} options
 * @returns {Promise<{body: any, headers: Headers}>} Anything but a 200 with JSON is a `Problem`.
 */
export async function send(path, options = {}) {
  const response = await fetch(base + path, { redirect: "manual", ...options }).catch(() => {
    throw new Problem(0, "The server did not answer. Check your connection.", path);
  });
  if (response.type === "opaqueredirect") throw new Problem(302, "This mirror leaves it to its registry.", path);
  const { ok, status, headers } = response;
  const body = await response.json().catch(() => undefined);
  if (ok && body) return { body, headers };
  const cause = body?.description?.join(" ") ?? body?.error ?? `The server answered ${status}, and no data.`;
  throw new Problem(ok ? 0 : status, cause, path, Number(headers.get("Retry-After")) || 0);
}

/**
 * For `catch`: turns these statuses into no answer, and lets every other failure pass.
 * @param {number[]} statuses
 */
export const unless =
  (...statuses) =>
  (/** @type {unknown} */ error) => {
    if (error instanceof Problem && statuses.includes(error.status)) return undefined;
    throw error;
  };

/**
 * @param {string} path
 * @returns {Promise<Record<string, any> | undefined>} Nothing for 404.
 */
export const get = (path) => send(path).then(({ body }) => body, unless(404));

/**
 * The path of a URL that the server made, which may name another of its host names.
 * @param {string} href
 */
export function pathOf(href) {
  const url = new URL(href);
  return url.pathname.slice(base.pathname.length) + url.search;
}
