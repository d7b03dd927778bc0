// Tests `publish`, `rollback`, `prune` and `purge` against a fake of Cloudflare's API.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { readKey } from "../scripts/kv-server.js";
import { random, rpsl, times } from "./support/data.js";
import {
  assertLive,
  blocksOf,
  checkAnswer,
  edition,
  editions,
  publishedWith,
  storedBlocks,
  writtenKeys,
} from "./support/editions.js";
import { build, cli, fails, file, succeeds } from "./support/harness.js";

const large = await build(file(times(25_000, (n) => `aut-num: AS${n}\n\n`).join("")), "--block-bytes", "64");
const bulkSizes = ({ calls }) => calls.filter((it) => it.method !== "GET").map((it) => JSON.parse(it.body).length);

test("publish uploads only what is missing, and writes the manifest last", async () => {
  const cloudflare = await publishedWith(editions[0]);
  cloudflare.pageSize = 7;
  const missing = blocksOf(editions[1]).filter((key) => !readKey(editions[0].directory, key));
  const plan = await succeeds(cloudflare.run("publish", editions[1].directory, "--dry-run"));
  assert.deepEqual(writtenKeys(cloudflare), []);
  await succeeds(cloudflare.run("publish", editions[1].directory));
  const written = writtenKeys(cloudflare);
  assert.deepEqual([written.filter((key) => key.startsWith("b-")).sort(), written.at(-1)], [missing, "current"]);
  assert.ok(missing.length < blocksOf(editions[1]).length);
  const bytes = missing.reduce((sum, key) => sum + readKey(editions[1].directory, key).length, 0);
  assert.match(plan, new RegExp(`${written.length} writes, ${bytes} bytes, cost \\$0\\.\\d+`));
  assertLive(cloudflare, editions[1]);
  assert.match(await succeeds(cloudflare.run("publish", editions[1].directory)), /live already/);
});

test("a call has at most 1,000 keys", async () => {
  assert.ok(large.report.blocks > 10_000);
  const cloudflare = await publishedWith();
  await succeeds(cloudflare.run("publish", large.directory));
  assertLive(cloudflare, large);
  await succeeds(cloudflare.run("publish", editions[0].directory, "--force"));
  await succeeds(cloudflare.run("purge"));
  assert.deepEqual(storedBlocks(cloudflare), blocksOf(editions[0]));
  assert.equal(Math.max(...bulkSizes(cloudflare)), 1000);
});

test("a batch that gets 413 or 524 is halved, not repeated", async () => {
  for (const status of [413, 524]) {
    const cloudflare = await publishedWith();
    cloudflare.intercept = ({ method, body }) =>
      method === "PUT" && JSON.parse(body).length > 300 ? [status, {}] : undefined;
    await succeeds(cloudflare.run("publish", large.directory));
    assertLive(cloudflare, large);
    const sizes = bulkSizes(cloudflare);
    assert.deepEqual(sizes.slice(0, 5), [1, 1000, 500, 250, 250]);
    assert.ok(sizes.filter((size) => size > 300).length < sizes.length / 8, "each batch starts too large again");
  }
  const cloudflare = await publishedWith();
  cloudflare.intercept = ({ method }) => (method === "PUT" ? [413, {}] : undefined);
  await fails(cloudflare.run("publish", editions[0].directory), /413/);
});

test("429, 5xx and unsuccessful keys are retried, and a refusal is not", async () => {
  const cloudflare = await publishedWith();
  const { below } = random(1);
  cloudflare.refuses = (key) => key.startsWith("b-") && below(3) === 0;
  cloudflare.intercept = () =>
    [undefined, [429, {}, { "Retry-After": "0" }], undefined, [502, {}, { "Retry-After": "0" }]][
      cloudflare.calls.length % 4
    ];
  await succeeds(cloudflare.run("publish", editions[0].directory));
  assertLive(cloudflare, editions[0]);

  const strict = await publishedWith();
  strict.env.CLOUDFLARE_API_TOKEN = "wrong-token";
  const refused = strict.run("publish", editions[0].directory);
  await fails(refused, /401.*Authentication error; check CLOUDFLARE_API_TOKEN/);
  assert.deepEqual([strict.calls.length, (await refused).stderr.includes("wrong-token")], [1, false]);
});

test("the namespace comes from wrangler.toml, and what is missing is named", async () => {
  const cloudflare = await publishedWith();
  const config = file(
    '[[kv_namespaces]]\nbinding = "OTHER"\nid = "x"\n[[kv_namespaces]]\nbinding = "RDAP_DATA"\nid = "namespace1"\n',
    "wrangler.toml",
  );
  const publish = (env, cwd) => cli(["publish", editions[0].directory, "--wait", "0"], { env, cwd });
  await fails(publish(cloudflare.env, editions[0].directory), /--namespace-id/);
  await fails(
    publish({ CLOUDFLARE_API_BASE_URL: cloudflare.env.CLOUDFLARE_API_BASE_URL }, join(config, "..")),
    /CLOUDFLARE_API_TOKEN/,
  );
  await succeeds(publish(cloudflare.env, join(config, "..")));
  assertLive(cloudflare, editions[0]);
});

