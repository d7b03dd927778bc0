// Tests that answers name the true holder and abuse contact, and say what the mirror does not know. The numbered tests
// each build one case of tests/cases/answers.

import assert from "node:assert/strict";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";

import { crawl } from "./support/crawl.js";
import { rpsl } from "./support/data.js";
import { build, cli, fails, file, fixture, rawValues, sample, scratch, serve, succeeds } from "./support/harness.js";
import { card, handles, link, withRole } from "./support/rdap.js";

const CASES = fixture("../cases/answers");
const PROFILE = { TERMS_URL: "https://example.net/terms", INACCURACY_URL: "https://example.net/report" };
const filesOf = (number) =>
  readdirSync(CASES)
    .filter((name) => name.startsWith(number))
    .map((name) => join(CASES, name));
const remarks = (object, title) =>
  object.remarks.filter((it) => it.title === title).map((it) => it.description.join("\n"));
const mailbox = (object) => card(withRole(object, "abuse")[0] ?? {}, "email")[0];
const holder = (object) => withRole(object, "registrant")[0];
const jsonFile = (...objects) => file(objects.map((it) => JSON.stringify(it)).join("\n"));
const vcard = (...properties) => [
  "vcard",
  properties.map(([name, value, parameters = {}]) => [name, parameters, "text", value]),
];

/** Defines a test that runs a check on a case's files in both orders. An export must then build the same snapshot. */
function answers(number, title, check) {
  test(`${number}: ${title}`, async () => {
    for (const files of [filesOf(number), filesOf(number).toReversed()].slice(0, filesOf(number).length)) {
      const snapshot = await build(...files, "--strict");
      const client = await serve(snapshot, { REVERSE_SEARCH: "public" });
      await check(client, snapshot);
      await crawl(client, [snapshot.report.objects["ip network"] ? "ips?handle=*" : "autnums?handle=*"]);
      const again = await build(file(await succeeds(cli(["export", snapshot.directory]))), "--strict");
      assert.equal(again.report.generation, snapshot.report.generation);
    }
  });
}

answers("01", "rows that make up a record are folded into it", async (client, { report }) => {
  const network = await client.get("ip/2001:db8::1");
  assert.deepEqual([network.name, card(holder(network), "fn")], ["ALDER-V6", ["Alder Telecom"]]);
  assert.deepEqual(network.events, [{ eventAction: "registration", eventDate: "2000-01-01T00:00:00Z" }]);
  assert.deepEqual(report.merged, { "statistics rows folded into their record": 2 });
  assert.deepEqual(report.inherited, { "date from statistics rows": 1 });
});

answers("02", "rows are also folded into a record whose range is not a prefix", async (client) => {
  for (const octet of [1, 190]) assert.equal((await client.get(`ip/203.0.113.${octet}`)).handle, "NET-203-0-113-0-1");
});

answers("03", "a record takes its holder from the statistics", async (client) => {
  for (const path of ["ip/192.0.2.1", "autnum/64500"])
    assert.equal(holder(await client.get(path)).handle, "900001-LACNIC");
  const { networks, autnums } = await client.get("entity/900001-LACNIC");
  assert.deepEqual(handles([...networks, ...autnums]), ["192.0.2.0 - 192.0.2.255", "AS64500"]);
});

answers("04", "an irt never displaces an abuse-c", async (client, { report }) => {
  for (const octet of [1, 70]) assert.equal(mailbox(await client.get(`ip/192.0.2.${octet}`)), "abuse@elm.example");
  assert.deepEqual(report.inherited, {
    "abuse contact from a resource above": 1,
    "abuse contact from the organisation": 1,
  });
});

