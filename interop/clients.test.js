// Tests RDAP clients from other projects against the Worker on loopback. `make interop` runs this file.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";

import { build, exec, sample, serve, succeeds } from "../tests/support/harness.js";
import { handles, results } from "../tests/support/rdap.js";

const demo = await serve(await build(sample), {
  TERMS_URL: "https://example.net/terms",
  INACCURACY_URL: "https://example.net/report",
});
// Nothing listens at this proxy, so a client that tries any other host fails.
const env = { http_proxy: "http://127.0.0.1:9", https_proxy: "http://127.0.0.1:9", no_proxy: "127.0.0.1" };

test("ICANN's rdap: lookups, the four relations and searches", async () => {
  const rdap = (type, value, output) =>
    succeeds(
      exec(
        "rdap",
        [
          "-T",
          "-N",
          "-B",
          demo.url,
          "--tld-lookup",
          "none",
          "--inr-backup-bootstrap",
          "none",
          "-O",
          output,
          "-t",
          type,
          value,
        ],
        { env },
      ),
    );
  for (const [type, value, path] of [
    ["v4", "192.0.2.130", "ip/192.0.2.130"],
    ["v4", "198.51.100.70", "ip/198.51.100.70"],
    ["v6-cidr", "2001:db8::/36", "ip/2001:db8::/36"],
    ["autnum", "AS64496", "autnum/64496"],
    ["rdns-ipv4", "192.0.2.1", "domain/2.0.192.in-addr.arpa"],
    ["entity", "ORG-ACME1-EXAMPLE", "entity/ORG-ACME1-EXAMPLE"],
    ["ns", "ns1.acme.example", "nameserver/ns1.acme.example"],
    ...["up", "top", "down", "bottom"].flatMap((relation) => [
      [`v4-cidr-${relation}`, "192.0.2.0/25", `ips/rirSearch1/rdap-${relation}/192.0.2.0/25`],
      [`v6-cidr-${relation}`, "2001:db8::/36", `ips/rirSearch1/rdap-${relation}/2001:db8::/36`],
    ]),
    ["autnum-up", "64496", "autnums/rirSearch1/rdap-up/64496"],
    ["net-name", "ACME*", "ips?name=ACME*"],
    ["net-handle", "198*", "ips?handle=198*"],
    ["autnum-name", "BLUE*", "autnums?name=BLUE*"],
    ["entity-name", "Acme*", "entities?fn=Acme*"],
    ["entity-handle", "ORG*", "entities?handle=ORG*"],
    ["domain-name", "2*", "domains?name=2*"],
    ["domain-ns-name", "ns1.acme.example", "domains?nsLdhName=ns1.acme.example"],
    ["domain-ns-ip", "192.0.2.1", "domains?nsIp=192.0.2.1"],
    ["ns-name", "ns*", "nameservers?name=ns*"],
    ["ns-ip", "192.0.2.1", "nameservers?ip=192.0.2.1"],
  ]) {
    const found = (body) => handles(body.handle ? [body] : results(body));
    const expected = found(await demo.get(path));
    assert.deepEqual(found(JSON.parse(await rdap(type, value, "json"))), expected, type);
    assert.ok((await rdap(type, value, "markdown")).includes(expected[0]), type);
  }
});

/** Returns the warnings and errors that rdap-test finds in an answer, each as the check's name and its place. */
async function complaints(input) {
  const { code, stdout, stderr } = await exec("rdap-test", ["--stdin", "-O", "json"], { env, input });
  assert.notEqual(code, 1, stderr);
  const found = [];
  JSON.parse(stdout, (_, value) => {
    if (value?.structure && /warning|error/.test(value.item.check_class))
      found.push(`${value.item.check} ${value.structure}`);
    return value;
  });
  return found;
}

/** Tells whether a complaint is one that rdap-test is wrong about. docs/conformance.md gives the reasons. */
function isCheckersFault(complaint, body) {
  const extension = body.rdapConformance[/rdap_conformance\/\[(\d+)\]/.exec(complaint)?.[1]];
  if (complaint.startsWith("unknown_extension"))
    return extension ? extension === "rpki1" : body.rdapConformance.includes("rpki1");
  return /^link_related_not_to_rdap|^rdap_conformance_missing \[ROOT\]\/entity\/entity\//.test(complaint);
}

test("rdap-test complains about an answer that is faulty", async () => {
  const { rdapConformance, ...faulty } = await demo.get("nameserver/ns2.blue.example");
  assert.match((await complaints(JSON.stringify(faulty))).join(), /rdap_conformance_missing/);
});

for (const path of [
  "ip/192.0.2.130",
  "ip/2001:db8::1",
  "ip/203.0.113.1",
  "ip/198.51.100.70",
  "autnum/64496",
  "domain/2.0.192.in-addr.arpa",
  "domain/128-191.2.0.192.in-addr.arpa",
  "nameserver/ns2.blue.example",
  "entity/ORG-ACME1-EXAMPLE",
  "entity/AL1-EXAMPLE",
  "help",
  "ips?name=ACME*",
  "autnums?name=ACME*",
  "domains?name=2*",
  "entities?fn=A*",
  "nameservers?name=ns*",
  "ip/8.8.8.8",
]) {
  test(`rdap-test on ${path}`, async () => {
    const { body, bytes } = await demo.send(path);
    assert.deepEqual(
      (await complaints(bytes)).filter((complaint) => !isCheckersFault(complaint, body)),
      [],
    );
  });
}

const python = async (client) =>
  JSON.parse(
    await succeeds(exec(process.env.PYTHON, [join(import.meta.dirname, "clients.py"), demo.url, client], { env })),
  );

test("whoisit reads networks, autnums, domains and entities", async () => {
  assert.deepEqual(await python("whoisit"), {
    network: "192.0.2.128/26",
    abuse: "abuse@acme.example",
    ipv6: "ACME-SERVERS-V6",
    statistics: "JP",
    autnum: "ACME-AS",
    nameservers: ["ns1.acme.example.", "ns2.blue.example."],
    entity: "NOC1-EXAMPLE",
  });
});

test("ipwhois reads networks and their contacts", async () => {
  assert.deepEqual(await python("ipwhois"), {
    network: "192.0.2.128/26",
    abuse: "abuse@acme.example",
    statistics: "JP",
    "missing contact": true,
  });
});

test("Python's rdap reads networks, autnums, domains and entities", async () => {
  assert.deepEqual(await python("rdap"), {
    holder: "Acme Networks B.V.",
    emails: ["abuse@acme.example", "noc@acme.example", "office@acme.example"],
    network: "CAFE-LUMIERE",
    domain: "2.0.192.in-addr.arpa.",
    entity: "NOC1-EXAMPLE",
  });
});
