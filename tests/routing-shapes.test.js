// Tests awkward routing data through the build, `lookup`, the MMDB export and the Worker, under caps on memory, CPU
// time and reads. tests/cases/limits/routing_shapes.py defines the shapes. SHAPE_SCALE=10 makes them ten times larger.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { Reader } from "mmdb-lib";

import { MEMORY_PROBE, readKey, serveKv } from "../scripts/kv-server.js";
import { root } from "../scripts/workerd.js";
import { ipv4, jsonLines, only, random, rpsl, times } from "./support/data.js";
import { atEnd, file, scratch, succeeds, worker } from "./support/harness.js";
import { capped, routingShape } from "./support/shapes.js";

const SCALE = Number(process.env.SHAPE_SCALE ?? 1);
const FIRST_AS = 100_000;
const WHOLE = "2001:db8::/32";

/** Returns the first address of the script's network with this number. */
const address = (n) => `2001:db8:${((2 * n + 1) >> 16).toString(16)}:${((2 * n + 1) & 0xffff).toString(16)}::`;
const lowestOrigin = { prefix: WHOLE, asn: FIRST_AS, other_asns: times(100, (n) => FIRST_AS + 1 + n) };

/** For each shape: its size, how many records are over a limit, and some members of the summary of network `n`. */
const SHAPES = {
  origins: {
    size: 9000,
    excess: (size) => size - 9500,
    members: (n) => ({ name: `S${n}`, prefix: WHOLE, asn: FIRST_AS + 299 }),
  },
  roas: { size: 50_000, excess: (size) => size / 10 - 9000, members: () => ({ asn: 64496, rpki: "invalid" }) },
  fatparent: {
    size: 50_000,
    excess: () => 0,
    members: (n) => ({ name: `S${n}`, holder: "Parent Inc", holder_basis: "ancestor" }),
  },
  routeobjects: { size: 11_000, excess: (size) => size - 10_000, members: () => lowestOrigin },
  longnames: { size: 9000, excess: (size) => size - 10_000, members: () => lowestOrigin },
};

/** Runs the command with 1 GB and 2 s of CPU. Quadratic work takes 10 s or more on these sizes. */
const run = (...args) => succeeds(capped(`-d 1000000 -t ${2 * SCALE}`, args));

/** Builds a snapshot with 1 GB and 10 s of CPU. */
async function build(...inputs) {
  const directory = scratch();
  const args = ["build", ...inputs, "--out", directory, "--json"];
  return { directory, report: JSON.parse(await succeeds(capped(`-d 1000000 -t ${10 * SCALE}`, args))) };
}

/** Checks that `lookup` and the MMDB export give each of the networks these members. */
async function assertEveryNetwork({ directory }, size, members) {
  const input = file(times(size, (n) => `${address(n)}/64\n`).join(""));
  const found = jsonLines(await run("lookup", directory, "--input", input));
  const exported = scratch("out.mmdb");
  await run("export", directory, "--format", "mmdb", "--out", exported);
  const database = new Reader(readFileSync(exported));
  assert.equal(found.length, size);
  for (let n = 0; n < size; n += 37)
    for (const summary of [found[n], database.get(address(n))])
      assert.deepEqual(only(summary, ...Object.keys(members(n))), members(n));
}

/** Starts the Worker. `within(reads, path, options)` sends a request, and asserts that it takes no more reads. */
async function meteredWorker({ directory }) {
  let reads = 0;
  const kv = await serveKv((key) => (reads++, readKey(directory, key)));
  atEnd(kv.stop);
  const client = await worker({ kvAddress: kv.address, modules: MEMORY_PROBE, variables: { PAGE_SIZE: "1000" } });
  client.within = async (most, path, options) => {
    const before = reads;
    const answer = await client.send(path, options);
    assert.ok(reads - before <= most, `${path} took ${reads - before} reads`);
    return answer;
  };
  return client;
}

test("every shape is tried", () => {
  const script = readFileSync(join(root, "tests/cases/limits/routing_shapes.py"), "utf8");
  assert.deepEqual(Object.keys(SHAPES), script.match(/(?<=^def )\w+(?=\(\))/gm));
});

