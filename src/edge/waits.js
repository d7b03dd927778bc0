// The reads and pauses of one try at a request. The WASM is called again as each of them ends.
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

/** Counted here, so that an instance that follows a panic gives no number twice. */
let lastNumber = 0;

export class Waits {
  number = ++lastNumber;
  /** @type {{resolve(outcome: Outcome): void, reject(error: unknown): void, isSearch: boolean} | undefined} */
  #caller;

  /**
   * @param {Env} env
   * @param {Context} context
   */
  constructor(env, context) {
    this.env = env;
    this.context = context;
  }

  /**
   * @param {number} slot
   * @param {string} key
   * @param {number} cacheTtl
   */
  async read(slot, key, cacheTtl) {
    let value;
    try {
      const kv = this.env.RDAP_DATA;
      const bytes = await (kv?.get?.(key, { type: "arrayBuffer", cacheTtl }) ??
        Promise.reject("the Worker has no KV binding RDAP_DATA"));
      value = bytes && new Uint8Array(bytes);
    } catch (error) {
      // The WASM is still running if the binding threw at once.
      value = await Promise.resolve(String(error));
    }
    this.#end(slot, value);
  }

  /**
   * @param {number} slot
   * @param {number} ms
   */
  async pause(slot, ms) {
    await sleep(ms);
    this.#end(slot, null);
  }

  /**
   * @param {boolean} isSearch
   * @returns {Promise<Outcome>}
   */
  outcome(isSearch) {
    const outcome = new Promise((resolve, reject) => (this.#caller = { resolve, reject, isSearch }));
    // If the client hangs up, the flight still ends and gives back its place.
    this.context.waitUntil(outcome);
    return outcome;
  }

  abandon() {
    this.#caller?.resolve(["turn", this.#caller.isSearch]);
    this.#caller = undefined;
  }

  /**
   * @param {number} slot
   * @param {Uint8Array | null | string} value The bytes, none, or what went wrong.
   */
  #end(slot, value) {
    const caller = this.#caller;
    if (!caller) return;
    try {
      const outcome = resume(this.number, slot, value, caller.isSearch);
      if (!outcome) return;
      caller.resolve(outcome);
    } catch (error) {
      caller.reject(error);
    }
    this.#caller = undefined;
  }
}

/**
 * @param {Env} env
 * @param {Context} context
 */
export function refreshLater(env, context) {
  context.waitUntil(Promise.resolve().then(() => refresh(env, context)));
}
