// Tests which of several dated editions of a source is used, and how files are told to be of one source.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { build, file } from "./support/harness.js";
import {
  assertBuildsTo,
  assertSummaries,
  caseFiles,
  inBothOrders,
  lines,
  risTable,
  rpkiExport,
  statistics,
  warnings,
} from "./support/open-data.js";

const [OLD, NEW] = ["2026-11-30", "2026-12-01"];

/** Asserts that the report names exactly these files as left out. */
function assertLeftOut(snapshot, ...paths) {
  const named = warnings(snapshot, /left out/).map((warning) => warning.split(": ")[0]);
  assert.deepEqual(named, paths);
}

test("of two RIRs' rows for one range, that of the newer file wins", () =>
  assertBuildsTo(caseFiles("transfer"), {
    "198.51.100.1": { registry: "RIPE", holder_handle: "new1-RIPE", allocated: "2026-11-20", as_of: "2026-12-01" },
    AS64496: { registry: "ARIN", as_of: "2026-11-01" },
  }));

test("newer statistics replace the older ones whole", () => {
  const row = (address, rest) => `US|ipv4|${address}|256|${rest}`;
  const older = statistics(
    "arin",
    OLD,
    row("192.0.2.0", "20100101|allocated|gone"),
    row("198.51.100.0", "20100101|allocated|gone"),
    row("203.0.113.0", "|available|"),
  );
  const newer = statistics("arin", NEW, row("192.0.2.0", "20261201|allocated|kept"));
  return inBothOrders([older, newer], async (client, snapshot) => {
    await assertSummaries(client, {
      "192.0.2.1": { holder_handle: "kept-ARIN", as_of: NEW },
      "198.51.100.1": { network: null, status: null },
      "203.0.113.1": { status: null },
    });
    assert.equal(await client.status("entity/gone-ARIN"), 404);
    assertLeftOut(snapshot, older);
  });
});

test("a newer RPKI export replaces only the payloads of its own trust anchors", () => {
  const older = rpkiExport(OLD, "64496 192.0.2.0/24 ripe", "64497 198.51.100.0/24 arin");
  // Validators spell the names of trust anchors differently.
  const newer = rpkiExport(NEW, "64511 192.0.2.0/24 RIPE");
  const table = risTable(NEW, "64496 192.0.2.0/24", "64497 198.51.100.0/24");
  return inBothOrders([older, newer, table], async (client, snapshot) => {
    await assertSummaries(client, { "192.0.2.1": { rpki: "invalid" }, "198.51.100.1": { rpki: "valid", as_of: OLD } });
    assertLeftOut(snapshot, older);
  });
});

test("a newer RPKI export replaces an older one where neither names a trust anchor", () => {
  const [older, newer] = [rpkiExport(OLD, "64496 192.0.2.0/24"), rpkiExport(NEW, "64497 198.51.100.0/24")];
  return inBothOrders([older, newer, risTable(NEW, "64496 192.0.2.0/24")], async (client, snapshot) => {
    await assertSummaries(client, { "192.0.2.1": { rpki: "not-found", as_of: NEW } });
    assertLeftOut(snapshot, older);
  });
});

test("a list of AS names is dated by its file's name, and the newer replaces the older", () => {
  const older = file(lines("64496 FORMER, US", "64497 GONE, US"), "asn-20261130.txt");
  return inBothOrders([older, file("64496 PRESENT, US\n", "asn_2026-12-01.txt")], async (client, snapshot) => {
    await assertSummaries(client, { AS64496: { as_name: "PRESENT", as_of: NEW }, AS64497: { as_name: null } });
    assertLeftOut(snapshot, older);
  });
});

test("a date in the content beats one in the file's name, and a number that is no date gives none", async () => {
  const table = "192.0.2.0/24\t64496\n";
  for (const [content, name, day] of [
    [table, "rib.20261130.0600.txt", OLD],
    [table, "2026/11/30/table.txt", OLD],
    [table, "table-20261332.txt", null],
    [table, "backup-20261130/table.txt", null],
    [readFileSync(risTable(NEW, "64496 192.0.2.0/24")), "table-20200101.txt", NEW],
  ])
    await assertBuildsTo([file(content, name)], { "192.0.2.1": { asn: 64496, as_of: day } });
});

