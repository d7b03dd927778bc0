// Runs the simulation of the scheduled refresh for a whole year. CI runs only a few weeks of it.

import { execFileSync } from "node:child_process";

/** Prints the result of each seed, with what happened in its year. It throws if the mirror was ever wrong. */
export async function year() {
  for (const seed of ["1", "2", "3"])
    execFileSync(process.execPath, ["--test", "--test-reporter=spec", "tests/year.test.js"], {
      env: { ...process.env, SIMULATED_DAYS: "366", SIMULATION_SEED: seed },
      stdio: "inherit",
    });
}
