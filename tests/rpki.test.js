// Tests the rpki1 extension: the draft's URL forms, the objects' members against OpenSSL's decoding, and reverse
// searches against a scan of the inputs.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { ipv4, random, rpsl, times } from "./support/data.js";
import { build, cli, fails, file, fixture, needsRealData, real, sample, scratch, serve } from "./support/harness.js";
import { readWithOpenssl } from "./support/openssl.js";
import { link } from "./support/rdap.js";

const repository = join(sample, "rpki.example.net");
const digest = (bytes, algorithm = "sha256") => createHash(algorithm).update(bytes).digest("hex");
const digestOf = (name, algorithm) => digest(readFileSync(join(repository, name)), algorithm);
const demo = await serve(await build(sample), { REVERSE_SEARCH: "public" });
const fileName = (object) => object.publicationUri?.split("/").at(-1) ?? object.handle;

test("each URL form of the draft is answered", async () => {
  const [roa, aspa, ca] = await Promise.all(
    [
      ["roa", "acme/acme.roa"],
      ["aspa", "acme/acme.asa"],
      ["x509ResourceCert", "nic/acme.cer"],
    ].map(([type, name]) => demo.get(`rpki1_${type}/digest/SHA-256/${digestOf(name)}`)),
  );
  const ownIdentifier = Buffer.from(ca.subjectKeyIdentifier, "base64").toString("hex");
  const entity = [
    "handle=ORG-ACME1-EXAMPLE",
    "fn=Acme%20Networks*",
    "email=office@acme.example",
    "handle=ORG-A*&role=registrant",
  ];
  for (const [path, expected] of [
    [`rpki1_roa/handle/${roa.handle}`, "acme.roa"],
    ["rpki1_roa/ip/192.0.2.0", "anycast.roa"],
    ["rpki1_roa/ip/192.0.2.1", "acme.roa"],
    ["rpki1_roa/ip/2001%3Adb8%3A%3A", "acme.roa"],
    ["rpki1_roa/ip/192.0.2.0/25", "acme.roa"],
    ["rpki1_roa/ip/2001%3Adb8%3A%3A/64", "acme.roa"],
    [`rpki1_roa/digest/sha-512/${digestOf("acme/anycast.roa", "sha512").toUpperCase()}`, "anycast.roa"],
    ["rpki1_roas?name=ROA-*", "acme.roa anycast.roa"],
    ["rpki1_roas?originAutnum=65536", "AS65536-203.0.113.0-25-26"],
    ["rpki1_roas/reverse_search/ip?handle=2001%3Adb8%3A%3A%2F32", "acme.roa"],
    ...entity.map((query) => [`rpki1_roas/reverse_search/entity?${query}`, "acme.roa anycast.roa"]),
    [`rpki1_aspa/handle/${aspa.handle}`, "acme.asa"],
    ["rpki1_aspa/autnum/64496", "acme.asa"],
    ["rpki1_aspas?name=ASPA-*", "acme.asa"],
    ["rpki1_aspas?providerAutnum=64500", "acme.asa"],
    ["rpki1_aspas/reverse_search/autnum?handle=AS64496%20-%20AS64511", "acme.asa"],
    ...entity.map((query) => [`rpki1_aspas/reverse_search/entity?${query}`, "acme.asa"]),
    [`rpki1_x509ResourceCert/handle/${ca.handle}`, "acme.cer"],
    ["rpki1_x509ResourceCerts?issuer=CN%3DNIC-*", "acme.cer ta.cer"],
    ["rpki1_x509ResourceCerts?subject=CN%3DROUTE*", "router.cer"],
    [`rpki1_x509ResourceCerts?subjectKeyIdentifier=${ca.subjectKeyIdentifier}`, "acme.cer"],
    [`rpki1_x509ResourceCerts?subjectKeyIdentifier=${ownIdentifier}`, "acme.cer"],
    ["rpki1_x509ResourceCerts?ip=192.0.2.0", "acme.cer ta.cer"],
    ["rpki1_x509ResourceCerts?ip=2001%3Adb8%3A%3A", "acme.cer ta.cer"],
    ["rpki1_x509ResourceCerts?cidr=192.0.2.0%2F25", "acme.cer ta.cer"],
    ["rpki1_x509ResourceCerts?cidr=2001%3Adb8%3A%3A%2F32", "ta.cer"],
    ["rpki1_x509ResourceCerts?autnum=64496", "acme.cer router.cer ta.cer"],
    ["rpki1_x509ResourceCerts?autnum=4294967295", "ta.cer"],
    ["rpki1_x509ResourceCerts/reverse_search/ip?handle=198.51.100.0*", "ta.cer"],
    ["rpki1_x509ResourceCerts/reverse_search/autnum?handle=AS64500", "acme.cer ta.cer"],
    ...entity.map((query) => [`rpki1_x509ResourceCerts/reverse_search/entity?${query}`, "acme.cer router.cer"]),
  ]) {
    const body = await demo.get(path);
    assert.equal((body.handle ? [body] : await demo.all(path)).map(fileName).sort().join(" "), expected, path);
    assert.ok(body.rdapConformance.includes("rpki1"), path);
  }
  for (const [path, status] of [
    ["rpki1_roa/ip/192.0.0.0/16", 404],
    ["rpki1_aspa/autnum/64497", 404],
    [`rpki1_roa/digest/SHA-256/${digestOf("acme/acme.roa").slice(0, 60)}0000`, 404],
    [`rpki1_roa/digest/SHA-512/${digestOf("acme/acme.roa")}`, 400],
    ["rpki1_aspa/ip/192.0.2.0", 400],
  ]) {
    assert.equal(await demo.status(path), status, path);
  }
});

