// Measures a build's time, peak memory and snapshot size, and compares them with `gzip -c` of the same inputs.

import { rmSync } from "node:fs";

import { alternate, run, table, timed } from "./measure.js";
import { cli, generated, markBuilt, real } from "./workloads.js";

/** Builds each workload, and prints the comparison. */
export async function build() {
  const rows = [];
  const largest = await generated(1e7);
  const [inputs, snapshot] = [largest.inputs.slice(0, 2), `${largest.snapshot}-without-routes`];
  const withoutRoutes = { ...largest, name: "10 million, no routes", inputs, snapshot };
  for (const workload of [await generated(1e6), withoutRoutes, largest, ...(await real())]) {
    const sizes = { gzip: 0, snapshot: 0, blocks: 0, memory: 0 };
    // One round is enough at ten million objects: it takes four minutes, which evens out the noise.
    const [ours, gzip] = await alternate(workload.name.startsWith("10 million") ? 1 : 3, [
      async () => {
        rmSync(workload.snapshot, { recursive: true, force: true });
        await run("sync");
        const { stdout, seconds, bytes } = await timed([
          cli,
          "build",
          ...workload.inputs,
          "--out",
          workload.snapshot,
          "--json",
        ]);
        const report = JSON.parse(stdout);
        Object.assign(sizes, { snapshot: report.bytes, blocks: report.blocks, memory: Math.max(sizes.memory, bytes) });
        return seconds;
      },
      async () => {
        const { stdout, seconds } = await timed(["sh", "-c", 'gzip -c "$@" | wc -c', "sh", ...workload.inputs]);
        sizes.gzip = Number(stdout);
        return seconds;
      },
    ]);
    markBuilt(workload);
    rows.push([
      workload.name,
      ours,
      gzip,
      ours / gzip,
      sizes.memory / 1e9,
      sizes.snapshot / 1e6,
      sizes.snapshot / sizes.gzip,
      sizes.blocks,
    ]);
  }
  rmSync(snapshot, { recursive: true });
  table(
    "Build",
    ["Objects", "Build, s", "gzip, s", "Ratio", "Peak memory, GB", "Snapshot, MB", "Ratio to gzip", "Blocks"],
    rows,
  );
}
