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
  needsRealData,
  real,
  sample,
  scratch,
  serve,
  succeeds,
} from "./support/harness.js";
import { csvRows, lookedUp, mmdb, whoisCells } from "./support/interfaces.js";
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

/**
 * Compares the interfaces on the seeds, and on the edges of their networks and routes. Returns the Worker's client and
 * the summaries.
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

  const database = await mmdb(snapshot);
  const server = await native(snapshot);
  const lines = whoisCells(await server.whois(`begin\nverbose\n${values.join("\n")}\nend\n`)).slice(1);
  assert.equal(lines.length, values.length);
  for (const [at, { query, error, authority, ...members }] of expected.entries()) {
    const all = { ...members, autonomous_system_number: members.asn, autonomous_system_organization: members.as_name };
    const known = Object.fromEntries(Object.entries(all).filter(([, member]) => member !== null));
    assert.deepEqual(database.get(query) ?? {}, known, query);

    const registry = members.registry?.toLowerCase().replace(/^ripe$/, "ripencc");
    const cells = [members.asn, query, members.prefix, members.country, registry, members.allocated, members.as_name];
    const shown = lines[at].with(6, lines[at][6].replace(/, [A-Z]{2}$/, ""));
    const names = [shown[6], lines[at][6]];
    assert.deepEqual(
      shown.slice(0, 6),
      cells.slice(0, 6).map((it) => String(it ?? "NA")),
    );
    assert.ok(names.includes((cells[6] ?? "NA").replaceAll("|", "/")), `${query}: ${names}`);
  }
  server.running.child.kill();
  return { client, summaries: expected };
}

/**
 * Asserts that each summary follows from the RDAP lookup and the routes of its value, by the rules of docs/summary.md.
 */
async function assertTrue(client, summaries) {
  for (const summary of summaries) {
    const { status, body } = await client.send(`ip/${summary.query}`);
    if (status !== 302) {
      const [cidr, ...more] = body.cidr0_cidrs ?? [];
      const network = more.length
        ? `${body.startAddress} - ${body.endAddress}`
        : cidr && `${body.startAddress}/${cidr.length}`;
      const allocated = body.events?.find((it) => it.eventAction === "registration")?.eventDate.slice(0, 10);
      assert.deepEqual(
        Object.values(only(summary, "network", "name", "country", "allocated")),
        [network, body.name, body.country, allocated].map((it) => it ?? null),
      );
    }
    const announced = (await client.routes(summary.query)).filter((it) => it.bgp);
    const length = (route) => route.prefix.split("/")[1];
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

test("MMDB answers for IPv4-mapped addresses, and can leave `network` to geoip2", async () => {
  const snapshot = await build(sample);
  const [plain, renamed] = [await mmdb(snapshot), await mmdb(snapshot, "--for-geoip2")];
  const { network, ...rest } = plain.get("198.51.100.20");
  assert.equal(network, "198.51.100.10 - 198.51.100.59");
  assert.deepEqual(plain.get("::ffff:c633:6414"), { network, ...rest });
  assert.deepEqual(renamed.get("198.51.100.20"), { registered_network: network, ...rest });
  assert.match(plain.metadata.databaseType, /GeoLite2-ASN/);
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
    const snapshot = await build(real("stats"), real("iana"), real("bgp"), real("rpki/global-1001.json.bz2"));
    const { below, pick } = random(14);
    const starts = (await Promise.all(readdirSync(real("stats")).map(rowsOf))).flat().filter((it) => it[2] !== "asn");
    const odd = starts.filter((it) => it[2] === "ipv4" && Math.log2(it[4]) % 1);
    const seeds = [
      ...times(400, () => ipv4(below(2 ** 32))),
      ...times(700, () => pick(starts)[3]),
      ...times(100, () => pick(odd)[3]),
    ];
    const { client, summaries } = await assertInterfacesAgree(snapshot, seeds);
    await assertTrue(
      client,
      summaries.filter((_, at) => at % 5 === 0),
    );
    for (const isKind of [
      (it) => it.network?.includes(" - "),
      (it) => it.other_asns?.length,
      (it) => it.rpki === "invalid",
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
      const lowest = new Map(numbers.filter(([, number]) => names.has(number)).sort((a, b) => b[1] - a[1]));

      const client = await serve(await build(real(`stats/${name}`), real(list)));
      const found = await client.summaries(rows.map((it) => it[3]));
      // The list mixes encodings, which this test does not tell apart.
      const letters = (name) => name?.replace(/[^!-~]/g, "");
      assert.deepEqual(
        found.map((it) => [letters(it.holder), it.holder_basis]),
        rows.map((row) => [letters(names.get(lowest.get(row[7]))), lowest.has(row[7]) ? "autnum" : null]),
      );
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
