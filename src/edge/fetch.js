// Sees a request through: the WASM tries it, and is called again once what it needed is there.

import { readBody } from "./body.js";
import { attempt, busy, room } from "./index.js";
import { queue } from "./queue.js";

/** A batch takes one more place in the queue for each so many bytes. */
const BYTES_A_PLACE = 8192;

/**
 * @typedef {import("./index.js").Outcome} Outcome
 * @typedef {{SEARCH_LIMITER?: {limit(options: {key: string}): Promise<{success: boolean}>}, RDAP_DATA: object}} Env
 */

/**
 * @param {Request} request
 * @param {Env} env
 * @param {object} context
 */
export function fetch(request, env, context) {
  const outcome = attempt(request, env, context);
  return outcome instanceof Response ? outcome : follow(outcome, request, env, context);
}

/**
 * @param {Outcome | Promise<Outcome>} first
 * @param {Request} request
 * @param {Env} env
 * @param {object} context
 */
async function follow(first, request, env, context) {
  /** @type {{isAdmitted?: boolean, body?: import("./body.js").Body, turns: number}} */
  const visit = { isAdmitted: undefined, body: undefined, turns: 0 };
  /** @type {import("./queue.js").Waiter | undefined} */
  let waiter;
  for (let outcome = await first; ; outcome = await attempt(request, env, context, visit)) {
    if (outcome instanceof Response) return outcome;
    if (outcome[0] === "limiter") visit.isAdmitted = await admits(env, outcome[1]);
    else if (outcome[0] === "body") {
      visit.body = await readBody(request, outcome[1]);
      if (visit.body === "busy") return busy(request);
    } else {
      const [, isSearch] = outcome;
      waiter ??= {
        since: Date.now(),
        weight: 1 + Math.floor((visit.body?.length ?? 0) / BYTES_A_PLACE),
        turns: 0,
        seen: 0,
      };
      if (!(await queue(isSearch).turn(waiter, () => room(isSearch)))) return busy(request);
      visit.turns = waiter.turns;
    }
  }
}

/**
 * A limiter that fails stops nobody.
 * @param {Env} env
 * @param {string} key
 */
async function admits(env, key) {
  try {
    return (await env.SEARCH_LIMITER?.limit({ key }))?.success ?? true;
  } catch {
    return true;
  }
}
