// Asks for many summaries, a batch at a time.

import { extent } from "./addresses.js";
import { Problem, send } from "./client.js";

/** @typedef {import("./summary.js").Summary} Summary */

const BATCH_VALUES = 100;
/** After so many failures in a row, the user decides whether to go on. */
const TRIES = 3;
const LONGEST_PAUSE_SECONDS = 120;

/**
 * @typedef {object} Listener
 * @property {(summaries: Summary[]) => void} onAnswers
 * @property {(cause: string, seconds: number) => void} onPause
 * @property {() => boolean} isWanted
 */

/**
 * @param {string[]} values
 * @param {Listener} listener
 */
export async function summarise(values, { onAnswers, onPause, isWanted }) {
  // Neighbours share their blocks, so a sorted batch costs the mirror fewer reads.
  const placed = values.map((value) => ({ value, first: extent(value)[0] }));
  const waiting = placed.sort((a, b) => Number(a.first - b.first)).map(({ value }) => value);
  for (let failures = 0; waiting.length > 0 && isWanted();) {
    const batch = waiting.slice(0, BATCH_VALUES);
    try {
      /** @type {Summary[]} */
      const answers = (await send("api/v1/summary", { method: "POST", body: JSON.stringify(batch) })).body;
      waiting.splice(0, batch.length, ...batch.filter((_, at) => answers[at].retry));
      onAnswers(answers.map((answer, at) => ({ ...answer, query: batch[at] })).filter((answer) => !answer.retry));
      failures = 0;
    } catch (error) {
      if (!(error instanceof Problem && [0, 429, 503].includes(error.status)) || ++failures === TRIES) throw error;
      const seconds = Math.min(error.retrySeconds || failures, LONGEST_PAUSE_SECONDS);
      onPause(error.message, seconds);
      await new Promise((resolve) => setTimeout(resolve, seconds * 1000));
    }
  }
}
