// Where requests wait for their turn to read, without holding any of the WASM memory.
//
// Requests must not share promises, and a cancelled one just stops. So each looks for its own
// turn by a timer, and one that stops looking loses its place.

const LONGEST_WAIT_MS = 60_000;
const LONGEST_SLEEP_MS = 250;
const ABANDONED_MS = 1000;

/**
 * @typedef {object} Waiter
 * @property {number} since When the request first queued.
 * @property {number} weight How many places it takes.
 * @property {number} turns How many it has had. Each but the last ended for want of room.
 * @property {number} seen
 */

class Queue {
  /** @type {Waiter[]} The earliest first. */
  waiters = [];
  swept = 0;

  /** @param {number} places */
  constructor(places) {
    this.places = places;
  }

  sweep() {
    const now = Date.now();
    if (Math.abs(now - this.swept) < LONGEST_SLEEP_MS) return;
    this.swept = now;
    this.waiters = this.waiters.filter((it) => now - it.seen < ABANDONED_MS);
  }

  /**
   * Its position, after putting it in if it is new or was taken for abandoned.
   * @param {Waiter} waiter
   */
  position(waiter) {
    waiter.seen = Date.now();
    this.sweep();
    const known = this.waiters.indexOf(waiter);
    if (known >= 0) return known;
    const at = this.waiters.findLastIndex((it) => it.since <= waiter.since) + 1;
    this.waiters.splice(at, 0, waiter);
    return at;
  }

  /**
   * False if the queue is full, or the wait too long.
   * @param {Waiter} waiter
   * @param {() => number} room
   */
  async turn(waiter, room) {
    this.sweep();
    if (waiter.turns === 0 && this.waiters.reduce((sum, it) => sum + it.weight, waiter.weight) > this.places)
      return false;
    // A request that is dropped again and again is a large one, and would only repeat its reads.
    if (waiter.turns > 0) await sleep(Math.min(2 ** waiter.turns * 10, 2000));
    waiter.turns++;
    for (;;) {
      const at = this.position(waiter);
      const isLate = Date.now() - waiter.since > LONGEST_WAIT_MS;
      if (isLate || at < room()) {
        this.waiters.splice(at, 1);
        return !isLate;
      }
      await sleep(Math.min(5 + at, LONGEST_SLEEP_MS));
    }
  }
}

export const sleep = (/** @type {number} */ ms) => new Promise((resolve) => setTimeout(resolve, ms));

const [lookups, searches] = [new Queue(5000), new Queue(2000)];

export const queue = (/** @type {boolean} */ forSearches) => (forSearches ? searches : lookups);

/** @param {boolean} forSearches */
export function isAnyWaiting(forSearches) {
  const chosen = queue(forSearches);
  if (chosen.waiters.length > 0) chosen.sweep();
  return chosen.waiters.length > 0;
}
