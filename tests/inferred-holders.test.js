// Tests the holder that is inferred from the statistics' opaque ids and from lists of AS names.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";

import { rpsl, times } from "./support/data.js";
import { build, file, fixture, serve } from "./support/harness.js";
import {
  assertBuildsTo,
  assertSummaries,
  caseFiles,
  inBothOrders,
  lines,
  risTable,
  statistics,
} from "./support/open-data.js";
import { card, handles, withRole } from "./support/rdap.js";

const DAY = "2026-12-01";
const NO_HOLDER = { holder: null, holder_handle: null, holder_basis: null };
const registrants = async (client, path) => withRole(await client.get(path), "registrant");
const isThin = (object) => object.remarks.some((remark) => remark.title === "Thin answer");

test("an id that many organisations share is no holder", () =>
  inBothOrders(caseFiles("shared-id"), async (client) => {
    await assertSummaries(client, {
      "192.0.2.1": { ...NO_HOLDER, status: "delegated", network: "192.0.2.0/24" },
      AS64500: { holder: "Elm KK", holder_handle: null, as_name: "ELM-AS" },
      AS65543: { holder: "Yew KK", holder_handle: null },
      "198.51.100.1": { holder: "Wren Pty Ltd", holder_handle: "A9100002-APNIC", holder_basis: "autnum" },
    });
    for (const path of ["ip/192.0.2.1", "autnum/64500"]) assert.deepEqual(await registrants(client, path), [], path);
    assert.equal(await client.status("entity/A9100001-APNIC"), 404);
    assert.deepEqual(await client.handles("entities?handle=A91*"), ["A9100002-APNIC"]);
    assert.deepEqual(card((await registrants(client, "ip/198.51.100.1"))[0], "fn"), ["Wren Pty Ltd"]);
  }));

test("a shared id is recognised at any registry, and its networks are not named after a member that announces them", () => {
  const [names, rows] = caseFiles("shared-id");
  const elsewhere = readFileSync(rows, "utf8").replaceAll("apnic", "lacnic");
  return assertBuildsTo([names, file(elsewhere), risTable(DAY, "64500 192.0.2.0/24")], {
    "192.0.2.1": { ...NO_HOLDER, registry: "LACNIC", asn: 64500, as_name: "ELM-AS" },
  });
});

test("one company with many AS numbers is still a holder", () => {
  const [, rows] = caseFiles("shared-id");
  const numbers = [...times(16, (n) => 64496 + n), ...times(8, (n) => 65536 + n)];
  const names = numbers.map((number, at) => `${number} ALDER-${at} - ${at < 22 ? "Alder KK" : "Birch KK"}, JP`);
  return assertBuildsTo([rows, file(lines(...names))], {
    "192.0.2.1": { holder: "Alder KK", holder_handle: "A9100001-APNIC" },
    AS65543: { holder: "Birch KK" },
  });
});

test("a network is named after the holder's AS that announces it, and an AS after itself", () =>
  inBothOrders(caseFiles("which-as"), async (client) => {
    await assertSummaries(client, {
      "192.0.2.1": { holder: "DELTA-TELECOM", holder_basis: "autnum" },
      AS64497: { holder: "DELTA-TELECOM" },
      AS64496: { holder: "NILE-IX" },
    });
    assert.deepEqual(card((await registrants(client, "ip/192.0.2.1"))[0], "fn"), ["DELTA-TELECOM"]);
  }));

const threeNumbers = statistics(
  "afrinic",
  DAY,
  "EG|asn|64496|3|20050202|allocated|F1",
  "EG|ipv4|192.0.2.0|256|20091105|allocated|F1",
  "EG|ipv4|198.51.100.0|256|20091105|allocated|F1",
);
const named = (...names) => file(lines(...names.map((name, at) => `${64496 + at} ${name}, EG`)));

test("the AS that announces most of the holder's own addresses names all its networks", () => {
  const table = risTable(
    DAY,
    // The most routes, and the most addresses, but those are mostly a customer's.
    ...["64496 192.0.2.0/27", "64496 192.0.2.32/27", "64496 192.0.2.64/27", "64496 203.0.112.0/22"],
    "64498 198.51.100.0/25",
    // The most of the holder's addresses, but this AS is not the holder's.
    "64510 192.0.2.0/24",
  );
  return assertBuildsTo([threeNumbers, named("ALDER", "BIRCH", "CEDAR"), table], {
    "192.0.2.1": { holder: "CEDAR", as_name: "ALDER" },
    "198.51.100.1": { holder: "CEDAR" },
  });
});

