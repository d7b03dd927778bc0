// Tests the configuration file: a source as a table, and the keys that stand for the flags of `build`.

import assert from "node:assert/strict";
import { appendFileSync, existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";

import { Account, project } from "./support/account.js";
import { build, cli, fails, file, sample, scratch, succeeds } from "./support/harness.js";

const quoted = JSON.stringify;
const run = (text, flags = [], env = {}) =>
  cli(["build", "--config", file(`out = "out"\njson = true\n${text}`), ...flags], { env });
const generation = async (...args) => JSON.parse(await succeeds(run(...args))).generation;
const withFlags = async (...args) => (await build(...args)).report.generation;

async function sourcesOf(sources, env) {
  const out = scratch();
  await succeeds(run(`sources = [${sources}]`, ["--out", out], env));
  return JSON.parse(await succeeds(cli(["inspect", out, "--json"]))).source_details;
}

test("every flag of build has a key", async () => {
  const flags = (await succeeds(cli(["build", "--help"]))).match(/(?<=^ +(-\w, )?--)[\w-]+/gm);
  const keys = (await run("typo = 1")).stderr.trim().split("one of ")[1].split(", ");
  assert.deepEqual(
    flags.filter((flag) => !keys.includes(flag.replaceAll("-", "_"))),
    ["config", "help"],
  );
});

test("a key does what its flag does, and a flag wins", async () => {
  const inputs = [sample, file(Buffer.from("aut-num: AS65001\nas-name: \xb3\n\n", "latin1"))];
  const sources = `sources = ${quoted(inputs)}`;
  const plain = await withFlags(...inputs);
  for (const [key, flags, opposite] of [
    ["keep_personal_data = true", ["--keep-personal-data"], ["--drop-personal-names"]],
    ["drop_personal_names = true", ["--drop-personal-names"], ["--keep-personal-data"]],
    ['encoding = "latin2"', ["--encoding", "latin2"], ["--encoding", "koi8-r"]],
    ["min_peers = 1_000", ["--min-peers", "1000"], ["--min-peers", "5"]],
    ["block_bytes = 256", ["--block-bytes", "256"], ["--block-bytes", "512"]],
  ]) {
    const expected = await withFlags(...inputs, ...flags);
    assert.notEqual(expected, plain, key);
    assert.equal(await generation(`${key}\n${sources}`), expected, key);
    assert.equal(await generation(`${key}\n${sources}`, opposite), await withFlags(...inputs, ...opposite), key);
  }
  await fails(run("strict = true", [file("aut-num: AS1\n\naut-num: ASX\n\n")]), /--strict allows no bad records/);
});

test("out is relative to the file, and a build needs it and a source", async () => {
  const config = file(`out = "here"\nsources = [${quoted(sample)}]`);
  await succeeds(cli(["build", "--config", config]));
  assert.ok(existsSync(join(dirname(config), "here/current")));
  await fails(cli(["build", sample, "--config", file("")]), /--out or with `out`/);
  await fails(run(""), /nothing to read/);
});

test("the lists to withhold of the file, its variables and the flags add up", async () => {
  const text = `withhold = [\n"AS64496",\n"\${LIST}",\n"\${EMPTY}"]\nsources = [${quoted(sample)}]`;
  const flags = ["AS64496", "192.0.2.0/24", "AS64497", "2001:db8::/32"].flatMap((entry) => ["--withhold", entry]);
  assert.equal(
    await generation(text, flags.slice(-2), { LIST: "192.0.2.0/24,\nAS64497", EMPTY: "" }),
    await withFlags(sample, ...flags),
  );
  await fails(run(text, [], { LIST: "" }), /line 6: withhold: the variable EMPTY is not set/);
  const running = run(text, [], { LIST: "JANE-1 JANE/33", EMPTY: "" });
  await fails(running, /line 5: withhold: entry 2 of \$\{LIST\}: expected a handle/);
  assert.doesNotMatch((await running).stderr, /JANE/);
});

test("a table gives a source its name and date", async () => {
  const table = quoted(file("192.0.2.0/24 64496\n", "rib.20200101.txt"));
  const dump = quoted(file("aut-num: AS1\nlast-modified: 2020-01-01T00:00:00Z\nsource: TEST\n\n"));
  const date = "2024-02-29T00:00:00Z";
  assert.deepEqual(
    await sourcesOf([table, dump].map((path) => `{ path = ${path}, name = "Example", date = 2024-02-29 }`)),
    [
      { name: "Example BGP table", date, kind: "bgp-table", parts: [{ family: "IPv4", date }] },
      { name: "TEST", date, kind: "database" },
    ],
  );
});

test("a variable may hold the date and the trust anchor in a path", async () => {
  const FILE = file("ASN,IP Prefix,Max Length\nAS1,192.0.2.0/24,24\n", "arin.tal/2019/08/01/roas.csv");
  const [{ parts }] = await sourcesOf(['"${FILE}"'], { FILE });
  assert.deepEqual(parts, [{ trust_anchor: "ARIN", date: "2019-08-01T00:00:00Z" }]);
});

test("format settles an ambiguous file, and refuses any other", async () => {
  const path = quoted(file("192.0.2.0/24 64496\n198.51.100.0/24 64496\n64496 ACME, NL\n"));
  await fails(run(`sources = [${path}]`), /could be/);
  const { objects } = JSON.parse(await succeeds(run(`sources = [{ path = ${path}, format = "pyasn" }]`)));
  assert.equal(objects.route, 2);
  await fails(run(`sources = [{ path = ${path}, format = "statistics" }]`), /unrecognised: expected RIR statistics\n/);
});

test("deploy takes the same keys", async () => {
  const [account, cwd] = [await Account.start(), project()];
  appendFileSync(join(cwd, "deploy/open-data.toml"), '\nout = "here"\njson = true\ndrop_personal_names = true');
  const { code, stderr } = await cli(["deploy", "--dry-run", "--url", account.url], { cwd, env: account.env });
  assert.equal(code, 0, stderr);
  assert.ok(stderr.includes(`"generation": "${await withFlags(sample, "--drop-personal-names")}"`), stderr);
  assert.ok(existsSync(join(cwd, "deploy/here/current")));
});
