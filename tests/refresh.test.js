// Tests the scheduled refresh. The commands of the workflow and of the systemd unit run against fake servers, and the
// workflow's cache is checked.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { listen } from "../scripts/kv-server.js";
import { root } from "../scripts/workerd.js";
import { Cloudflare } from "./support/cloudflare.js";
import { atEnd, binary, exec, fails, file, sample, succeeds } from "./support/harness.js";

const workflow = readFileSync(join(root, ".github/workflows/refresh.yml"), "utf8");
const unit = readFileSync(join(root, "deploy/rdap-edge-refresh.service"), "utf8");

for (const [name, text] of Object.entries({ workflow, unit })) {
  test(`the ${name}'s commands fetch the RPKI compressed, and publish it`, async () => {
    const payloads = { roas: [{ asn: 64496, prefix: "192.0.2.0/24", maxLength: 24, ta: "example" }] };
    const source = await listen(({ headers }, response) =>
      headers["accept-encoding"] === "gzip"
        ? response.writeHead(200, { "Content-Encoding": "gzip" }).end(gzipSync(JSON.stringify(payloads)))
        : response.writeHead(406).end(),
    );
    atEnd(source.stop);
    const cloudflare = await Cloudflare.start();
    const SOURCES = file(`sources = ["http://${source.address}/vrps.json"]`);
    const commands = text.match(/(?<=bin\/rdap-edge )\w.*/g);
    assert.deepEqual(
      commands.map((it) => it.split(" ")[0]),
      ["build", "publish", "prune"],
    );
    for (const command of commands) {
      const line = command.replace("/etc/rdap-edge/sources.toml", SOURCES).replace(/--namespace-id/, "--wait 0 $&");
      const env = { ...cloudflare.env, KV_NAMESPACE_ID: "namespace1", SOURCES };
      await succeeds(exec("sh", ["-c", `"$0" ${line}`, binary], { env, cwd: dirname(SOURCES) }));
    }
    assert.equal((await (await cloudflare.worker()).get("rpki1_roa/ip/192.0.2.1")).originAutnum, 64496);
  });
}

test("the workflow caches only open data, under a key of each run's own", () => {
  const [step, ...others] = workflow.split(/^ {6}- /m).filter((it) => it.includes("rdap-edge/downloads"));
  assert.deepEqual(others, []);
  assert.match(step, /if: env.SOURCES == 'deploy\/open-data.toml'\n/);
  assert.match(step, / key: .*github.run_id/);
});

test("the workflow fails rather than let a list to withhold lapse", async () => {
  const script = workflow.match(/run: \|\n([^]*?rdap-edge build.*)/)[1].replace("~/.local/bin/rdap-edge", '"$0"');
  assert.match(workflow, /WITHHOLD: \$\{\{ secrets.WITHHOLD \}\}/);
  const run = (line, WITHHOLD) => {
    const SOURCES = file(`${line}\nsources = [${JSON.stringify(sample)}]`);
    return exec("bash", ["-e", "-c", script, binary], { env: { SOURCES, WITHHOLD }, cwd: dirname(SOURCES) });
  };
  const line = 'withhold = ["${WITHHOLD}"]';
  await succeeds(run(line, "JD1-EXAMPLE, AS64496"));
  await succeeds(run(line, "none"));
  await succeeds(run(`# ${line}`, ""));
  await fails(run(line, ""), /the variable WITHHOLD is not set/);
  await fails(run(`# ${line}`, "JD1-EXAMPLE"), /does not use it/);
});

for (const name of ["deploy/open-data.toml", "rdap-edge.toml"]) {
  test(`${name} sets max_stale, and each of its commented rules is valid`, async () => {
    const [rules] = readFileSync(join(root, name), "utf8").split(/^sources = /m);
    assert.match(rules, /^max_stale = "3d"$/m);
    const commented = rules.match(/(?<=^# )\w+ = .*/gm);
    assert.equal(commented.length, 4);
    for (const rule of commented) {
      const config = file(`${rules}${rule}\nout = "snapshot"`);
      await succeeds(exec(binary, ["build", sample, "--config", config], { env: { WITHHOLD: "" } }));
    }
  });
}
