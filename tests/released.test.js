// Tests the snapshots that earlier releases wrote, and upgrading a mirror from them to today's format and back.

import assert from "node:assert/strict";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { readKey } from "../scripts/kv-server.js";
import { Client } from "./support/client.js";
import { Cloudflare } from "./support/cloudflare.js";
import { random, times } from "./support/data.js";
import { rewrite } from "./support/format.js";
import { atEnd, build, cli, exec, fails, file, fixture, sample, scratch, serve, succeeds } from "./support/harness.js";

async function unpack(name) {
  const home = scratch("");
  await succeeds(exec("tar", ["-xzf", fixture(`../released/${name}`), "-C", home]));
  const read = (name) => (existsSync(join(home, name)) ? readFileSync(join(home, name), "utf8") : undefined);
  return {
    directory: join(home, "snapshot"),
    answers: Object.entries(JSON.parse(read("answers.json"))),
    variables: JSON.parse(read("variables.json") ?? '{"BASE_URL": "https://rdap.example", "REVERSE_SEARCH": "public"}'),
    exported: read("export.jsonseq"),
  };
}

/** Later releases may add members and links, but all that was there must still be. */
function contains(now, then) {
  if (then === null || typeof then !== "object") return now === then;
  if (!Array.isArray(then)) return Object.entries(then).every(([name, value]) => contains(now?.[name], value));
  return Array.isArray(now) && then.every((item) => now.some((it) => contains(it, item)));
}

const blocksOf = ({ directory }) => readdirSync(directory).filter((key) => key !== "current");

for (const name of readdirSync(fixture("../released"))) {
  test(`${name} opens whole in the Worker, and its cursors still work`, async () => {
    const released = await unpack(name);
    const client = await serve(released, released.variables);
    assert.ok(released.answers.length > 100);
    for (const [path, answer] of released.answers) assert.ok(contains((await client.send(path)).body, answer), path);
  });
}

const old = await unpack("format-1-fixtures.tar.gz");

test("every command opens format 1, and those that describe it say to rebuild", async () => {
  const { directory, answers, variables } = old;
  assert.match(await succeeds(cli(["verify", directory])), new RegExp(`All ${blocksOf(old).length} blocks`));
  // The header now gives each source's kind. All else is byte for byte what that release exported.
  const exported = await succeeds(cli(["export", directory]));
  assert.ok(exported.replace(/.*/, (header) => header.replace(/,"kind":"\w+"/g, "")) === old.exported);
  assert.match(await succeeds(cli(["inspect", directory])), /format 1\n.*Rebuild it/);
  const health = await (await serve(old)).get("health");
  assert.deepEqual([health.format, /Rebuild it/.test(health.advice)], [1, true]);

  const routes = await (await serve(old)).send("api/v1/routes/192.0.2.1");
  assert.deepEqual([routes.status, /rebuild it/.test(routes.body.error)], [501, true]);

  const { status, body } = await (await serve(old, { THIN_ANSWERS: "redirect" })).send("ip/192.0.2.1");
  assert.equal(status, 200);
  assert.match(body.notices[0].description.at(-1), /not redirected.*Rebuild it/);

  const [path, answer] = answers.find(([path]) => path.startsWith("entity/"));
  assert.ok(contains(JSON.parse(await succeeds(cli(["query", directory, path], { env: variables }))), answer));
  const server = cli(["serve", directory, "--listen", "127.0.0.1:0"], { env: variables });
  atEnd(() => server.child.kill());
  let said = "";
  const url = await new Promise((resolve) =>
    server.child.stderr.on("data", (text) => /\/\n/.test((said += text)) && resolve(/http:\S+(?=\/)/.exec(said)[0])),
  );
  assert.ok(contains(await new Client(url).get(path), answer));
});

test("a build replaces a format-1 snapshot in place", async () => {
  const { directory } = await unpack("format-1.tar.gz");
  const { blocks } = JSON.parse(await succeeds(cli(["build", sample, "--out", directory, "--json"])));
  assert.deepEqual([JSON.parse(readKey(directory, "current")).format, blocksOf({ directory }).length], [2, blocks]);
});

