// Tests the budgets for reads, round trips and memory on a generated registry of a million networks. All are counted
// outside the Worker. In the assertions, `waits` is the number of round trips to KV.

import assert from "node:assert/strict";
import { readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { inFreshIsolate } from "../bench/round-trips.js";
import { HARD_SEARCHES, OTHER_SEARCHES, RELATIONS } from "../bench/searches.js";
import { meteredWorker } from "../bench/workloads.js";
import { ROUND_TRIP_PROBE } from "../scripts/kv-server.js";
import { Client } from "./support/client.js";
import { ipv4, only, rpsl, times } from "./support/data.js";
import { atEnd, build, cli, exec, file, scratch, succeeds } from "./support/harness.js";
import { link, results } from "./support/rdap.js";

const data = scratch();
await succeeds(exec(join(process.env.CARGO_TARGET_DIR, "release/examples/generate"), ["1600000", data]));
const { directory, report } = await build(
  ...["registry.db", "rpki.json", "table.txt", "routes.db"].map((name) => join(data, name)),
);
const probes = readFileSync(join(data, "probes.txt"), "utf8")
  .split("\n", 4000)
  .map((path) => path.slice(1));

async function metered(snapshot = directory, modules = undefined) {
  const { meter, url, stop } = await meteredWorker(snapshot, modules);
  atEnd(stop);
  const client = new Client(url);
  client.cost = async (path, options) => {
    const before = meter.reads;
    const { status, body, headers } = await client.send(path, options);
    assert.ok([200, 404].includes(status), `${path}: ${status}`);
    return { reads: meter.reads - before, waits: Number(headers["x-round-trips"]), status, body };
  };
  return Object.assign(client, { meter, stop });
}

test("there are a million networks, and no value is over 1 MiB", () => {
  assert.ok(report.objects["ip network"] >= 1e6);
  assert.equal(report.objects.route, 800_000);
  assert.ok(readdirSync(directory).every((name) => statSync(join(directory, name)).size <= 2 ** 20));
});

test("a lookup in a fresh isolate takes 3 reads, or 5 through an index", async () => {
  const { roas } = JSON.parse(readFileSync(join(data, "rpki.json")));
  const roa = JSON.parse(await succeeds(cli(["query", directory, `rpki1_roa/ip/${roas[0].prefix}`])));
  const zone = /^domain: +(.*)/m.exec(await succeeds(exec("grep", ["-m1", "^domain:", join(data, "registry.db")])))[1];
  const above = ["rdap-up", "rdap-top"].flatMap((relation) =>
    probes.slice(0, 3).map((path) => `ips/rirSearch1/${relation}/${path.slice(3)}`),
  );
  for (const path of [
    ...probes.slice(0, 5),
    ...above,
    "autnum/77",
    "entity/LARGEST-MNT",
    `domain/${zone}`,
    link(roa, "self"),
    `rpki1_roa/ip/${roas[0].prefix}`,
  ]) {
    const client = await metered();
    const { reads, status } = await client.cost(path);
    assert.ok(status === 200 && reads <= (path.includes("/handle/") ? 5 : 3), `${path}: ${status} in ${reads} reads`);
    await client.stop();
  }
  assert.match((await cli(["query", directory, probes[0], "--explain"])).stderr, /\n3 reads, /);
});

test("with the index cached, a lookup takes at most 1.1 reads on average", async () => {
  const client = await metered();
  for (const path of probes.slice(0, 500)) await client.get(path);
  const before = client.meter.reads;
  for (const path of probes.slice(500, 1000)) await client.get(path);
  assert.ok(client.meter.reads - before <= 550, `${client.meter.reads - before} reads`);
});

const addresses = probes.map((path) => path.slice("ip/".length));

test("a summary takes at most 4 round trips in a fresh isolate, and 1 with the index cached", async () => {
  for (const value of [...addresses.slice(0, 3), "AS77"]) {
    const client = await metered(directory, ROUND_TRIP_PROBE);
    const { waits } = await client.cost(`api/v1/summary/${value}`);
    assert.ok(waits >= 2 && waits <= 4, `${value}: ${waits} waits`);
    await client.stop();
  }
  const client = await metered(directory, ROUND_TRIP_PROBE);
  await client.summaries(addresses.slice(0, 1000));
  const costs = [];
  for (const value of addresses.slice(1000, 1300)) costs.push(await client.cost(`api/v1/summary/${value}`));
  assert.equal(Math.max(...costs.map((it) => it.waits)), 1);
  assert.ok(costs.filter(({ body }) => body.holder && body.as_name && body.rpki).length > 30);
});

test("a batch shares its reads, and stays within 400", async () => {
  const cost = async (values) =>
    (await metered(directory, ROUND_TRIP_PROBE)).cost("api/v1/summary", { method: "POST", body: values.join("\n") });
  const [one, same, scattered] = [
    await cost([addresses[0]]),
    await cost(times(100, (n) => `[${addresses[0]}]:${n}`)),
    await cost(addresses.slice(0, 100)),
  ];
  assert.equal(same.reads, one.reads);
  assert.ok(scattered.body.every((it) => it.network));
  assert.ok(
    scattered.reads <= 400 && scattered.waits <= 5 + scattered.reads / 5,
    JSON.stringify(only(scattered, "reads", "waits")),
  );
});

const nextPage = (body) => body.next ?? link(body.paging_metadata, "next");

test("the hard searches take at most 200 reads a page, and each page advances the cursor", async () => {
  for (const [name, path] of Object.entries({
    ...HARD_SEARCHES,
    "rare role": () => "/ips/reverse_search/entity?handle=LARGEST-MNT&role=billing",
  })) {
    const client = await metered();
    for (let next = path(0).slice(1), page = 0; next && page < 4; page++) {
      const { reads, body } = await client.cost(next);
      assert.ok(reads <= 200, `${name}: ${reads} reads`);
      const following = nextPage(body);
      assert.notEqual(following, next);
      next = following;
    }
    await client.stop();
  }
});

const isWhole = (body) => !nextPage(body) || (body.routes ?? results(body)).length === 50;

for (const [name, path] of Object.entries(RELATIONS)) {
  test(`a whole page of ${name} takes 4 round trips and 10 reads, after one such search elsewhere`, async () => {
    for (let n = 0; n < 4; n++) {
      await inFreshIsolate(directory, async (ask) => {
        await ask(path(n + 1));
        for (let next = path(n), page = 0; next && page < 4; page++) {
          const { roundTrips: waits, reads, body } = await ask(next);
          assert.ok(waits <= 4 && reads <= 10 && isWhole(body), `${next}: ${waits} waits, ${reads} reads`);
          next = nextPage(body);
        }
      });
    }
  });
}

for (const [name, path] of Object.entries(OTHER_SEARCHES)) {
  test(`a whole page of ${name} takes 5 round trips in a fresh isolate, and 1 more for every 6 reads`, async () => {
    for (let n = 0; n < 4; n++) {
      for (let next = path(n), page = 0; next && page < 2; page++) {
        const { roundTrips: waits, reads, body } = await inFreshIsolate(directory, (ask) => ask(next));
        assert.ok(waits <= 5 + reads / 6 && isWhole(body), `${next}: ${waits} waits, ${reads} reads`);
        next = nextPage(body)?.replace(/^http:\/\/[^/]*/, "");
      }
    }
  });
}

test("reads depend on the page, not on the whole result: the children of /0, and the largest holder", async () => {
  const client = await metered();
  const children = await client.cost("ips/rirSearch1/rdap-down/0.0.0.0/0");
  assert.deepEqual(
    results(children.body).map((it) => it.startAddress),
    times(50, (n) => `${n + 1}.0.0.0`),
  );
  assert.ok(children.reads <= 10, `${children.reads} reads`);
  const holder = await client.cost("ips/reverse_search/entity?handle=LARGEST-MNT&count=true");
  assert.ok(holder.body.paging_metadata.totalCount > 100_000 && holder.reads <= 20, `${holder.reads} reads`);
});

test("reads depend on the page for routes too: those of the largest AS, and those in /0", async () => {
  for (const [value, most] of [
    ["AS1", 30],
    ["0.0.0.0/0", 10],
  ]) {
    const { reads, body } = await (await metered()).cost(`api/v1/routes/${value}`);
    assert.ok(body.routes.length === 50 && body.next && reads <= most, `${value}: ${reads} reads`);
  }
});

async function assertMemory(client, paths) {
  client.meter.delay = 5;
  for (let round = 0; round < 3; round++) await Promise.all(times(100, (n) => client.cost(paths(n + round))));
  const { bytes, instances } = await client.get("wasm-memory");
  assert.ok(bytes <= 64 * 2 ** 20 && instances === 1, `${bytes / 2 ** 20} MiB in instance ${instances}`);
}

test("WASM memory stays under 64 MiB with a full cache and 100 searches at once", async () => {
  const client = await metered();
  for (let at = 0; at < probes.length; at += 20)
    await Promise.all(probes.slice(at, at + 20).map((path) => client.get(path)));
  const searches = Object.values(HARD_SEARCHES);
  await assertMemory(client, (n) => searches[n % searches.length](n).slice(1));
});

test("WASM memory stays under 64 MiB with 100 searches at once over very large records", async () => {
  const remarks = (n) => times(2000, (line) => `${n} ${line} ${"filler ".repeat(6)}`);
  const large = await build(
    file(
      rpsl(...times(400, (n) => ({ inetnum: `${ipv4(n << 8)}/24`, netname: `N${n % 100}-${n}`, remarks: remarks(n) }))),
    ),
  );
  await assertMemory(await metered(large.directory), (n) => `ips?name=N${n % 100}*`);
});
