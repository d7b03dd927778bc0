// Usage: main.js [PART...]
//
// Runs the named parts of the benchmarks, or all of them, and prints each result as a Markdown table.
// docs/performance.md and docs/accuracy.md have the results. `make bench` sets up the tools that they need.

import { cpus, totalmem } from "node:os";

import { accuracy } from "./accuracy.js";
import { budgets } from "./budgets.js";
import { build } from "./build.js";
import { cost } from "./cost.js";
import { extract } from "./extract.js";
import { latency } from "./latency.js";
import { roundTrips } from "./round-trips.js";
import { rpkiDump } from "./rpki-dump.js";
import { summaries } from "./summaries.js";
import { serve, worker } from "./throughput.js";
import { year } from "./year.js";
import { blocks, codecs, compiler } from "./tuning.js";

/** @type {Record<string, () => Promise<void>>} */
const PARTS = {
  build,
  worker,
  serve,
  summaries,
  extract,
  accuracy,
  "round-trips": roundTrips,
  budgets,
  latency,
  cost,
  "rpki-dump": rpkiDump,
  year,
  blocks,
  codecs,
  compiler,
};
/** @type {Record<string, string>} Other names by which a part can be chosen. */
const ALIASES = { waits: "round-trips" };

const named = process.argv.slice(2).map((name) => ALIASES[name] ?? name);
const chosen = named.length > 0 ? named : Object.keys(PARTS);
const unknown = chosen.find((name) => !PARTS[name]);
if (unknown) {
  console.error(`There is no benchmark '${unknown}'. Choose from: ${Object.keys(PARTS).join(" ")}`);
  process.exit(2);
}
console.log(`${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`);
for (const name of chosen) await PARTS[name]();
