// Carries out the KV reads and timers of one attempt, and calls the WASM again as each of them ends.
// `operations.rs` is the other half, and `mod.rs` follows one read through both.
//
// A Rust future for each promise would cost more than the rest of a lookup, and would leak when a
// cancelled request's read never ends.

import { refresh, resume } from "./index.js";
import { sleep } from "./queue.js";

/**
 * @typedef {import("./index.js").Outcome} Outcome
 * @typedef {{RDAP_DATA?: {get?(key: string, options: object): Promise<ArrayBuffer | null>}}} Env
 * @typedef {{waitUntil(promise: Promise<unknown>): void}} Context
 */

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
   */
  async read(operation, key, cacheTtl) {
    let value;
    try {
      const kv = this.env.RDAP_DATA;
      const bytes = await (kv?.get?.(key, { type: "arrayBuffer", cacheTtl }) ??
        Promise.reject("the Worker has no KV binding RDAP_DATA"));
      value = bytes && new Uint8Array(bytes);
    } catch (error) {
      // If the binding threw at once, the WASM is still running. Awaiting lets it return before it is resumed.
      value = await Promise.resolve(String(error));
    }
    this.#end(operation, value);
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
   * @param {Uint8Array | null | string} value The bytes, null if there are none, or the text of an error.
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
