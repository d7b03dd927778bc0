// Tests the Worker's answers to RDAP lookups of the objects in sample/.

import assert from "node:assert/strict";
import { test } from "node:test";

import { crawl } from "./support/crawl.js";
import { ipv4, rpsl, times } from "./support/data.js";
import { build, file, rdapObjects, sample, serve } from "./support/harness.js";
import { card, handles, link, withRole } from "./support/rdap.js";

const snapshot = await build(sample, "--strict");
const demo = await serve(snapshot);

test("a network has the members of RFC 9083", async () => {
  const { links, entities, notices, rdapConformance, ...members } = await demo.get("ip/198.51.100.20");
  assert.deepEqual(members, {
    objectClassName: "ip network",
    handle: "198.51.100.10 - 198.51.100.59",
    startAddress: "198.51.100.10",
    endAddress: "198.51.100.59",
    ipVersion: "v4",
    cidr0_cidrs: [
      [10, 31],
      [12, 30],
      [16, 28],
      [32, 28],
      [48, 29],
      [56, 30],
    ].map(([octet, length]) => ({ v4prefix: `198.51.100.${octet}`, length })),
    name: "BLUE-HOSTING",
    type: "ASSIGNED PA",
    country: "DE",
    parentHandle: "198.51.100.0 - 198.51.100.127",
    status: ["active"],
    events: [
      { eventAction: "registration", eventDate: "2019-04-02T09:00:00Z" },
      { eventAction: "last changed", eventDate: "2019-04-02T12:00:00Z" },
    ],
    remarks: [{ title: "Source", description: ["EXAMPLE"] }],
    redacted: members.redacted,
  });
  assert.equal(links[0].href, `${demo.url}/ip/198.51.100.10-198.51.100.59`);
  assert.deepEqual(
    entities.map((it) => `${it.handle} ${it.roles}`),
    ["JM1-EXAMPLE technical", "BLUE-MNT registrant", "ORG-BLUE1-EXAMPLE abuse"],
  );
  assert.ok(notices[0].description.includes("EXAMPLE, as of 2026-11-03T12:00:00Z"));
  assert.ok(["rdap_level_0", "cidr0", "geofeed1"].every((it) => rdapConformance.includes(it)));
});

test("what people type is accepted", async () => {
  for (const [path, handle] of Object.entries({
    "ip/192.0.2.9/24": "192.0.2.0 - 192.0.2.255",
    "ip/2001:DB8::1": "2001:db8::/48",
    "ip/2001%3Adb8%3A%3A%2F36": "2001:db8::/36",
    "ip/2001:db8::1%25eth0": "2001:db8::/48",
    "ip/192.0.2.100-192.0.2.130?unknown=%ff": "192.0.2.0 - 192.0.2.255",
    "ip/198.51.100.50": "198.51.100.48 - 198.51.100.79",
    "autnum/as64496/": "AS64496",
    "autnum/64499": "AS64496 - AS64511",
    "autnum/65537": "AS65536 - AS65539",
    "domain/2.0.192.IN-ADDR.ARPA.": "2.0.192.in-addr.arpa",
    "domain/7.2.0.192.in-addr.arpa": "2.0.192.in-addr.arpa",
    "domain/_x.7.2.0.192.in-addr.arpa": "2.0.192.in-addr.arpa",
    "domain/130.2.0.192.in-addr.arpa": "2.0.192.in-addr.arpa",
    "domain/130.128-191.2.0.192.in-addr.arpa": "128-191.2.0.192.in-addr.arpa",
    "domain/f.0.8.b.d.0.1.0.0.2.ip6.arpa": "0.8.b.d.0.1.0.0.2.ip6.arpa",
    "nameserver/NS.lumi%C3%A8re.example": "ns.xn--lumire-6ua.example",
    "entity/noc1-example": "NOC1-EXAMPLE",
    "entity/A91B2C3D-DEMO": "A91B2C3D-DEMO",
  })) {
    assert.equal((await demo.get(path)).handle, handle, path);
  }
});

test("what is not there is 404, and what is malformed 400", async () => {
  const expect = async (status, paths) => {
    for (const path of paths) assert.equal((await demo.send(path)).body.errorCode, status, path);
  };
  await expect(404, [
    "ip/203.0.113.200",
    "ip/0.0.0.0/0",
    "autnum/1",
    "domain/0.192.in-addr.arpa",
    "domain/example.net",
    "entity/GONE1-EXAMPLE",
    "ip/192.0.2.0/24?handle=OTHER",
  ]);
  await expect(400, [
    "ip",
    "ip/192.0.2",
    "ip/192.0.2.0/33",
    "ip/192.0.2.9-192.0.2.1",
    "ip/::1-192.0.2.1",
    "ip/%ff",
    "autnum/4294967296",
    "autnum/-1",
    "autnum/+1",
    "domain/a..b",
    "entity/",
    "entity/%00",
    "whois/x",
    "ips",
  ]);
});