test("without routes, the most common name counts, and then that of the lowest AS", async () => {
  await assertBuildsTo([threeNumbers, named("ALDER", "BIRCH", "BIRCH")], { "192.0.2.1": { holder: "BIRCH" } });
  await assertBuildsTo([threeNumbers, named("CEDAR", "BIRCH", "ALDER")], { "192.0.2.1": { holder: "CEDAR" } });
});

test("in the list of 2026, the handle names the autnum and the organisation is the holder", () =>
  inBothOrders(caseFiles("names-2026"), async (client) => {
    await assertSummaries(client, {
      "192.0.2.1": { holder: "Alder Networks, Inc." },
      AS64496: { holder: "Alder Networks, Inc.", as_name: "ALDERNET" },
      AS64497: { holder: "Birch Telecom - Lisbon Branch", as_name: "BIRCH-01 -03" },
      AS64498: { holder: "CEDAR-AS", as_name: "CEDAR-AS" },
      AS64499: { holder: "Dogwood Hosting LLC", as_name: "DOGWOOD HOSTING LLC" },
      AS64500: { holder: 'PJSC "Elm Bank"', as_name: "ELM-AS" },
      AS64501: { holder: "FIR-GROUP", as_name: "FIR-GROUP" },
    });
    assert.deepEqual(await client.handles("autnums?name=ALDERNET"), ["AS64496"]);
    assert.equal((await client.get("autnum/64496")).name, "ALDERNET");
  }));

test("bgp.tools' organisation is preferred to another list's handle", () =>
  assertBuildsTo([threeNumbers, named("ALDER-AS", "BIRCH-AS", "CEDAR-AS"), fixture("bgp-tools-asns.csv")], {
    AS64496: { holder: "Alder Networks, Inc.", as_name: "ALDER-AS" },
    AS64498: { holder: "CEDAR-AS", as_name: "CEDAR-AS" },
  }));

test("a description of dashes is no name, so the record takes the holder of the statistics", () =>
  inBothOrders(caseFiles("dashes"), async (client) => {
    await assertSummaries(client, { "192.0.2.1": { name: "PLAIN", holder: null, holder_handle: "h1-RIPE" } });
    assert.ok(isThin(await client.get("ip/192.0.2.1")));
  }));

test("a registry's own holder is not displaced by an inferred one", () => {
  const record = rpsl({ inetnum: "192.0.2.0/24", descr: "Described Ltd", status: "ASSIGNED PI", source: "AFRINIC" });
  return assertBuildsTo([threeNumbers, named("ALDER"), file(record)], {
    "192.0.2.1": { holder: "Described Ltd", holder_basis: "description" },
    "198.51.100.1": { holder: "ALDER", holder_basis: "autnum" },
  });
});

const holderHandles = async (client, ...values) => (await client.summaries(values)).map((row) => row.holder_handle);

test("the RIPE NCC's daily ids change neither a handle nor any block but the catalog", async () => {
  const days = [];
  for (const path of caseFiles("daily-ids"))
    await inBothOrders([path], async (client, { directory, report }) => {
      const [network, autnum, other] = await holderHandles(client, "192.0.2.1", "AS64496", "198.51.100.1");
      assert.deepEqual([autnum, new Set([network, other, null]).size], [network, 3]);
      const entity = await client.get(`entity/${network}`);
      assert.deepEqual(handles([...entity.networks, ...entity.autnums]), ["192.0.2.0 - 192.0.2.255", "AS64496"]);
      days.push({ network, other, blocks: readdirSync(directory).filter((key) => key !== report.generation) });
    });
  assert.deepEqual(days[1], days[0]);
});

test("a holder at the RIPE NCC keeps its handle when it gains a resource", async () => {
  const [first, second] = caseFiles("daily-ids");
  const [before] = await holderHandles(await serve(await build(first)), "192.0.2.1");
  const [rows, id] = [readFileSync(second, "utf8"), "f9e8d7c6-0000-4000-8000-000000000009"];
  for (const [row, value] of [
    ["ipv4|192.0.0.0|256", "192.0.0.1"],
    ["asn|64400|1", "AS64400"],
    ["ipv6|2001:db8::|32", "2001:db8::1"],
  ])
    await assertBuildsTo([file(`${rows}ripencc|NL|${row}|20261202|allocated|${id}\n`)], {
      "192.0.2.1": { holder_handle: before },
      [value]: { holder_handle: before },
    });
});
