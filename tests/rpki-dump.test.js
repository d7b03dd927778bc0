// Tests the objects that rpki-client's dump gives, against the dump's own JSON and against their signed files.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { jsonLines, only } from "./support/data.js";
import { build, cli, exec, file, needsRealData, rawValues, real, rebuilt } from "./support/harness.js";
import { scratch, serve, succeeds } from "./support/harness.js";
import { warnings } from "./support/open-data.js";
import { dumpText, issued } from "./support/rpki-dump.js";

const INVENTED = readFileSync(new URL("cases/rpki-dump.jsonl", import.meta.url), "utf8");
const CLASSES = { roa: "roa", aspa: "aspa", ca_cert: "x509ResourceCert", router_key: "x509ResourceCert" };
const MEMBERS = [
  ...["digests", "notValidBefore", "notValidAfter", "publicationUri", "notificationUri", "originAutnum", "roaIps"],
  ...["customerAutnum", "providerAutnums", "serialNumber", "issuer", "subject", "signatureAlgorithm"],
  ...["subjectPublicKeyInfo", "subjectKeyIdentifier", "ips", "autnums"],
];

/** Works out the RDAP members of each valid object in a dump. Python's `ipaddress` does the arithmetic. */
const ORACLE = String.raw`
import base64, ipaddress as ip, json, sys, time
lines = [line for line in map(json.loads, sys.stdin) if line.get("validation") == "OK"]
authorities = {line["ski"]: line for line in lines if line["type"] == "ca_cert"}
name = lambda line: line["cert_issuer"][1:].replace("/", ",")
subjects = {line.get("aki", line["ski"]): name(line) for line in lines}
issuer_uris = {line["aki"]: line["aia"] for line in lines if "aia" in line}
date = lambda seconds: time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))
def resources(line):
    networks, numbers = [], []
    for entry in line["subordinate_resources"]:
        if "ip_prefix" in entry: networks.append(ip.ip_network(entry["ip_prefix"]))
        if "ip_range" in entry: networks += ip.summarize_address_range(*map(ip.ip_address, entry["ip_range"].values()))
        if "asid" in entry: numbers.append(entry["asid"])
        if "asrange" in entry: numbers += range(entry["asrange"]["min"], entry["asrange"]["max"] + 1)
        if "asid_inherit" in entry: numbers += resources(authorities[line["aki"]])[1]
        if "ip_inherit" in entry: networks += resources(authorities[line["aki"]])[0]
    return [n for v in (4, 6) for n in ip.collapse_addresses(n for n in networks if n.version == v)], sorted(numbers)
for line in lines:
    members = {
        "digests": [{"digest": base64.b64decode(line["hash_id"]).hex(), "digestAlgorithm": "SHA-256"}],
        "notValidBefore": date(line["valid_since"]), "notValidAfter": date(line["valid_until"]),
        "publicationUri": issuer_uris[line["ski"]] if "tal" in line else "rsync://" + line["file"],
        "notificationUri": line.get("notify_url") or authorities.get(line["aki"], {}).get("notify_url")}
    if line["type"] == "roa":
        prefixes = {(vrp["prefix"], vrp["maxlen"]) for vrp in line["vrps"]}
        members.update(originAutnum=line["vrps"][0]["asid"], roaIps=[{"ip": p, "maxLength": m} for p, m in prefixes])
    elif line["type"] == "aspa":
        members.update(customerAutnum=line["customer_asid"], providerAutnums=line["providers"])
    elif line["type"] in ("ca_cert", "router_key"):
        networks, numbers = resources(line)
        members.update(serialNumber=str(int(line["cert_serial"], 16)), issuer=name(line),
            subject=subjects.get(line["ski"]), signatureAlgorithm="sha256WithRSAEncryption",
            subjectKeyIdentifier=base64.b64encode(bytes.fromhex(line["ski"].replace(":", ""))).decode(),
            ips=[str(n) for n in networks], autnums=numbers[:1000])
        if "router_key" in line:
            members["subjectPublicKeyInfo"] = {"publicKeyAlgorithm": "id-ecPublicKey", "publicKey": line["router_key"]}
    else: continue
    print(json.dumps({"type": line["type"], **{k: v for k, v in members.items() if v not in (None, [])}}))
`;

/** Returns the members of the draft, with the prefixes of a ROA in a fixed order. */
const comparable = (object) => ({
  ...only(object, ...MEMBERS),
  roaIps: object.roaIps?.map(({ ip, maxLength }) => `${ip} ${maxLength}`).sort(),
});

/** Asserts that a dump's export has just the oracle's objects, and asks the Worker for every `step`th ROA or CA. */
async function assertAgrees(text, step) {
  const snapshot = await build(file(text), "--strict");
  const expected = jsonLines(await succeeds(exec("python3", ["-c", ORACLE], { input: text })));
  const exported = jsonLines((await succeeds(cli(["export", snapshot.directory]))).replaceAll("\x1e", "")).slice(1);
  const byDigest = new Map(exported.map((object) => [object.digests[0].digest, object]));
  assert.equal(exported.length, expected.length);
  const client = await serve(snapshot);
  for (const [at, object] of expected.entries()) {
    const [{ digest }] = object.digests;
    assert.deepEqual(comparable(byDigest.get(digest)), comparable(object));
    if (at % step !== 0 && ["roa", "ca_cert"].includes(object.type)) continue;
    const answer = await client.get(`rpki1_${CLASSES[object.type]}/digest/SHA-256/${digest}`);
    assert.deepEqual(comparable(answer), comparable(object));
  }
  assert.equal((await rebuilt(snapshot)).generation, snapshot.report.generation);
  return { snapshot, client, count: expected.length };
}

