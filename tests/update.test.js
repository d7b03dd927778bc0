// Tests `update` against sources on loopback. The built-in list is only printed, since its URLs are the registries' own.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";

import { root } from "../scripts/workerd.js";
import { SOURCES, dailySources } from "./support/daily-sources.js";
import { jsonLines } from "./support/data.js";
import { binary, cli, exec, fails, file, scratch, succeeds } from "./support/harness.js";

const builtIn = await succeeds(cli(["update", "--print-config"]));

/** Returns a new user, whose configuration is the built-in one with loopback URLs. */
async function newUser() {
  const [sources, env] = [await dailySources(), { HOME: dirname(scratch()) }];
  const urls = sources.urls.map((url) => `  "${url}",\n`).join("");
  const text = builtIn.replace(/^[ #]*"https:.*\n/gm, "").replace(/^\]/m, `${urls}]\nretry_for = "0s"`);
  assert.deepEqual(text.match(/\w+:\/\/[^:/]+/g), Array(sources.urls.length).fill("http://127.0.0.1"));
  const update = ["update", "--config", file(text)];
  const publish = (edition, delivery = "whole") =>
    (sources.plan = Object.fromEntries(Object.keys(SOURCES).map((name) => [name, { edition, delivery }])));
  publish(1);
  const run = (args, more) => cli(args, { env: { ...env, ...more }, cwd: dirname(scratch()) });
  const origin = async (more) => jsonLines(await succeeds(run(["lookup", "11.0.0.1"], more)))[0].asn;
  return { sources, env, update, publish, run, origin };
}

test("the built-in list is deploy/open-data.toml", () => {
  assert.equal(builtIn, readFileSync(join(root, "deploy/open-data.toml"), "utf8"));
});

test("update and then lookup is all that a new user needs, from any directory", async () => {
  const { update, publish, run, origin, env } = await newUser();
  await fails(run(["lookup", "11.0.0.1"]), /Run `rdap-edge update`/);
  const said = await succeeds(run(update));
  assert.ok(said.startsWith(`Updated ${env.HOME}/.local/share/rdap-edge/snapshot in `), said);
  assert.equal(await origin(), 1001);
  publish(2);
  await succeeds(run(update));
  assert.equal(await origin(), 1002);
});

test("update downloads only what has changed", async () => {
  const { sources, update, run, origin } = await newUser();
  await succeeds(run(update));
  sources.plan["table.gz"].edition = 2;
  sources.sent.length = 0;
  await succeeds(run(update));
  assert.deepEqual([sources.sent, await origin()], [["table.gz"], 1002]);
});

test("the built-in rules ride out an outage, and say so", async () => {
  const { sources, update, publish, run, origin } = await newUser();
  await succeeds(run(update));
  publish(2);
  sources.plan["rpki.json"].delivery = "error page";
  assert.match(await succeeds(run(update)), /stands in for 1 of the downloads/);
  assert.equal(await origin(), 1002);
});

test("a build that fails for one source still keeps the downloads of those after it", async () => {
  const { sources, update, run } = await newUser();
  sources.plan.statistics.delivery = "error page";
  await fails(run(update), /HTML page/);
  sources.plan.statistics.delivery = "whole";
  sources.sent.length = 0;
  await succeeds(run(update));
  assert.deepEqual(sources.sent, ["statistics"]);
});

test("update writes where RDAP_EDGE_SNAPSHOT says, unless that is a mirror", async () => {
  const { update, run, origin } = await newUser();
  const elsewhere = { RDAP_EDGE_SNAPSHOT: scratch() };
  await succeeds(run(update, elsewhere));
  assert.equal(await origin(elsewhere), 1001);
  await fails(run(["lookup", "11.0.0.1"]), /no snapshot/);
  await fails(run(update, { RDAP_EDGE_SNAPSHOT: "http://127.0.0.1:1" }), /URL of a mirror/);
});

test("on a terminal, update shows its progress", async () => {
  const { update, env } = await newUser();
  const onTerminal = "import pty, sys; sys.exit(pty.spawn(sys.argv[1:]))";
  const shown = await succeeds(
    exec("python3", ["-c", onTerminal, binary, ...update], { env: { ...env, TERM: "xterm" } }),
  );
  assert.match(shown, /Downloading[^]*Reading[^]*Compiling[^]*Updated/);
});
