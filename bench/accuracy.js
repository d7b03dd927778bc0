// Measures how often a holder's name can be inferred from open data, and how often that name is right.
//
// The variable BASELINE may give the path of another `rdap-edge` command, which then gets rows of its own. Every
// comparison of two names is written to `accuracy/` in the benchmark directory. docs/accuracy.md has the results.

import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { answeredBlocks, delegatedRows, nicBrBlocks } from "./known-holders.js";
import { benchDirectory, run, table } from "./measure.js";
import { isSameName } from "./same-name.js";
import { cli } from "./workloads.js";

/** @param {string} path */
const realFile = (path) => join(process.env.RDAP_EDGE_DATA ?? "", path);
const directory = join(benchDirectory, "accuracy");

/** The statistics files that have opaque ids. */
const STATISTICS = {
  LACNIC: realFile("stats/delegated-lacnic-extended.gz"),
  AFRINIC: realFile("stats/delegated-afrinic-extended"),
  APNIC: realFile("holders/delegated-apnic-extended-20130417.gz"),
  ARIN: realFile("stats/delegated-arin-extended-excerpt"),
};
const NIC_BR = realFile("holders/nicbr-asn-blk-20230212.txt.gz");
const ANSWERS = realFile("answers/registries-2021.jsonl.gz");
const BGP_TOOLS = realFile("holders/bgptools-asns-20260531.csv.gz");
/** The least share of LACNIC's and of AFRINIC's rows that must have a name, so that caution cannot pass for accuracy. */
const MIN_NAMED_SHARE = 0.8;

/**
 * The members of a summary that are measured.
 * @typedef {{holder: string | null, holder_basis: string | null, holder_handle: string | null}} Summary
 */

/**
 * The answers of one command, from one set of inputs.
 * @typedef {object} Trial
 * @property {string} name
 * @property {boolean} isBaseline
 * @property {(item: {value: string}) => Summary} summaryOf
 */

/**
 * Builds a snapshot, and looks up all the values in it. Returns null if a baseline cannot build from the inputs.
 * @param {{name: string, command: string, inputs: string[]}} setup
 * @param {string[]} values
 * @returns {Promise<Trial | null>}
 */
async function runTrial({ name, command, inputs }, values) {
  const [snapshot, list] = ["snapshot", "values.txt"].map((file) => join(directory, file));
  const isBaseline = name.startsWith("Baseline");
  rmSync(snapshot, { recursive: true, force: true });
  try {
    await run(command, ["build", ...inputs, "--out", snapshot]);
  } catch (error) {
    if (!isBaseline || !inputs.includes(BGP_TOOLS)) throw error;
    console.log(`\n"${name}" is left out, because its build failed.`);
    return null;
  }
  writeFileSync(list, values.join("\n"));
  const { stdout } = await run(command, ["lookup", snapshot, "--input", list, "--format=jsonl"], {
    maxBuffer: 1 << 28,
  });
  const summaries = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  const failed = summaries.find((summary) => summary.error);
  if (failed) throw new Error(`${name}: ${failed.error}`);
  const byValue = new Map(summaries.map((summary) => [summary.query, summary]));
  return { name, isBaseline, summaryOf: ({ value }) => byValue.get(value) };
}

/**
 * Runs each command with the RIPE NCC's list of AS names, and then with bgp.tools' list too.
 * @param {string[]} values
 */
async function runTrials(values) {
  const inputs = [...Object.values(STATISTICS), realFile("bgp")];
  const trials = [];
  for (const [name, command] of Object.entries({ Baseline: process.env.BASELINE, Current: cli })) {
    if (!command) continue;
    trials.push(await runTrial({ name, command, inputs }, values));
    trials.push(await runTrial({ name: `${name} with bgp.tools`, command, inputs: [...inputs, BGP_TOOLS] }, values));
  }
  return trials.filter((trial) => trial !== null);
}

/** @param {Summary} summary */
const isInferred = (summary) => summary.holder_basis === "autnum";
/** @param {{addresses: number}[]} items */
const addressesIn = (items) => items.reduce((sum, item) => sum + item.addresses, 0);
/** @param {{numbers: number}[]} rows */
const numbersIn = (rows) => rows.reduce((sum, row) => sum + row.numbers, 0);
/** @param {number} count */
const exact = (count) => count.toLocaleString("en");
/**
 * @param {number} part
 * @param {number} whole
 */
const share = (part, whole) => `${exact(part)} (${whole ? ((100 * part) / whole).toFixed(1) : "0.0"}%)`;

/**
 * Prints how many of the blocks each trial names, and how many of those names are the registry's.
 * @param {string} title
 * @param {string} fileStem The start of the names of the files that get the comparisons.
 * @param {import("./known-holders.js").KnownBlock[]} blocks
 * @param {Trial[]} trials
 */
