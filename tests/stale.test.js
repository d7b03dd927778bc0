// Tests which copy of a download a build uses, what the cache keeps, and how stale sources are shown.

import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { times } from "./support/data.js";
import { build, cli, fails, file, serve, succeeds } from "./support/harness.js";
import { native } from "./support/native.js";
import { asNames, etagOf, sourceServer } from "./support/source-server.js";

const names = asNames(100);
const other = asNames(100, "BAD");
const statistics = (registry, date, count = 20) =>
  `2|${registry}|1|${count}|19830613|${date}|+0000\n` +
  times(count, (n) => `${registry}|JP|asn|${n + 1}|1|20020801|allocated\n`).join("");
const table = (prefix, count) => `% Full dump\n${times(count, (n) => `64496\t${prefix(n)}\t99\n`).join("")}`;
const [v4, v6, END] = [(n) => `10.${n}.0.0/16`, (n) => `2001:db8:${n}::/48`, "% End of dump\n"];
const inspect = (source, ...flags) => succeeds(cli(["inspect", source.out, ...flags]));
/** Returns the tables of a snapshot, whose sizes differ if any record does. */
const tables = async (source) => JSON.parse(await inspect(source, "--json")).tables;

const UNUSABLE = {
  "a 404": [names, 404, /answered 404/],
  "a 503": [names, 503, /answered 503/],
  "an error page": [names, "<html>Please log in</html>", /HTML page/],
  "an empty body": [names, "", /is empty/],
  "an unknown format": [names, "Dear reader,\nthis is prose.\n", /unrecognised/],
  "a cut gzip": [names, gzipSync(asNames(20_000, "BAD")).subarray(0, -2000), /truncated/],
  "a bad record under strict": [names, `${other}99999999999 BAD, NL\n`, /--strict/, "strict = true"],
};
const DOUBTFUL = {
  "a list cut at a line's end": [names, asNames(60, "BAD"), /has 60 records, and the last good copy has 100/],
  "a list cut inside its last line": [names, other.slice(0, -7), /truncated/],
  "a table without its closing comment": [table(v4, 100) + END, table(v4, 97), /truncated/],
  "a file that is short of its header's count": [
    statistics("apnic", 20240102, 100),
    statistics("apnic", 20240103, 100).replace(/(.*\n){8}$/, ""),
    /8 records fewer than its header declares/,
  ],
  "another kind of data": [names, table(v4, 100) + END, /another kind of data.*AS names/],
  "another address family": [table(v4, 9) + END, table(v6, 9) + END, /another kind of data.*IPv4/],
  "another registry": [statistics("apnic", 20240102), statistics("arin", 20240103), /another kind.*APNIC/],
  "an older file": [statistics("apnic", 20240102), statistics("apnic", 20240101), /dated 2024-01-01/],
};

for (const [name, [good, bad, cause, rules = ""]] of Object.entries({ ...UNUSABLE, ...DOUBTFUL })) {
  test(`after ${name}, the last good copy survives, and is used only with max_stale`, async () => {
    const source = await sourceServer(good, `max_stale = "3d"\n${rules}`);
    const [first, expected, kept] = [await source.build(), await tables(source), source.files()];
    assert.deepEqual(first.stale, []);
    assert.equal(first.generation, (await build(file(good))).report.generation);

    source.answer = bad;
    const { stale, read, warnings, malformed } = await source.build();
    assert.deepEqual([stale.length, read, warnings.count, malformed.count], [1, first.read, 1, 0]);
    assert.match(stale[0].cause, cause);
    assert.deepEqual(await tables(source), expected);

    source.configure(rules);
    if (name in UNUSABLE) await fails(source.run(), cause);
    else {
      const report = await source.build();
      assert.equal(report.generation, (await build(file(bad))).report.generation);
      assert.match(report.warnings.first.at(-1), cause);
    }
    assert.deepEqual([source.files(), readFileSync(source.copy, "utf8")], [kept, good]);

    source.answer = good;
    assert.equal((await source.build()).generation, first.generation);
    assert.equal(source.requests.at(-1), etagOf(good));
  });
}

test("a copy is as old as its last confirmation, whatever the times of its files", async () => {
  const source = await sourceServer(names);
  await source.build();
  source.age(2);
  await source.build();
  source.age(2);
  for (const name of source.files()) utimesSync(join(source.cache, name), 0, 0);
  source.answer = 500;
  const [{ since }] = (await source.build()).stale;
  assert.equal(Math.round((Date.now() - Date.parse(since)) / 86_400_000), 2);
  source.age(2);
  await fails(source.run(), /answered 500.*longer ago than max_stale.*raise max_stale/);
  source.configure('max_stale = "3d"', [`{ url = "${source.url}", max_stale = "5d" }`]);
  assert.equal((await source.build()).stale.length, 1);
  await fails((await sourceServer(500)).run(), /answered 500.*no good copy/);
});

