// Tests each registry's input format, and how several registries combine in one snapshot.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { crawl } from "./support/crawl.js";
import { rpsl } from "./support/data.js";
import { build, cli, file, fixture, rdapObjects, rebuilt, sample, serve, succeeds } from "./support/harness.js";
import { card, link, withRole } from "./support/rdap.js";

const serving = async (...inputs) => serve(await build(...inputs));
const source = (object) => object.remarks.at(-1).description[0];

test("ARIN's text and XML give the same snapshot", async () => {
  const [text, xml] = [
    await build(fixture("arin_db.txt"), "--strict"),
    await build(fixture("arin_db.xml"), "--strict"),
  ];
  assert.equal(xml.report.generation, text.report.generation);
  const arin = await serve(text);
  const autnum = await arin.get("autnum/64498");
  assert.deepEqual(
    [autnum.name, autnum.endAutnum, autnum.remarks[0].description],
    ["EXAMPLE-AS", 64499, ["Peering & transit", "Second line"]],
  );
  assert.deepEqual(card(withRole(autnum, "abuse")[0], "email"), ["abuse@carrier.example"]);
  assert.deepEqual(card(withRole(autnum, "registrant")[0], "adr"), [
    "1 Example Plaza\nSuite 2\nSpringfield\nVA\n20151\nUS",
  ]);
});

test("a parent with the same range as its child is found by handle", async () => {
  const arin = await serving(fixture("arin_db.txt"), fixture("arin_db.xml"));
  const child = await arin.get("ip/198.51.100.1");
  const [parent] = await arin.all(`ips?handle=${child.parentHandle}`);
  assert.deepEqual([child.name, parent.name], ["CHILD", "PARENT"]);
  assert.equal(link(parent, "self"), `${arin.url}/ip/198.51.100.0-198.51.100.191?handle=NET-198-51-100-0-1`);
  assert.deepEqual(await arin.handles("ips/rirSearch1/rdap-down/198.51.100.0/24?status=active"), [child.handle]);
  await crawl(arin, ["ips?handle=*"]);
});

test("LACNIC's dialect of RPSL is read", async () => {
  const lacnic = await serving(fixture("lacnic.db"), "--strict");
  const network = await lacnic.get("ip/203.0.113.255");
  assert.deepEqual([network.startAddress, network.events[1].eventDate], ["203.0.113.0", "2011-05-03T00:00:00Z"]);
  const owner = await lacnic.get(link(network.entities[0], "self"));
  assert.deepEqual(
    [card(owner, "fn"), owner.networks.length, owner.autnums[0].handle],
    [["Compañía de Ejemplo"], 2, "AS64510"],
  );
  assert.equal((await lacnic.get("domain/113.0.203.in-addr.arpa")).nameservers[0].ldhName, "ns.ejemplo.example.");
});

test("DN42's networks become reverse domains, and the more specific network's zone wins", async () => {
  const nested = rpsl(
    { inetnum: "10.0.1.0/24", nserver: "narrow.example" },
    { inetnum: "10.0.0.0/23", nserver: "wide.example" },
  );
  const dn42 = await serving(fixture("dn42.db"), file(nested), "--strict");
  assert.deepEqual(await dn42.handles("domains?nsIp=192.0.2.65"), [
    "2.0.0.0.f.f.f.3.ip6.arpa",
    "3.0.0.0.f.f.f.3.ip6.arpa",
    "64/27.2.0.192.in-addr.arpa",
  ]);
  assert.equal((await dn42.get("domain/70.2.0.192.in-addr.arpa")).secureDNS.dsData[0].digest, "abcdef01");
  assert.deepEqual((await dn42.get("ip/3fff:2::/31")).remarks[0].description, ["first", "", "third"]);
  assert.deepEqual(await dn42.handles("domains?nsLdhName=narrow.example"), ["1.0.10.in-addr.arpa"]);
});

