// Tests a summary's `status`, which says whether the value is delegated, and `as_of`, which says how old the answer is.

import { describe, test } from "node:test";

import { rpsl, times } from "./support/data.js";
import { file, needsRealData, real } from "./support/harness.js";
import {
  assertBuildsTo,
  caseFiles,
  ianaAddressSpace,
  ianaRegistry,
  risTable,
  rpkiExport,
  statistics,
} from "./support/open-data.js";

const addressSpace = ianaAddressSpace({ 192: "Administered by ARIN", 198: "ARIN", 200: "LACNIC", 203: "APNIC" });
const special = (address, name, global) => ({ address, name, allocation: "1996-02", global });
const specialPurpose = ianaRegistry(
  "iana-ipv4-special-registry",
  special("10.0.0.0/8", "Private-Use", "False"),
  special("172.16.0.0/12", "Private-Use", "False"),
  special("192.168.0.0/16", "Private-Use", "False"),
  special("192.175.48.0/24", "Direct Delegation AS112 Service", "True"),
);
const bootstrap = file(JSON.stringify({ version: "1.0", services: [[["192.0.0.0/8"], ["https://arin.example/"]]] }));
const undelegated = (status) => ({ status, allocated: null, holder: null, holder_handle: null });
const LOCAL = { ...undelegated("special-purpose"), prefix: null, asn: null, rpki: null, authority: null };

const UNALLOCATED_CASE = {
  "192.0.2.1": { status: "delegated", allocated: "2007-11-26" },
  "198.51.100.1": undelegated("reserved"),
  "203.0.113.1": undelegated("unallocated"),
  "200.1.1.1": undelegated(null),
  AS64500: undelegated("unallocated"),
};

describe("status", () => {
  test("delegated, reserved, unallocated and unknown space are told apart", async () => {
    await assertBuildsTo([...caseFiles("unallocated"), addressSpace], UNALLOCATED_CASE);
    await assertBuildsTo(caseFiles("unallocated"), UNALLOCATED_CASE);
  });

  test("a prefix is unallocated only if all of it is free", () =>
    assertBuildsTo(caseFiles("unallocated"), {
      "203.0.113.0/24": { status: "unallocated" },
      "203.0.112.0/23": { status: null },
      "203.0.114.0": { status: null },
    }));

  test("the exports keep as many free ranges as a real statistics file has", () => {
    const free = times(30_000, (n) => `ZZ|ipv6|2001:db8:${(2 * n).toString(16)}::|48||available|`);
    return assertBuildsTo([statistics("lacnic", "2026-12-01", "UY|asn|64496|1|20100101|allocated|1", ...free)], {
      "2001:db8:2::1": { status: "unallocated" },
      "2001:db8:3::1": { status: null },
    });
  });

  test("space that is free at IANA is unallocated", () => {
    const numbers = ianaRegistry(
      "as-numbers",
      { number: "64000-64395", description: "Assigned by APNIC" },
      { number: "500000-600000", description: "Unallocated" },
    );
    return assertBuildsTo([numbers], { AS500001: undelegated("unallocated"), AS64001: undelegated(null) });
  });

  test("space that one RIR lists as free and another has delegated is delegated", () =>
    assertBuildsTo(
      [...caseFiles("unallocated"), statistics("apnic", "2026-12-02", "AU|ipv4|203.0.113.0|128|20261202|allocated|A1")],
      { "203.0.113.1": { status: "delegated", allocated: "2026-12-02" }, "203.0.113.129": undelegated("unallocated") },
    ));

  test("private space has neither a leaked route's origin nor an authority", () =>
    assertBuildsTo([...caseFiles("private-space-route"), specialPurpose, addressSpace, bootstrap], {
      "192.168.1.7": LOCAL,
      "10.1.2.3": LOCAL,
      "224.0.0.251": LOCAL,
      "192.0.2.1": { status: null, asn: 64496, authority: "https://arin.example/ip/192.0.2.1" },
    }));

  test("special-purpose space that is globally reachable keeps its origin", () =>
    assertBuildsTo([specialPurpose, risTable("2026-12-01", "112 192.175.48.0/24")], {
      "192.175.48.1": { status: "special-purpose", allocated: null, asn: 112 },
    }));

  test("a registry such as DN42 delegates private space, while an RIR's record only documents it", () => {
    const records = rpsl(
      { inetnum: "172.20.0.0/24", netname: "ELM", "mnt-by": "ELM-MNT", created: "2020-03-04", source: "DN42" },
      { inetnum: "192.168.0.0/16", netname: "PRIVATE-USE", created: "1994-03-15", source: "ARIN" },
    );
    const table = risTable("2026-12-01", "4242420001 172.20.0.0/23", "64497 192.168.1.0/24");
    return assertBuildsTo([file(records), specialPurpose, table], {
      "172.20.0.1": { status: "delegated", allocated: "2020-03-04", holder: "ELM-MNT", asn: 4242420001 },
      "172.20.1.1": LOCAL,
      "192.168.1.7": LOCAL,
    });
  });

  test("IANA's real registries give the same answers", needsRealData, async () => {
    const iana = (name) => real(`iana/registries/${name}.xml`);
    await assertBuildsTo([...caseFiles("unallocated"), iana("ipv4-address-space")], UNALLOCATED_CASE);
    const local = ["192.168.1.7", "127.0.0.1", "100.64.0.1", "240.0.0.1", "::1", "fe80::1", "fd00::1", "ff02::1"];
    await assertBuildsTo([...caseFiles("private-space-route"), real("iana")], {
      ...Object.fromEntries(local.map((value) => [value, LOCAL])),
      AS64512: { status: "special-purpose", authority: null },
      "2d00::1": undelegated("unallocated"),
      "8.8.8.8": { ...undelegated(null), as_of: null },
    });
  });
});

