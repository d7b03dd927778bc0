// Tests that the four interfaces (HTTP, the command, MMDB and whois) give the same summary, and that it agrees with the
// RDAP lookup and the list of routes.

import assert from "node:assert/strict";
import { existsSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { describe, test } from "node:test";

import { ipv4, ipv4Value, only, random, rpsl, times } from "./support/data.js";
import {
  build,
  cli,
  exec,
  fails,
  file,
  fixture,
  needsRealData,
  real,
  sample,
  scratch,
  serve,
  succeeds,
} from "./support/harness.js";
import { asNames, csvRows, lookedUp, mmdb, mmdbRecord, whoisCells } from "./support/interfaces.js";
import { native } from "./support/native.js";
import { bits } from "./support/rfc6811.js";

const ipv6 = (value) =>
  new URL(
    `http://[${value
      .toString(16)
      .padStart(32, "0")
      .replace(/(.{4})(?!$)/g, "$1:")}]`,
  ).hostname.slice(1, -1);

/** Returns the first and last address of a prefix or range, and their neighbours outside it. */
function edges(text) {
  if (!text.includes(":")) {
    const [first, length] = text.split("/");
    const [start, end] = length
      ? [ipv4Value(first), ipv4Value(first) + 2 ** (32 - length) - 1]
      : text.split(" - ").map(ipv4Value);
    return [start - 1, start, end, end + 1].map(ipv4);
  }
  const [start, end] = ["0", "1"].map((bit) => BigInt(`0b${bits(text).slice(1).padEnd(128, bit)}`));
  // An MMDB file keeps IPv4 in ::/96, so IPv6 addresses there are left out.
  return [start - 1n, start, end, end + 1n].filter((it) => it >= 1n << 32n && it < 1n << 128n).map(ipv6);
}

/** Returns an AS's name as whois should show it, without its country. */
function whoisName(name, organisation) {
  if (!name) return "NA";
  const isRepeated =
    !organisation ||
    name.toLowerCase() === organisation.toLowerCase() ||
    (name.endsWith(organisation) && !/[\p{L}\p{N}]$/u.test(name.slice(0, -organisation.length)));
  return (isRepeated ? name : `${name} - ${organisation}`).replaceAll("|", "/");
}

/**
 * Compares the interfaces on the seeds, and on the edges of their networks and routes. Returns the Worker's client,
 * the summaries and the reader of the MMDB export.
 */
async function assertInterfacesAgree(snapshot, seeds) {
  const client = await serve(snapshot);
  const around = (await client.summaries(seeds)).flatMap((it) => [it.network, it.prefix]).filter(Boolean);
  const values = [...new Set([...seeds, ...around.flatMap(edges)])];
  const expected = await client.summaries(values);
  assert.deepEqual(await lookedUp(snapshot, values), expected);

  const [heading, ...rows] = await csvRows(
    await succeeds(cli(["lookup", snapshot.directory, "--format=csv"], { input: values.join("\n") })),
  );
  const asCell = (member) =>
    [member ?? ""]
      .flat()
      .join(" ")
      .replace(/^[-=+@]/, "'$&");
  assert.deepEqual([heading, rows], [Object.keys(expected[0]), expected.map((it) => Object.values(it).map(asCell))]);

  const [database, listed] = [await mmdb(snapshot), await asNames(snapshot)];
  const server = await native(snapshot);
  const lines = whoisCells(await server.whois(`begin\nverbose\n${values.join("\n")}\nend\n`)).slice(1);
  assert.equal(lines.length, values.length);
  for (const [at, summary] of expected.entries()) {
    const { query, asn, prefix, country, allocated } = summary;
    assert.deepEqual(database.get(query), mmdbRecord(summary, listed), query);

    const registry = summary.registry?.toLowerCase().replace(/^ripe$/, "ripencc");
    const cells = [String(asn ?? "NA"), query, prefix ?? "NA", country ?? "", registry ?? "other", allocated ?? ""];
    assert.deepEqual(lines[at].slice(0, 6), cells);
    const names = [lines[at][6].replace(/, [A-Z]{2}$/, ""), lines[at][6]];
    assert.ok(names.includes(whoisName(summary.as_name, listed.get(asn)?.organisation)), `${query}: ${names}`);
  }
  server.running.child.kill();
  return { client, summaries: expected, database };
}

/**
 * Asserts that each summary follows from the RDAP lookup and the routes of its value, by the rules of docs/summary.md.
 */
async function assertTrue(client, summaries) {
  // These addresses stand for IPv4 ones, whose summaries they have.
  const embedded = /^(2002:|2001:0?:|64:ff9b::|::ffff:)/;
  for (const summary of summaries.filter((it) => !embedded.test(it.query))) {
    const { status, body } = await client.send(`ip/${summary.query}`);
    if (status !== 302) {
      const [cidr, ...more] = body.cidr0_cidrs ?? [];
      const network = more.length
        ? `${body.startAddress} - ${body.endAddress}`
        : cidr && `${body.startAddress}/${cidr.length}`;
      const allocated = body.events?.find((it) => it.eventAction === "registration")?.eventDate.slice(0, 10);
      assert.deepEqual(
        Object.values(only(summary, "network", "name", "country", "allocated")),
        [network, body.name, body.country, summary.status === "delegated" ? allocated : null].map((it) => it ?? null),
      );
    }
    const length = (route) => route.prefix.split("/")[1];
    const isLocal = summary.status === "special-purpose" && summary.authority === null;
    const usable = (await client.routes(summary.query)).filter(
      (it) => it.bgp && !isLocal && length(it) >= (it.prefix.includes(":") ? 12 : 8) && ![0, 23456].includes(it.asn),
    );
    const isPublic = ({ asn }) => asn < 64512 || (asn > 65534 && asn < 4_200_000_000);
    const announced = usable.some(isPublic) ? usable.filter(isPublic) : usable;
    const [best, ...others] = announced.sort((a, b) => length(b) - length(a) || b.peers - a.peers || a.asn - b.asn);
    const other_asns =
      best &&
      others
        .filter((it) => it.prefix === best.prefix)
        .map((it) => it.asn)
        .sort((a, b) => a - b);
    assert.deepEqual(
      Object.values(only(summary, "prefix", "asn", "rpki", "other_asns")),
      [best?.prefix, best?.asn, best?.rpki, other_asns].map((it) => it ?? null),
    );
  }
}

test("the interfaces agree on the sample", async () => {
  const seeds = ["192.0.2.", "198.51.100.", "203.0.113."].flatMap((start) => times(256, (n) => start + n));
  const { client, summaries } = await assertInterfacesAgree(await build(sample), [
    ...seeds,
    "2001:db8::1",
    "2001:db8:800::1",
    "3fff::1",
  ]);
  await assertTrue(client, summaries);
});

for (const seed of [1, 2, 3]) {
  test(`the interfaces agree on overlapping ranges in small blocks, at both ends of the space, seed ${seed}`, async () => {
    const { below, pick } = random(seed);
    const base = () => pick([0, 0xc0000200, 2 ** 32 - 256]);
    const range = (first) => `${ipv4(first)} - ${ipv4(first + below(256 - (first % 256)))}`;
    const prefix = (length) => `${ipv4(base() + ((below(256) >> (32 - length)) << (32 - length)))}/${length}`;
    const networks = times(90, (n) => ({
      inetnum: range(base() + below(256)),
      netname: `N${n}`,
      descr: below(2) ? `Holder ${n}` : [],
    }));
    const routes = times(60, () => `${1 + below(4)}\t${prefix(25 + below(6))}\t${5 + below(2)}\n`);
    const roas = times(30, () => ({ asn: 1 + below(4), prefix: prefix(25 + below(4)), maxLength: 28 + below(3) }));
    const inputs = [rpsl(...networks), routes.join(""), JSON.stringify({ roas }), "1 One, NL\n2 Two|Bar, Inc., DE\n"];
    const snapshot = await build(...inputs.map((text) => file(text)), "--block-bytes", "200");
    const values = [0, 0xc0000200, 2 ** 32 - 256].flatMap((first) => times(256, (n) => ipv4(first + n)));
    const { client, summaries } = await assertInterfacesAgree(snapshot, values);
    await assertTrue(client, summaries);
    assert.equal(new Set(summaries.map((it) => it.rpki)).size, 4);
    assert.ok(summaries.some((it) => it.holder_basis === "ancestor"));
  });
}

const summaryCase = (name) => (name.startsWith("iana/") ? real(name) : fixture(`../cases/summaries/${name}`));
const DOCUMENTATION = ["192.0.2.1", "198.51.100.1", "203.0.113.1", "2001:db8::1", "2001:db8:1::1", "3fff::1"];

for (const [names, address, expected] of [
  [["shared-id.stats", "shared-id.names"], "198.51.100.1", { holder: "Wren Pty Ltd", status: "delegated" }],
  [["which-as.stats", "which-as.names", "which-as.ris"], "192.0.2.1", { holder: "DELTA-TELECOM" }],
  [["unallocated.stats"], "198.51.100.1", { status: "reserved", as_of: "2026-12-01", allocated: undefined }],
  [["unallocated.stats", "iana/registries/ipv4-address-space.xml"], "203.0.113.1", { status: "unallocated" }],
  [["transfer.new.stats", "transfer.old.stats"], "198.51.100.1", { registry: "RIPE" }],
  [["old-table.ris", "old-table.dat", "old-table.csv"], "2001:db8::1", { prefix: "2001:db8::/44", rpki: "valid" }],
  [["dashes.db", "dashes.stats"], "192.0.2.1", { status: "delegated" }],
  [
    ["private-space-route.dat", "iana/registries/iana-ipv4-special-registry.xml"],
    "192.168.1.7",
    { status: "special-purpose", asn: undefined },
  ],
  [["too-large-route.dat"], "203.0.113.5", { asn: undefined }],
  [["private-origin.ris"], "198.51.100.1", { asn: 64497 }],
  [["as-set-origin.ris"], "3fff::1", { asn: 64500 }],
  [["first-origin.pfx2as"], "192.0.2.1", { asn: 64511 }],
  [["relay-routes.ris"], "2002:c000:201::1", { asn: 64496 }],
]) {
  const options = names.some((name) => name.startsWith("iana/")) ? needsRealData : {};
  test(`the interfaces agree on ${names.join(", ")}`, options, async () => {
    const snapshot = await build(...names.map(summaryCase));
    const { database } = await assertInterfacesAgree(snapshot, [address, ...DOCUMENTATION]);
    for (const [name, value] of Object.entries(expected)) assert.equal(database.get(address)?.[name], value, name);
  });
}

test("MMDB has an AS's organisation where GeoLite2-ASN has it, or else its name", async () => {
  const routes = file("192.0.2.0/24 64496\n198.51.100.0/24 64498\n203.0.113.0/24 64501\n");
  const snapshot = await build(summaryCase("names-2026.stats"), summaryCase("names-2026.names"), routes);
  const { database } = await assertInterfacesAgree(snapshot, DOCUMENTATION);
  assert.deepEqual(
    DOCUMENTATION.slice(0, 3).map((it) => [database.get(it).as_name, database.get(it).autonomous_system_organization]),
    [
      ["ALDERNET", "Alder Networks, Inc."],
      ["CEDAR-AS", "CEDAR-AS"],
      ["FIR-GROUP", "FIR-GROUP"],
    ],
  );
});

test("in MMDB, 6to4 and NAT64 lead to IPv4 and Teredo to nothing, and their neighbours keep their records", async () => {
  const around = file(rpsl({ inet6num: "::/1", netname: "AROUND" }, { inetnum: "0.0.0.0/1", netname: "LOW" }));
  const snapshot = await build(summaryCase("relay-routes.ris"), around);
  const prefixes = ["::ffff:0:0/96", "64:ff9b::/96", "2001::/32", "2002::/16"];
  const inside = ["::ffff:c000:201", "64:ff9b::c000:201", "2002:c000:201::1", "2002:c000:2ff:ffff::"];
  const teredo = "2001:0:c633:6401::3fff:fdfe";
  const { client, database } = await assertInterfacesAgree(snapshot, [...prefixes.flatMap(edges), ...inside, teredo]);
  for (const address of inside) assert.equal(database.get(address).asn, 64496, address);
  assert.deepEqual([(await client.summaries([teredo]))[0].asn, database.get(teredo)], [64496, null]);
  assert.deepEqual(
    prefixes.map((prefix) => edges(prefix).map((address) => database.get(address)?.name)),
    ["LOW", "LOW", undefined, "LOW"].map((first) => ["AROUND", first, undefined, "AROUND"]),
  );
});

test("MMDB answers for IPv4-mapped addresses, and can leave `network` to geoip2", async () => {
  const snapshot = await build(sample);
  const [plain, renamed] = [await mmdb(snapshot), await mmdb(snapshot, "--for-geoip2")];
  const { network, ...rest } = plain.get("198.51.100.20");
  assert.equal(network, "198.51.100.10 - 198.51.100.59");
  assert.deepEqual(plain.get("::ffff:c633:6414"), { network, ...rest });
  assert.deepEqual(renamed.get("198.51.100.20"), { registered_network: network, ...rest });
  assert.equal(plain.metadata.databaseType, "rdap-edge (compat=GeoLite2-ASN)");
  assert.equal(renamed.metadata.databaseType, "GeoLite2-ASN");
  assert.equal((await mmdb(await build(file("aut-num: AS1\n")))).get("192.0.2.1"), null);
});

test("an export that fails leaves the old file, and nothing beside it", async () => {
  const { directory } = await build(sample);
  const path = file("the old one", "out.mmdb");
  const run = (out) => cli(["export", directory, "--format", "mmdb", "--out", out]);
  await fails(run(dirname(path)), /not a regular file/);
  const read = (await cli(["query", directory, "ip/192.0.2.1", "--explain"])).stderr;
  writeFileSync(`${directory}/${/(\S+) .*leaf/.exec(read)[1]}`, "damaged");
  await fails(run(path), /cannot export to .*out.mmdb: in the table 'ips', block .* is damaged/);
  assert.deepEqual([readFileSync(path, "utf8"), readdirSync(dirname(path))], ["the old one", ["out.mmdb"]]);
  const fresh = scratch();
  await fails(run(fresh));
  assert.ok(!existsSync(fresh));
});

describe("the real open data", needsRealData, () => {
  const text = (name) => succeeds(exec("gzip", ["-dcf", real(name)]));
  const rowsOf = async (name) =>
    (await text(`stats/${name}`))
      .split("\n")
      .map((line) => line.trim().split("|"))
      .filter((it) => /allocated|assigned/.test(it[6]));

  test("all four interfaces agree, at range edges too", async () => {
    const organisations = "holders/bgptools-asns-20260531.csv.gz";
    const snapshot = await build(...["stats", "iana", "bgp", "rpki/global-1001.json.bz2", organisations].map(real));
    const { below, pick } = random(14);
    const starts = (await Promise.all(readdirSync(real("stats")).map(rowsOf))).flat().filter((it) => it[2] !== "asn");
    const odd = starts.filter((it) => it[2] === "ipv4" && Math.log2(it[4]) % 1);
    const seeds = [
      ...times(400, () => ipv4(below(2 ** 32))),
      ...times(700, () => pick(starts)[3]),
      ...times(100, () => pick(odd)[3]),
    ];
    const { client, summaries, database } = await assertInterfacesAgree(snapshot, seeds);
    const listed = new Map(await csvRows(await text(organisations)));
    for (const address of ["8.8.8.8", "193.0.6.139", "2002:808:808::1"]) {
      const record = database.get(address);
      assert.equal(record.autonomous_system_organization, listed.get(`AS${record.asn}`));
    }
    await assertTrue(
      client,
      summaries.filter((_, at) => at % 5 === 0),
    );
    for (const isKind of [
      (it) => it.network?.includes(" - "),
      (it) => it.other_asns?.length,
      (it) => it.rpki === "invalid",
      (it) => it.as_of,
      ...["delegated", "unallocated", "reserved", "special-purpose"].map((status) => (it) => it.status === status),
      (it) => it.holder && it.prefix?.includes(":"),
    ])
      assert.ok(summaries.some(isKind), String(isKind));
  });

  for (const name of ["delegated-lacnic-extended.gz", "delegated-afrinic-extended"]) {
    test(`at least 80% of the rows of ${name} have a readable holder, and it is the right one`, async (t) => {
      const list = "bgp/asnames-20260120.txt.gz";
      const listed = [...(await text(list)).matchAll(/^(\d+)\s(.*), \w\w$/gm)].map((it) => [
        Number(it[1]),
        it[2].trim(),
      ]);
      const names = new Map(
        listed.filter(([, name]) => !/^(-Reserved AS-|(ASN?|UNSPECIFIED|UNALLOCATED)[-\d]*|)$/i.test(name)),
      );
      const rows = await rowsOf(name);
      const numbers = rows
        .filter((it) => it[2] === "asn")
        .flatMap((it) => times(Number(it[4]), (n) => [it[7], Number(it[3]) + n]));
      // Without routes, a holder takes the name that most of its AS numbers have, and then that of the lowest.
      const named = numbers.filter(([, number]) => names.has(number)).sort((a, b) => a[1] - b[1]);
      const namesById = Map.groupBy(named, ([id]) => id);
      const namesOf = (id) => (namesById.get(id) ?? []).map(([, number]) => names.get(number));
      const commonest = (all) => [...Map.groupBy(all, String).values()].sort((a, b) => b.length - a.length)[0]?.[0];

      const client = await serve(await build(real(`stats/${name}`), real(list)));
      const found = await client.summaries(rows.map((it) => it[3]));
      // The list mixes encodings, which this test does not tell apart.
      const letters = (name) => name?.replace(/[^!-~]/g, "");
      for (const [at, row] of rows.entries()) {
        const { holder, holder_basis, holder_handle } = found[at];
        // An id may be taken for many organisations' only if its AS numbers have many names.
        if (holder_handle === null) assert.ok(new Set(namesOf(row[7])).size >= 8, row.join("|"));
        const own = row[2] === "asn" ? names.get(Number(row[3])) : undefined;
        const expected = own ?? (holder_handle === null ? undefined : commonest(namesOf(row[7])));
        assert.deepEqual(
          [letters(holder), holder_basis],
          [letters(expected), expected ? "autnum" : null],
          row.join("|"),
        );
      }
      const shares = [() => true, (it) => !it.network.startsWith("AS")].map((isCounted) => {
        const counted = found.filter(isCounted);
        return counted.filter((it) => it.holder).length / counted.length;
      });
      t.diagnostic(`of all rows, and of those with addresses: ${shares}`);
      assert.ok(
        shares.every((share) => share >= 0.8),
        String(shares),
      );
    });
  }
});