answers("05", "RIPE's filler is not taken for a value", async (client, { directory, report }) => {
  const network = await client.get("ip/192.0.2.1");
  assert.doesNotMatch(
    Buffer.concat(rawValues(directory)).toString(),
    /dummy|dumy|unread|5354444|MODIFIED|notice|\*\*\*|Placeholder/i,
  );
  assert.equal(mailbox(network), "abuse@fir.example");
  assert.deepEqual(
    network.remarks.map((it) => it.title),
    ["Withheld contacts", "Source"],
  );
  assert.deepEqual(report.filler, {
    banners: 1,
    contacts: 1,
    "e-mail addresses": 2,
    "lines of addresses": 2,
    "phone numbers": 1,
  });
});

answers("06", "APNIC's masked data is not taken for a value", async (client) => {
  const network = await client.get("ip/2001:db8::1");
  assert.deepEqual([mailbox(network), remarks(network, "Withheld contacts").length], [undefined, 1]);
});

answers("07", "APNIC marks an abuse mailbox by pref", async (client) => {
  const emails = (await client.get("autnum/64500")).entities.map((it) =>
    it.vcardArray[1].filter(([name]) => name === "email").map(([, { pref }, , address]) => [address, pref]),
  );
  assert.deepEqual(emails, [
    [
      ["abuse@gum.example", "1"],
      ["hostmaster@gum.example", undefined],
    ],
    [["report@gum.example", "1"]],
  ]);
});

answers("08", "an ARIN organisation's contacts apply to its resources", async (client) => {
  assert.deepEqual(
    (await client.get("autnum/64500")).entities.map((it) => `${it.handle} ${it.roles}`),
    ["BIRCH-1 registrant", "ABUSE1-ARIN abuse", "NOC1-ARIN administrative,technical"],
  );
  assert.deepEqual(await client.handles("autnums/reverse_search/entity?handle=NOC1-ARIN"), ["AS64500"]);
});

answers("09", "a city and an organisation's country are kept", async (client) => {
  assert.deepEqual(remarks(await client.get("ip/192.0.2.1"), "city"), ["Villa Ejemplo"]);
  assert.deepEqual(card(await client.get("entity/ORG-FIR1-RIPE"), "adr"), ["NL"]);
});

answers("10", "ARIN's IPv6 addresses with one colon are read", async (client) => {
  assert.deepEqual((await client.get("ip/2001:db8:140::1")).cidr0_cidrs, [{ v6prefix: "2001:db8:140::", length: 48 }]);
});

answers("11", "an RIR's record beats a routing registry's copy", async (client) => {
  const swapped = readFileSync(filesOf("11")[0], "utf8").split("\n\n").reverse().join("\n\n") + "\n";
  for (const mirror of [client, await serve(await build(file(swapped)))]) {
    const autnum = await mirror.get("autnum/64500");
    assert.deepEqual(
      [autnum.name, remarks(autnum, "Source"), handles(autnum.entities)],
      ["IVY-AS", ["APNIC"], ["IV9-AP", "ORG-IVY1-AP"]],
    );
    assert.deepEqual([remarks(autnum, "description"), remarks(autnum, "From other sources")], [[], ["RADB: date"]]);
  }
});

answers("12", "a member's ALLOCATED UNSPECIFIED block passes its contact down", async (client) => {
  assert.equal(mailbox(await client.get("ip/192.0.2.70")), "abuse@oak.example");
});

answers("13", "a maintainer is no holder of a ROA", async (client) => {
  assert.equal((await client.get("rpki1_roa/ip/2001:db8::1")).entities, undefined);
});

answers("14", "a reassignment on its allocation's range lies below it", async (client, { directory }) => {
  const child = await client.get("ip/192.0.2.1");
  const [parent] = await client.all(`ips?handle=${encodeURIComponent(child.parentHandle)}`);
  assert.deepEqual([child.type, parent.type], ["reassigned", "allocated"]);
  assert.equal((await succeeds(cli(["export", directory]))).match(/"ip network"/g).length, 2);
});

