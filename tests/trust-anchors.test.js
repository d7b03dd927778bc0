// Tests that RPKI data with only some of the RIRs' trust anchors says nothing about the other RIRs' routes.

import assert from "node:assert/strict";
import { test } from "node:test";

import { file } from "./support/harness.js";
import {
  assertSummaries,
  ianaAddressSpace,
  inBothOrders,
  risTable,
  rpkiExport,
  statistics,
  warnings,
} from "./support/open-data.js";

const DAY = "2026-12-01";
const PREFIXES = ["192.0.2.0/25", "192.0.2.128/26", "192.0.2.192/26", "198.51.100.0/24", "203.0.113.0/24"];
const table = risTable(DAY, ...PREFIXES.map((prefix) => `64496 ${prefix}`));
const payloads = (anchor) => [`64496 192.0.2.0/25 ${anchor}`.trim(), `64511 192.0.2.128/26 ${anchor}`.trim()];
const ripeOnly = rpkiExport(DAY, ...payloads("ripe"));
const delegation = (registry, address) => statistics(registry, DAY, `ZZ|ipv4|${address}|256|20100101|allocated|h1`);
const ALL_KNOWN = ["valid", "invalid", "not-found", "not-found", "not-found"];

/** Asserts the state of each of `PREFIXES` in its summary, in the list of routes, and as its validity. */
async function assertStates(client, states) {
  await assertSummaries(client, Object.fromEntries(PREFIXES.map((prefix, at) => [prefix, { rpki: states[at] }])));
  for (const value of ["AS64496", "0.0.0.0/0"])
    assert.deepEqual(
      (await client.routes(value)).map((route) => route.rpki),
      states,
    );
  for (const [at, prefix] of PREFIXES.entries()) {
    const { status, body } = await client.send(`api/v1/validity/AS64496/${prefix}`);
    assert.deepEqual([status, body.validated_route?.validity.state ?? null], [states[at] ? 200 : 501, states[at]]);
    if (!states[at]) assert.match(body.error, /trust anchor/);
  }
}

const services = [
  [["192.0.0.0/8"], ["https://rdap.db.ripe.net/"]],
  [["198.0.0.0/8"], ["https://rdap.arin.net/registry/"]],
];
for (const [name, inputs] of Object.entries({
  "the statistics": [delegation("ripencc", "192.0.2.0"), delegation("arin", "198.51.100.0")],
  "IANA's registry": [ianaAddressSpace({ 192: "RIPE NCC", 198: "ARIN" })],
  "IANA's bootstrap file": [file(JSON.stringify({ version: "1.0", services }))],
}))
  test(`a route outside the trust anchors has no state, as told by ${name}`, () =>
    inBothOrders([table, ripeOnly, ...inputs], async (client, snapshot) => {
      await assertStates(client, ["valid", "invalid", "not-found", null, null]);
      assert.deepEqual(warnings(snapshot, /trust anchor/), []);
    }));

test("a transferred network is below the trust anchor of the RIR that has it now", () => {
  const transfers = [delegation("ripencc", "198.51.100.0"), delegation("arin", "203.0.113.0")];
  const addressSpace = ianaAddressSpace({ 192: "RIPE NCC", 198: "ARIN", 203: "RIPE NCC" });
  return inBothOrders([table, ripeOnly, addressSpace, ...transfers], (client) =>
    assertStates(client, ["valid", "invalid", "not-found", "not-found", null]),
  );
});

test("a payload decides the state even outside the addresses that its RIR is known to have", () =>
  inBothOrders([table, ripeOnly, delegation("ripencc", "198.51.100.0")], (client) =>
    assertStates(client, ["valid", "invalid", null, "not-found", null]),
  ));

test("with every RIR's trust anchor, each in its own file, every route has a state", () => {
  const others = ["afrinic", "apnic", "arin", "lacnic"].map((anchor, at) =>
    rpkiExport(DAY, `64496 2001:db8:${at}::/48 ${anchor}`),
  );
  return inBothOrders([table, ripeOnly, ...others, delegation("arin", "198.51.100.0")], async (client, snapshot) => {
    await assertStates(client, ALL_KNOWN);
    assert.deepEqual(warnings(snapshot, /trust anchor/), []);
  });
});

test("if the inputs do not tell what the export covers, the states stay and the build warns", async () => {
  for (const inputs of [[rpkiExport(DAY, ...payloads("")), delegation("arin", "198.51.100.0")], [ripeOnly]])
    await inBothOrders([table, ...inputs], async (client, snapshot) => {
      await assertStates(client, ALL_KNOWN);
      assert.equal(warnings(snapshot, /trust anchor/).length, 1);
    });
});
