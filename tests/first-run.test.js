// Tests the unoptimised command and Worker that the first `make run` builds.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";

import { root } from "../scripts/workerd.js";
import { crawl } from "./support/crawl.js";
import { build, exec, sample, scratch, serve, succeeds } from "./support/harness.js";
import { started } from "./support/started.js";

const STARTS = ["ips?handle=*", "autnums?handle=*", "entities?handle=*", "rpki1_x509ResourceCerts?subject=*"];
const answers = async (client) => JSON.stringify([...(await crawl(client, STARTS))]).replaceAll(client.url, "");

test("the quick build gives the release's snapshot and answers, also for the examples that it prints", async () => {
  const [release, directory] = [await build(sample), scratch()];
  const report = await succeeds(
    exec(join(root, "target/quick/rdap-edge"), ["build", sample, "-o", directory, "--json"]),
  );
  assert.equal(JSON.parse(report).generation, release.report.generation);

  const quick = await started(process.execPath, ["scripts/serve.js", directory, "0", "target/quick"], { cwd: root });
  assert.ok((await answers(quick)) === (await answers(await serve(release))));
  const printed = quick.said.match(/(?<=curl )\S+/g);
  assert.ok(printed.length > 5);
  for (const url of printed) assert.equal(await quick.status(url), 200, url);
});