test("RPSL's comments, continuation lines, mixed case and deleted objects are handled", async () => {
  const text =
    "% comment\n\nINETNUM:\t192.0.2.0 -\n 192.0.2.255\nNetName: ONE # comment\ndescr: #27-02 Tower\n\tsecond\n# comment\ncountry: eu # anywhere\ncountry: NL\nadmin-c:\n \n*xxte: gone\n\naut-num: AS1.10\nsource: test";
  const { directory, report } = await build(file(text), "--strict");
  const client = await serve({ directory });
  const { name, country, remarks, entities, status } = await client.get("ip/192.0.2.255");
  assert.deepEqual([name, country, entities, status], ["ONE", "EU", undefined, ["active"]]);
  assert.deepEqual(
    remarks.slice(0, 2).map((it) => it.description),
    [["eu NL"], ["#27-02 Tower", "second"]],
  );
  assert.deepEqual([source(await client.get("autnum/65546")), report.skipped], ["TEST", { "deleted RPSL objects": 1 }]);
});

test("an NRTMv4 snapshot is read", async () => {
  const autnum = await (await serving(fixture("nrtm4.jsonseq"), "--strict")).get("autnum/64505");
  assert.deepEqual([autnum.name, source(autnum)], ["FROM-NRTM", "NRTM"]);
});

