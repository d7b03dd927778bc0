// Estimates what a mirror costs in a month, from KV's prices and from how many blocks change between two RPKI exports.

import { readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";

import { benchDirectory, run, table } from "./measure.js";
import { built, cli, generated, openData, real } from "./workloads.js";

/** KV's list prices, in dollars. A write, a delete and a page of a listing cost the same. */
const PRICE = { gigabyteMonth: 0.5, write: 5e-6, read: 0.5e-6 };
const DAYS = 30;
const REFRESHES = DAYS * 48;
const KEPT_GENERATIONS = 3;
/** The keys that a publish and a prune write besides blocks, and the listings that they make. */
const EACH_REFRESH = { keys: 3, listings: 4 };
const KEYS_A_PAGE = 1000;

/** @param {string} snapshot */
const sizes = (snapshot) => new Map(readdirSync(snapshot).map((key) => [key, statSync(join(snapshot, key)).size]));
const sum = (/** @type {Iterable<number>} */ values) => [...values].reduce((a, b) => a + b, 0);

/**
 * Counts the blocks of a snapshot that one built with the RPKI of half an hour earlier lacks, and their share of its
 * bytes.
 * @param {import("./workloads.js").Workload} workload
 */
async function changeInHalfAnHour(workload) {
  const { name, inputs, snapshot } = await built(workload);
  const before = join(benchDirectory, "before");
  const earlier = join(process.env.RDAP_EDGE_DATA ?? "", "rpki/global-0931.json.bz2");
  await run(cli, ["build", ...inputs.map((path) => (path.endsWith(".json") ? earlier : path)), "--out", before]);
  const [old, now] = [sizes(before), sizes(snapshot)];
  rmSync(before, { recursive: true });
  const added = [...now].filter(([key]) => !old.has(key)).map(([, bytes]) => bytes);
  return { name, blocks: added.length, share: sum(added) / sum(now.values()) };
}

/** Prints the change between the two exports, and the monthly cost. It needs the real files. */
export async function cost() {
  const changes = [];
  for (const workload of [...(await real()), ...(await openData())]) changes.push(await changeInHalfAnHour(workload));
  if (changes.length === 0) return console.log("\nThe monthly cost needs the real files in RDAP_EDGE_DATA.");
  table(
    "Two RPKI exports, half an hour apart",
    ["Data", "New blocks", "Share of the bytes, %"],
    changes.map(({ name, blocks, share }) => [name, blocks, 100 * share]),
  );

  const stored = sizes((await built(await generated(1e7))).snapshot);
  const [gigabytes, pages] = [sum(stored.values()) / 1e9, Math.ceil(stored.size / KEYS_A_PAGE)];
  const changed = Math.max(...changes.map((change) => change.blocks));
  const storage = gigabytes * PRICE.gigabyteMonth;
  // Each new key is written once and deleted later, hence the factors of 2.
  const rpki = REFRESHES * (changed + EACH_REFRESH.keys) * 2 * PRICE.write;
  const listing = REFRESHES * EACH_REFRESH.listings * pages * PRICE.write;
  const registries = DAYS * stored.size * 2 * PRICE.write;
  table(
    "Monthly cost, at 10 million objects",
    ["Item", "From", "Dollars"],
    [
      ["Storage, at most", `${gigabytes.toFixed(2)} GB`, KEPT_GENERATIONS * storage],
      ["RPKI changes", `${changed} blocks`, rpki],
      ["Listing", `${pages} pages`, listing],
      ["Registry changes, at most", `${stored.size} keys`, registries],
      ["A million lookups, at most", "", 1e6 * PRICE.read],
      ["Before traffic, at least", "", storage + rpki + listing],
      ["Before traffic, at most", "", KEPT_GENERATIONS * storage + rpki + listing + registries],
      ["The first publish", "", stored.size * PRICE.write],
    ],
  );
}
