// The Worker when KV is empty, late, damaged or failing.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { readKey, serveKv } from "../scripts/kv-server.js";
import { Cloudflare } from "./support/cloudflare.js";
import { atEnd, build, file, sample, serve, succeeds, worker } from "./support/jig.js";

const snapshot = await build(sample, "--block-bytes", "100");
const variables = { BASE_URL: "https://rdap.example", REVERSE_SEARCH: "public", PAGE_SIZE: "3" };
const FAULTS = {
  missing: () => undefined,
  cut: (value) => value.subarray(0, value.length >> 1),
  flipped: (value) => value.map((byte, at) => (at === value.length >> 1 ? byte ^ 4 : byte)),
  failing: () => new Error("down"),
};

for (const path of [
  "ip/192.0.2.130",
  "rpki1_roa/ip/2001:db8::1",
  "api/v1/summary/192.0.2.200",
  "ips/rirSearch1/rdap-bottom/192.0.2.0/24",
  "autnums/reverse_search/entity?fn=Blue*",
]) {
  test(`each fault at each read of ${path} gives the right answer or 503, and then the right answer`, async () => {
    const expected = await (await serve(snapshot, variables)).get(path);
    let [reads, faultAt, fault] = [0, -1];
    const kv = await serveKv((key) => (reads++ === faultAt ? fault : (it) => it)(readKey(snapshot.directory, key)));
    atEnd(kv.stop);
    await (await worker({ kvAddress: kv.address, variables })).get(path);
    const positions = reads;
    assert.ok(positions >= 3);
    for (faultAt = 0; faultAt < positions; faultAt++) {
      for (fault of Object.values(FAULTS)) {
        reads = 0;
        const client = await worker({ kvAddress: kv.address, variables });
        const { status, headers, body } = await client.send(path);
        if (status === 200) assert.deepEqual(body, expected);
        else
          assert.deepEqual(
            [status, body.errorCode ?? body.status, headers["retry-after"], headers["cache-control"]],
            [503, 503, "10", "no-store"],
          );
        assert.deepEqual(await client.get(path), expected);
        await client.stop();
      }
    }
  });
}

test("an empty namespace or an unknown format says what to do, under a reference that is in the log", async () => {
  const cloudflare = await Cloudflare.start();
  const client = await cloudflare.worker({});
  const [advice, reference] = (await client.send("entity/someone-secret")).body.description;
  assert.match(advice, /no snapshot is published: run `rdap-edge build`, then `rdap-edge publish`/);
  for (let tries = 0; tries < 100 && !client.log().includes("}"); tries++) await sleep(20);
  const line = JSON.parse(/{.*}/.exec(client.log())[0]);
  assert.deepEqual([line.level, `Reference: ${line.reference}`], ["error", reference]);
  assert.doesNotMatch(client.log(), /someone-secret/);

  cloudflare.write("current", Buffer.from('{"format": 99}'));
  assert.match((await client.send("health")).body.description[0], /format 99, which this release cannot read: deploy/);
  await succeeds(cloudflare.run("publish", snapshot.directory, "--force"));
  assert.equal(await client.status("health"), 200);
});

test("a new isolate answers from the previous generation until the new blocks show", async () => {
  const cloudflare = await Cloudflare.start();
  const [before, after] = await Promise.all(
    ["OLD", "NEW"].map((name) => build(file(`aut-num: AS1\nas-name: ${name}\n`))),
  );
  for (const { directory } of [before, after]) await succeeds(cloudflare.run("publish", directory));
  for (const shown of [[], [after.report.generation]]) {
    let late = readdirSync(after.directory).filter((key) => !readKey(before.directory, key) && !shown.includes(key));
    const client = await cloudflare.worker({}, (key) =>
      late.includes(key) ? undefined : cloudflare.visible(key)?.value,
    );
    const { body, headers } = await client.send("autnum/1");
    assert.deepEqual([body.name, headers["cache-control"]], ["OLD", "public, max-age=30"]);
    late = [];
    assert.equal((await client.get("autnum/1")).name, "NEW");
  }
});

test("with no variables set, a new manifest is noticed in time, and unchanged blocks stay cached", async () => {
  const cloudflare = await Cloudflare.start();
  const next = await build(sample, file("aut-num: AS1\n"), "--block-bytes", "100");
  const reads = [];
  const kv = await serveKv((key) => reads.push(key) && cloudflare.visible(key)?.value);
  atEnd(kv.stop);
  // KV may add 30 seconds of its own, so the Worker must look again within the other 30.
  const clock = `import Worker from "./index.js";
    export default { fetch(request, env, context) {
      Date.now = () => Number(request.headers.get("now"));
      return Worker.fetch(request, env, context);
    } };`;
  const client = await worker({ kvAddress: kv.address, modules: { "clock.js": clock } });
  const readsAt = async (now) => {
    reads.length = 0;
    const { headers } = await client.send("ip/192.0.2.1", { headers: { now } });
    assert.equal(headers["server-timing"], `kv;desc="${reads.length} reads"`);
    return [...reads];
  };
  await succeeds(cloudflare.run("publish", snapshot.directory));
  await readsAt(0);
  await succeeds(cloudflare.run("publish", next.directory));
  assert.deepEqual([await readsAt(1000), await readsAt(30_000)], [[], ["current"]]);
});