test("the issuer and the metadata file complete an object", async () => {
  const roa = await demo.get("rpki1_roa/ip/192.0.2.1");
  assert.deepEqual(
    [roa.name, roa.rpkiType, roa.events[0].eventDate, roa.notificationUri],
    ["ROA-ACME", "delegated", "2024-01-15T10:00:00Z", "https://rrdp.acme.example/notification.xml"],
  );
  assert.deepEqual(
    roa.links.filter((it) => it.rel === "related").map((it) => it.href.slice(demo.url.length)),
    ["/ip/192.0.2.0/24", "/ip/2001:db8::/48"],
  );
  const [ca] = await demo.all("rpki1_x509ResourceCerts?subject=CN=ACME-CA");
  assert.equal(link(ca, "rdap-help"), "https://rdap.acme.example/help");
  const [anchor] = await demo.all("rpki1_x509ResourceCerts?subject=CN=NIC-TA");
  assert.deepEqual(
    [anchor.autnums.length, anchor.remarks.at(-1).type, anchor.remarks.at(-1).description],
    [1000, "object truncated due to excessive load", ["0-4294967295"]],
  );

  const metadata = (entries) => file(JSON.stringify({ rpki_metadata: entries }));
  const named = await build(
    repository,
    metadata({
      [digestOf("acme/acme.asa")]: { name: "BY-DIGEST", rpkiType: " Hosted\t" },
      "rsync://nowhere.example/x.roa": {},
    }),
  );
  const aspa = await (await serve(named)).get("rpki1_aspa/autnum/64496");
  assert.deepEqual([aspa.name, aspa.rpkiType], ["BY-DIGEST", "hosted"]);
  assert.match(named.report.warnings.first[0], /no RPKI object is rsync:\/\/nowhere/);
  await fails(
    cli(["build", repository, metadata({ "rsync://a.example/b": { rpkiType: "own" } }), "--out", scratch()]),
    /rpkiType must be/,
  );
});

test("exports are regrouped by URI, invent nothing, and give way to real objects", async () => {
  const [json, csv] = await Promise.all(
    ["jsonext.json", "roas.csv"].map(async (name) => serve(await build(fixture(name), "--strict"))),
  );
  const core = ({ handle, roaIps, notValidAfter, publicationUri }) => ({
    handle,
    roaIps,
    notValidAfter,
    publicationUri,
  });
  const grouped = core(await json.get("rpki1_roa/ip/2001:db8::"));
  assert.deepEqual(
    [grouped.roaIps, grouped.notValidAfter],
    [
      [
        { ip: "192.0.2.0/24", maxLength: 24 },
        { ip: "2001:db8::/32", maxLength: 48 },
      ],
      "2035-07-18T11:40:32Z",
    ],
  );
  assert.deepEqual(core(await csv.get("rpki1_roa/ip/192.0.2.1")), grouped);
  const bare = await json.get("rpki1_roa/ip/203.0.113.1");
  assert.deepEqual(
    [bare.roaIps, bare.notValidAfter, bare.digests, bare.remarks[0].title],
    [[{ ip: "203.0.113.0/24", maxLength: 24 }], undefined, undefined, "Validated payload"],
  );
  assert.deepEqual((await json.get("rpki1_aspa/autnum/64496")).providerAutnums, [64497, 64498]);
  const [key] = await json.all("rpki1_x509ResourceCerts?subjectKeyIdentifier=++++AQIDBAUGBwgJCgsMDQ4PEBE=");
  assert.deepEqual([key.autnums, key.subjectPublicKeyInfo.publicKey], [[64496], "+/8="]);

  const payloads = file("ASN,IP Prefix,Max Length\nAS64496,192.0.2.0/24,26\nAS64496,192.0.2.0/24,25\n");
  const both = await serve(await build(repository, payloads));
  assert.deepEqual((await both.all("rpki1_roas?originAutnum=64496")).map(fileName).sort(), [
    "AS64496-192.0.2.0-24-25",
    "acme.roa",
  ]);
});

