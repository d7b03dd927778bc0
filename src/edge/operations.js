// Carries out the KV reads and timers of one attempt, and calls the WASM again as each of them ends.
// `operations.rs` is the other half, and `mod.rs` follows one read through both.
//
// A Rust future for each promise would cost more than the rest of a lookup, and would leak when a
// cancelled request's read never ends.

import { refresh, resume } from "./index.js";
import { readInTime } from "./overdue.js";
import { sleep } from "./queue.js";

/**
 * @typedef {import("./index.js").Outcome} Outcome
 * @typedef {{RDAP_DATA?: {get?(key: string, options: object): Promise<ArrayBuffer | null>}}} Env
 * @typedef {{waitUntil(promise: Promise<unknown>): void}} Context
 */

/** How many reads Cloudflare lets a request have in flight. A read that hangs cannot be cancelled, so it counts. */
const MAX_READS_IN_FLIGHT = 6;

/** Attempts are numbered here, so that the WASM instance that follows a panic uses no number twice. */
let lastAttemptNumber = 0;

/** The reads and timers of one attempt. Only Rust constructs this class and calls its methods. */
export class Operations {
  attemptNumber = ++lastAttemptNumber;
  /**
   * How to deliver the attempt's outcome, and its lane. It is set only while the attempt is in flight.
   * @type {{resolve(outcome: Outcome): void, reject(error: unknown): void, isSearch: boolean} | undefined}
   */
  #inFlight;
  /** How many calls to KV have not been answered. */
  #unanswered = 0;

  /**
   * @param {Env} env
   * @param {Context} context
   */
  constructor(env, context) {
    this.env = env;
    this.context = context;
  }

  /**
   * Reads a key from KV, and reports the result under the operation's number.
   * @param {number} operation
   * @param {string} key
   * @param {number} cacheTtl
   * @param {number} [deadline] The deadline that the key got when the request's last read of it was deferred.
   */
  async read(operation, key, cacheTtl, deadline) {
    const reads = { start: () => this.#get(key, cacheTtl), hasRoom: () => this.#unanswered < MAX_READS_IN_FLIGHT };
    // Even if the result is known at once, awaiting it lets the WASM return before it is resumed.
    this.#end(operation, await readInTime(key, reads, deadline));
  }

  /**
   * Makes one call to KV. Gives the bytes, null if there are none, or the text of an error.
   * @param {string} key
   * @param {number} cacheTtl
   */
  async #get(key, cacheTtl) {
    this.#unanswered++;
    try {
      const bytes = await (this.env.RDAP_DATA?.get?.(key, { type: "arrayBuffer", cacheTtl }) ??
        Promise.reject("the Worker has no KV binding RDAP_DATA"));
      return bytes && new Uint8Array(bytes);
    } catch (error) {
      return String(error);
    } finally {
      this.#unanswered--;
    }
  }

  /**
   * Reports under the operation's number once `ms` milliseconds have passed.
   * @param {number} operation
   * @param {number} ms
   */
  async pause(operation, ms) {
    await sleep(ms);
    this.#end(operation, null);
  }

  /**
   * Marks the attempt as in flight, and returns a promise of its outcome.
   * @param {boolean} isSearch
   * @returns {Promise<Outcome>}
   */
  promiseOutcome(isSearch) {
    const outcome = new Promise((resolve, reject) => (this.#inFlight = { resolve, reject, isSearch }));
    // If the client hangs up, the attempt still ends and gives back its place.
    this.context.waitUntil(outcome);
    return outcome;
  }

  /** Ends an evicted attempt with the need for another turn. Results that arrive later are ignored. */
  abandon() {
    this.#inFlight?.resolve(["turn", this.#inFlight.isSearch]);
    this.#inFlight = undefined;
  }

  /**
   * Resumes the attempt with an operation's result, and delivers its outcome if it then ends.
   * @param {number} operation
   * @param {import("./overdue.js").Result} value
   */
  #end(operation, value) {
    const inFlight = this.#inFlight;
    if (!inFlight) return;
    try {
      const outcome = resume(this.attemptNumber, operation, value, inFlight.isSearch);
      if (!outcome) return;
      inFlight.resolve(outcome);
    } catch (error) {
      inFlight.reject(error);
    }
    this.#inFlight = undefined;
  }
}

/**
 * Reads the manifest in the background. The read starts only after the WASM, which calls this, has returned.
 * @param {Env} env
 * @param {Context} context
 */
export function refreshLater(env, context) {
  context.waitUntil(Promise.resolve().then(() => refresh(env, context)));
}
