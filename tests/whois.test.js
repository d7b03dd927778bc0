// Tests `serve --whois`, which speaks Team Cymru's protocol, and its limits.

import assert from "node:assert/strict";
import { readdirSync, rmSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { test } from "node:test";

import { build, cli, fails, file, fixture } from "./support/harness.js";
import { whoisCells } from "./support/interfaces.js";
import { native, open } from "./support/native.js";

const LONG = "Long ".repeat(30).trim();
const inputs = [
  "ripencc|NL|ipv4|192.0.2.0|256|20051129|allocated|a\nripencc|DE|asn|64496|1|20010203|allocated|a\n",
  "192.0.2.128/25 64496\n198.51.100.0/24 64497\n203.0.113.0/24 64498\n",
  `64496 EXAMPLE-AS, DE\n64497 A|B\u2028C\x1b[2J, NL\n64498 ${LONG}, FR\n`,
].map((text) => file(text));
const snapshot = await build(...inputs);
const { whois, whoisPort } = await native(snapshot);

test("a single query has a heading, and what is unknown is NA", async () => {
  assert.equal(
    await whois(" -v 192.0.2.1\r\n"),
    "AS      | IP               | BGP Prefix          | CC | Registry | Allocated  | AS Name\n" +
      "NA      | 192.0.2.1        | NA                  | NL | ripencc  | 2005-11-29 | NA\n",
  );
  for (const query of ["-v as64496", "AS64496", "AS 64496", "ASN 64496"])
    assert.deepEqual(whoisCells(await whois(`${query}\n`)), [
      ["AS", "CC", "Registry", "Allocated", "AS Name"],
      ["64496", "DE", "ripencc", "2001-02-03", "EXAMPLE-AS, DE"],
    ]);
  assert.deepEqual(whoisCells(await whois("-cf AS64496\n")), [["64496", "DE", "EXAMPLE-AS, DE"]]);
  assert.deepEqual(whoisCells(await whois("-f 192.0.2.128 - 192.0.3.9 note\n")), [
    ["NA", "192.0.2.128 - 192.0.3.9", "note", "NA"],
  ]);
  assert.deepEqual(whoisCells(await whois("-f 192.0.2.128 - - note\n"))[0].slice(0, 3), [
    "64496",
    "192.0.2.128",
    "- - note",
  ]);
  assert.equal(await whois("example.net\n"), "Error: no ASN or IP match on line 1.\n");
  assert.match(await whois("-h\n"), /-u {2}notruncate/);
});

test("an unknown country or date is empty, since NA is Namibia, and an unknown registry is other", async () => {
  assert.equal(
    await whois("-vf 8.8.8.8\n"),
    "NA      | 8.8.8.8          | NA                  |    | other    |            | NA\n",
  );
  assert.deepEqual(whoisCells(await whois("-f AS1\n")), [["1", "", "other", "", "NA"]]);
  assert.deepEqual(whoisCells(await whois("-fco 8.8.8.8\n")), [["NA", "8.8.8.8", ""]]);
});

test("an AS is shown with its handle and its organisation, but with neither twice", async () => {
  const names = [
    fixture("../cases/summaries/names-2026.names"),
    file("64502 GUM-AS Gum Ltd, GB\n64503 SUNOAK, GB\n"),
    file("asn,name,class,cc\nAS64502,Gum Ltd,Unknown,GB\nAS64503,OAK,Unknown,GB\nAS64504,Ivy Oy,Unknown,FI\n"),
  ];
  const server = await native(await build(...inputs.slice(0, 1), ...names));
  const expected = [
    [64496, "ALDERNET - Alder Networks, Inc., US"],
    [64497, "BIRCH-01 -03 - Birch Telecom - Lisbon Branch, PT"],
    [64498, "CEDAR-AS, DE"],
    [64499, "DOGWOOD HOSTING LLC, US"],
    [64501, "FIR-GROUP, US"],
    [64502, "GUM-AS Gum Ltd, GB"],
    [64503, "SUNOAK - OAK, GB"],
    [64504, "Ivy Oy, FI"],
  ];
  for (const [number, name] of expected)
    assert.deepEqual(whoisCells(await server.whois(`-fd AS${number}\n`)), [[String(number), name]]);
});

test("the banner's host name is a setting, which cannot break the line", async () => {
  const host = async (...settings) =>
    /^Bulk mode; (\S+) \[.*\]\n$/.exec(await (await native(snapshot, ...settings)).whois("begin\nend\n"))[1];
  assert.equal(await host({}), "rdap-edge");
  assert.equal(await host({ WHOIS_BANNER_HOST: "" }), "rdap-edge");
  assert.equal(await host({ WHOIS_BANNER_HOST: "a.example" }), "a.example");
  assert.equal(await host({ WHOIS_BANNER_HOST: "a.example" }, "--whois-banner-host=b.example"), "b.example");
  for (const name of ["a\nb", "a\r", "a b", "a|b", "a[", "a\u2028", "a".repeat(254)]) {
    const args = ["serve", snapshot.directory, "--listen=127.0.0.1:0", "--whois-banner-host", name];
    await fails(cli(args, { timeout: 10_000 }), /expected a host name/);
  }
});

test("each option is a flag or a word, in any case and shortened", async () => {
  const heading = async (options) => whoisCells(await whois(`${options} 192.0.2.129\n`))[0];
  const all = await heading("VERB");
  for (const [column, on, off] of [
    ["BGP Prefix", ["-p", "prefix", "Pre"], ["-q", "noprefix"]],
    ["CC", ["-c", "countrycode"], ["-d", "NOCOUNTRY"]],
    ["Registry", ["-r", "registry"], ["-s", "noregistry"]],
    ["Allocated", ["-A", "allocdate"], ["-b", "noallocdate"]],
    ["AS Name", ["-o -n", "-o asname"], ["-o", "noasname"]],
    ["AS", ["-xw", "-x asnumber"], ["-x", "noasnumber"]],
  ]) {
    for (const option of on)
      assert.deepEqual(
        await heading(option),
        all.filter((it) => ["AS", "IP", "AS Name", column].includes(it)),
      );
    for (const option of off)
      assert.deepEqual(
        await heading(`-v ${option}`),
        all.filter((it) => it !== column),
      );
  }
  assert.deepEqual(await heading("noheader"), ["64496", "192.0.2.129", "EXAMPLE-AS, DE"]);
  assert.match(await whois("no 192.0.2.1\n"), /^Error/);
});

test("bulk mode streams, has no heading, and gives the text after an address back", async () => {
  const client = open(whoisPort).say("BEGIN\r\n");
  assert.match(await client.until(/\n/), /^Bulk mode; \S+ \[\d{4}-\d\d-\d\d \d\d:\d\d:\d\d \+0000\]\n$/);
  await client.say("PREFIX\nASNUMBER\nCOUNTRYCODE\nNOTRUNC\r\n192.0.2.129\r\n").until(/EXAMPLE-AS, DE\n/);
  client.say("\nAS64496\nverbose prose\n192.0.2.1 12:00 | x\n").say("end");
  assert.deepEqual(whoisCells(await client.closed).slice(1), [
    ["64496", "192.0.2.129", "192.0.2.128/25", "NL", "EXAMPLE-AS, DE"],
    ["64496", "DE", "EXAMPLE-AS, DE"],
    ["Error: no ASN or IP match on line 9."],
    ["NA", "192.0.2.1", "NA", "NL", "12:00 / x", "NA"],
  ]);
  assert.equal(whoisCells(await whois("begin\nheader\nAS1\nAS2\nend\nAS3\n")).length, 4);
});

test("a name breaks no line and no column, and is cut before its country", async () => {
  const name = async (query) =>
    whoisCells(await whois(`-f ${query}\n`))
      .flat()
      .slice(2);
  assert.deepEqual(await name("198.51.100.1"), ["A/B C [2J, NL"]);
  assert.deepEqual(await name("203.0.113.1"), [`${LONG.slice(0, 79)}, FR`]);
  assert.deepEqual(await name("-u 203.0.113.1"), [`${LONG}, FR`]);
});

test("a line may have at most 1,024 bytes", async () => {
  assert.match(await whois(`${"AS1".padEnd(1024)}\r\n`), /^AS /);
  assert.match(await whois(`begin\n${"x".repeat(100_000)}`), /\nError: line 2 is longer than 1024 bytes.\n$/);
});

test("a client over the limit is told so, and one that is idle or does not read is disconnected", async () => {
  const server = await native(snapshot, {}, "--max-connections=1", "--idle-seconds=2");
  const idle = open(server.whoisPort).say("begin\n192.");
  await idle.until(/Bulk/);
  assert.equal(await open(server.whoisPort).closed, "Error: the server has too many connections.\n");
  assert.match(await idle.closed, /Error: no line came for 2 seconds/);

  const served = async () => {
    for (let tries = 0; !/^AS /.test(await server.whois("AS1\n")); tries++) {
      assert.ok(tries < 600);
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
  };
  await served();
  let deaf;
  do deaf = open(server.whoisPort).say("begin\n");
  while (!/Bulk/.test(await Promise.race([deaf.until(/\n/), deaf.closed])));
  deaf.say("-v 203.0.113.1\n".repeat(500_000)).socket.pause();
  await served();
});

test("data that cannot be read is an error, and not NA", async () => {
  const damaged = await build(...inputs);
  const server = await native(damaged);
  for (const name of readdirSync(damaged.directory).filter((it) => it !== "current"))
    rmSync(join(damaged.directory, name));
  assert.equal(await server.whois("192.0.2.1\n"), "Error: the mirror's data cannot be read.\n");
});

/** Sends SIGTERM, and waits until the server has stopped listening, which shows that the signal has arrived. */
async function terminate({ running, whoisPort }) {
  running.child.kill("SIGTERM");
  const listens = () =>
    new Promise((resolve) => {
      const socket = connect(whoisPort, "127.0.0.1", () => (socket.destroy(), resolve(true)));
      socket.on("error", () => resolve(false));
    });
  while (await listens());
}

test("on SIGTERM, clients in mid-query and mid-answer are finished, and one that has sent nothing is told", async () => {
  const server = await native(snapshot);
  const [silent, single] = [open(server.whoisPort), open(server.whoisPort).say("-f 192.0.")];
  const bulk = open(server.whoisPort).say("begin\n");
  // Connections are accepted in order, so this shows that all three were.
  await bulk.until(/Bulk/);
  bulk.say("192.0.2.129\n".repeat(20_000)).socket.pause();
  await terminate(server);
  assert.deepEqual(whoisCells(await single.say("2.129\n").closed), [["64496", "192.0.2.129", "EXAMPLE-AS, DE"]]);
  bulk.say("AS64496\nend\n").socket.resume();
  const rows = whoisCells(await bulk.closed);
  assert.deepEqual([rows.length, rows.at(-1)], [20_002, ["64496", "DE", "ripencc", "2001-02-03", "EXAMPLE-AS, DE"]]);
  assert.equal(await silent.closed, "Error: the server is shutting down.\n");
  assert.equal((await server.running).code, 0);
});

test("on SIGTERM, a client that never ends gets an error line, and one that never reads does not keep the server", async () => {
  const server = await native(snapshot, {}, "--idle-seconds=3600");
  const [endless, deaf] = [open(server.whoisPort).say("begin\nAS64496\n"), open(server.whoisPort).say("begin\n")];
  await Promise.all([endless.until(/DE\n/), deaf.until(/Bulk/)]);
  deaf.say("-v 203.0.113.1\n".repeat(200_000)).socket.pause();
  await terminate(server);
  assert.match(await endless.closed, /EXAMPLE-AS, DE\nError: the server is shutting down.\n$/);
  assert.equal((await server.running).code, 0);
});
