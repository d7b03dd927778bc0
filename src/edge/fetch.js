// Makes attempts at a request until one gives a response, and between them waits for what the last one needed.
// `mod.rs` describes the states that a request passes through.

import { readBody } from "./body.js";
import { attempt, freePlaces, refuseAsBusy } from "./index.js";
import { mayRead, within } from "./overdue.js";
import { deferred, queueOf } from "./queue.js";

/** A queued batch keeps its body in memory, so it counts as one more request for each so many bytes. */
const BYTES_PER_WEIGHT = 8192;
/** How long a search waits for the rate limiter. */
const LIMITER_DEADLINE_MS = 1000;

/**
 * @typedef {import("./index.js").Outcome} Outcome
 * @typedef {{SEARCH_LIMITER?: {limit(options: {key: string}): Promise<{success: boolean}>}, RDAP_DATA: object}} Env
 */

/**
 * What has been obtained for a request so far. `attempt.rs` reads these properties by name.
 * @typedef {object} RequestState
 * @property {boolean} [isAdmitted] The rate limiter's verdict, once it has been asked.
 * @property {import("./body.js").Body} [body] The body, once it has been read.
 * @property {number} turns How many turns the queue has given the request.
 * @property {Map<string, number>} [deadlines] When the request stops waiting for each key whose read was deferred.
 */

/**
 * Answers a request. It is not `async`, so that an answer from the cache costs no promise.
 * @param {Request} request
 * @param {Env} env
 * @param {object} context
 */
export function fetch(request, env, context) {
  const outcome = attempt(request, env, context);
  return outcome instanceof Response ? outcome : attemptUntilAnswered(outcome, request, env, context);
}

/**
 * Meets each attempt's need and makes the next attempt.
 * @param {Outcome | Promise<Outcome>} first What the first attempt returned.
 * @param {Request} request
 * @param {Env} env
 * @param {object} context
 */
async function attemptUntilAnswered(first, request, env, context) {
  /** @type {RequestState} */
  const state = { isAdmitted: undefined, body: undefined, turns: 0, deadlines: undefined };
  /** @type {import("./queue.js").Waiter | undefined} Kept across turns, so that the request keeps its seniority. */
  let waiter;
  for (let outcome = await first; ; outcome = await attempt(request, env, context, state)) {
    if (outcome instanceof Response) return outcome;
    const [need, detail] = outcome;
    if (need === "limiter") state.isAdmitted = await admits(env, detail);
    else if (need === "body") {
      state.body = await readBody(request, detail);
      if (state.body === "busy") return refuseAsBusy(request);
    } else if (need === "key") {
      const [key, deadline] = detail;
      (state.deadlines ??= new Map()).set(key, deadline);
      const places = () => (mayRead(key) || Date.now() >= deadline ? Infinity : 0);
      if (!(await deferred.awaitTurn(newWaiter(state), places))) return refuseAsBusy(request);
    } else {
      const isSearch = detail;
      waiter ??= newWaiter(state);
      if (!(await queueOf(isSearch).awaitTurn(waiter, () => freePlaces(isSearch)))) return refuseAsBusy(request);
      state.turns = waiter.turns;
    }
  }
}

/**
 * Makes a request's entry for a queue.
 * @param {RequestState} state
 * @returns {import("./queue.js").Waiter}
 */
function newWaiter({ body }) {
  return { since: Date.now(), weight: 1 + Math.floor((body?.length ?? 0) / BYTES_PER_WEIGHT), turns: 0, lastSeen: 0 };
}

/**
 * Asks the rate limiter whether a client may search. A limiter that fails or hangs stops nobody.
 * @param {Env} env
 * @param {string} key
 */
async function admits(env, key) {
  try {
    return (await within(LIMITER_DEADLINE_MS, Promise.resolve(env.SEARCH_LIMITER?.limit({ key }))))?.success ?? true;
  } catch {
    return true;
  }
}