for (const [name, shape] of Object.entries(SHAPES))
  test(`${name} takes linear time, and stays within the Worker's budgets`, async (context) => {
    const { members, excess } = shape;
    const size = shape.size * SCALE;
    const snapshot = await build(...(await routingShape(name, size)));
    assert.equal(snapshot.report.malformed.count, Math.max(0, excess(size)));
    await assertEveryNetwork(snapshot, size, members);

    const client = await meteredWorker(snapshot);
    const assertSummary = (summary, n) => assert.deepEqual(only(summary, ...Object.keys(members(n))), members(n));
    // The manifest, an index block and a leaf of two tables, and one more leaf for an open row's value.
    assertSummary((await client.within(6, `api/v1/summary/${address(size - 1)}`)).body, size - 1);
    const scattered = times(100, (at) => (at * size) / 100);
    const batch = { method: "POST", body: JSON.stringify(scattered.map(address)) };
    const { body: rows } = await client.within(400, "api/v1/summary", batch);
    scattered.forEach((n, at) => assertSummary(rows[at], n));

    const paths = [WHOLE, address(size - 1), "0-4000000"].map((value) => `api/v1/routes/${value}`);
    for (const path of paths) {
      const { status, body } = await client.within(200, path);
      assert.equal(status, name === "fatparent" ? 501 : 200, path);
      if (status === 200) assert.ok(body.routes.length > 0, path);
      if (name === "roas") assert.deepEqual(new Set(body.routes.map(({ rpki }) => rpki)), new Set(["invalid"]));
      if (body.next) assert.equal((await client.within(200, body.next)).status, 200);
    }
    const validity = `api/v1/validity/AS${FIRST_AS + 7}/${address(1)}/64`;
    const { status, body } = await client.within(200, validity);
    assert.equal(body.validated_route?.validity.state ?? status, name === "roas" ? "valid" : 501);

    const crowd = [...paths, validity, `api/v1/summary/${address(1)}`].flatMap((path) => times(8, () => path));
    const statuses = [
      ...crowd.map((path) => client.status(path)),
      ...times(8, () => client.status("api/v1/summary", batch)),
    ];
    assert.ok((await Promise.all(statuses)).every((answered) => [200, 501].includes(answered)));
    const { bytes, instances } = await client.get("wasm-memory");
    context.diagnostic(`${bytes / 2 ** 20} MiB`);
    assert.ok(bytes <= 64 * 2 ** 20 && instances === 1, `${bytes / 2 ** 20} MiB in instance ${instances}`);
    await client.stop();
  });

test("a crowded prefix is read once, although longer routes interrupt it", async () => {
  const inside = file(times(9000, (n) => `64496\t${address(n)}/64\t9\n`).join(""));
  const snapshot = await build(...(await routingShape("origins", 9000)), inside);
  await assertEveryNetwork(snapshot, 9000, (n) => ({ name: `S${n}`, asn: 64496 }));
});

test("a large network is decoded once, although networks without a holder lie between it and others", async () => {
  const between = times(
    20_000,
    (n) =>
      `inet6num: ${address(n).replace(/\w+::$/, (last) => `${(parseInt(last, 16) - 1).toString(16)}::`)}/63\nsource: EXAMPLE\n\n`,
  );
  const snapshot = await build(...(await routingShape("fatparent", 50_000)), file(between.join("")));
  await assertEveryNetwork(snapshot, 20_000, SHAPES.fatparent.members);
});

test("a large block of AS numbers is decoded once for all of them", async () => {
  const remarks = times(20_000, (n) => `remarks: line ${n} of the peering policy\n`).join("");
  const { directory } = await build(file(`as-block: AS100000 - AS199999\n${remarks}source: EXAMPLE\n`));
  const input = file(times(50_000, (n) => `AS${FIRST_AS + n}\n`).join(""));
  const found = jsonLines(await run("lookup", directory, "--input", input));
  assert.equal(found.filter(({ network }) => /100000.*199999/.test(network)).length, 50_000);
});

test("long remarks change no summary, whichever of the nested networks have them", async () => {
  const { below, pick } = random(1);
  const networks = times(400, (n) => {
    const [first, holder] = [below(4000), pick([{}, {}, {}, {}, { descr: `Holder ${n}` }, { org: `ORG-${n}` }])];
    const inetnum = `${ipv4((11 << 24) + first)} - ${ipv4((11 << 24) + first + below(1 << below(10)))}`;
    return { inetnum, netname: `N${n}`, ...holder, source: pick(["RIPE", "RIPE", "RIPE", "APNIC", "EXAMPLE"]) };
  });
  const input = file(times(4500, (n) => `${ipv4((11 << 24) + n)}\n`).join(""));
  const summaries = async (objects) =>
    jsonLines(await run("lookup", (await build(file(rpsl(...objects)))).directory, "--input", input));
  const expected = await summaries(networks);
  assert.ok(expected.filter(({ holder_basis }) => holder_basis === "ancestor").length > 200);
  const remarks = "policy ".repeat(500);
  assert.deepEqual(await summaries(networks.map((each) => (below(3) ? each : { ...each, remarks }))), expected);
});