test("an old BGP table is left out, so that its routes are not judged by today's ROAs", () =>
  inBothOrders(caseFiles("old-table"), async (client, snapshot) => {
    await assertSummaries(client, { "2001:db8::1": { prefix: "2001:db8::/44", rpki: "valid", as_of: NEW } });
    assert.equal((await client.routes("::/0")).length, 1);
    assertLeftOut(snapshot, caseFiles("old-table")[1]);
  }));

test("a table may be a week older than the newest of its address family, and no more", async () => {
  const newest = risTable("2026-12-08T00:00:00Z", "64496 192.0.2.0/24");
  for (const [time, isKept] of Object.entries({ "2026-12-01T00:00:00Z": true, "2026-11-30T23:59:59Z": false })) {
    const older = risTable(time, "64497 192.0.2.0/25", "64497 2001:db8::/32");
    await inBothOrders([older, newest], async (client, snapshot) => {
      await assertSummaries(client, {
        "192.0.2.1": isKept ? { asn: 64497, as_of: NEW } : { asn: 64496, as_of: "2026-12-08" },
        "2001:db8::1": { asn: 64497, as_of: time.slice(0, 10) },
      });
      assertLeftOut(snapshot, ...(isKept ? [] : [older]));
    });
  }
});

test("an undated table is merged with a dated one", () =>
  assertBuildsTo([file("192.0.2.0/25 64497\n"), risTable(NEW, "64496 192.0.2.0/24")], {
    "192.0.2.1": { asn: 64497 },
    "192.0.2.129": { asn: 64496 },
  }));

test("a build warns if a table and the RPKI data are over 30 days apart, whichever is older", async () => {
  const table = risTable("2026-10-31", "64496 192.0.2.0/24");
  for (const [day, count] of Object.entries({ "2026-09-30": 1, "2026-10-01": 0, "2026-11-30": 0, "2026-12-01": 1 })) {
    const snapshot = await build(table, rpkiExport(day, "64496 192.0.2.0/24 arin"));
    assert.equal(warnings(snapshot, /31 days apart.*unreliable/).length, count, day);
    assert.equal(warnings(snapshot, /days apart/).length, count, day);
  }
});

test("a source whose name only resembles an RIR's does not displace that RIR's record", async () => {
  const [original, copy] = readFileSync(caseFiles("lookalike")[0], "utf8").split("\n\n");
  const expected = { "192.0.2.1": { name: "REAL", registry: "RIPE" } };
  await assertBuildsTo(caseFiles("lookalike"), expected);
  for (const source of ["ACME-RIPE", "RIPE-ACME", "RIPE-NONAUTH", "STRIPE", "ACME-ARIN"])
    await assertBuildsTo([file(original), file(copy.replace("ACME-RIPE", source))], expected);
});

test("a host that only resembles an RIR's is not that RIR", async () => {
  const answer = (name, host) => {
    const links = [{ rel: "self", href: `https://${host}/ip/192.0.2.0/24` }];
    const range = { startAddress: "192.0.2.0", endAddress: "192.0.2.255" };
    return file(JSON.stringify({ objectClassName: "ip network", ...range, name, port43: host, links }));
  };
  for (const host of ["whois.ripe.net.example", "ripe.example.net", "whois.stripe.example"]) {
    await assertBuildsTo([answer("REAL", "whois.ripe.net"), answer("COPY", host)], {
      "192.0.2.1": { name: "REAL", registry: "RIPE" },
    });
    await assertBuildsTo([answer("COPY", host)], { "192.0.2.1": { name: "COPY", authority: null } });
  }
});

const FIVE = ["afrinic", "apnic", "arin", "lacnic", "ripe"];
/** Writes a file in the layout of the RIPE NCC's archive, which has no column for the trust anchor. */
const archived = (path, origin, prefix) =>
  file(
    lines(
      "URI,ASN,IP Prefix,Max Length,Not Before,Not After",
      `rsync://example.net/${origin}.roa,AS${origin},${prefix},24,,`,
    ),
    path,
  );
const twoRoutes = () => risTable(`${NEW}T00:00:00Z`, "64496 192.0.2.0/24", "64497 198.51.100.0/24");
const bothValid = { "192.0.2.1": { rpki: "valid" }, "198.51.100.1": { rpki: "valid" } };

