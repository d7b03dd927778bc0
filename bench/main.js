// main.js [PART...]: runs the benchmarks, and prints each result as a Markdown table.

import { cpus, totalmem } from "node:os";

import { budgets } from "./budgets.js";
import { build } from "./build.js";
import { cost } from "./cost.js";
import { latency } from "./latency.js";
import { summaries } from "./summaries.js";
import { serve, worker } from "./throughput.js";
import { blocks, codecs, compiler } from "./tuning.js";
import { waits } from "./waits.js";

/** @type {Record<string, () => Promise<void>>} */
const PARTS = { build, worker, serve, summaries, waits, budgets, latency, cost, blocks, codecs, compiler };

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = chosen.find((name) => !PARTS[name]);
if (unknown) {
  console.error(`There is no benchmark '${unknown}'. Choose from: ${Object.keys(PARTS).join(" ")}`);
  process.exit(2);
}
console.log(`${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`);
for (const name of chosen) await PARTS[name]();