test("a damaged snapshot, or one that lost over a tenth of a class, is refused", async () => {
  const cloudflare = await publishedWith(editions[0]);
  const [tenthLess, shrunk, damaged] = [await edition(1, 54), await edition(1, 53), await edition(2)];
  writeFileSync(join(damaged.directory, blocksOf(damaged)[0]), "damage");
  await fails(cloudflare.run("publish", damaged.directory, "--force"), /damaged/);
  await fails(cloudflare.run("publish", shrunk.directory), /autnum from 60 to 53.*--force/);
  assert.deepEqual(writtenKeys(cloudflare), []);
  await succeeds(cloudflare.run("publish", tenthLess.directory, "--dry-run"));
  await succeeds(cloudflare.run("publish", shrunk.directory, "--force"));
  assertLive(cloudflare, shrunk);
});

test("a snapshot that lost one kind of routes is refused, even if its total is the same", async () => {
  const prefixes = times(20, (n) => `10.0.${n}.0/24`);
  const objects = file(rpsl(...prefixes.map((route) => ({ route, origin: "AS1" }))));
  const cloudflare = await publishedWith(await build(objects, file(prefixes.map((it) => `${it} 1\n`).join(""))));
  await fails(cloudflare.run("publish", (await build(objects)).directory), /announced IPv4 routes from 20 to 0/);
  assert.deepEqual(writtenKeys(cloudflare), []);
});

test("killed at any call, before or after it takes effect, publish leaves the mirror whole and can be run again", async () => {
  const whole = await publishedWith(editions[0]);
  await succeeds(whole.run("publish", editions[1].directory));
  for (const [killAt, takesEffect] of times(whole.calls.length * 2, (n) => [(n >> 1) + 1, n & 1])) {
    const cloudflare = await publishedWith(editions[0]);
    const running = cloudflare.run("publish", editions[1].directory);
    cloudflare.intercept = async (_, perform) => {
      if (cloudflare.calls.length !== killAt) return undefined;
      if (takesEffect) perform();
      running.child.kill("SIGKILL");
      await running;
      return [500, {}];
    };
    assert.equal((await running).code, "SIGKILL");
    const client = await cloudflare.worker({ REFRESH_SECONDS: "0", PAGE_SIZE: "60" });
    assertLive(cloudflare, editions[await checkAnswer(client, "autnums?handle=*")]);
    await succeeds(cloudflare.run("publish", editions[1].directory));
    assertLive(cloudflare, editions[1]);
    assert.equal(await checkAnswer(client, "autnum/0"), 1);
    await client.stop();
  }
});

test("--repair rewrites a damaged block", async () => {
  const cloudflare = await publishedWith(editions[0]);
  cloudflare.write(blocksOf(editions[0])[0], Buffer.from("damage"));
  await succeeds(cloudflare.run("publish", editions[0].directory, "--repair"));
  assertLive(cloudflare, editions[0]);
});

test("the Worker never falls back on a generation that was rolled back", async () => {
  const cloudflare = await publishedWith(editions[0], editions[1]);
  const client = await cloudflare.worker();
  assert.equal(await checkAnswer(client, "autnum/0"), 1);
  await succeeds(cloudflare.run("rollback"));
  for (const key of blocksOf(editions[0]).filter((it) => !readKey(editions[1].directory, it)))
    cloudflare.write(key, undefined);
  assert.equal(await client.status("autnum/0"), 503);
});

test("rollback goes back through the kept generations", async () => {
  const cloudflare = await publishedWith(...editions.slice(0, 4));
  for (const number of [2, 1]) {
    await succeeds(cloudflare.run("rollback"));
    assertLive(cloudflare, editions[number]);
  }
  await fails(cloudflare.run("rollback"), /no previous generation/);
  const broken = await publishedWith(editions[0], editions[1]);
  broken.write(
    blocksOf(editions[0]).find((key) => !readKey(editions[1].directory, key)),
    undefined,
  );
  await fails(broken.run("rollback"), /not whole/);
  assertLive(broken, editions[1]);
});

test("prune deletes only unused blocks, after the grace period, and no foreign key", async () => {
  const cloudflare = await publishedWith(...editions.slice(0, 5));
  const foreign = ["b-mine", `b-${"A".repeat(32)}`, "rdap-edge-claim-mine", "settings"];
  for (const key of foreign) cloudflare.write(key, Buffer.from("mine"));
  for (const flags of [[], ["--grace", "0", "--dry-run"]]) await succeeds(cloudflare.run("prune", ...flags));
  assert.deepEqual(storedBlocks(cloudflare), blocksOf(...editions.slice(0, 5)));
  await succeeds(cloudflare.run("prune", "--grace", "0"));
  assert.deepEqual(storedBlocks(cloudflare), blocksOf(...editions.slice(2, 5)));
  assert.deepEqual(
    cloudflare.keys().filter((key) => !/[\da-f]{32}$/.test(key)),
    [...foreign, "current"].sort(),
  );
  await fails((await publishedWith()).run("prune"), /without a manifest/);
});

