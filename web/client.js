// Sends requests to the service that served this page, and turns their failures into `Problem`s.

/** The URL of the service, with a trailing slash. Every path in the explorer is relative to it. */
export const base = new URL(".", location.href);

/** A request that failed. Its message is fit to be shown to the user. */
export class Problem extends Error {
  /**
   * @param {number} status The HTTP status, or 0 if the server did not answer or sent a success without JSON.
   * @param {string} message
   * @param {string} path The path that was requested.
   * @param {number} retrySeconds The value of `Retry-After`, or 0 if there was none.
   */
  constructor(status, message, path, retrySeconds = 0) {
    super(message);
    this.status = status;
    this.path = path;
    this.retrySeconds = retrySeconds;
  }
}

/**
 * Sends a request, and parses its JSON. Redirects are not followed, so the explorer never contacts a registry.
 * @param {string} path
 * @param {RequestInit} options
 * @returns {Promise<{body: any, headers: Headers}>} Rejects with a `Problem` unless the answer is a success with
 *   JSON.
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
 * Returns a handler for `catch` that turns a `Problem` with one of these statuses into `undefined`, and throws every
 * other error again.
 * @param {number[]} statuses
 */
export const ignoring =
  (...statuses) =>
  (/** @type {unknown} */ error) => {
    if (error instanceof Problem && statuses.includes(error.status)) return undefined;
    throw error;
  };

/**
 * Fetches the JSON at a path.
 * @param {string} path
 * @returns {Promise<Record<string, any> | undefined>} Undefined for a 404.
 */
export const get = (path) => send(path).then(({ body }) => body, ignoring(404));

/**
 * A source of the mirror's data, as `health` lists it. What is undated has no `date`.
 * @typedef {{name: string, kind: string, date?: string, parts?: SourcePart[]}} Source
 * @typedef {{family?: string, trust_anchor?: string, date?: string}} SourcePart
 */

/** A tab may stay open while the mirror's data is refreshed, so the list of sources is not kept for longer. */
const SOURCES_LIFETIME_MILLISECONDS = 600_000;
/** @type {{list: Promise<Source[]>, expires: number} | undefined} */
let cachedSources;

/**
 * Returns the mirror's sources. If they cannot be fetched, the list is empty, and the next call tries again.
 * @returns {Promise<Source[]>}
 */
export function sources() {
  if (cachedSources && Date.now() < cachedSources.expires) return cachedSources.list;
  const list = send("health").then(
    ({ body }) => body.sources ?? [],
    () => {
      cachedSources = undefined;
      return [];
    },
  );
  cachedSources = { list, expires: Date.now() + SOURCES_LIFETIME_MILLISECONDS };
  return list;
}

/**
 * Returns the path, relative to `base`, of a URL that the server made. The host is dropped, because the server may have
 * used another of its host names.
 * @param {string} href
 */
export function pathOf(href) {
  const url = new URL(href);
  return url.pathname.slice(base.pathname.length) + url.search;
}