test("the files of two trust anchors do not replace each other, although neither names its own inside", async () => {
  for (const [one, other] of [
    ["arin.tal/2026/11/30/roas.csv", "ripencc.tal/2026/12/01/roas.csv"],
    ["arin-20261130.csv", "ripe-20261201.csv"],
  ])
    await assertBuildsTo(
      [archived(one, 64496, "192.0.2.0/24"), archived(other, 64497, "198.51.100.0/24"), twoRoutes()],
      bothValid,
    );
});

test("a newer export of ASPAs alone replaces no ROAs", () => {
  const aspas = { metadata: { buildtime: `${NEW}T00:00:00Z` }, aspas: [{ customer_asid: 64496, providers: [64497] }] };
  const roas = rpkiExport(OLD, "64496 192.0.2.0/24", "64497 198.51.100.0/24");
  return assertBuildsTo([roas, file(JSON.stringify(aspas)), twoRoutes()], bothValid);
});

test("an outdated payload is left out even if it names its ROA", () => {
  const roa = (asn, prefix, tal) => ({
    asn,
    prefix,
    maxLength: 24,
    source: [{ tal, uri: `rsync://example.net/${asn}.roa` }],
  });
  const roas = [roa(64496, "192.0.2.0/24", "ripe"), roa(64497, "198.51.100.0/24", "arin")];
  const older = file(JSON.stringify({ metadata: { generatedTime: `${OLD}T00:00:00Z` }, roas }));
  return assertBuildsTo([older, rpkiExport(NEW, "64511 192.0.2.0/24 ripe"), twoRoutes()], {
    "192.0.2.1": { rpki: "invalid" },
    "198.51.100.1": { rpki: "valid" },
  });
});

test("an export of all five trust anchors replaces an older one that names none", () => {
  const whole = rpkiExport(NEW, ...FIVE.map((anchor, at) => `${65536 + at} 192.0.2.0/24 ${anchor}`));
  return assertBuildsTo([rpkiExport(OLD, "64496 192.0.2.0/24"), whole, twoRoutes()], {
    "192.0.2.1": { rpki: "invalid" },
  });
});

test("a range is free if the newer of two RIRs' files says so, and delegated if only the older one does", () => {
  const [held, free] = ["20100101|allocated|holder", "|available|"];
  const older = statistics("arin", OLD, `US|ipv4|192.0.2.0|256|${held}`, `ZZ|ipv4|198.51.100.0|256|${free}`);
  const newer = statistics("lacnic", NEW, `ZZ|ipv4|192.0.2.0|256|${free}`, `BR|ipv4|198.51.100.0|256|${held}`);
  return assertBuildsTo([older, newer], {
    "192.0.2.1": { status: "unallocated", holder_handle: null },
    "198.51.100.1": { status: "delegated", holder_handle: "holder-LACNIC" },
  });
});

test("two RIRs' files of one day give the same snapshot in either order", async () => {
  const files = ["arin", "ripencc"].map((rir) => statistics(rir, NEW, "US|ipv4|192.0.2.0|256|20100101|allocated|a"));
  const [one, other] = [await build(...files), await build(...files.toReversed())];
  assert.equal(one.report.generation, other.report.generation);
});

test("the report says when a newer plain file costs the holders of an extended one", async () => {
  const row = "US|ipv4|192.0.2.0|256|20100101|allocated";
  const snapshot = await build(statistics("arin", OLD, `${row}|holder`), statistics("arin", NEW, row));
  assert.equal(warnings(snapshot, /left out.*no opaque ids/).length, 1);
});

test("a list of AS names does not date an AS that it lacks", () => {
  const autnum = "aut-num: AS64496\nas-name: ALDER\nlast-modified: 2026-12-01T00:00:00Z\nsource: RIPE\n";
  return assertBuildsTo([file(autnum), file("64497 BIRCH, NL\n", "asn-20200101.txt")], {
    AS64496: { as_name: "ALDER", as_of: NEW },
    AS64497: { as_name: "BIRCH", as_of: "2020-01-01" },
  });
});

test("IANA's statistics make private IPv4 space special, and claim nothing for the IPv6 space that it keeps", () =>
  assertBuildsTo(
    [statistics("iana", NEW, "ZZ|ipv4|10.0.0.0|16777216|19940301|ietf", "ZZ|ipv6|4000::|3|19960801|ietf")],
    {
      "10.0.0.1": { status: "special-purpose", as_of: null },
      "4000::1": { status: null },
    },
  ));