test("filler is not taken for a value in NRTM, in RDAP, or as AFRINIC writes it", async () => {
  const role = {
    role: "Desk",
    "nic-hdl": "A1-AFRINIC",
    address: ["***", "Accra"],
    "e-mail": "***@desk.example",
    source: "AFRINIC",
  };
  const nrtm = [
    { nrtm_version: 4, type: "snapshot", source: "RIPE" },
    {
      object: rpsl({
        role: "Desk",
        "nic-hdl": "B1-RIPE",
        "e-mail": "unread@ripe.net",
        changed: "unread@ripe.net 20000101",
      }),
    },
  ];
  const rdap = {
    objectClassName: "entity",
    handle: "C1-AP",
    vcardArray: vcard(["fn", "Desk"], ["kind", "group"], ["email", "********"]),
  };
  const client = await serve(await build(file(rpsl(role)), jsonFile(...nrtm), jsonFile(rdap)));
  for (const handle of ["A1-AFRINIC", "B1-RIPE", "C1-AP"]) {
    const entity = await client.get(`entity/${handle}`);
    assert.deepEqual(
      [card(entity, "email"), entity.events, remarks(entity, "Withheld contacts").length],
      [[], undefined, 1],
    );
  }
  assert.deepEqual(card(await client.get("entity/A1-AFRINIC"), "adr"), ["Accra"]);
});

test("outside APNIC, pref only means preferred", async () => {
  const elsewhere = readFileSync(filesOf("07")[0], "utf8").replace("whois.apnic.net", "whois.ripe.net");
  const [irt, person] = (await (await serve(await build(file(elsewhere)))).get("autnum/64500")).entities;
  assert.deepEqual([JSON.stringify(irt).includes('"pref"'), card(person, "email")], [false, []]);
});

test("a placeholder is never an answer, and rdap-top passes over an RIR's own block", async () => {
  const ripe = (inet6num, netname, status, more) => ({ inet6num, netname, status, ...more, source: "RIPE" });
  const snapshot = await build(
    file(
      rpsl(
        ripe("::/0", "ROOT", "ALLOCATED-BY-RIR"),
        ripe("3ff0::/12", "ANY-NAME", "ALLOCATED-BY-RIR"),
        ripe("3fff::/20", "RIPE-LOOKALIKE", "ALLOCATED-BY-RIR"),
        ripe("3fff::/48", "CUSTOMER", "ASSIGNED"),
        ripe("2001:db8::/32", "NON-RIPE-NCC-MANAGED-ADDRESS-BLOCK", "ALLOCATED UNSPECIFIED"),
      ),
    ),
  );
  const client = await serve(snapshot);
  const top = (query) => client.get(`ips/rirSearch1/rdap-top/3fff::1${query}`);
  assert.deepEqual(
    [(await top("")).name, (await top("")).status, (await top("?status=active")).name],
    ["ANY-NAME", ["administrative"], "RIPE-LOOKALIKE"],
  );
  assert.deepEqual([await client.status("ip/2001:db8::1"), await client.status("ip/::/0")], [404, 404]);
  assert.deepEqual(snapshot.report.skipped, { "placeholders for what a registry does not hold": 2 });
});

const registries = await build(
  sample,
  file(
    rpsl(
      { inetnum: "10.0.0.0/24", descr: "Named", "tech-c": ["GONE1-RIPE", "GONE2-AP"], source: "RIPE" },
      { inetnum: "10.0.1.64 - 10.0.1.255", "mnt-by": "SOME-MNT", source: "APNIC" },
      { inetnum: "10.0.2.0/24", descr: "Named", "abuse-c": "GONE3-RIPE", source: "RIPE" },
      { inetnum: "10.0.3.0/24", descr: "Named", "tech-c": "GONE4", source: "RADB" },
      { domain: "0/25.0.0.10.in-addr.arpa", source: "AFRINIC" },
      { mntner: "SOME-MNT", source: "APNIC" },
      { mntner: "SOME-MNT", source: "RIPE" },
      { "aut-num": "AS2", owner: "Invented Handle", source: "LACNIC" },
    ),
  ),
  file("arin|US|ipv4|10.1.0.0|256|20200101|allocated|abc\nlacnic|UY|asn|8|4|20200101|allocated|9\n"),
);

