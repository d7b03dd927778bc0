// Tests `rdap-edge prefixes`. The expected prefixes come from Python's ipaddress.

import assert from "node:assert/strict";
import { test } from "node:test";

import { ipv4, random, rpsl, times } from "./support/data.js";
import { build, cli, exec, fails, file, sample, succeeds } from "./support/harness.js";
import { lines } from "./support/open-data.js";

const COLLAPSE = `import ipaddress, sys
for network in ipaddress.collapse_addresses(map(ipaddress.ip_network, sys.stdin.read().split())): print(network)`;
const collapsed = (values) => succeeds(exec("python3", ["-c", COLLAPSE], { input: values.join("\n") }));
const prefixes = ({ directory }, ...flags) => cli(["prefixes", directory, ...flags]);
const address = (offset) => ipv4((11 << 24) + offset);

test("nested, overlapping and adjacent ranges give the prefixes that Python does", async () => {
  const rng = random(26);
  const networks = [...new Set(times(300, () => rng.below(3900)))].map((first) => ({
    first,
    size: 1 + rng.below(rng.pick([8, 150])),
    country: rng.pick(["NL", "DE", "FR", undefined]),
    org: rng.pick(["ORG-A", "ORG-B", "ORG-C", "ORG-D"]),
  }));
  const objects = networks.map(({ first, size, country, org }) => ({
    inetnum: `${address(first)} - ${address(first + size - 1)}`,
    ...(country && { country }),
    org,
    status: "ASSIGNED PA",
    source: "TEST",
  }));
  const routes = times(300, () => [`${address(rng.below(128) << 5)}/${27 + rng.below(2)}`, 1 + rng.below(3)]);
  const table = file(lines(...routes.map((route) => route.join(" "))));
  const snapshot = await build(file(rpsl(...objects)), table, "--block-bytes=400");
  const smallestFirst = networks.toSorted((a, b) => a.size - b.size || a.first - b.first);
  const around = (offset) => smallestFirst.filter(({ first, size }) => first <= offset && offset < first + size);
  const where = (holds) => times(4096, (offset) => (holds(around(offset)) ? [address(offset)] : [])).flat();
  const inCountry = (code) => where((found) => found.find(({ country }) => country)?.country === code);
  const held = where((found) => found.some(({ org }) => org === "ORG-A"));
  const announced = (origin) => routes.filter(([, asn]) => asn === origin).map(([prefix]) => prefix);
  for (const [flags, expected] of [
    ["--country nl", inCountry("NL")],
    ["--country DE,FR --country DE", [...inCountry("DE"), ...inCountry("FR")]],
    ["--holder org-a", held],
    ["--asn AS1 --asn 2", [...announced(1), ...announced(2)]],
    ["--asn 3 --holder ORG-A -4", [...announced(3), ...held]],
  ])
    assert.equal(await succeeds(prefixes(snapshot, ...flags.split(" "))), await collapsed(expected), flags);
});

test("pools, reserved space, leaks and mere route objects are left out", async () => {
  const network = (inetnum, status) => ({ inetnum, status, country: "NL", org: "ORG-A", source: "TEST" });
  const registry = rpsl(
    network("11.0.0.0 - 11.255.255.255", "ALLOCATED UNSPECIFIED"),
    network("11.0.0.0 - 11.0.1.255", "ALLOCATED PA"),
    network("11.0.1.0 - 11.0.1.255", "RESERVED"),
    { route: "11.0.9.0/24", origin: "AS1", source: "TEST" },
  );
  const snapshot = await build(file(registry), file("11.0.0.0/24 1\n8.0.0.0/6 1\n"));
  for (const flag of ["--country=NL", "--holder=ORG-A", "--asn=1"])
    assert.equal(await succeeds(prefixes(snapshot, flag)), "11.0.0.0/24\n", flag);
  await fails(prefixes(snapshot, "--asn=1", "-6"), /no BGP table for IPv6/);
});

test("an unknown value is an error and prints nothing, even beside a known one", async () => {
  const snapshot = await build(sample);
  for (const flags of ["--asn=64496,9", "--holder=NOBODY", "--country=NL,XX", "--country=", "--country=FR -6", "-4"]) {
    const { code, stdout } = await prefixes(snapshot, ...flags.split(" "));
    assert.ok([1, 2].includes(code) && stdout === "", `${flags}: ${code}`);
  }
  assert.equal(await succeeds(prefixes(snapshot, "--asn=64496", "-6", "--format=csv")), "prefix\n2001:db8::/48\n");
});