test("every valid object of a dump has the members that its lines give, and the others are counted", async () => {
  const { snapshot, client, count } = await assertAgrees(INVENTED, 1);
  assert.equal(count, 6);
  assert.deepEqual(snapshot.report.skipped, {
    "RPKI CRLs": 1,
    "RPKI manifests": 1,
    "RPKI objects that failed validation": 2,
    "RPKI signed objects of other types": 1,
  });
  assert.equal(snapshot.report.warnings.count, 0);
  const [{ date, parts }] = (await client.get("health")).sources;
  assert.deepEqual(parts, [{ trust_anchor: "example", date }]);
  assert.equal(date, "2026-06-01T12:00:00Z");
});

test("a dump that is cut anywhere, or has lost a line, builds with a warning and without ROAs", async () => {
  const lines = INVENTED.split(/(?<=\n)/);
  const withoutLast = lines.slice(0, -1).join("");
  for (const text of [withoutLast, withoutLast.slice(0, -40), INVENTED.slice(0, -9), lines.toSpliced(4, 1).join("")]) {
    const snapshot = await build(file(text));
    assert.equal(warnings(snapshot, /the dump is truncated/).length, 1);
    assert.deepEqual([snapshot.report.objects.rpki1_roa, snapshot.report.objects.rpki1_aspa], [0, 1]);
  }
});

test("a faulty line is a bad record that names its cause", async () => {
  const vrp = { prefix: "192.0.2.0/24", asid: 64496, maxlen: 24 };
  const faults = [
    [{ type: "roa", vrps: [] }, /no vrps/],
    [{ type: "roa", vrps: [vrp, { ...vrp, asid: 1 }] }, /more than one origin/],
    [{ type: "roa", vrps: [{ ...vrp, maxlen: 23 }] }, /no maximum length/],
    [{ type: "roa", vrps: [vrp], hash_id: "AAAA" }, /hash_id/],
    [{ type: "roa", vrps: [vrp], validation: "OK." }, /none of rpki-client's verdicts/],
    [{ type: "aspa", customer_asid: 1 }, /no providers/],
    [{ type: "ca_cert", ski: "0A" }, /ski/],
    [{ type: "ca_cert", cert_serial: "x" }, /cert_serial/],
  ];
  const lines = faults.map(([members]) => issued("ripe", "faulty", members));
  const { report } = await build(file(dumpText(lines, "2026-06-01") + INVENTED));
  assert.equal(report.malformed.count, faults.length);
  faults.forEach(([, cause], at) => assert.match(report.malformed.first[at], cause));
});

test("no part of a vCard reaches a block or a message, even from a damaged line", async () => {
  const card = INVENTED.split("\n").find((line) => line.includes("VCARD"));
  const damaged = [
    ...[card, card.replace('"OK"', '"Failed"'), card.replace('"gbr"', '"roa"'), card.slice(0, -30)],
    ...[card.replaceAll("\\r\\n", "\r\n"), card.replace(',"vcard":', "}"), card.replace(',"vcard":', "\n")],
    JSON.stringify(JSON.parse(card).vcard),
  ];
  for (const text of [`${damaged.join("\n")}\n${INVENTED}`, INVENTED + card + card.slice(0, -30)])
    for (const flags of [[], ["--json"], ["--strict"]]) {
      const out = scratch();
      const { code, stdout, stderr } = await cli(["build", file(text), "--keep-personal-data", "--out", out, ...flags]);
      assert.equal(code === 0, flags[0] !== "--strict", stderr);
      assert.doesNotMatch([stdout, stderr, ...(code === 0 ? rawValues(out) : [])].join(), /Wren|Ghostly|BEGIN:/i);
    }
});

const realDump = () =>
  execFileSync("xz", ["-dc", real("rpki-dump/dump-20240704.json.xz")], { maxBuffer: 1 << 26, encoding: "utf8" });

test("the real dump is partial, and agrees with the oracle once it has a last line", needsRealData, async () => {
  const partial = await build(real("rpki-dump/dump-20240704.json.xz"), "--strict");
  assert.equal(warnings(partial, /the dump is truncated/).length, 1);
  assert.equal(partial.report.skipped["RPKI objects that failed validation"], 1);
  assert.doesNotMatch(rawValues(partial.directory).join(), /Person Replaced|person@example/);

  const text = `${realDump()}{"type":"metadata","buildtime":"2024-07-04T08:00:00Z","objects":10000}\n`;
  const { client, count } = await assertAgrees(text, 20);
  assert.equal(count, 5564 + 1881 + 6 + 2);

  // The one object of the dump whose signed file is at hand.
  const [signed, dump] = [real("rpki/objects/5m80fwYws_3FiFD7JiQjAqZ1RYQ.asa"), file(text)];
  const aspaOf = async (server) => only(await server.get("rpki1_aspa/autnum/15562"), "handle", ...MEMBERS);
  const decoded = await aspaOf(await serve(await build(signed)));
  const { notificationUri, ...dumped } = await aspaOf(client);
  assert.deepEqual({ ...dumped, notificationUri: undefined }, { ...decoded, digests: decoded.digests.slice(0, 1) });
  for (const inputs of [
    [signed, dump],
    [dump, signed],
  ])
    assert.deepEqual(await aspaOf(await serve(await build(...inputs))), { ...decoded, notificationUri });
});