test("the abuse contact is the object's own, its organisation's, or an active ancestor's", async () => {
  const abuse = async (path) => withRole(await demo.get(path), "abuse").flatMap((it) => card(it, "email"));
  assert.deepEqual(await abuse("ip/198.51.100.70"), ["cert@blue.example"]);
  assert.deepEqual(await abuse("autnum/64496"), ["abuse@acme.example"]);
  assert.deepEqual(await abuse("ip/192.0.2.200"), ["abuse@acme.example"]);
  assert.deepEqual(await abuse("ip/198.51.100.200"), []);
});

test("a missing contact has its handle and roles alone", async () => {
  const { entities } = await demo.get("ip/198.51.100.70");
  assert.deepEqual(entities[0], { objectClassName: "entity", handle: "GONE1-EXAMPLE", roles: ["technical"] });
});

test("geofeeds come from the attribute or a remark, and go wherever their network does", async () => {
  const feed = "https://www.acme.example/geofeed.csv";
  assert.equal(link((await demo.get("domain/2.0.192.in-addr.arpa")).network, "geofeed"), feed);
  assert.equal(link((await demo.all("ips?name=ACME-NET&fieldSet=id"))[0], "geofeed"), feed);
  assert.equal(link(await demo.get("ip/192.0.2.0/24"), "geofeed"), "https://www.acme.example/geofeed.csv");
  assert.equal(link(await demo.get("ip/198.51.100.0/25"), "geofeed"), "https://www.blue.example/geofeed.csv");
});

test("a domain has its nameservers with all known glue, its DS records and its network", async () => {
  const domain = await demo.get("domain/2.0.192.in-addr.arpa");
  assert.equal(domain.ldhName, "2.0.192.in-addr.arpa.");
  assert.deepEqual(
    domain.nameservers.map((it) => [it.ldhName, it.ipAddresses]),
    [
      ["ns1.acme.example.", { v4: ["192.0.2.1"], v6: ["2001:db8::53"] }],
      ["ns2.blue.example.", { v4: ["198.51.100.53"], v6: ["2001:db8:8000::53"] }],
    ],
  );
  assert.deepEqual(domain.secureDNS, {
    delegationSigned: true,
    dsData: [{ keyTag: 31589, algorithm: 13, digestType: 2, digest: "3fa1c9d27be04655".repeat(4) }],
  });
  assert.equal(domain.network.name, "ACME-NET");
});

test("an entity lists what it is the registrant of, and says when there is more", async () => {
  const blue = await demo.get("entity/ORG-BLUE1-EXAMPLE");
  assert.deepEqual(
    [handles(blue.networks), handles(blue.autnums)],
    [["198.51.100.0 - 198.51.100.127", "2001:db8:8000::/36"], ["AS64497"]],
  );
  assert.deepEqual(card(blue, "adr"), ["Beispielstraße 2\nBerlin"]);
  assert.equal((await demo.get("entity/NOC1-EXAMPLE")).networks, undefined);

  const many = await serve(
    await build(file(rpsl({ mntner: "M" }, ...times(130, (n) => ({ inetnum: `${ipv4(n)}/32`, "mnt-by": "m" }))))),
  );
  const { networks, remarks } = await many.get("entity/M");
  assert.deepEqual([networks.length, remarks.at(-1).type], [100, "object truncated due to excessive load"]);
});

test("the NRO profile is claimed only by answers that meet it", async () => {
  const claims = async (client, path) => (await client.get(path)).rdapConformance.includes("nro_rdap_profile_0");
  const full = await serve(snapshot, {
    TERMS_URL: "https://example.net/terms",
    INACCURACY_URL: "https://example.net/report",
  });
  const { notices } = await full.get("ip/192.0.2.1");
  assert.deepEqual(
    notices.flatMap((it) => it.links ?? []).map((it) => it.rel),
    ["terms-of-service", "inaccuracy-report"],
  );
  assert.deepEqual(
    [
      await claims(full, "ip/192.0.2.1"),
      await claims(demo, "ip/192.0.2.1"),
      await claims(full, "ip/198.51.100.70"),
      await claims(full, "ips?name=A*&fieldSet=id"),
    ],
    [true, false, false, false],
  );
});

test("every link from the sample's objects leads where it should", async () => {
  const answers = await crawl(demo, [
    "ips?handle=*",
    "autnums?handle=*",
    "entities?handle=*",
    "rpki1_x509ResourceCerts?subject=*",
  ]);
  const reached = new Set(
    [...answers.values()].filter((it) => it.objectClassName).map((it) => it.objectClassName + it.handle),
  );
  assert.equal(reached.size, rdapObjects(snapshot.report));
});