test("an RIR's objects link to themselves at that RIR, without bootstrap files", async () => {
  const client = await serve(registries);
  for (const [path, expected] of Object.entries({
    "ip/10.0.0.1": "https://rdap.db.ripe.net/ip/10.0.0.0/24",
    "ip/10.0.1.64": "https://rdap.apnic.net/ip/10.0.1.128/25",
    "ip/10.1.0.1": "https://rdap.arin.net/registry/ip/10.1.0.0/24",
    "autnum/9": "https://rdap.lacnic.net/rdap/autnum/8",
    "domain/0%2F25.0.0.10.in-addr.arpa": "https://rdap.afrinic.net/rdap/domain/0%2F25.0.0.10.in-addr.arpa",
    "entity/SOME-MNT-APNIC": "https://rdap.apnic.net/entity/SOME-MNT",
    "entity/abc-ARIN": undefined,
    [link(holder(await client.get("autnum/2")), "self")]: undefined,
    "ip/10.0.3.1": undefined,
    "ip/192.0.2.1": undefined,
  }))
    assert.equal(link(await client.get(path), "alternate"), expected, path);
});

test("a thin answer says so, and THIN_ANSWERS=redirect sends its lookup to the registry", async () => {
  const [serving, redirecting] = [await serve(registries), await serve(registries, { THIN_ANSWERS: "redirect" })];
  for (const [path, target] of Object.entries({
    "ip/10.1.0.1": "https://rdap.arin.net/registry/ip/10.1.0.1",
    "ip/10.0.1.64/26": "https://rdap.apnic.net/ip/10.0.1.64/26",
    "autnum/AS9": "https://rdap.lacnic.net/rdap/autnum/9",
    "ip/10.0.0.1": undefined,
    "autnum/2": undefined,
    "ip/203.0.113.1": undefined,
  })) {
    assert.equal(remarks(await serving.get(path), "Thin answer").length, target ? 1 : 0, path);
    const { status, headers } = await redirecting.send(path);
    assert.deepEqual([status, headers.location], [target ? 302 : 200, target], path);
  }
  assert.match(remarks(await redirecting.get("entity/abc-ARIN"), "Thin answer")[0], /ARIN, knows more/);
  await crawl(redirecting, ["ips?handle=*", "entity/9-LACNIC"]);
  const wrong = await (await serve(registries, { THIN_ANSWERS: "yes" })).send("help");
  assert.match(wrong.body.description[0], /THIN_ANSWERS is 'yes', but must be serve or redirect/);
});

test("a thin answer is never redirected to the mirror itself", async () => {
  const asRegistry = await serve(registries, { THIN_ANSWERS: "redirect", BASE_URL: "https://RDAP.arin.net:443" });
  assert.deepEqual([await asRegistry.status("ip/10.1.0.1"), await asRegistry.status("autnum/9")], [200, 302]);
  const behindItsName = await serve(registries, { THIN_ANSWERS: "redirect", BASE_URL: "https://mirror.example" });
  // Ask often enough for the answer to enter the response cache, which must not serve it for another host.
  for (let n = 0; n < 3; n++)
    assert.equal(await behindItsName.status("ip/10.1.0.1", { headers: { Host: "rdap.arin.net" } }), 200);
  assert.equal(await behindItsName.status("ip/10.1.0.1"), 302);
});

test("a missing contact links to its registry, and the answer can then still claim the NRO profile", async () => {
  const client = await serve(registries, PROFILE);
  const claims = async (path) => (await client.get(path)).rdapConformance.includes("nro_rdap_profile_0");
  assert.deepEqual(
    (await client.get("ip/10.0.0.1")).entities.map((it) => link(it, "self")),
    ["https://rdap.db.ripe.net/entity/GONE1-RIPE", "https://rdap.apnic.net/entity/GONE2-AP"],
  );
  assert.deepEqual(
    [await claims("ip/10.0.0.1"), await claims("ip/10.0.2.1"), await claims("ip/10.0.3.1")],
    [true, false, false],
  );
});

