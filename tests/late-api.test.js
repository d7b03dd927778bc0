// Tests the publishing commands when the API's reads lag behind its writes, or its calls take effect late.

import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { random, times } from "./support/data.js";
import { assertLive, blocksOf, edition, editions, publishedWith, storedBlocks } from "./support/editions.js";
import { fails, succeeds } from "./support/harness.js";

const [LAG_MS, WAIT_MS, LEASE_MS] = [350, 400, 10_000];
const CALL_MS = LEASE_MS / 5;
const run = (cloudflare, ...args) =>
  cloudflare.run(...args, "--wait", `${WAIT_MS / 1000}`, "--lease", `${LEASE_MS / 1000}`);
/** Returns the command that publishes an edition, even if that is older than the live one. */
const publish = (number) => ["publish", editions[number].directory, "--force"];
const PRUNE = ["prune", "--grace", "0"];

/** Returns the numbers of the editions that the manifest names, the live one first. */
function kept(cloudflare) {
  const { generation, previous } = cloudflare.manifest();
  return [generation, ...previous].map((name) => editions.findIndex((it) => it.report.generation === name));
}

async function lagging(...snapshots) {
  const cloudflare = await publishedWith(...snapshots);
  cloudflare.readLag = () => LAG_MS;
  return cloudflare;
}

test("commands that follow each other within the lag leave the intended generation live", async () => {
  for (const [commands, expected] of [
    [
      [publish(0), publish(1), publish(2), ["rollback"]],
      [1, 0],
    ],
    [
      [publish(0), publish(1), publish(0)],
      [0, 1],
    ],
    [[publish(0), PRUNE, publish(1), ["rollback"], publish(1), ["purge"]], [1]],
  ]) {
    const cloudflare = await lagging();
    for (const command of commands) await succeeds(run(cloudflare, ...command));
    assert.deepEqual(kept(cloudflare), expected);
    assertLive(cloudflare, editions[expected[0]]);
  }
});

test("a loss is measured against what is live, not against what a late read shows", async () => {
  const [half, cloudflare] = [await edition(0, 30), await lagging()];
  await succeeds(run(cloudflare, "publish", half.directory));
  await succeeds(run(cloudflare, "publish", editions[0].directory));
  await fails(run(cloudflare, "publish", half.directory), /from 60 to 30/);
  await succeeds(run(cloudflare, "rollback"));
  await succeeds(run(cloudflare, "publish", (await edition(2, 30)).directory));
});

async function followModel(seed) {
  const { below, pick } = random(seed);
  const cloudflare = await lagging(editions[0]);
  const lags = random(seed + 1000);
  cloudflare.readLag = () => lags.pick([0, LAG_MS, LAG_MS, lags.below(LAG_MS)]);
  let [model, hasLeftovers, kills] = [[0], false, 0];
  const story = [];
  for (let step = 0; step < 14; step++) {
    const number = below(5);
    const published = [publish(number), [number, ...model.filter((it) => it !== number)].slice(0, 3)];
    const [command, meant] = pick([
      ...times(4, () => published),
      ...times(model.length > 1 ? 2 : 0, () => [["rollback"], model.slice(1)]),
      ...times(2, () => [PRUNE, model]),
      [["purge", "--force"], model.slice(0, 1)],
    ]);
    // Only kill at writes, since a kill at a read leaves the same state as one at the write before it.
    let writesLeft = below(3) === 0 ? 1 + below(4) : Infinity;
    const takesEffect = below(3) > 0;
    const running = run(cloudflare, ...command);
    cloudflare.intercept = async ({ method }, perform) => {
      if (method === "GET" || --writesLeft !== 0) return undefined;
      if (takesEffect) perform();
      running.child.kill("SIGKILL");
      await running;
      return [500, {}];
    };
    const { code, stderr } = await running;
    story.push(`${command[0]} ${meant} ${code}`);
    const told = `seed ${seed}: ${story.join("; ")}: ${stderr}`;
    if (code === "SIGKILL") {
      assert.ok([`${model}`, `${meant}`].includes(`${kept(cloudflare)}`), told);
      hasLeftovers ||= ["publish", "rollback"].includes(command[0]);
      kills++;
    } else {
      assert.deepEqual([code, kept(cloudflare)], [0, meant], told);
      hasLeftovers &&= command[0] !== "purge";
    }
    model = kept(cloudflare);
    const [needed, stored] = [blocksOf(...model.map((it) => editions[it])), storedBlocks(cloudflare)];
    const isTidy = code === 0 && !hasLeftovers && ["prune", "purge"].includes(command[0]);
    assert.deepEqual(isTidy ? stored : stored.filter((key) => needed.includes(key)), needed, told);
  }
  return kills;
}