describe("as_of", () => {
  const [OLD, NEW] = ["2026-11-20", "2026-12-01"];
  const rows = ["US|asn|64496|1|20100101|assigned|h1", "US|ipv4|192.0.2.0|256|20100101|allocated|h1"];
  const sources = {
    statistics: (day) => statistics("arin", day, ...rows),
    "BGP table": (day) => risTable(day, "64496 192.0.2.0/24"),
    "RPKI export": (day) => rpkiExport(day, "64496 192.0.2.0/24"),
    "list of AS names": (day) => file("64496 ALDER, US\n", `asn-${day}.txt`),
  };
  for (const oldest of Object.keys(sources))
    test(`it is the date of the ${oldest} if that is the oldest, and never IANA's`, () => {
      const inputs = Object.entries(sources).map(([kind, write]) => write(kind === oldest ? OLD : NEW));
      return assertBuildsTo([...inputs, addressSpace], { "192.0.2.1": { holder: "ALDER", rpki: "valid", as_of: OLD } });
    });

  test("an older source that is not behind the answer does not count", () => {
    const others = [
      statistics("apnic", "2026-01-01", "AU|ipv4|203.0.113.0|256|20100101|allocated|A1"),
      risTable("2026-02-01", "64497 2001:db8::/32"),
    ];
    return assertBuildsTo([sources.statistics(NEW), sources["BGP table"](OLD), ...others], {
      "192.0.2.1": { as_of: OLD },
      AS64496: { as_of: NEW },
      "203.0.113.1": { as_of: "2026-01-01" },
      "2001:db8::1": { as_of: "2026-02-01" },
    });
  });

  test("free space has the date of its statistics, and an answer that says nothing has none", () =>
    assertBuildsTo([statistics("arin", OLD, "ZZ|ipv4|203.0.113.0|256||available|"), sources["BGP table"](NEW)], {
      "203.0.113.1": { status: "unallocated", as_of: OLD },
      "198.51.100.1": { status: null, asn: null, as_of: null },
    }));

  test("a BGP table is behind the answer that a network has no route", () =>
    assertBuildsTo([sources.statistics(NEW), risTable(OLD, "64497 198.51.100.0/24")], {
      "192.0.2.1": { asn: null, as_of: OLD },
    }));

  const record = (inetnum, more) =>
    file(rpsl({ inetnum, netname: "PLAIN", "last-modified": `${NEW}T09:00:00Z`, source: "ARIN", ...more }));

  test("a registry's dump and its route objects have the date of their last change", () => {
    const route = rpsl({ route: "192.0.2.0/25", origin: "AS64496", "last-modified": OLD, source: "RADB" });
    return assertBuildsTo([record("192.0.2.0/24", { descr: "Alder" }), file(route)], {
      "192.0.2.1": { origin_basis: "irr", as_of: OLD },
      "192.0.2.129": { origin_basis: null, as_of: NEW },
    });
  });

  test("a record that takes its holder from older statistics has their date", async () => {
    const assigned = statistics("ripencc", OLD, "NL|ipv4|192.0.2.0|256|20100101|assigned|h1");
    for (const inetnum of ["192.0.2.0/24", "192.0.2.0/25"])
      await assertBuildsTo([record(inetnum, { status: "ASSIGNED PI", source: "RIPE" }), assigned], {
        "192.0.2.1": { name: "PLAIN", holder_handle: "h1-RIPE", as_of: OLD },
      });
  });

  test("a record that is named after an ancestor in older statistics has their date", () =>
    assertBuildsTo([record("192.0.2.0/25"), sources.statistics(OLD), sources["list of AS names"](NEW)], {
      "192.0.2.1": { name: "PLAIN", holder: "ALDER", holder_basis: "ancestor", as_of: OLD },
    }));

  test("it is null if no source behind the answer is dated", () =>
    assertBuildsTo([file("192.0.2.0/24 64496\n"), addressSpace], { "192.0.2.1": { asn: 64496, as_of: null } }));
});