test("an ISP's handle finds the ROAs for its customers' prefixes", async () => {
  const client = await serve(
    await build(
      file(
        rpsl(
          { inetnum: "10.0.0.0/16", org: "ORG-ISP", source: "RIPE" },
          { inetnum: "10.0.1.0/24", org: "ORG-CUSTOMER", source: "RIPE" },
        ),
      ),
      jsonFile({ roas: [{ asn: 1, prefix: "10.0.1.0/24" }] }),
    ),
  );
  const search = (handle) => client.handles(`rpki1_roas/reverse_search/entity?handle=${handle}`);
  assert.deepEqual([await search("ORG-ISP"), await search("ORG-CUSTOMER")], [["AS1-10.0.1.0-24-24"], []]);
});

test("languages, second names, a stated parent and HZ text are kept", async () => {
  const entity = {
    handle: "E",
    roles: ["registrant"],
    lang: "ja",
    vcardArray: vcard(
      ["fn", "Pine", { language: "en" }],
      ["fn", "松", { language: "ja" }],
      ["kind", "org"],
      ["lang", "pt-BR"],
      ["adr", "", { cc: "JP" }],
    ),
  };
  const network = {
    objectClassName: "ip network",
    startAddress: "10.0.0.0",
    endAddress: "10.0.0.9",
    lang: "en",
    parentHandle: "NET-ABOVE",
    entities: [entity],
  };
  // The example of RFC 1843.
  const descr = ["~{<:Ky2;S{#,NpJ)l6HK!#~}Bye.", "not HZ: ~{x~} ~ ~{"];
  const snapshot = await build(
    jsonFile(network),
    file(rpsl({ inetnum: "10.1.0.0/24", language: ["DE", "fr"], descr })),
  );
  const client = await serve(snapshot);
  const [first, second, pine] = [
    await client.get("ip/10.0.0.1"),
    await client.get("ip/10.1.0.1"),
    await client.get("entity/E"),
  ];
  assert.deepEqual([first.lang, first.parentHandle, pine.lang, second.lang], ["en", "NET-ABOVE", "ja", "de"]);
  assert.deepEqual(
    pine.vcardArray[1].filter(([name]) => ["fn", "lang"].includes(name)),
    [
      ["fn", { language: "en" }, "text", "Pine"],
      ["fn", { language: "ja" }, "text", "松"],
      ["lang", {}, "language-tag", "pt-BR"],
    ],
  );
  assert.deepEqual(
    [card(pine, "adr"), await client.handles(`entities?fn=${encodeURIComponent("松")}`)],
    [["JP"], ["E"]],
  );
  assert.deepEqual(
    [remarks(second, "languages"), remarks(second, "description")],
    [["DE fr"], [`己所不欲，勿施於人。Bye.\n${descr[1]}`]],
  );
  const again = await build(file(await succeeds(cli(["export", snapshot.directory]))));
  assert.equal(again.report.generation, snapshot.report.generation);
});

test("a saved 404 is a counted skip, and another saved error is not", async () => {
  const directory = dirname(jsonFile({ objectClassName: "autnum", handle: "AS1" }));
  writeFileSync(join(directory, "gone.json"), '{\n"errorCode": 404, "title": "Not Found"}');
  const { report } = await build(directory, "--strict");
  assert.deepEqual([report.kept, report.skipped], [1, { "saved RDAP answers that say 404": 1 }]);
  writeFileSync(join(directory, "limited.json"), '{"errorCode": 429}');
  await fails(cli(["build", directory, "--out", scratch()]), /limited.json: this is an RDAP error \(429\)/);
});
