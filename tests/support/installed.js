// Checks a copy of the command that was installed or unpacked outside the checkout.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";

import { root } from "../../scripts/workerd.js";
import { exec, succeeds } from "./harness.js";
import { started } from "./started.js";

/**
 * Asserts that the command builds the sample, looks an address up, and serves the API and the explorer. `options.cwd`
 * must hold a copy of `sample`, and is left with the directory `snapshot`.
 */
export async function buildsLooksUpAndServes(command, options) {
  await succeeds(exec(command, ["build", "sample", "--out", "snapshot"], options));
  const summary = JSON.parse(await succeeds(exec(command, ["lookup", "snapshot", "192.0.2.130"], options)));
  assert.equal(summary.abuse, "abuse@acme.example");
  const server = await started(command, ["serve", "snapshot", "--listen", "127.0.0.1:0"], options, /(http:\S*\d)\D/);
  assert.deepEqual(await server.get("api/v1/summary/192.0.2.130"), summary);
  for (const name of readdirSync(join(root, "web")))
    assert.equal(await server.status(name === "index.html" ? "" : `explorer/${name}`), 200, name);
}