test("prune is safe at any point of a publish that reuses old blocks, and the other way round", async () => {
  for (const [outer, inner] of [
    ["publish", "prune"],
    ["prune", "publish"],
  ]) {
    for (let at = 1, isReached = true; isReached; at++) {
      const cloudflare = await publishedWith(...editions.slice(0, 4));
      const start = (command) =>
        cloudflare.run(command, ...(command === "prune" ? ["--grace", "0"] : [editions[0].directory, "--force"]));
      let other;
      cloudflare.intercept = async () => {
        if (cloudflare.calls.length !== at) return;
        other = start(inner);
        // The second command runs to its end, unless it has to wait for the first.
        await Promise.race([other, new Promise((resolve) => other.child.stderr.once("data", resolve))]);
      };
      await succeeds(start(outer));
      isReached = Boolean(other);
      await succeeds(other ?? start(inner));
      assertLive(cloudflare, editions[0]);
    }
  }
});

test("under load, twenty publishes, a rollback and prunes over a late and unordered KV give only whole answers", async () => {
  const cloudflare = await publishedWith(editions[0]);
  const { below, pick } = random(2);
  cloudflare.lag = () => below(80);
  // The Worker's location sees blocks later than the API does, and often after the manifest.
  const edgeLag = new Map();
  let misses = 0;
  const edgeRead = (key) => {
    const version = cloudflare.visible(key);
    if (version && !edgeLag.has(version))
      edgeLag.set(version, key === "current" || readKey(editions[0].directory, key) ? 0 : below(350));
    if (version?.value && Date.now() >= version.from + edgeLag.get(version)) return version.value;
    misses++;
    return undefined;
  };
  const clients = await Promise.all(
    times(2, () => cloudflare.worker({ REFRESH_SECONDS: "0", PAGE_SIZE: "60" }, edgeRead)),
  );
  const [seen, deadline] = [new Set(), Date.now() + 300_000];
  let isDone = false;
  const load = Promise.all(
    times(6, async (n) => {
      while (!isDone && Date.now() < deadline)
        seen.add(
          await checkAnswer(
            clients[n % 2],
            pick([
              `autnum/${below(60)}`,
              "autnums?handle=AS*&fieldSet=brief",
              "autnums/rirSearch1/rdap-down/0-99?fieldSet=brief",
            ]),
          ),
        );
    }),
  );
  const operate = async () => {
    const run = (...args) => succeeds(cloudflare.run(...args, "--wait", "0.1"));
    for (let number = 1; number <= 20; number++) {
      await Promise.all([run("publish", editions[number].directory), number % 3 === 0 && run("prune", "--grace", "1")]);
      await sleep(350);
      if (number === 10) await run("rollback");
    }
    await run("prune", "--grace", "1");
  };
  await Promise.all([load, operate().finally(() => (isDone = true))]);
  assertLive(cloudflare, editions[20]);
  assert.ok(seen.size > 15 && misses > 0, `${seen.size} editions seen, ${misses} misses`);
  assert.equal(cloudflare.visible(editions[1].report.generation).value, undefined);
});

test("purge leaves the live generation alone, and no Worker falls back on one that it knew", async () => {
  const cloudflare = await publishedWith(editions[0], editions[1]);
  const client = await cloudflare.worker();
  assert.equal(await checkAnswer(client, "autnum/0"), 1);
  cloudflare.write("settings", Buffer.from("mine"));
  await succeeds(cloudflare.run("publish", editions[2].directory));
  assert.match(await succeeds(cloudflare.run("purge")), /Deleted \d+ blocks. Only generation b-\w+ is left/);
  assertLive(cloudflare, editions[2]);
  assert.deepEqual(cloudflare.keys(), [
    ...blocksOf(editions[2]),
    "current",
    `rdap-edge-claim-${editions[2].report.generation}`,
    "settings",
  ]);
  await fails(cloudflare.run("rollback"), /no previous generation/);

  for (const key of blocksOf(editions[2]).filter((it) => !readKey(editions[1].directory, it)))
    cloudflare.write(key, undefined);
  assert.equal(await client.status("autnum/0"), 503);
});

test("purge keeps the previous generations while the live one is not whole, or a publish has not ended", async () => {
  const cloudflare = await publishedWith(editions[0], editions[1]);
  cloudflare.intercept = ({ body }) => (body.includes('"current"') ? [400, {}] : undefined);
  await fails(cloudflare.run("publish", editions[2].directory));
  cloudflare.intercept = () => undefined;
  await fails(cloudflare.run("purge"), /is being published.*--force/);
  assert.deepEqual(storedBlocks(cloudflare), blocksOf(...editions.slice(0, 3)));

  const lost = blocksOf(editions[1]).find((key) => key !== editions[1].report.generation);
  cloudflare.write(lost, undefined);
  await fails(cloudflare.run("purge", "--force"), new RegExp(lost));
  assert.deepEqual(cloudflare.manifest().previous, [editions[0].report.generation]);
  await succeeds(cloudflare.run("publish", editions[1].directory));
  await succeeds(cloudflare.run("purge", "--force"));
  assert.deepEqual(storedBlocks(cloudflare), blocksOf(editions[1]));
});