function compareNames(title, fileStem, blocks, trials) {
  const rows = trials.map(({ name, summaryOf }) => {
    const named = blocks
      .filter((block) => isInferred(summaryOf(block)))
      .map((block) => {
        const inferred = summaryOf(block).holder ?? "";
        return { ...block, inferred, isRight: isSameName(block.holder, inferred) };
      });
    const file = `${fileStem}-${name.toLowerCase().replace(/\W/g, "-")}.jsonl`;
    writeFileSync(join(directory, file), named.map((block) => `${JSON.stringify(block)}\n`).join(""));
    const right = named.filter((block) => block.isRight);
    return [
      name,
      exact(blocks.filter((block) => summaryOf(block).holder_handle).length),
      share(named.length, blocks.length),
      share(right.length, named.length),
      share(addressesIn(named), addressesIn(blocks)),
      share(addressesIn(right), addressesIn(named)),
    ];
  });
  table(
    `${title}: ${exact(blocks.length)} blocks, ${exact(addressesIn(blocks))} IPv4 addresses`,
    ["Command", "Blocks with an id", "Blocks named", "Of those, right", "Addresses named", "Of those, right"],
    rows,
  );
}

/**
 * Prints how many of each registry's rows have a name. Throws if the current command names too few.
 * @param {Record<string, import("./known-holders.js").Row[]>} registries
 * @param {Trial[]} trials
 */
function countNamedRows(registries, trials) {
  const files = Object.entries(registries);
  const counts = trials.map(({ summaryOf }) =>
    files.map(([, rows]) => rows.filter((row) => isInferred(summaryOf(row))).length),
  );
  table(
    "Delegated rows that have a name",
    ["Command", ...files.map(([registry, rows]) => `${registry}, of ${exact(rows.length)}`)],
    trials.map(({ name }, at) => [name, ...counts[at].map((count, file) => share(count, files[file][1].length))]),
  );
  for (const [at, { name, isBaseline }] of trials.entries()) {
    const short = files.find(([, rows], file) => counts[at][file] < MIN_NAMED_SHARE * rows.length);
    if (short && !isBaseline) throw new Error(`${name}: too few of ${short[0]}'s rows have a name`);
  }
}

/**
 * Prints what APNIC's pooled ids hold, and how many of their addresses are named nevertheless.
 * @param {import("./known-holders.js").Row[]} rows
 * @param {Trial[]} trials
 */
function countPooled(rows, trials) {
  const rowsById = [...Map.groupBy(rows, (row) => row.id).values()];
  // A build removes the ids that it takes for pooled, so none of their rows has a handle.
  /** @param {Trial} trial */
  const pooledIn = ({ summaryOf }) => rowsById.filter((own) => own.every((row) => !summaryOf(row).holder_handle));
  // A baseline may not recognise pooled ids at all, so it is measured on those that the current command finds.
  const [current] = trials.filter((trial) => !trial.isBaseline);
  table(
    `Pooled ids at APNIC: ${exact(numbersIn(rows))} AS numbers, ${exact(addressesIn(rows))} IPv4 addresses`,
    ["Command", "Pooled ids", "Their AS numbers", "Their addresses", "Of those, named"],
    trials.map((trial) => {
      const ids = pooledIn(trial.isBaseline ? current : trial);
      const pooled = ids.flat();
      return [
        trial.name,
        exact(ids.length),
        share(numbersIn(pooled), numbersIn(rows)),
        share(addressesIn(pooled), addressesIn(rows)),
        share(addressesIn(pooled.filter((row) => isInferred(trial.summaryOf(row)))), addressesIn(pooled)),
      ];
    }),
  );
}

/** Prints the accuracy of inferred holders against NIC.br's list and the registries' answers, and their coverage. */
export async function accuracy() {
  if (!existsSync(NIC_BR)) return console.log("\nAccuracy is skipped, for want of real files in RDAP_EDGE_DATA.");
  mkdirSync(directory, { recursive: true });
  const [brazil, answers] = [nicBrBlocks(NIC_BR), answeredBlocks(ANSWERS)];
  const [LACNIC, AFRINIC, APNIC] = [STATISTICS.LACNIC, STATISTICS.AFRINIC, STATISTICS.APNIC].map(delegatedRows);
  const values = new Set([brazil, answers, LACNIC, AFRINIC, APNIC].flat().map((item) => item.value));
  const trials = await runTrials([...values]);

  compareNames("NIC.br's list", "nicbr", brazil, trials);
  const naming = answers.filter((answer) => answer.holder);
  compareNames(`Those of the registries' ${answers.length} answers that name a holder`, "answers", naming, trials);
  countPooled(APNIC, trials);
  countNamedRows({ LACNIC, AFRINIC }, trials);
}