test("RDAP JSON is read, and its links are kept only if they are safe", async () => {
  const snapshot = await build(fixture("rdap.jsonl"), "--strict");
  const client = await serve(snapshot);
  const network = await client.get("ip/192.0.2.1");
  assert.deepEqual(
    [network.status, network.events[0].eventDate, source(network)],
    [["active", "locked"], "2017-12-20T20:57:53Z", "ARIN"],
  );
  assert.deepEqual(
    [network.entities[0].roles, card(network.entities[0], "tel")],
    [["abuse", "zone"], ["+1-202-555-0100"]],
  );
  assert.deepEqual(
    [link(network, "alternate"), link(network, "geofeed")],
    ["https://rdap.arin.net/registry/ip/192.0.2.0/24", "https://geo.example/feed.csv"],
  );
  assert.doesNotMatch(JSON.stringify(network), /javascript:/);
  assert.match(snapshot.report.warnings.first[0], /rdap.jsonl:1: a link left out: 'javascript:/);
  assert.deepEqual(
    [(await client.get("autnum/64500")).handle, (await client.get("autnum/64502")).handle],
    ["64500", "BLOCK"],
  );
  assert.deepEqual((await client.get("rpki1_x509ResourceCert/handle/c1")).ips, ["192.0.2.0/24"]);
});

test("bgp.tools' list of AS names is read, with its quoted fields and without its notes", async () => {
  const snapshot = await build(fixture("bgp-tools-asns.csv"), "--strict");
  const client = await serve(snapshot);
  assert.deepEqual(
    (await client.summaries(["AS64496", "AS64497", "AS64498", "AS65536"])).map((summary) => summary.as_name),
    ["Alder Networks, Inc.", 'Birch "Fibre" Ltda', null, "Société Cèdre"],
  );
  assert.deepEqual((await client.get("health")).sources, [{ name: "bgp.tools AS names", kind: "as-names" }]);
  assert.equal((await rebuilt(snapshot)).generation, snapshot.report.generation);
});

test("a full record wins over a statistics row, and the later of two equal records wins", async () => {
  const row = (country) =>
    file(`ripencc|${country}|ipv4|192.0.2.0|256|20200101|allocated\nripencc|${country}|asn|1|1|20200101|assigned\n`);
  const snapshot = await build(
    file(rpsl({ inetnum: "192.0.2.0/24", country: "NL", source: "RIPE" })),
    row("DE"),
    row("FR"),
  );
  const client = await serve(snapshot);
  assert.deepEqual([(await client.get("ip/192.0.2.1")).country, (await client.get("autnum/1")).country], ["NL", "FR"]);
  assert.deepEqual(snapshot.report.merged, {
    "autnum records replaced by a later one": 1,
    "ip network records replaced by a fuller one": 2,
  });
});

test("another registry's placeholder never hides the real record, in either order", async () => {
  const placeholder = (inetnum) => ({
    inetnum,
    netname: "NON-RIPE-NCC-MANAGED-ADDRESS-BLOCK",
    status: "ALLOCATED UNSPECIFIED",
    source: "RIPE",
  });
  const inputs = [
    fixture("arin_db.txt"),
    file(
      rpsl(
        ...["198.51.100.0 - 198.51.100.191", "198.51.100.16/28", "198.51.100.180 - 198.51.100.200", "198.0.0.0/8"].map(
          placeholder,
        ),
      ),
    ),
  ];
  for (const order of [inputs, inputs.toReversed()]) {
    const client = await serving(...order);
    for (const octet of [1, 17, 185]) assert.equal(source(await client.get(`ip/198.51.100.${octet}`)), "ARIN");
    assert.equal(await client.status("ip/198.1.1.1"), 404);
  }
});

test("a placeholder in RDAP JSON, or a copy in RIPE-NONAUTH, never hides the real record", async () => {
  const transferred = {
    objectClassName: "ip network",
    startAddress: "198.51.100.0",
    endAddress: "198.51.100.191",
    type: "TRANSFERRED TO ARIN",
    status: ["active"],
    port43: "whois.ripe.net",
  };
  const client = await serving(
    fixture("arin_db.txt"),
    file(JSON.stringify(transferred)),
    file(rpsl({ "aut-num": "AS64496-AS64499", source: "RIPE-NONAUTH" })),
  );
  assert.deepEqual(
    [source(await client.get("ip/198.51.100.1")), source(await client.get("autnum/64496"))],
    ["ARIN", "ARIN"],
  );
});

test("the abuse contact passes down three networks on one range", async () => {
  const net = (NetHandle, more) => ({ NetHandle, NetRange: "192.0.2.0 - 192.0.2.255", ...more });
  const client = await serving(
    file(rpsl(net("N-1", { AbuseHandle: "DESK" }), net("N-2", { Parent: "N-1" }), net("N-0", { Parent: "N-2" }))),
  );
  const network = await client.get("ip/192.0.2.1");
  assert.deepEqual(
    [network.handle, network.parentHandle, withRole(network, "abuse")[0].handle],
    ["N-0", "N-2", "DESK"],
  );
});

test("an entity's answer brings its networks, and a later export's ASPA replaces an earlier one's", async () => {
  const entity = {
    objectClassName: "entity",
    handle: "E",
    networks: [{ startAddress: "192.0.2.0", endAddress: "192.0.2.9" }],
  };
  const aspa = (providers) => ({ aspas: [{ customer_asid: 1, providers }] });
  const client = await serving(...[entity, aspa([2, 3]), aspa([4])].map((it) => file(JSON.stringify(it))));
  assert.deepEqual(
    [(await client.get("ip/192.0.2.1")).entities[0].handle, (await client.get("rpki1_aspa/autnum/1")).providerAutnums],
    ["E", [4]],
  );
});

test("colliding handles are resolved, and each reference keeps its meaning", async () => {
  const registry = (name, number) => [
    { mntner: "SAME-MNT", descr: name, source: name },
    { "aut-num": `AS${number}`, "mnt-by": "same-mnt", "tech-c": "SAME-MNT", source: name },
  ];
  const objects = [
    ...registry("RIPE", 1),
    ...registry("APNIC", 2),
    registry("AFRINIC", 3)[1],
    { role: "Namesake", "nic-hdl": "SAME-MNT", source: "RIPE" },
  ];
  const net = (octet) =>
    JSON.stringify({
      objectClassName: "ip network",
      handle: "NET",
      startAddress: `10.0.0.${octet}`,
      endAddress: `10.0.0.${octet}`,
    });
  const snapshot = await build(file(rpsl(...objects)), file([1, 2, 3].map(net).join("\n")));
  const client = await serve(snapshot);
  const contacts = async (number) =>
    (await client.get(`autnum/${number}`)).entities.map((it) => `${it.handle} ${it.roles} ${card(it, "fn")}`);
  assert.deepEqual(await contacts(1), ["SAME-MNT-MNTNER registrant SAME-MNT", "SAME-MNT technical Namesake"]);
  assert.deepEqual(await contacts(2), ["SAME-MNT-APNIC registrant,technical SAME-MNT"]);
  assert.deepEqual(await contacts(3), ["same-mnt-AFRINIC registrant,technical "]);
  assert.deepEqual(
    [await client.handles("ips?handle=NET*"), snapshot.report.renamed.count],
    [["NET", "NET-RDAP", "NET-RDAP-2"], 4],
  );
});

test("what the mirror cannot answer is redirected, but never to itself", async () => {
  // The mirror has ARIN's data, and recognises ARIN's service only by its real host.
  const bootstrap = readFileSync(fixture("bootstrap.json"), "utf8").replaceAll("arin.example", "arin.net");
  const snapshot = await build(fixture("iana.xml"), file(bootstrap), fixture("arin_db.txt"));
  const client = await serve(snapshot, { BASE_URL: "https://mirror.example" });
  for (const [path, expected] of Object.entries({
    "ip/203.0.113.9/24": "https://rdap.apnic.example/ip/203.0.113.0/24",
    "ip/203.0.0.0/8": "https://rdap.apnic.example/ip/203.0.0.0/8",
    "ip/3FFF::1": "https://rdap.apnic.example/ip/3fff::1",
    "domain/113.0.203.in-addr.arpa.": "https://rdap.apnic.example/domain/113.0.203.in-addr.arpa",
    "autnum/AS64511": "https://rdap.arin.net/registry/autnum/64511",
    "autnum/64496": 200,
    "ip/192.0.2.1": 200,
    "ip/10.0.0.1": 200,
    "ip/198.1.1.1": 404,
    "ip/8.8.8.8": 404,
    "ips/rirSearch1/rdap-up/203.0.113.1": 200,
  })) {
    const { status, headers } = await client.send(path);
    assert.equal(status === 302 ? headers.location : status, expected, path);
  }
  assert.deepEqual(
    [(await client.get("ip/10.0.0.1")).status, (await client.get("ip/192.0.2.1")).status],
    [["reserved"], ["administrative"]],
  );
  await crawl(await serve(snapshot), ["ips?handle=*"]);
});

test("build, export and build again gives the very same snapshot", async () => {
  const fixtures = [
    "arin_db.txt",
    "lacnic.db",
    "dn42.db",
    "iana.xml",
    "bootstrap.json",
    "jsonext.json",
    "rdap.jsonl",
  ].map(fixture);
  const twins = file(
    rpsl(
      { "as-block": "AS9 - AS9" },
      { "aut-num": "AS9", remarks: "Ask alex@acme.example" },
      { domain: "0/25.9.9.9.in-addr.arpa" },
      { domain: "0-127.9.9.9.in-addr.arpa" },
    ),
  );
  for (const flags of [[], ["--keep-personal-data"]]) {
    const first = await build(...fixtures, twins, sample, ...flags);
    const exported = await succeeds(cli(["export", first.directory]));
    const [metadata, ...objects] = exported
      .split("\x1e")
      .slice(1)
      .map((it) => JSON.parse(it));
    assert.match(metadata.versionId, /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
    assert.deepEqual([metadata.objectCount, objects.length], [rdapObjects(first.report), rdapObjects(first.report)]);
    assert.ok(
      objects.every(
        (it) =>
          it.rdapConformance.includes("nroBulkRdap1") && (it.entities ?? []).every((entity) => !entity.vcardArray),
      ),
    );
    assert.equal((await rebuilt(first, ...flags)).generation, first.report.generation);
  }
});
