// Gives KV reads a deadline, and keeps the requests that want an overdue key from taking all the places.
//
// A key is *overdue* from when a read of it has gone unanswered for a second, until any read of it is answered. Only
// one new read of an overdue key starts each second. Every other read of it is *deferred*: its attempt ends, and its
// request waits in `fetch.js`, where it holds no place. Requests share only the times that are noted here.

/** How long a read may go unanswered before its key is overdue. Cloudflare answers 99% of reads within 250 ms. */
const OVERDUE_MS = 1000;
/** How long a request waits for one key. It is less than `STALLED_MS`, so that a waiting attempt is not evicted. */
const DEADLINE_MS = 4000;

/**
 * What a read gives to `operations.rs`: the bytes, null for an absent key, the text of an error, false if the
 * deadline has passed, or that deadline if the read is deferred.
 * @typedef {Uint8Array | null | string | false | number} Result
 */

/**
 * The overdue keys. `seen` is when a read of one last started or was found overdue, and `read` when one last started.
 * @type {Map<string, {seen: number, read: number}>}
 */
const overdue = new Map();
let hasTimers = false;

/** Turns the deadlines on. They are off during start-up, when the runtime allows no timers. */
export function enableDeadlines() {
  hasTimers = true;
}

/** Returns how many milliseconds lie between a time and now. */
const ageOf = (/** @type {number} */ time) => Math.abs(Date.now() - time);

/**
 * Returns whether a key is overdue. One that nobody has read for a while no longer counts, since KV may have recovered.
 * @param {string} key
 */
export function isOverdue(key) {
  const times = overdue.get(key);
  if (times && ageOf(times.seen) > 2 * DEADLINE_MS) overdue.delete(key);
  return overdue.has(key);
}

/**
 * Notes that a read of a key has gone unanswered for too long.
 * @param {string} key
 */
export function markOverdue(key) {
  // Asking about each key removes those that have expired.
  if (!overdue.has(key)) for (const other of overdue.keys()) isOverdue(other);
  overdue.set(key, { seen: Date.now(), read: overdue.get(key)?.read ?? -Infinity });
}

/**
 * Returns whether a new read of a key would start now, rather than be deferred.
 * @param {string} key
 */
export function mayRead(key) {
  return ageOf(overdue.get(key)?.read ?? -Infinity) >= OVERDUE_MS;
}

/**
 * Takes this second's read of an overdue key, and returns false if another request has taken it.
 * @param {string} key
 */
function takeRead(key) {
  if (!mayRead(key)) return false;
  overdue.set(key, { seen: Date.now(), read: Date.now() });
  return true;
}

/**
 * Resolves as a promise does, or to `undefined` if that takes over `ms` milliseconds.
 * @template T
 * @param {number} ms
 * @param {Promise<T>} promise
 * @returns {Promise<T | undefined>}
 */
export function within(ms, promise) {
  if (!hasTimers) return promise;
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, ms);
    promise.then(
      (value) => (clearTimeout(timer), resolve(value)),
      (error) => (clearTimeout(timer), reject(error)),
    );
  });
}

/**
 * Reads a key by its deadline. If the read becomes overdue, a second one runs beside it, and the first answer counts.
 * @param {string} key
 * @param {{start(): Promise<Uint8Array | null | string>, hasRoom(): boolean}} reads Starts one read of the key, and
 *   tells whether the request may have another in flight.
 * @param {number} [deadline] The deadline of an earlier read of the key that was deferred.
 * @returns {Promise<Result>}
 */
export async function readInTime(key, reads, deadline) {
  const start = () => reads.start().then((value) => (overdue.delete(key), value));
  const by = async (/** @type {number} */ ms, /** @type {Promise<Result>} */ read) => {
    const value = await within(ms, read);
    return value === undefined ? false : value;
  };
  if (isOverdue(key)) {
    deadline ??= Date.now() + DEADLINE_MS;
    if (Date.now() >= deadline) return false;
    return takeRead(key) ? by(Math.max(deadline - Date.now(), OVERDUE_MS), start()) : deadline;
  }
  const first = start();
  const value = await within(OVERDUE_MS, first);
  if (value !== undefined) return value;
  markOverdue(key);
  const remaining = DEADLINE_MS - OVERDUE_MS;
  if (!takeRead(key)) return Date.now() + remaining;
  return by(remaining, reads.hasRoom() ? Promise.race([first, start()]) : first);
}
