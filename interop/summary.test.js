// Tests unmodified clients of MaxMind's files and of Team Cymru's whois against the MMDB export and `serve --whois`.
// `make interop` runs this file.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";

import { ipv4, random, times } from "../tests/support/data.js";
import {
  build,
  cli,
  exec,
  file,
  needsRealData,
  real,
  sample,
  scratch,
  serve,
  succeeds,
} from "../tests/support/harness.js";
import { asNames, mmdbRecord } from "../tests/support/interfaces.js";
import { native } from "../tests/support/native.js";

const snapshot = await build(
  sample,
  file("ripencc|NL|ipv4|198.18.0.0|768|20051129|allocated|a\n"),
  file("198.18.0.0/15 64496\n"),
);
const { whoisPort } = await native(snapshot);

async function exported({ directory }, ...flags) {
  const path = scratch("out.mmdb");
  await succeeds(cli(["export", directory, "--format", "mmdb", "--out", path, ...flags]));
  return path;
}

const python = (...args) =>
  exec(process.env.PYTHON, [join(import.meta.dirname, "summary_clients.py"), ...args.map(String)]);
const answers = async (...args) => JSON.parse(await succeeds(python(...args)));

const go = async (...args) => JSON.parse(await succeeds(exec(process.env.GO_READERS, args)));

/** Returns the MMDB records that go with the Worker's summaries of the values. */
async function expectedRecords(snapshot, values) {
  const names = await asNames(snapshot);
  return (await (await serve(snapshot)).summaries(values)).map((summary) => mmdbRecord(summary, names));
}

const { below } = random(1);
const OPEN_DATA = ["stats", "iana", "bgp", "rpki/global-1001.json.bz2", "holders/bgptools-asns-20260531.csv.gz"];
for (const { name, options, built, values } of [
  {
    name: "the sample",
    options: {},
    built: () => snapshot,
    values: ["192.0.2.130", "198.51.100.20", "2001:db8::1", "::ffff:192.0.2.1", "2002:c000:201::1", "8.8.8.8"],
  },
  {
    name: "the real open data",
    options: needsRealData,
    built: () => build(...OPEN_DATA.map(real)),
    values: [
      ...times(2000, () => ipv4(below(2 ** 32))),
      ...times(1000, () => `2a0${below(8)}:${below(9999)}::1`),
      ...times(100, () => `64:ff9b::${ipv4(below(2 ** 32))}`),
      ...times(100, () => `2002:${below(9999)}:${below(9999)}::1`),
    ],
  },
]) {
  test(`MaxMind's readers, on ${name}`, options, async (t) => {
    const snapshot = await built();
    const [plain, forGeoip2] = [await exported(snapshot), await exported(snapshot, "--for-geoip2")];
    const expected = await expectedRecords(snapshot, values);

    await t.test("maxminddb, in C and in Python", async () => {
      assert.deepEqual(await answers("maxminddb", plain, ...values), [expected, expected]);
    });
    await t.test("Go's maxminddb verifies both kinds of export", async () => {
      assert.equal(await go("verify", plain), "rdap-edge (compat=GeoLite2-ASN)");
      assert.equal(await go("verify", forGeoip2), "GeoLite2-ASN");
    });
    await t.test("Go's geoip2 reads the export for it", async () => {
      assert.ok(expected.some((it) => it?.autonomous_system_organization));
      assert.deepEqual(
        await go("asn", forGeoip2, ...values),
        expected.map((it) => [it?.asn ?? 0, it?.autonomous_system_organization ?? ""]),
      );
    });
  });
}

test("geoip2, which needs --for-geoip2 for a range that is no prefix", async () => {
  const plain = await exported(snapshot);
  assert.deepEqual(await answers("geoip2", plain, "2001:db8::1"), [[64496, "ACME-AS", "2001:db8::/48"]]);
  assert.match((await python("geoip2", plain, "198.18.0.1")).stderr, /ValueError/);
  assert.deepEqual(await answers("geoip2", await exported(snapshot, "--for-geoip2"), "198.18.0.1"), [
    [64496, "ACME-AS", "198.18.0.0/23"],
  ]);
});

test("mmdblookup reads the export", async () => {
  const path = await exported(snapshot);
  const member = (address, name) => succeeds(exec("mmdblookup", ["--file", path, "--ip", address, name]));
  assert.match(await member("192.0.2.130", "holder"), /"Café Lumière" <utf8_string>/);
  assert.match(await member("2001:db8::1", "autonomous_system_number"), /64496 <uint32>/);
});

test("the whois command gets a verbose answer", async () => {
  const said = await succeeds(exec("whois", ["-h", "127.0.0.1", "-p", String(whoisPort), " -v 198.18.0.1"]));
  assert.match(said, /^64496 +\| 198.18.0.1 +\| 198.18.0.0\/15 +\| NL \| ripencc +\| 2005-11-29 \| ACME-AS, NL$/m);
});

test("cymruwhois reads answers in bulk", async () => {
  assert.deepEqual(
    await answers("cymruwhois", whoisPort, "198.18.0.1", "AS64496", "nonsense", "2001:db8::1", "8.8.8.8"),
    [
      ["64496", "198.18.0.0/15", "NL", "ACME-AS, NL"],
      ["64496", null, "", "ACME-AS, NL"],
      ["64496", "2001:db8::/48", "NL", "ACME-AS, NL"],
      ["NA", "NA", "", "NA"],
    ],
  );
});

test("ipwhois, in bulk and alone", async () => {
  const expected = {
    asn_registry: "ripencc",
    asn: "64496",
    asn_cidr: "198.18.0.0/15",
    asn_country_code: "NL",
    asn_date: "2005-11-29",
    asn_description: "ACME-AS, NL",
  };
  assert.deepEqual(await answers("ipwhois", whoisPort, "198.18.0.1", "198.18.2.255"), [expected, expected, expected]);
});
