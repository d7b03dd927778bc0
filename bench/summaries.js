// Compares `rdap-edge lookup` with a loop over the `maxminddb` crate, and measures the MMDB export that the loop reads.

import { randomInt } from "node:crypto";
import { rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { alternate, benchDirectory, table, timed } from "./measure.js";
import { built, cli, generated, openData } from "./workloads.js";

const ADDRESSES = 1e6;

/** @param {import("./workloads.js").Workload} workload */
async function measureWorkload({ name, snapshot }) {
  const [database, addresses] = ["summaries.mmdb", "addresses.txt"].map((file) => join(benchDirectory, file));
  const address = () => Array.from({ length: 4 }, () => randomInt(256)).join(".");
  writeFileSync(addresses, Array.from({ length: ADDRESSES }, address).join("\n"));
  const exported = await timed([cli, "export", snapshot, "--format", "mmdb", "--out", database]);
  const { size } = statSync(database);

  /** @param {string[]} command */
  const piped = (command) => async () => {
    const { stdout, seconds } = await timed(["sh", "-c", '"$@" <"$0" | wc -l', addresses, ...command]);
    if (Number(stdout) < ADDRESSES) throw new Error(`${command[0]} wrote ${stdout} lines`);
    return seconds;
  };
  const loop = join(process.env.CARGO_TARGET_DIR ?? "target", "release/examples/mmdb_loop");
  const [ours, theirs] = await alternate(5, [
    piped([cli, "lookup", snapshot, "--format=csv"]),
    piped([loop, database]),
  ]);
  rmSync(database);
  return [name, ours, theirs, theirs / ours, exported.seconds, size / 1e6, exported.bytes / 1e9];
}

/** Prints the time that each takes for a million random addresses, and the export's time, size and memory. */
export async function summaries() {
  const rows = [];
  for (const workload of [...(await openData()), await generated(1e6), await generated(1e7)])
    rows.push(await measureWorkload(await built(workload)));
  table(
    "A million random addresses, and the MMDB export",
    ["Data", "lookup, s", "maxminddb, s", "Speed, ratio", "Export, s", "File, MB", "Peak memory, GB"],
    rows,
  );
}