test("an object that cannot be decoded is named, and the rest are kept", async () => {
  const cut = file(readFileSync(join(repository, "acme/acme.roa")).subarray(0, 700), "cut.roa");
  const { report } = await build(repository, cut, file("", "empty.cer"));
  assert.equal(report.kept, 6);
  assert.deepEqual(
    report.malformed.first.map((it) => /\w+\.(roa|cer): the (ROA cannot be decoded|RPKI object is empty)/.test(it)),
    [true, true],
  );
});

for (const pageSize of [1, 4]) {
  test(`searches by resource match a scan, and links exist exactly when they have results, at page size ${pageSize}`, async () => {
    const rng = random(pageSize);
    const span = () => {
      const size = 2 ** rng.below(8);
      const first = rng.below(1024 / size) * size;
      return { first, last: first + size - 1, prefix: `${ipv4(first)}/${32 - Math.log2(size)}` };
    };
    const networks = [...new Map(times(50, span).map((it) => [it.prefix, it])).values()].map((it, n) => ({
      ...it,
      handle: `${ipv4(it.first)} - ${ipv4(it.last)}`,
      holder: `M${n % 7}`,
    }));
    const roas = times(25, (n) => ({ uri: `rsync://example.net/repo/${n}.roa`, spans: times(1 + rng.below(3), span) }));
    const csv = roas.flatMap(({ uri, spans }) => spans.map((it) => `${uri},AS1,${it.prefix},32\n`)).join("");
    const registry = rpsl(
      ...networks.map((it) => ({ inetnum: it.prefix, "mnt-by": it.holder })),
      ...times(8, (n) => ({ mntner: `M${n}` })),
    );
    const client = await serve(
      await build(file(registry), file(`URI,ASN,IP Prefix,Max Length\n${csv}`), "--block-bytes", "300"),
      { PAGE_SIZE: `${pageSize}` },
    );

    const uris = (objects) => objects.map((it) => it.publicationUri ?? it.uri).sort();
    const overlapping = (some) =>
      roas.filter((roa) => roa.spans.some((a) => some.some((b) => a.first <= b.last && b.first <= a.last)));
    const covering = (spans, around) =>
      spans
        .filter((it) => it.first <= around.first && around.last <= it.last)
        .sort((a, b) => a.last - a.first - (b.last - b.first));
    const linked = async (path) => {
      const url = (await client.get(path)).links.find((it) => it.href.includes("rpki1_roas/"))?.href;
      const found = url ? await client.all(url) : [];
      assert.equal(Boolean(url), found.length > 0, path);
      return uris(found);
    };
    for (const network of networks) {
      assert.deepEqual(await linked(`ip/${network.prefix}`), uris(overlapping([network])), network.handle);
      const [longest] = covering(
        roas.flatMap((it) => it.spans),
        network,
      );
      const { status, body } = await client.send(`rpki1_roa/ip/${network.prefix}`);
      assert.ok(longest ? body.roaIps.some((it) => it.ip === longest.prefix) : status === 404, network.handle);
    }
    for (const start of ["", "0.0.1.", "0.0.2.1"]) {
      const expected = overlapping(networks.filter((it) => it.handle.startsWith(start)));
      assert.deepEqual(uris(await client.all(`rpki1_roas/reverse_search/ip?handle=${start}*`)), uris(expected));
    }
    for (const holder of times(8, (n) => `M${n}`)) {
      assert.deepEqual(
        await linked(`entity/${holder}`),
        uris(roas.filter((roa) => roa.spans.some((it) => covering(networks, it).at(-1)?.holder === holder))),
        holder,
      );
    }
  });
}

