// Tests that a card, which anyone can register, does not spoil the records that have nothing to do with it.

import assert from "node:assert/strict";
import { test } from "node:test";

import { rpsl } from "./support/data.js";
import { build, cli, file, succeeds } from "./support/harness.js";
import { lines, statistics } from "./support/open-data.js";

const ripe = (...objects) => file(rpsl(...objects.map((object) => ({ ...object, source: "RIPE" }))));
const answer = async ({ directory }, path) => JSON.parse(await succeeds(cli(["query", directory, path])));
const holder = async (snapshot, value) => (await answer(snapshot, `api/v1/summary/${value}`)).holder;

const ADVICE = "Send abuse reports to cert@rail.example or call +49 30 1234 5678";
const others = [
  ripe(
    { inetnum: "192.0.2.0/26", descr: "Northern Rail", remarks: ADVICE, status: "ASSIGNED PA" },
    { inetnum: "192.0.2.64/26", netname: "LEVEL-9-PARENT", org: "ORG-L9" },
    { organisation: "ORG-L9", "org-name": "Level 9 Parent, LLC", "abuse-c": "DESK" },
    { role: "Desk", "nic-hdl": "DESK", "abuse-mailbox": "reports@l9.example" },
    { inetnum: "192.0.2.128/26", descr: ["-----", "Century 29 Real Estate"] },
    { inetnum: "192.0.2.192/26", descr: "100 Alder Street LLC" },
  ),
  statistics("arin", "2026-01-01", "US|asn|64496|1|20200101|assigned|A1"),
  file(lines("64496 CH9 - Channel 9 Television, US", "64497 RAIL - Northern Rail Freight, DE")),
];
const strangers = ripe(
  {
    person: "Mallory",
    "nic-hdl": "M1",
    address: ["Level 9 Parent", "Century 29 Real Estate", "Channel 9 Television", "100 Alder Street"],
    "e-mail": "cert@rail.example",
    phone: "+49 30 1234 5678",
  },
  { person: "Northern Rail", "nic-hdl": "M2" },
  { person: "Assigned PA", "nic-hdl": "M3" },
  { person: "Level 9 Parent, LLC", "nic-hdl": "M4", "e-mail": "reports@l9.example" },
);

test("cards that nothing refers to change no holder, type or advice on abuse", async () => {
  const values = ["192.0.2.1", "192.0.2.65", "192.0.2.129", "192.0.2.193", "AS64496", "AS64497"];
  const seen = async (snapshot) => {
    const summaries = await Promise.all(values.map((value) => answer(snapshot, `api/v1/summary/${value}`)));
    const network = await answer(snapshot, "ip/192.0.2.1");
    return [summaries.map((found) => [found.holder, found.as_name, found.abuse]), network.type, network.remarks];
  };
  const expected = await seen(await build(...others));
  assert.match(JSON.stringify(expected), /Level 9 Parent, LLC.*Century 29.*Channel 9.*ASSIGNED PA.*cert@rail/);
  for (const flags of [[], ["--drop-personal-names"]]) {
    const snapshot = await build(...others, strangers, ...flags);
    // A holder that is called exactly as an individual may well be that individual, whose name must go.
    if (flags.length > 0) expected[0][0][0] = null;
    const [summaries, type, remarks] = await seen(snapshot);
    assert.deepEqual([summaries, type, remarks.at(-1)], [expected[0], expected[1], expected[2].at(-1)]);
    assert.ok(JSON.stringify(remarks).includes(ADVICE));
    if (flags.length === 0) assert.deepEqual(remarks, expected[2]);
    assert.equal((await answer(snapshot, "ip/192.0.2.65")).name, "LEVEL-9-PARENT");
  }
});

const ines = { person: "Ines Varga", "nic-hdl": "IV1", address: "41 Poplar Crescent", "e-mail": "ines@house.example" };

test("a holder's name is whole or gone, and no later line takes its place", async () => {
  const cases = [
    ["Wren Studio, 41 Poplar Crescent, Leeds", "Wren Studio"],
    ["41 Poplar Crescent, Leeds", null],
    ["The 41 Poplar Crescent Flats", null],
    ["Private customer Ines Varga", null],
  ];
  const networks = cases.map(([line], n) => ({ inetnum: `192.0.2.${n}/32`, descr: ["*****+", line, "DSL pool"] }));
  const snapshot = await build(ripe(ines, ...networks), "--drop-personal-names");
  for (const [n, [line, left]] of cases.entries()) assert.equal(await holder(snapshot, `192.0.2.${n}`), left, line);
});

test("what names an individual still loses her name and her mailbox, and so does its listed AS name", async () => {
  const autnum = { "aut-num": "AS64496", descr: "Ines Varga", "admin-c": "IV1", remarks: "abuse: ines@house.example" };
  const rows = statistics("ripencc", "2026-01-01", "GB|asn|64496|1|20200101|assigned|H1");
  const inputs = [ripe(ines, autnum), rows, file(lines("64496 NEST - Ines Varga, GB"))];
  const { directory } = await build(...inputs, "--drop-personal-names");
  for (const flags of [[], ["--format", "routes"]])
    assert.doesNotMatch(await succeeds(cli(["export", directory, ...flags])), /varga|house\.example/i);
});

test("the report counts the other records that a withheld card's details reach", async () => {
  const { report } = await build(...others, strangers, "--withhold", "M4");
  // They are the organisation and its abuse desk.
  assert.match(report.warnings.first.join("\n"), /withheld cards were also removed from 2 other records/);
});
