// Tests what `lookup --ask` remembers, within a run and on disk.

import assert from "node:assert/strict";
import { readFileSync, readdirSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { inflateRawSync } from "node:zlib";

import { openData, ownNetwork, user } from "./support/asking.js";
import { jsonLines, rpsl, times } from "./support/data.js";
import { file } from "./support/harness.js";
import { transcript } from "./support/native.js";
import { entity, network, registry } from "./support/registry.js";

const snapshot = await openData(file(rpsl({ inetnum: "11.1.9.0 - 11.1.9.7", netname: "INNER", source: "RIPE" })));
const pathsIn = (cache) => readdirSync(cache).map((name) => join(cache, name));
const answersIn = (cache) => pathsIn(cache).filter((path) => !/\/pace-\w+$/.test(path));
const everyAddress = () => registry((value) => ownNetwork(value));

test("a value is asked about once in a run, in any spelling and batch, even if that fails", async () => {
  const server = await registry((value) => (value === "11.1.0.1" ? ownNetwork(value) : { status: 500 }));
  // A pipe that stays open makes each write a batch.
  const running = user(snapshot).startOpen(server);
  const output = transcript(running.stdout);
  running.stdin.write("11.1.0.1\n11.1.0.2\n11.1.0.1:22\n");
  await output.until(/(.*\n){3}/);
  running.stdin.end("11.1.0.2\n::ffff:11.1.0.1\n");
  const asked = jsonLines(await output.until(/(.*\n){5}/)).map((row) => row.asked);
  assert.deepEqual(asked, ["answered", "failed", "answered", "failed", "answered"]);
  assert.deepEqual(server.asked.sort(), ["11.1.0.1", "11.1.0.2"]);
});

test("the next run takes an answer from the cache, but not another server's", async () => {
  const [server, other, { ask }] = [await everyAddress(), await everyAddress(), user(snapshot)];
  const first = await ask(server, ["11.1.0.1"]);
  assert.deepEqual((await ask(server, ["11.1.0.1"])).rows, [{ ...first.rows[0], asked: "cached" }]);
  assert.deepEqual((await ask(other, ["11.1.0.1"])).asked, ["answered"]);
  assert.deepEqual([server.asked, other.asked], [["11.1.0.1"], ["11.1.0.1"]]);
});

test("an answer serves its neighbours only if nothing can be registered inside its network", async () => {
  for (const [block, host, type, isFinal] of [
    ["11.1", "rdap.db.ripe.net", "ASSIGNED PA", true],
    ["11.1", "rdap.db.ripe.net", "ALLOCATED PA", false],
    ["11.1", "rdap.db.ripe.net", "LEGACY", false],
    ["11.1", "rdap.db.ripe.net", "AGGREGATED-BY-LIR", false],
    ["11.1", "rdap.example", "ASSIGNED PA", false],
    ["11.2", "rdap.arin.net", "ASSIGNMENT", true],
    ["11.2", "rdap.arin.net", "ALLOCATION", false],
    ["11.3", "rdap.lacnic.net", "reassigned", false],
    ["11.4", "jpnic.rdap.apnic.net", undefined, false],
    ["11.5", "rdap.afrinic.net", "ASSIGNED PI", true],
  ]) {
    const server = await registry([network(`${block}.0.0 - ${block}.2.255`, { host, type, abuse: "abuse@a.example" })]);
    const [{ ask }, neighbour] = [user(snapshot), isFinal ? "cached" : "answered"];
    assert.deepEqual((await ask(server, [`${block}.0.0`, `${block}.2.1`])).asked, ["answered", neighbour], type);
    assert.deepEqual((await ask(server, [`${block}.2.255`, `${block}.3.0`])).asked, [neighbour, "failed"], type);
    assert.equal(server.asked.length, isFinal ? 2 : 4);
  }
});

test("a long list finds the same answers in the cache as a short one", async () => {
  const server = await registry([
    network("11.1.0.0 - 11.1.2.255", { type: "ASSIGNED PA", abuse: "abuse@a.example" }),
    network("11.1.3.0 - 11.1.3.255", { type: "ALLOCATED PA", abuse: "abuse@b.example" }),
  ]);
  const { ask } = user(snapshot);
  await ask(server, ["11.1.0.1", "11.1.3.1"]);
  const { asked } = await ask(server, ["11.1.3.2", "11.1.3.1", ...times(200, (at) => `11.1.2.${at}`)]);
  assert.deepEqual(asked, ["answered", ...times(201, () => "cached")]);
});

test("a final answer does not serve a value for which the mirror has a smaller network", async () => {
  const server = await registry([network("11.1.8.0 - 11.1.9.255", { type: "ASSIGNED PA", abuse: "abuse@a.example" })]);
  const { asked } = await user(snapshot).ask(server, ["11.1.8.1", "11.1.9.1", "11.1.9.8"]);
  assert.deepEqual(asked, ["answered", "answered", "cached"]);
});

test("the cache is private to the user, and has no individual's details", async () => {
  const person = entity("PAT1-RIPE", ["technical"], {
    kind: "individual",
    email: "pat@home.example",
    tel: "+31 5550199",
  });
  const remarks = [{ description: ["Write to pat@home.example."] }];
  const { ask, cache } = user(snapshot);
  await ask(await registry((value) => ownNetwork(value, { entities: [person], remarks })), ["11.1.0.1"]);
  for (const path of [cache, ...pathsIn(cache)]) assert.equal(statSync(path).mode & 0o077, 0, path);
  const blocks = answersIn(cache).flatMap((path) => Object.values(JSON.parse(readFileSync(path, "utf8")).blocks));
  const stored = blocks.map((block) => inflateRawSync(Buffer.from(block, "base64").subarray(5))).join();
  assert.match(stored, /abuse@11\.1\.0\.1\.example/);
  assert.doesNotMatch(stored, /pat@home|5550199/);
});

test("files over a week old are removed", async () => {
  const [server, { ask, cache }] = [await everyAddress(), user(snapshot)];
  await ask(server, ["11.1.0.1", "11.1.0.2"]);
  const [old, recent] = answersIn(cache).sort();
  const daysAgo = (days) => Date.now() / 1000 - days * 86_400;
  utimesSync(old, daysAgo(7.1), daysAgo(7.1));
  utimesSync(recent, daysAgo(6.9), daysAgo(6.9));
  assert.deepEqual((await ask(server, ["11.1.0.2"])).asked, ["cached"]);
  assert.deepEqual(answersIn(cache), [recent]);
});

test("a damaged file costs only a question", async () => {
  const [server, { ask, cache }] = [await everyAddress(), user(snapshot)];
  const { rows } = await ask(server, ["11.1.0.1"]);
  const flipped = (text) => text.replace(/:"(.{20})(.)/g, (_, start, one) => `:"${start}${one === "0" ? "1" : "0"}`);
  for (const damage of [() => "", (text) => text.slice(0, -9), () => "{}", () => "\xff\0", flipped]) {
    for (const path of pathsIn(cache)) writeFileSync(path, damage(readFileSync(path, "latin1")), "latin1");
    const again = await ask(server, ["11.1.0.1"]);
    assert.deepEqual([again.asked, again.rows[0].abuse, again.stderr], [["answered"], rows[0].abuse, ""]);
  }
  assert.deepEqual((await ask(server, ["11.1.0.1"])).asked, ["cached"]);
});

test("a cache that cannot be written costs one warning", async () => {
  const server = await registry([network("11.1.0.0 - 11.1.0.255", { type: "ASSIGNED PA", abuse: "abuse@a.example" })]);
  const { asked, stderr } = await user(snapshot).ask(server, ["11.1.0.1", "11.1.0.2"], { env: { HOME: file("") } });
  assert.deepEqual(asked, ["answered", "cached"]);
  assert.match(stderr, /^warning: cannot write to .*\n$/);
});

test("a run that is killed keeps what it has learnt", async () => {
  const [{ start, ask }, values] = [user(snapshot), ["11.1.0.1", "11.1.0.2", "11.1.0.3"]];
  const server = await registry((value) => (server.asked.length === 3 ? void killed.child.kill(9) : ownNetwork(value)));
  const killed = start(server, values);
  assert.equal((await killed).code, "SIGKILL");
  assert.deepEqual((await ask(server, values)).asked, ["cached", "cached", "answered"]);
});

test("runs at the same time get whole answers, and leave a sound cache", async () => {
  const [server, { ask }, values] = [await everyAddress(), user(snapshot), times(30, (at) => `11.2.0.${at}`)];
  for (const { rows, stderr } of await Promise.all(times(3, () => ask(server, values)))) {
    assert.deepEqual([rows.map((row) => row.abuse), stderr], [values.map((value) => `abuse@${value}.example`), ""]);
  }
  assert.deepEqual(new Set((await ask(server, values)).asked), new Set(["cached"]));
});
