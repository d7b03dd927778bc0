// Tests the copies of the command that `make installed` installs outside the checkout.

import { cpSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { sample, scratch } from "../support/harness.js";
import { buildsLooksUpAndServes } from "../support/installed.js";

for (const command of process.env.INSTALLED.split(":")) {
  test(`${command.split("/").at(-3)}, the command builds, looks up and serves`, async () => {
    const cwd = scratch("");
    cpSync(sample, join(cwd, "sample"), { recursive: true });
    await buildsLooksUpAndServes(command, { cwd });
  });
}
