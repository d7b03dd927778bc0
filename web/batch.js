// Fetches the summaries of many values, one batch at a time.
//
// The server puts off the values that a batch has no reads left for, and marks their rows with `retry`. They go to the
// front of the next batch. It always answers at least one value, so the loop ends.

import { boundsOf } from "./addresses.js";
import { Problem, send } from "./client.js";

/** @typedef {import("./summary.js").Summary} Summary */

/** The most values that the server takes in one batch. */
const BATCH_VALUES = 100;
/** After this many failures in a row, the user decides whether to go on. */
const MAX_ATTEMPTS = 3;
const LONGEST_PAUSE_SECONDS = 120;

/**
 * The callbacks through which `summarise` reports its progress.
 * @typedef {object} Listener
 * @property {(summaries: Summary[]) => void} onAnswers Receives the summaries of each batch.
 * @property {(cause: string, seconds: number) => void} onPause Is told why a batch failed, and when it is sent again.
 * @property {() => boolean} isWanted Returns false once no further batch should be sent.
 */

/**
 * Fetches a summary for each value, and hands them to the listener as they arrive. After a network failure, a 429 or a
 * 503 it pauses and sends the batch again. It rejects on any other failure, or when the attempts are used up.
 * @param {string[]} values
 * @param {Listener} listener
 */
export async function summarise(values, { onAnswers, onPause, isWanted }) {
  // Neighbouring addresses are stored in the same blocks, so a sorted batch costs the mirror fewer reads.
  const keyed = values.map((value) => ({ value, first: boundsOf(value).first }));
  const waiting = keyed.sort((a, b) => Number(a.first - b.first)).map(({ value }) => value);
  for (let failures = 0; waiting.length > 0 && isWanted();) {
    const batch = waiting.slice(0, BATCH_VALUES);
    try {
      /** @type {Summary[]} */
      const answers = (await send("api/v1/summary", { method: "POST", body: JSON.stringify(batch) })).body;
      waiting.splice(0, batch.length, ...batch.filter((_, at) => answers[at].retry));
      onAnswers(answers.map((answer, at) => ({ ...answer, query: batch[at] })).filter((answer) => !answer.retry));
      failures = 0;
    } catch (error) {
      if (!(error instanceof Problem && [0, 429, 503].includes(error.status)) || ++failures === MAX_ATTEMPTS)
        throw error;
      const seconds = Math.min(error.retrySeconds || failures, LONGEST_PAUSE_SECONDS);
      onPause(error.message, seconds);
      await new Promise((resolve) => setTimeout(resolve, seconds * 1000));
    }
  }
}
