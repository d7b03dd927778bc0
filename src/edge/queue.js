// The queues in which requests wait for a turn to read KV, without holding any WASM memory. Each lane has one,
// and a third is for the requests whose reads were deferred.
//
// Requests must not share promises, and a cancelled one just stops. So nobody wakes a waiting request: each polls on
// its own timer, and leaves when its position is less than the number of free places. One that stops polling is
// taken for cancelled and removed.

/** A request is refused this long after it first queued. */
const LONGEST_WAIT_MS = 60_000;
/** A request polls at least this often, and more often near the head of the queue. */
const LONGEST_SLEEP_MS = 250;
/** A request that has not polled for this long is taken for cancelled. */
const ABANDONED_MS = 1000;

/**
 * A request's entry in a queue.
 * @typedef {object} Waiter
 * @property {number} since When the request first queued.
 * @property {number} weight How much of the queue's capacity it takes.
 * @property {number} turns How often it has queued. Each earlier turn found no place, or its attempt was dropped.
 * @property {number} lastSeen When it last polled.
 */

class Queue {
  /** @type {Waiter[]} The waiting requests, in the order in which they first queued. */
  waiters = [];
  lastSwept = 0;

  /** @param {number} capacity The total weight beyond which new requests are refused. */
  constructor(capacity) {
    this.capacity = capacity;
  }

  /** Removes the requests that have stopped polling, unless that was done a moment ago. */
  sweep() {
    const now = Date.now();
    if (Math.abs(now - this.lastSwept) < LONGEST_SLEEP_MS) return;
    this.lastSwept = now;
    this.waiters = this.waiters.filter((waiter) => now - waiter.lastSeen < ABANDONED_MS);
  }

  /**
   * Notes that a request is alive, and returns its position. It is inserted if it is new or was taken for cancelled.
   * @param {Waiter} waiter
   */
  position(waiter) {
    waiter.lastSeen = Date.now();
    this.sweep();
    const known = this.waiters.indexOf(waiter);
    if (known >= 0) return known;
    const position = this.waiters.findLastIndex((other) => other.since <= waiter.since) + 1;
    this.waiters.splice(position, 0, waiter);
    return position;
  }

  /**
   * Waits until the request may make its next attempt. Gives false if the queue is full or the wait too long.
   * A request that has queued before is let in even if the queue is full.
   * @param {Waiter} waiter
   * @param {() => number} freePlaces
   */
  async awaitTurn(waiter, freePlaces) {
    this.sweep();
    if (waiter.turns === 0 && this.waiters.reduce((sum, other) => sum + other.weight, waiter.weight) > this.capacity)
      return false;
    // A request that is dropped again and again is a large one, and would only repeat its reads. So it backs off.
    if (waiter.turns > 0) await sleep(Math.min(2 ** waiter.turns * 10, 2000));
    waiter.turns++;
    for (;;) {
      const position = this.position(waiter);
      const isLate = Date.now() - waiter.since > LONGEST_WAIT_MS;
      if (isLate || position < freePlaces()) {
        this.waiters.splice(position, 1);
        return !isLate;
      }
      await sleep(Math.min(5 + position, LONGEST_SLEEP_MS));
    }
  }
}

/** Returns a promise that resolves after `ms` milliseconds. */
export const sleep = (/** @type {number} */ ms) => new Promise((resolve) => setTimeout(resolve, ms));

const lookups = new Queue(5000);
const searches = new Queue(2000);
/** The requests that wait for an overdue key. Each leaves when its own key can be read, whatever its position. */
export const deferred = new Queue(5000);

/** Returns a lane's queue. */
export const queueOf = (/** @type {boolean} */ isSearch) => (isSearch ? searches : lookups);

/**
 * Returns whether a lane has queued requests. `host.rs` asks, so that a new request does not overtake them.
 * @param {boolean} isSearch
 */
export function isAnyWaiting(isSearch) {
  const queue = queueOf(isSearch);
  if (queue.waiters.length > 0) queue.sweep();
  return queue.waiters.length > 0;
}