test("the report, /health and inspect say what is stale, and since when", async () => {
  const source = await sourceServer(names);
  const local = JSON.stringify(file(statistics("apnic", 20240102)));
  source.configure('max_stale = "3d"', [local, `{ url = "${source.url}", name = "Example" }`]);
  await source.build();
  source.answer = 404;
  const [{ since, cause, ...stale }] = (await source.build()).stale;
  assert.deepEqual(stale, { url: source.url, name: "Example", sources: ["Example AS names"] });
  const { stdout, stderr } = await source.run();
  assert.ok(stdout.includes(`\nStale since ${since}: Example AS names, from Example\n`), stdout);
  assert.ok(stderr.includes(`warning: ${cause}. The last good copy is used`), stderr);
  const expected = [
    { name: "APNIC statistics", date: "2024-01-02T00:00:00Z", kind: "statistics" },
    { name: "Example AS names", kind: "as-names", stale_since: since },
  ];
  for (const start of [serve, native])
    assert.deepEqual((await (await start({ directory: source.out })).get("health")).sources, expected);
  assert.deepEqual(JSON.parse(await inspect(source, "--json")).source_details, expected);
  assert.match(await inspect(source), new RegExp(`Example AS names +undated, stale since ${since}\n`));
});

test("a small loss is accepted, and a lasting large one once the operator says so", async () => {
  const source = await sourceServer(names);
  await source.build();
  source.answer = asNames(90);
  assert.equal((await source.build()).read, 90);
  source.answer = asNames(40);
  source.age(4);
  await fails(source.run(), /has 40 records.*--accept-changes/);
  assert.equal((await source.build(["--accept-changes"])).read, 40);
  const { read, stale, warnings } = await source.build();
  assert.deepEqual([read, stale, warnings.count], [40, [], 0]);
});

/** Starts a source whose cache is as release 0.1.0 leaves it, with `content` under the ETag of `tagged`. */
async function withReleasedCache(answer, content, tagged = content) {
  const source = await sourceServer(answer);
  mkdirSync(source.cache);
  writeFileSync(source.copy, content);
  writeFileSync(`${source.copy}.json`, JSON.stringify({ etag: etagOf(tagged), last_modified: null }));
  return source;
}

test("a cache of the released command is used", async () => {
  for (const [answer, staleCount] of [
    [names, 0],
    [500, 1],
    [asNames(10), 1],
  ]) {
    const source = await withReleasedCache(answer, names);
    const { read, stale } = await source.build();
    assert.deepEqual([read, stale.length, source.requests], [100, staleCount, [etagOf(names)]]);
  }
});

test("a poisoned or damaged cache heals", async () => {
  const good = statistics("apnic", 20240102);
  for (const [content, tagged] of [["<html>Busy</html>", good], ["<html>Busy</html>"], ["503 Try later, OK\n"]]) {
    const source = await withReleasedCache(good, content, tagged);
    assert.deepEqual([(await source.build()).stale, readFileSync(source.copy, "utf8")], [[], good]);
  }
  const source = await sourceServer(names);
  await source.build();
  writeFileSync(source.copy, asNames(50));
  assert.equal((await source.build()).read, 100);
  await fails((await withReleasedCache(500, "<html>")).run(), /answered 500.*cannot be used either.*HTML/);
});

test("the next build removes a killed download's file, but not a live one's", async () => {
  const source = await sourceServer(names);
  await source.build();
  const partials = () => source.files().filter((name) => name.startsWith(".tmp"));
  async function stall() {
    const { promise, resolve } = Promise.withResolvers();
    source.answer = (_, response) => response.writeHead(200).write(names, () => resolve(response));
    const [running, response] = [source.run(["--out", `${source.out}2`]), await promise];
    while (partials().length === 0) await new Promise(setImmediate);
    source.answer = names;
    return { running, response };
  }
  const killed = await stall();
  killed.running.child.kill("SIGKILL");
  await killed.running;
  assert.equal(partials().length, 1);
  await source.build();
  assert.deepEqual(partials(), []);

  const live = await stall();
  await source.build();
  assert.equal(partials().length, 1);
  live.response.end("101 LAST, NL\n");
  assert.match(await succeeds(live.running), /Read 101 records/);
  assert.deepEqual([partials(), readFileSync(source.copy, "utf8")], [[], `${names}101 LAST, NL\n`]);
});

test("the cache drops unused copies, and leaves other files alone", async () => {
  const source = await sourceServer(names);
  await source.build();
  writeFileSync(join(source.cache, "notes.json"), "{}");
  source.configure("", [`"${source.url}/\${DAY}"`]);
  for (let day = 0; day < 8; day++) await source.build([], { DAY: day });
  // The first URL, the current one and four unused variants have two files each.
  assert.deepEqual([source.files().length, existsSync(source.copy)], [2 * 6 + 1, true]);
  source.age(31);
  await source.build([], { DAY: 7 });
  assert.deepEqual([source.files().length, source.requests.at(-1)], [2 + 1, etagOf(names)]);
});
