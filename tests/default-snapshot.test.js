// Tests which snapshot a command reads when it is given no directory, and the warning about its age.

import assert from "node:assert/strict";
import { cpSync, mkdirSync, utimesSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";

import { binary, build, cli, fails, sample, scratch, succeeds } from "./support/harness.js";
import { statistics } from "./support/open-data.js";
import { started } from "./support/started.js";

const DAY_MS = 86_400_000;
const daysAgo = (days) => new Date(Date.now() - days * DAY_MS);
const delegations = (registry, days, first = "192.0.2.0") =>
  statistics(registry, daysAgo(days).toISOString().slice(0, 10), `NL|ipv4|${first}|256|20200101|allocated|x`);

const { directory } = await build(sample);
const other = await build(delegations("arin", 0));
const named = { RDAP_EDGE_SNAPSHOT: directory };
const COMMANDS = [["lookup", "192.0.2.130", "AS64496"], ["query", "ip/192.0.2.1"], ["inspect"], ["verify"], ["export"]];
const SERVE = ["serve", "--listen", "127.0.0.1:0"];

const rows = async (running) => (await succeeds(running)).trim().split("\n").map(JSON.parse);

/** Returns a new directory with a copy of the sample's snapshot at each of these paths. */
function holding(...paths) {
  const top = dirname(scratch());
  for (const path of paths) cpSync(directory, join(top, path), { recursive: true });
  return top;
}

test("without DIR, a command reads the variable's snapshot, or else the one in the data directory", async () => {
  const HOME = holding(".local/share/rdap-edge/snapshot", "Library/Application Support/rdap-edge/snapshot");
  const settings = [named, { HOME }, { HOME, RDAP_EDGE_SNAPSHOT: "" }];
  if (process.platform === "linux") settings.push({ XDG_DATA_HOME: holding("rdap-edge/snapshot") });
  for (const [name, ...rest] of COMMANDS) {
    const expected = await succeeds(cli([name, directory, ...rest]));
    for (const env of settings) assert.equal(await succeeds(cli([name, ...rest], { env })), expected, name);
    const env = { HOME, RDAP_EDGE_SNAPSHOT: other.directory };
    assert.notEqual(await succeeds(cli([name, ...rest], { env })), expected, name);
    assert.equal(await succeeds(cli([name, directory, ...rest], { env })), expected, name);
  }
  const server = await started(binary, SERVE, { env: named }, /(http:\S*\d)\D/);
  assert.equal((await server.get("ip/192.0.2.130")).name, "CAFE-LUMIERE");
  for (const args of [["lookup"], ["lookup", "-"]])
    assert.equal((await rows(cli(args, { env: named, input: "192.0.2.130\n" })))[0].name, "CAFE-LUMIERE");
});

test("without a snapshot, every command says to run update", async () => {
  for (const args of [...COMMANDS, SERVE, ["lookup"]]) {
    await fails(cli(args), /no snapshot in .*rdap-edge\/snapshot\. Run `rdap-edge update`/);
    await fails(cli(args, { env: { RDAP_EDGE_SNAPSHOT: scratch() } }), /RDAP_EDGE_SNAPSHOT.*`rdap-edge update`/);
  }
});

test("a command that cannot ask a mirror says so, unless it is given a directory", async () => {
  const env = { RDAP_EDGE_SNAPSHOT: "http://127.0.0.1:1/" };
  for (const args of [...COMMANDS.slice(1), SERVE]) await fails(cli(args, { env }), /is the URL of a mirror/);
  for (const [name, ...rest] of COMMANDS) await succeeds(cli([name, directory, ...rest], { env }));
});

test("a snapshot whose name is a value is still the directory", async () => {
  const options = { cwd: holding("8.8.8.8", "AS1"), env: { RDAP_EDGE_SNAPSHOT: other.directory } };
  for (const name of ["8.8.8.8", "AS1"]) {
    const names = async (args, input) => (await rows(cli(args, { ...options, input }))).map((row) => row.name);
    assert.deepEqual(await names(["lookup", name, "192.0.2.130"]), ["CAFE-LUMIERE"]);
    assert.deepEqual(await names(["lookup", name], "192.0.2.130\n"), ["CAFE-LUMIERE"]);
  }
  mkdirSync(join(options.cwd, "192.0.2.1"));
  const { stdout, stderr } = await cli(["lookup", "192.0.2.1"], options);
  assert.equal(JSON.parse(stdout).registry, "ARIN");
  assert.match(stderr, /the directory 192.0.2.1 is not a snapshot/);
});

test("a mistyped directory is an error, and is not looked up", async () => {
  for (const name of ["snapshto", "./8.8.8.8", "AS1/", sample, ""])
    for (const args of [
      ["lookup", name, "192.0.2.1"],
      ["lookup", name],
      ["query", name, "help"],
      ["verify", name],
    ]) {
      const running = cli(args, { env: named });
      await fails(running, name ? /is not a snapshot/ : /a value is required/);
      assert.equal((await running).stdout, "");
    }
});

test("query tells a lone path from a lone directory, wherever the flags stand", async () => {
  await fails(cli(["query", directory], { env: named }), /needs a PATH/);
  await fails(cli(["query", "--explain"], { env: named }), /needs a PATH/);
  for (const args of [
    [directory, "--explain", "autnum/64496"],
    ["autnum/64496", "--explain"],
  ])
    assert.equal(JSON.parse(await succeeds(cli(["query", ...args], { env: named }))).handle, "AS64496");
});

test("lookup warns of a default snapshot that was built long ago, or whose sources are old", async () => {
  const warning = async ({ directory }) => {
    const running = cli(["lookup", "192.0.2.1"], { env: { RDAP_EDGE_SNAPSHOT: directory } });
    assert.equal((await rows(running))[0].registry, "ARIN");
    assert.equal((await cli(["lookup", directory, "192.0.2.1"])).stderr, "");
    return (await running).stderr;
  };
  const input = delegations("arin", 1);
  const snapshot = await build(input);
  const builtAgo = (days) => utimesSync(join(snapshot.directory, "current"), daysAgo(days), daysAgo(days));
  builtAgo(7.1);
  assert.equal(await warning(snapshot), "");
  builtAgo(8.1);
  assert.match(await warning(snapshot), /^warning: the snapshot is 8 days old\. Run `rdap-edge update`/);
  await succeeds(cli(["build", input, "--out", snapshot.directory]));
  assert.equal(await warning(snapshot), "");

  assert.match(await warning(await build(delegations("arin", 10))), /'ARIN statistics' is 1\d days old/);
  assert.equal(await warning(await build(input, delegations("apnic", 20, "198.51.100.0"))), "");
  assert.match(await warning(await build(input, delegations("apnic", 40, "198.51.100.0"))), /'APNIC statistics'/);
  assert.equal(await warning(await build(input, delegations("iana", 400, "198.51.100.0"))), "");
});
