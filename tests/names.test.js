// Tests the search by name: its results and their order, its cost, and what it must not find.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { inFreshIsolate } from "../bench/round-trips.js";
import { meteredWorker } from "../bench/workloads.js";
import { Client } from "./support/client.js";
import { rpsl, times } from "./support/data.js";
import {
  atEnd,
  build,
  cli,
  exec,
  file,
  fixture,
  rebuilt,
  sample,
  scratch,
  serve,
  succeeds,
} from "./support/harness.js";
import { bruteForce, found, namedRegistry, pagesOf } from "./support/names.js";
import { native } from "./support/native.js";
import { lines, rpkiExport, statistics } from "./support/open-data.js";

const { registry, table, list, named } = namedRegistry(26, 6000);
const inputs = [file(registry), file(table), file(list)];
const snapshot = await build(...inputs);
const shown = (results) => results.map(({ kind, handle, name }) => `${kind} ${handle} ${name}`);
const names = async (client, query) => (await found(client, query)).map(({ name }) => name);

const QUERIES = [
  ...["t", "te", "tele", "TELECOM", "telefonica", "telec", "a", "ss", "tenetco", "中国", "nothing"],
  ...["tele a", "a tele", "t a n", "Telecom, S.A.", "at&t", "att net", "telecom telefónica 中国电信", "te te", "m zz"],
];

test("all pages have the results of a brute-force search, in its order", async () => {
  assert.ok(bruteForce(named, "t").length > 5000);
  const client = await serve(snapshot);
  for (const query of QUERIES) {
    const pages = await pagesOf(client, query);
    assert.deepEqual(shown(pages.flatMap((page) => page.results)), shown(bruteForce(named, query)), query);
    assert.ok(
      pages.slice(0, -1).every((page) => page.results.length === 50),
      query,
    );
  }
});

test("`serve` gives the same results, whatever the size of a page", async () => {
  for (const [PAGE_SIZE, queries] of [
    ["1", ["tenet", "tenet a"]],
    ["101", ["te", "tele"]],
    ["1000", QUERIES],
  ]) {
    const client = await native(snapshot, { PAGE_SIZE });
    for (const query of queries)
      assert.deepEqual(shown(await found(client, query)), shown(bruteForce(named, query)), query);
  }
});

test("a search that spends its reads returns a short page, and loses no result", async () => {
  const { directory } = await build(...inputs, "--block-bytes", "1024");
  const { meter, url, stop } = await meteredWorker(directory);
  atEnd(stop);
  let pauses = 0;
  for (const query of ["t a n co m", "telecom telefónica 中国电信 sa", "telef", "tele m net a", "netn"]) {
    const pages = await pagesOf(Object.assign(new Client(url), { meter }), query);
    assert.deepEqual(shown(pages.flatMap((page) => page.results)), shown(bruteForce(named, query)), query);
    assert.ok(Math.max(...pages.map((page) => page.reads)) <= 200, query);
    pauses += pages.filter((page) => page.next && page.results.length < 50).length;
  }
  assert.ok(pauses > 0);
});

test("the first two pages for one word take 4 round trips each in a fresh isolate", async () => {
  // Blocks of this size put a level of index blocks below the root, as the largest snapshots have.
  const { directory } = await build(...inputs, "--block-bytes", "8192");
  for (const word of ["t", "an", "telecom", "tenet", "tenetco"]) {
    for (let next = `/api/v1/search?q=${word}`, page = 0; next && page < 2; page++) {
      const { roundTrips, body } = await inFreshIsolate(directory, (ask) => ask(next));
      assert.ok(roundTrips <= 4, `${next}: ${roundTrips} round trips`);
      assert.deepEqual(shown(body.results), shown(bruteForce(named, word).slice(50 * page, 50 * page + 50)));
      next = body.next?.replace(/^http:\/\/[^/]*/, "");
    }
  }
});

test("the index is sound, and an export rebuilds it", async () => {
  await succeeds(cli(["verify", snapshot.directory]));
  assert.equal((await rebuilt(snapshot)).generation, snapshot.report.generation);
});

test("a new RPKI export, and a small change of an AS's routes, change no block that a search reads", async () => {
  const blocks = async ({ directory }) => {
    const { stderr } = await cli(["query", directory, "api/v1/search?q=tele+a", "--explain"], {
      env: { PAGE_SIZE: "1000" },
    });
    return stderr.match(/^b-\w+(?= .*names by)/gm).sort();
  };
  const withRoutes = (count, payload) =>
    build(...inputs, file(lines(...times(count, (n) => `9.9.${n}.0/24 9000`))), file("9000 Tele A, NL\n"), payload);
  const before = await blocks(await withRoutes(4, rpkiExport("2026-01-01", "1 2.0.0.0/8")));
  assert.ok(before.length > 5);
  assert.deepEqual(await blocks(await withRoutes(5, rpkiExport("2026-01-02", "2 3.0.0.0/8"))), before);
});