/** Sets up a namespace as the release of format 1 left it. */
async function runningFormat1() {
  const cloudflare = await Cloudflare.start();
  for (const key of readdirSync(old.directory)) cloudflare.write(key, readKey(old.directory, key));
  return cloudflare;
}

const next = await build(sample, fixture(""), file("aut-num: AS7\nas-name: NEW\n"), "--block-bytes", "256");

test("under load, a mirror goes from format 1 to 2, prunes, and rolls back", async () => {
  const cloudflare = await runningFormat1();
  const { below, pick } = random(4);
  cloudflare.lag = () => below(50);
  const start = () => cloudflare.worker({ ...old.variables, REFRESH_SECONDS: "0" });
  const clients = await Promise.all(times(2, start));
  const lookups = old.answers.filter(([path, it]) => /^(entity|nameserver|rpki1_roa)\//.test(path) && it.handle);
  const [formats, deadline] = [[], Date.now() + 120_000];
  let isDone = false;
  const load = times(4, async (n) => {
    while (!isDone && Date.now() < deadline) {
      const [path, { handle }] = pick(lookups);
      assert.equal((await clients[n % 2].get(path)).handle, handle);
      const { format } = await clients[n % 2].get("health");
      if (n === 0 && format !== formats.at(-1)) formats.push(format);
    }
  });
  const run = async (...args) => {
    const { code, stderr } = await cloudflare.run(...args, "--wait", "0.1");
    assert.equal(code, 0, stderr);
    await sleep(300);
    return stderr;
  };
  const operate = async () => {
    while (formats.length === 0 && Date.now() < deadline) await sleep(20);
    assert.match(await run("publish", next.directory), /from format 1 to 2. The Worker .* must be deployed first/);
    cloudflare.write(`b-${"0".repeat(32)}`, Buffer.from("unused"));
    await sleep(100);
    await run("prune", "--grace", "0");
    assert.equal(cloudflare.visible(`b-${"0".repeat(32)}`).value, undefined);
    assert.equal((await clients[0].get("autnum/7")).name, "NEW");
    await run("rollback");
    await run("prune", "--grace", "0");
  };
  await Promise.all([...load, operate().finally(() => (isDone = true))]);

  assert.deepEqual(formats, [1, 2, 1]);
  // These must be the exact bytes that the old release wrote, so that its Worker could be deployed again.
  assert.deepEqual(cloudflare.visible("current").value, readKey(old.directory, "current"));
  assert.deepEqual(
    cloudflare.keys().filter((key) => key.startsWith("b-")),
    blocksOf(old).sort(),
  );
  const fresh = await start();
  for (const [path, answer] of old.answers) assert.ok(contains((await fresh.send(path)).body, answer), path);
});

test("a format-1 snapshot can be published", async () => {
  const cloudflare = await Cloudflare.start();
  await succeeds(cloudflare.run("publish", old.directory));
  assert.deepEqual(cloudflare.visible("current").value, readKey(old.directory, "current"));
});

test("prune deletes nothing if it cannot read a kept generation", async () => {
  const { generation } = JSON.parse(readKey(old.directory, "current"));
  const explained = (await cli(["query", old.directory, "entity/ACME-MNT", "--explain"])).stderr;
  const index = /^(b-\w+) .* index of/m.exec(explained)[1];
  for (const [key, value, cause] of [
    [generation, undefined, /is missing/],
    [generation, Buffer.from("damage"), /is damaged/],
    [index, undefined, /is missing/],
  ]) {
    const cloudflare = await runningFormat1();
    await succeeds(cloudflare.run("publish", next.directory));
    cloudflare.write(`b-${"0".repeat(32)}`, Buffer.from("unused"));
    cloudflare.write(key, value);
    const before = cloudflare.keys();
    await fails(cloudflare.run("prune", "--grace", "0"), /nothing was deleted: cannot read generation/, cause);
    assert.deepEqual(cloudflare.keys(), before);
  }

  const [cloudflare, future] = [await runningFormat1(), rewrite(next, { format: 3 })];
  for (const key of readdirSync(future.directory)) cloudflare.write(key, readKey(future.directory, key));
  const before = cloudflare.keys();
  await fails(cloudflare.run("prune", "--grace", "0"), /format 3/);
  assert.deepEqual(cloudflare.keys(), before);
});
