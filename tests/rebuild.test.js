// Tests that commands survive builds into the directory that they read, and that replaced blocks still go.

import assert from "node:assert/strict";
import { once } from "node:events";
import { spawn } from "node:child_process";
import { readdirSync } from "node:fs";
import { test } from "node:test";

import { times } from "./support/data.js";
import { atEnd, binary, build, cli, file, scratch, succeeds } from "./support/harness.js";
import { native, transcript } from "./support/native.js";

const COUNT = 3000;
const SMALL_BLOCKS = ["--block-bytes", "1024"];
const editions = await Promise.all(
  times(4, async (edition) => {
    const object = (n) => `aut-num: AS${n + 1}\nas-name: E${edition}\ndescr: E${edition}\n\n`;
    const input = file(times(COUNT, object).join(""));
    const { directory } = await build(input, ...SMALL_BLOCKS);
    return { input, files: readdirSync(directory), exported: await succeeds(cli(["export", directory])) };
  }),
);
const building = (edition, directory) => cli(["build", editions[edition].input, "--out", directory, ...SMALL_BLOCKS]);

/** Asserts that a directory has the files of these editions, and no others. */
const assertHolds = (directory, ...numbers) =>
  assert.deepEqual(readdirSync(directory).sort(), [...new Set(numbers.flatMap((n) => editions[n].files))].sort());

async function firstEdition() {
  const directory = scratch();
  await succeeds(building(0, directory));
  return directory;
}

/** Starts a command. `exited` resolves to its exit status and what it wrote to standard error. */
function start(...args) {
  const child = spawn(binary, args, { env: {} });
  atEnd(() => child.kill("SIGKILL"));
  const errors = transcript(child.stderr);
  return Object.assign(child, { errors, exited: once(child, "close").then(([code]) => [code, errors.text]) });
}

/** Starts an export, which stalls on its full pipe until `finish` reads it and resolves to its output. */
async function stalledExport(directory) {
  const child = start("export", directory);
  await once(child.stdout, "readable");
  child.finish = async () => {
    const output = Buffer.concat(await child.stdout.toArray()).toString();
    assert.deepEqual(await child.exited, [0, ""]);
    return output;
  };
  return child;
}

test("an export keeps its generation through any number of builds, and removes it when it ends", async () => {
  const directory = await firstEdition();
  const [first, twin] = [await stalledExport(directory), await stalledExport(directory)];
  assert.match((await building(1, directory)).stderr, /still reads replaced blocks/);
  const second = await stalledExport(directory);
  for (const edition of [2, 3]) {
    await succeeds(building(edition, directory));
    assertHolds(directory, 0, 1, edition);
  }
  assert.equal(await first.finish(), editions[0].exported);
  assertHolds(directory, 0, 1, 3);
  assert.equal(await twin.finish(), editions[0].exported);
  assertHolds(directory, 1, 3);
  assert.equal(await second.finish(), editions[1].exported);
  assertHolds(directory, 3);
});

test("the next build removes the generation of an export that was killed", async () => {
  const directory = await firstEdition();
  const child = await stalledExport(directory);
  await succeeds(building(1, directory));
  child.kill("SIGKILL");
  await once(child, "exit");
  assert.doesNotMatch((await building(1, directory)).stderr, /still reads/);
  assertHolds(directory, 1);
});

test("a lookup that waits for input and an idle server keep no replaced block", async () => {
  const directory = await firstEdition();
  const server = await native({ directory });
  const lookup = start("lookup", directory);
  const output = transcript(lookup.stdout);
  for (const edition of [0, 1, 2]) {
    await succeeds(building(edition, directory));
    assertHolds(directory, edition);
    const value = `AS${1 + edition * 1000}`;
    lookup.stdin.write(`${value}\n`);
    await output.until(new RegExp(`"${value}".*"name":"E${edition}"`));
    assert.equal((await server.get(`api/v1/summary/${value}`)).name, `E${edition}`);
  }
  lookup.stdin.end();
  assert.deepEqual(await lookup.exited, [0, ""]);
});

test("readers get whole answers while two series of builds run at once", async () => {
  const directory = await firstEdition();
  const server = await native({ directory }, { REFRESH_SECONDS: "0" });
  const values = times(100, (n) => `AS${1 + n * 30}`);
  let isBuilding = true;
  const series = async (...numbers) => {
    for (const edition of times(4, () => numbers).flat()) await succeeds(building(edition, directory));
  };
  const repeat = async (read) => {
    do await read();
    while (isBuilding);
  };
  const assertOneEdition = (rows) => {
    assert.equal(rows.length, values.length);
    assert.match([...new Set(rows.flatMap((row) => [row.name, row.holder]))].join(), /^E\d$/);
  };
  await Promise.all([
    Promise.all([series(0, 1), series(2, 3)]).finally(() => (isBuilding = false)),
    repeat(async () => {
      const response = await fetch(`${server.url}/api/v1/summary`, { method: "POST", body: values.join("\n") });
      assertOneEdition(await response.json());
    }),
    repeat(async () =>
      assertOneEdition((await succeeds(cli(["lookup", directory, ...values]))).trim().split("\n").map(JSON.parse)),
    ),
    repeat(async () => {
      const output = await succeeds(cli(["export", directory]));
      assert.ok(editions.some(({ exported }) => exported === output));
    }),
    repeat(() => succeeds(cli(["verify", directory]))),
  ]);
  await succeeds(cli(["verify", directory]));
  await succeeds(building(0, directory));
  assertHolds(directory, 0);
});

test("a build waits for the one that has the directory", async () => {
  const directory = await firstEdition();
  const script =
    "import fcntl, os, sys; fcntl.flock(os.open(sys.argv[1], 0), fcntl.LOCK_EX); print(flush=True); input()";
  const other = spawn("python3", ["-c", script, directory]);
  atEnd(() => other.kill());
  await once(other.stdout, "data");
  const waiting = start("build", editions[1].input, "--out", directory, ...SMALL_BLOCKS);
  waiting.stdout.resume();
  await waiting.errors.until(/waiting for another build/);
  assertHolds(directory, 0);
  other.stdin.end("\n");
  assert.equal((await waiting.exited)[0], 0);
  assertHolds(directory, 1);
});