test("every result's URL leads to its object, and an inferred holder is found", async () => {
  const inferred = statistics(
    "lacnic",
    "2026-01-01",
    "BR|asn|28000|1|20100101|allocated|77",
    "BR|ipv4|200.1.0.0|1024|20100101|allocated|77",
  );
  const listed = file(
    lines("28000 ALDER-AS - Alder Conexões Ltda, BR", "28001 ALDER-TWO - Dos SA, AR", "28002 -Reserved AS-, ZZ"),
  );
  const client = await serve(await build(sample, inferred, listed));
  const results = await found(client, "alder");
  assert.deepEqual(
    results.map(({ kind, name, country }) => [kind, name, country]),
    [
      ["holder", "Alder Conexões Ltda", "BR"],
      ["autnum", "ALDER-AS - Alder Conexões Ltda", "BR"],
      ["autnum", "ALDER-TWO - Dos SA", "AR"],
    ],
  );
  assert.equal((await client.get(results.pop().url)).as_name, "ALDER-TWO");
  assert.deepEqual(await found(client, "reserved"), []);
  for (const query of ["acme", "blue", "nic", "lumiere"]) results.push(...(await found(client, query)));
  assert.ok(results.length > 20);
  for (const { url, handle } of results) assert.equal((await client.get(url)).handle, handle, url);
});

const people = file(
  rpsl(
    { person: "Quentin Zabriskie", "nic-hdl": "QZ1-TEST" },
    { person: "Yolanda Xanthos", "nic-hdl": "YX1-TEST" },
    { role: "Umber Helpdesk", "nic-hdl": "UH1-TEST" },
    { organisation: "ORG-YX1-TEST", "org-name": "Yolanda Xanthos", "admin-c": "YX1-TEST" },
    { organisation: "ORG-W1-TEST", "org-name": "Walnut Works" },
    { organisation: "ORG-V1-TEST", "org-name": "Violet Works" },
    { inetnum: "192.0.2.0/25", netname: "HAZEL-NET", org: "ORG-W1-TEST", "tech-c": "UH1-TEST" },
    { inetnum: "192.0.2.128/25", netname: "IVY-NET", org: "QZ1-TEST" },
    { inetnum: "198.51.100.0/24", netname: "JUNIPER-NET", org: "ORG-YX1-TEST" },
    { "aut-num": "AS64496", "as-name": "KAPOK-AS" },
  ),
);
const peopleList = file(lines("64496 KAPOK-AS - Kapok Carriers, NL", "64497 Quentin Zabriskie, NL", "64498 LARCH, NL"));

test("no individual's card is found, even as a holder, and RDAP's searches are as they were", async () => {
  const client = await serve(await build(people));
  for (const query of ["quentin", "zabriskie", "xanthos", "umber"]) assert.deepEqual(await names(client, query), []);
  assert.deepEqual(await names(client, "works"), ["Walnut Works", "Violet Works"]);
  assert.deepEqual(await client.handles("entities?fn=Quentin*"), ["QZ1-TEST"]);
  assert.deepEqual(await client.handles("entities?fn=Works*"), []);
});

test("withheld and dropped names are not found", async () => {
  const queries = ["walnut", "juniper", "kapok", "larch", "zabriskie"];
  const open = await serve(await build(people, peopleList));
  for (const query of queries) assert.equal((await found(open, query)).length, 1, query);

  const withheld = ["ORG-W1-TEST", "198.51.100.0/24", "AS64496", "AS64498"].flatMap((entry) => ["--withhold", entry]);
  const client = await serve(await build(people, peopleList, ...withheld, "--drop-personal-names"));
  for (const query of queries) assert.deepEqual(await names(client, query), [], query);
  assert.deepEqual(await names(client, "works"), ["Violet Works"]);
});

test("a query that cannot be searched is refused with its cause", async () => {
  const client = await serve(snapshot);
  const { next } = await client.get("api/v1/search?q=tele+a");
  for (const [query, cause] of [
    ["", /Give the words/],
    ["q=", /no letter or digit/],
    ["q=*-*", /no letter or digit/],
    ["q=%FF", /not UTF-8/],
    ["q=a&q=b", /twice/],
    [`q=${"x".repeat(257)}`, /256 characters/],
    [`q=${times(13, String).join("+")}`, /12 words/],
    [`q=tele&cursor=${new URL(next).searchParams.get("cursor")}`, /does not belong/],
  ]) {
    const { status, body } = await client.send(`api/v1/search?${query}`);
    assert.deepEqual([status, cause.test(body.error)], [400, true], query);
  }
  for (const query of ["x".repeat(256), times(12, String).join("+")]) await client.get(`api/v1/search?q=${query}`);
});

for (const name of readdirSync(fixture("../released"))) {
  test(`${name} answers 501, and says to rebuild`, async () => {
    const home = scratch("");
    await succeeds(exec("tar", ["-xzf", fixture(`../released/${name}`), "-C", home]));
    const { status, body } = await (await serve({ directory: join(home, "snapshot") })).send("api/v1/search?q=acme");
    assert.deepEqual([status, /rebuild it/.test(body.error)], [501, true]);
  });
}