test("seeded publishes, rollbacks, prunes, purges and kills follow a model", async () => {
  const kills = await Promise.all(times(12, followModel));
  assert.ok(kills.reduce((a, b) => a + b) >= 20, `${kills} kills`);
});

const deletesBlocks = ({ url, body }) => url.pathname.endsWith("/delete") && body.includes('"b-');

for (const [name, answer] of [
  ["times out at the gateway", async () => [524, {}]],
  ["is never answered", () => new Promise(() => {})],
]) {
  test(`a delete that ${name}, and takes effect late, harms no later publish`, async () => {
    const cloudflare = await publishedWith(...editions.slice(0, 4));
    let late;
    cloudflare.intercept = (call, perform) => {
      if (!deletesBlocks(call) || late) return undefined;
      late = sleep(CALL_MS - 100).then(perform);
      return answer();
    };
    await succeeds(run(cloudflare, ...PRUNE));
    await succeeds(run(cloudflare, ...publish(0)));
    await late;
    assertLive(cloudflare, editions[0]);
  });
}

test("no delete is started or repeated that could end after the lease", async () => {
  const cloudflare = await publishedWith(...editions.slice(0, 4));
  const spares = [];
  cloudflare.intercept = (call) => {
    if (deletesBlocks(call)) {
      const { written, lease } = cloudflare.visible(cloudflare.keys().find((key) => key.includes("pruning"))).metadata;
      spares.push(written + lease - (Date.now() + CALL_MS + WAIT_MS));
      return [429, {}, { "Retry-After": ["0", "2", "9"][spares.length - 1] }];
    }
    return undefined;
  };
  await fails(run(cloudflare, ...PRUNE), /too slowly to be safe/);
  assert.ok(spares.length === 3 && spares.every((ms) => ms > 0), `${spares}`);
  assert.deepEqual(storedBlocks(cloudflare), blocksOf(...editions.slice(0, 4)));
});

test("when a purge overlaps a rollback or publish at any call, one stops or waits, and both report the truth", async () => {
  for (const [outer, inner] of [
    [["rollback"], ["purge"]],
    [["purge"], ["rollback"]],
    [["purge"], publish(0)],
  ]) {
    for (let at = 1, isReached = true; isReached; at++) {
      const cloudflare = await publishedWith(editions[0], editions[1]);
      let other;
      cloudflare.intercept = async () => {
        if (cloudflare.calls.length !== at) return;
        other = cloudflare.run(...inner);
        // The second command runs to its end, unless it has to wait for the first.
        await Promise.race([other, new Promise((resolve) => other.child.stderr.once("data", resolve))]);
      };
      const first = await cloudflare.run(...outer);
      isReached = Boolean(other);
      cloudflare.intercept = () => undefined;
      const second = await (other ?? cloudflare.run(...inner));
      const [purge, returning] = outer[0] === "purge" ? [first, second] : [second, first];
      const told = `${outer} with ${inner[0]} at call ${at}: ${first.stderr}${second.stderr}`;
      for (const { code, stderr } of [first, second])
        assert.ok(code === 0 || /no previous generation|is being published/.test(stderr), told);
      assertLive(cloudflare, editions[returning.code === 0 ? 0 : 1]);
      if (purge.code === 0) assert.match(purge.stdout, /Deleted [1-9]/, told);
    }
  }
});
