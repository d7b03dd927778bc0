// Tests the command `search`, on a snapshot and on a mirror.

import assert from "node:assert/strict";
import { test } from "node:test";

import { jsonLines, only, rpsl } from "./support/data.js";
import { build, cli, fails, file, sample, scratch, serve, succeeds } from "./support/harness.js";
import { found } from "./support/names.js";

const hostile = file(rpsl({ organisation: "ORG-H1-TEST", "org-name": "=Hazel, \u202eA/S" }));
const snapshot = await build(sample, hostile);
const mirror = await serve(snapshot, { PAGE_SIZE: "2" });
const search = (args, env) => succeeds(cli(["search", ...args], { env }));
const members = (rows) => rows.map((row) => only(row, "kind", "handle", "name", "country"));

test("a snapshot, the default snapshot and a mirror give every result of the route", async () => {
  const expected = await found(mirror, "acme");
  assert.ok(expected.length > 10);
  assert.deepEqual(jsonLines(await search(["--mirror", mirror.url, "acme"])), expected);
  assert.deepEqual(jsonLines(await search(["acme"], { RDAP_EDGE_SNAPSHOT: mirror.url })), expected);
  for (const printed of [
    await search([snapshot.directory, "acme"]),
    await search(["acme"], { RDAP_EDGE_SNAPSHOT: snapshot.directory }),
  ])
    assert.deepEqual(members(jsonLines(printed)), members(expected));
});

test("several words are one query, and a first word may have a slash", async () => {
  const env = { RDAP_EDGE_SNAPSHOT: snapshot.directory };
  const handles = async (...words) => jsonLines(await search(words, env)).map(({ handle }) => handle);
  assert.deepEqual(await handles("gmbh", "BLUE"), await handles("blue gmbh"));
  assert.equal((await handles("gmbh", "BLUE")).length, 1);
  assert.deepEqual(await handles("A/S", "hazel"), ["ORG-H1-TEST"]);
});

test("CSV and text keep a name as text", async () => {
  const csv = await search([snapshot.directory, "hazel", "--format", "csv"]);
  assert.match(csv, /^kind,handle,name,country,url\nholder,ORG-H1-TEST,"'=Hazel, /);
  const text = await search([snapshot.directory, "hazel", "--format", "text"]);
  assert.match(text, /^kind +handle +name +country +url\nholder +ORG-H1-TEST +=Hazel, /);
  assert.doesNotMatch(text, /\u202e/);
});

test("no match is noted, and bad arguments are errors", async () => {
  const { code, stdout, stderr } = await cli(["search", snapshot.directory, "nobody"]);
  assert.deepEqual([code, stdout, /no name matches/.test(stderr)], [0, "", true]);
  await fails(cli(["search", snapshot.directory]), /needs a WORD/);
  await fails(cli(["search", snapshot.directory, "*"]), /no letter or digit/);
  await fails(
    cli(["search", scratch("mistyped"), "acme"], { env: { RDAP_EDGE_SNAPSHOT: snapshot.directory } }),
    /mistyped/,
  );
  await fails(cli(["search", snapshot.directory, "acme", "--mirror", mirror.url]), /not both/);
  await fails(cli(["search", "acme"]), /rdap-edge update/);
});
