// Tests which route gives a summary its origin, and the addresses that stand for an IPv4 address.

import assert from "node:assert/strict";
import { test } from "node:test";

import { build, cli, fails, file, scratch } from "./support/harness.js";
import { assertBuildsTo, assertSummaries, caseFiles, inBothOrders, lines, risTable } from "./support/open-data.js";

const DAY = "2026-12-01";
const NO_ORIGIN = { prefix: null, asn: null, other_asns: null, origin_basis: null };
const listed = async (client, value) => (await client.routes(value)).map(({ asn, prefix }) => `${asn} ${prefix}`);

test("a route that is too large gives no origin, but is still listed", () =>
  inBothOrders(caseFiles("too-large-route"), async (client) => {
    await assertSummaries(client, {
      "203.0.113.5": NO_ORIGIN,
      "2001:db8:ffff::1": NO_ORIGIN,
      "192.0.2.1": { asn: 64496 },
      "2001:db8::1": { asn: 64496 },
    });
    assert.deepEqual(await listed(client, "AS64497"), ["64497 128.0.0.0/1", "64497 2000::/6"]);
  }));

test("the shortest routes that give an origin are a /8 and a /12", () =>
  assertBuildsTo([risTable(DAY, "64496 198.0.0.0/8", "64497 202.0.0.0/7", "64498 3ff0::/12", "64499 2c00::/11")], {
    "198.51.100.1": { asn: 64496 },
    "203.0.113.1": NO_ORIGIN,
    "3fff::1": { asn: 64498 },
    "2c00::1": NO_ORIGIN,
  }));

test("AS0 and AS23456 are no origins, and a public origin is preferred to a private one", () =>
  inBothOrders(caseFiles("private-origin"), async (client) => {
    await assertSummaries(client, {
      "192.0.2.1": { asn: 64496, prefix: "192.0.2.0/24" },
      "198.51.100.1": { asn: 64497, other_asns: [] },
      "203.0.113.1": NO_ORIGIN,
    });
    assert.deepEqual(await listed(client, "192.0.2.1"), ["64496 192.0.2.0/24", "4200000001 192.0.2.0/25"]);
    assert.deepEqual(await listed(client, "198.51.100.1"), ["23456 198.51.100.0/24", "64497 198.51.100.0/24"]);
  }));

test("a private origin counts where no public one covers the address", () => {
  const routes = ["64512 192.0.2.0/24", "4242420001 192.0.2.0/25", "64497 128.0.0.0/1"];
  const underPublic = ["64496 198.51.100.0/24", "65534 198.51.100.0/26", "64511 198.51.100.64/26"];
  return assertBuildsTo([risTable(DAY, ...routes, ...underPublic, "23456 198.51.100.128/26")], {
    "192.0.2.1": { asn: 4242420001 },
    "192.0.2.129": { asn: 64512 },
    "198.51.100.1": { asn: 64496 },
    "198.51.100.65": { asn: 64511 },
    "198.51.100.129": { asn: 64496 },
  });
});

test("an AS set of one member is that AS, and a larger one is no origin", () =>
  assertBuildsTo(caseFiles("as-set-origin"), {
    "2001:db8:1::1": { asn: 64497 },
    "3fff::1": { asn: 64500 },
    "2001:db8:2::1": { asn: 64496, prefix: "2001:db8::/32" },
  }));

test("the origin that CAIDA lists first is the most seen", () =>
  assertBuildsTo(caseFiles("first-origin"), {
    "192.0.2.1": { asn: 64511, other_asns: [64496] },
    "198.51.100.1": { asn: 64497, other_asns: [] },
    "203.0.113.1": { asn: 64499, other_asns: [] },
  }));

test("a 6to4, Teredo or NAT64 address, or an integer, is summarised as its IPv4 address", () =>
  inBothOrders(caseFiles("relay-routes"), async (client) => {
    const inside = await client.get("api/v1/summary/192.0.2.1");
    assert.equal(inside.asn, 64496);
    // The Teredo server is 198.51.100.1, and the client's address is inverted.
    for (const query of ["2002:c000:201::1", "2001:0:c633:6401:0:63bf:3fff:fdfe", "64:ff9b::192.0.2.1", "3221225985"])
      await assertSummaries(client, { [query]: { ...inside, query } });
    await assertSummaries(client, {
      "2002:cb00:7101::1": NO_ORIGIN,
      "2002::/16": { asn: 64510 },
      16777215: { asn: 16777215 },
      16777216: NO_ORIGIN,
      3758096383: NO_ORIGIN,
      3758096384: { asn: 3758096384 },
      AS3221225985: { asn: 3221225985 },
    });
  }));

test("an origin that a spreadsheet wrote as 64496.0 is not read as asdot", () =>
  assertBuildsTo(caseFiles("origin-as-float"), { "192.0.2.1": { asn: 64496 }, "203.0.113.1": { asn: 64498 } }));

test("a faulty first row is a named bad record, in each format of rows", async () => {
  const inputs = {
    "bad-first-row.ris:1": caseFiles("bad-first-row")[0],
    ...Object.fromEntries(
      Object.entries({
        "pyasn:1": ["192.0.2.0/24\tn/a", "198.51.100.0/24\t64497", "2001:db8::/48\t65536"],
        "bgp-tools:1": ["192.0.2.0/33 64496", "198.51.100.0/24 64497", "2001:db8::/48 65536"],
        "pfx2as:1": ["192.0.2.0\tx\t64496", "198.51.100.0\t24\t64497", "2001:db8::\t48\t65536"],
        "names:1": ["n/a ALDER, US", "64497 BIRCH, US", "65536 CEDAR, US"],
        "organisations:2": ["asn,name,class,cc", "n/a,Alder,Unknown,US", "AS1,Birch,Unknown,US", "AS2,Fir,Unknown,US"],
        "payloads:2": [
          "ASN,IP Prefix,Max Length,Trust Anchor",
          ...["n/a,192.0.2.0/24,24,arin", "AS1,192.0.2.0/24,24,arin", "AS2,192.0.2.0/24,24,arin"],
        ],
        "statistics:1": ["x", "64497", "65536"].map((number) => `arin|US|asn|${number}|1|20100101|assigned`),
      }).map(([place, rows]) => [place, file(lines(...rows), place.split(":")[0])]),
    ),
  };
  for (const [place, path] of Object.entries(inputs)) {
    const { report } = await build(path);
    assert.deepEqual([report.malformed.count, report.kept], [1, 2], place);
    assert.ok(report.malformed.first[0].includes(`${place}: `), report.malformed.first[0]);
    await fails(cli(["build", path, "--strict", "--out", scratch()]), new RegExp(`${place}: `));
  }
});