test("a pattern that matches too many networks to hold is still paged in full", async () => {
  const prefixes = times(9000, (n) => `${ipv4((10 + (n % 2)) * 2 ** 24 + n * 512)}/24`);
  const rows = prefixes.map((prefix, n) => `rsync://example.net/repo/${n >> 2}.roa,AS1,${prefix},24\n`);
  const lone = "rsync://example.net/repo/lone.roa,AS1,11.0.0.0/8,24\n";
  const inputs = [
    rpsl(...prefixes.map((inetnum) => ({ inetnum }))),
    `URI,ASN,IP Prefix,Max Length\n${rows.join("")}${lone}`,
  ];
  const client = await serve(await build(...inputs.map((it) => file(it)), "--block-bytes", "1000"), {
    PAGE_SIZE: "200",
  });
  const found = await client.all("rpki1_roas/reverse_search/ip?handle=10.*");
  assert.deepEqual(found.map(fileName).sort(), times(2250, (n) => `${n}.roa`).sort());
});

/** Returns the names of the objects that the Worker does not have. */
async function compareWithOpenssl(inputs, objects) {
  const client = await serve(await build(...inputs));
  const missing = [];
  for (const [name, bytes] of objects) {
    const type = { roa: "roa", asa: "aspa", cer: "x509ResourceCert" }[name.slice(-3)];
    if (!type || bytes.length === 0) continue;
    const { status, body } = await client.send(`rpki1_${type}/digest/SHA-256/${digest(bytes)}`);
    if (status !== 200) missing.push(name);
    else {
      const expected = await readWithOpenssl(bytes, type);
      for (const member of ["roaIps", "ips"]) body[member] &&= body[member].map((it) => JSON.stringify(it)).sort();
      assert.deepEqual(
        Object.fromEntries(Object.keys(expected).map((member) => [member, body[member]])),
        expected,
        name,
      );
      assert.equal(body.digests[1].digest, digest(bytes, "sha512"));
    }
  }
  return missing;
}

const filesIn = (directory) =>
  readdirSync(directory, { recursive: true })
    .filter((name) => /\.\w{3}$/.test(name))
    .map((name) => [name, readFileSync(join(directory, name))]);

test("the sample's objects agree with OpenSSL", async () => {
  assert.deepEqual(await compareWithOpenssl([repository], filesIn(repository)), []);
});

test("real objects agree with OpenSSL, but for two in obsolete encodings", needsRealData, async () => {
  const missing = await compareWithOpenssl([real("rpki/objects")], filesIn(real("rpki/objects")));
  assert.deepEqual(missing.sort(), ["6C76EDB2225D11E286C4BD8F7A2F2747.roa", "aspa-bm.asa"]);
});

test("a real RRDP snapshot agrees with OpenSSL", needsRealData, async () => {
  const published = [
    ...readFileSync(real("rpki/rrdp-snapshot.xml"), "utf8").matchAll(/<publish uri="([^"]+)"\s*>([^<]*)</g),
  ];
  assert.ok(published.length > 250);
  assert.deepEqual(
    await compareWithOpenssl(
      [real("rpki/rrdp-snapshot.xml")],
      published.map(([, uri, text]) => [uri, Buffer.from(text, "base64")]),
    ),
    [],
  );
});

test("of the ROAs on the longest prefix, one that allows the value comes first, and AS0 last", async () => {
  const entries = [
    [0, 32],
    [1, 22],
    [2, 24],
  ];
  // The prefixes are given in three ways: as single payloads, as the first prefix of an object, and as a further one.
  for (const before of [undefined, [], ["9.0.0.0/8"]]) {
    const rows = entries.flatMap(([asn, maxLength]) => {
      const uri = before ? `rsync://r.example/${asn}.roa` : "";
      return [...(before ?? []).map((it) => `${uri},AS${asn},${it},`), `${uri},AS${asn},10.0.0.0/22,${maxLength}`];
    });
    const csv = ["URI,ASN,IP Prefix,Max Length", ...rows, ",AS3,10.0.0.0/8,32", ",AS0,10.1.0.0/16,16\n"].join("\n");
    const client = await serve(await build(file(csv), "--strict", "--block-bytes", "64"));
    const origin = async (value) => (await client.get(`rpki1_roa/ip/${value}`)).originAutnum;
    assert.deepEqual([await origin("10.0.1.0/24"), await origin("10.1.0.0/16")], [2, 0]);
    for (const value of ["10.0.0.0/22", "10.0.0.1"]) assert.ok([1, 2].includes(await origin(value)), value);
  }
});
