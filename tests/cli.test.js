// Tests the commands that work on a snapshot, and how all commands behave with help, terminals and pipes.

import assert from "node:assert/strict";
import { readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { root } from "../scripts/workerd.js";
import { times } from "./support/data.js";
import { binary, build, cli, exec, fails, file, fixture, sample, scratch, succeeds } from "./support/harness.js";

const { directory, report } = await build(sample);
const needsGroff = { skip: (await exec("groff", ["-man", "-z"])).code !== 0 && "needs groff" };

test("the same inputs give the same bytes, on any number of threads", async () => {
  const big = file(
    times(50_000, (n) => `aut-num: AS${(n * 7919) % 40_000}\nas-name: N${n}\nmnt-by: ACME-MNT\n\n`).join(""),
  );
  const contents = async (threads) => {
    const out = scratch();
    await succeeds(cli(["build", sample, big, "--out", out], { env: { RAYON_NUM_THREADS: threads } }));
    return [readdirSync(out).sort(), readFileSync(join(out, "current"))];
  };
  assert.deepEqual(await contents("1"), await contents("5"));
});

test("query prints the answer, exits by its status, and explains its reads", async () => {
  const { code, stdout, stderr } = await cli(["query", directory, "/ip/192.0.2.1", "--explain"]);
  assert.deepEqual([code, JSON.parse(stdout).name], [0, "ACME-SERVERS"]);
  assert.match(stderr, /^current .* manifest\nb-.* leaf of ips\n2 reads/);
  assert.equal(
    JSON.parse(await succeeds(cli(["query", directory, "autnums/reverse_search/entity?fn=Blue Hosting*"])))
      .autnumSearchResults[0].handle,
    "AS64497",
  );
  const missing = await cli(["query", directory, "http://127.0.0.1:8787/ip/8.8.8.8"]);
  assert.deepEqual([missing.code, JSON.parse(missing.stdout).errorCode], [1, 404]);
  await fails(cli(["query", sample, "help"]), /is not a snapshot/);
});

test("inspect describes a snapshot", async () => {
  const description = JSON.parse(await succeeds(cli(["inspect", directory, "--json"])));
  assert.deepEqual([description.generation, description.objects], [report.generation, report.objects]);
  assert.equal(description.tables.find((it) => it.name === "ips").rows, report.objects["ip network"]);
  assert.equal(readdirSync(directory).length, report.blocks + 1);
  assert.match(await succeeds(cli(["inspect", directory])), /EXAMPLE +2026-11-03/);
});

test("verify names any block that is damaged or missing", async () => {
  const small = await build(fixture("dn42.db"), "--block-bytes", "64");
  for (const name of readdirSync(small.directory).filter((it) => it !== "current")) {
    const path = join(small.directory, name);
    const whole = readFileSync(path);
    writeFileSync(path, whole.subarray(1));
    await fails(cli(["verify", small.directory]), new RegExp(`${name} is damaged`));
    rmSync(path);
    await fails(cli(["verify", small.directory]), new RegExp(`${name} is missing`));
    writeFileSync(path, whole);
  }
  await succeeds(cli(["verify", small.directory]));
});

test("every subcommand has help with an example, and completions know it", async () => {
  const completions = await succeeds(cli(["completions", "bash"]));
  for (const name of [
    "build",
    "lookup",
    "query",
    "serve",
    "inspect",
    "verify",
    "export",
    "deploy",
    "publish",
    "rollback",
    "prune",
    "purge",
    "completions",
    "man",
  ]) {
    assert.match(await succeeds(cli([name, "--help"])), new RegExp(`Example:\\n.*rdap-edge ${name}`));
    assert.ok(completions.includes(name));
  }
});

test("the man page is sound roff, with every subcommand, flag and variable", needsGroff, async () => {
  const input = await succeeds(cli(["man"]));
  const { stdout: page, stderr } = await exec("groff", ["-man", "-ww", "-Tascii", "-P-cbou", "-rLL=300n"], { input });
  assert.equal(stderr, "");
  const names = [...(await succeeds(cli(["--help"]))).matchAll(/^ {2}(?!help|rdap-edge)([a-z]+) /gm)];
  assert.ok(names.length > 13);
  for (const [, name] of names) {
    const section = page.split(/^ {0,3}(?=\S)/m).find((text) => text.startsWith(`${name}\n`));
    const help = await succeeds(cli([name, "--help"]));
    for (const [word] of help.matchAll(/--[a-z][\w-]+|(?<=Usage: ).*/g)) assert.ok(section.includes(word), word);
  }
  const tables = ["configuration", "command"].map((name) => readFileSync(join(root, `docs/${name}.md`), "utf8"));
  const variables = [...tables.join("").matchAll(/(?<=^\| (`\w+`, )*`)[A-Z]+_[A-Z_]+(?=`)/gm)];
  assert.ok(variables.length > 9);
  for (const [name] of variables) assert.ok(page.split("\nENVIRONMENT\n")[1].includes(name), name);
});

const onTerminal = (args, env) =>
  succeeds(
    exec("python3", ["-c", "import pty, sys; pty.spawn(sys.argv[1:])", binary, ...args], {
      env: { TERM: "xterm", ...env },
    }),
  );

test("a terminal gets progress, and colour unless NO_COLOR is set", async () => {
  assert.ok((await onTerminal(["--help"])).includes("\x1b["));
  assert.ok(!(await onTerminal(["--help"], { NO_COLOR: "1" })).includes("\x1b["));
  assert.match(await onTerminal(["build", sample, "--out", scratch()]), /Reading/);
});

test("no command passes control characters in a registry's text to a terminal", async () => {
  const steering = /[\x80-\x9f\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]/;
  const name = "A\u202eB\u009b31mC\u2066D\u061c";
  const input = file(
    `aut-num: AS1\nas-name: ${name}\ndescr: ${name}\nsource: ${name}\n\naut-num: ${name}\n\n` +
      `route: 192.0.2.0/24\norigin: AS1\nsource: ${name}\n\n${name}: x\n`,
    `${name}.db`,
  );
  const out = scratch();
  for (const args of [
    ["build", input, "--out", out],
    ["build", input, "--out", out, "--json"],
    ["build", input, "--out", out, "--strict"],
    ["inspect", out],
    ["inspect", out, "--json"],
    ["query", out, "autnum/1"],
    ["export", out],
    ["export", out, "--format", "routes"],
    ...["text", "csv", "jsonl"].map((format) => ["lookup", out, "AS1", "--format", format]),
  ]) {
    const shown = await onTerminal(args);
    assert.doesNotMatch(shown, steering, args.join(" "));
    assert.match(shown, /A\\u\{?202e/, args.join(" "));
  }
});

test("a closed pipe ends a command quietly", async () => {
  for (const args of [
    ["export", directory],
    ["export", directory, "--format", "routes"],
    ["query", directory, "help"],
    ["inspect", directory],
    ["completions", "zsh"],
    ["man"],
  ]) {
    const running = cli(args);
    running.child.stdout.destroy();
    const { code, stderr } = await running;
    assert.deepEqual([code, stderr], [0, ""], args[0]);
  }
});
