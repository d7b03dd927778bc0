// Tests every search by pattern or by entity against a scan of the objects that were built in.

import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { test } from "node:test";

import { random, rpsl, times } from "./support/data.js";
import { build, file, sample, serve } from "./support/harness.js";
import { link, results } from "./support/rdap.js";

// Composed and decomposed accents, full-width letters, a ligature, and letters that fold to two.
const PIECES = ["a", "A", "b", "é", "e\u0301", "É", "e", "Ａ", "ß", "SS", "ﬁ", "fi", "-", "中"];
const ROLES = ["registrant", "technical", "administrative", "billing", "zone"];
const ADDRESSES = ["192.0.2.1", "192.0.2.10", "2001:db8::1"];
const fold = (text) => text.normalize("NFKC").toUpperCase().toLowerCase().normalize("NFKC");

function matches(pattern, values) {
  const [start, end] = pattern.split("*").map(fold);
  return values
    .map(fold)
    .some((it) => (end === undefined ? it === start : it.startsWith(start) && it.slice(start.length).endsWith(end)));
}

function registry(rng) {
  const word = () => times(1 + rng.below(3), () => rng.pick(PIECES)).join("");
  const label = () => times(1 + rng.below(2), () => rng.pick(["a", "b", "1"])).join("");
  const names = (count) => [
    ...new Set(times(count, () => `${times(1 + rng.below(2), label).join(".")}.${rng.pick(["com", "net"])}`)),
  ];
  const entities = times(25, (n) => ({
    handle: `${word()}${n}`,
    fn: [word()],
    email: times(rng.below(3), () => `${word()}@x`),
  }));
  const known = [...entities, { handle: "a-missing", fn: [], email: [] }];
  const contacts = () =>
    rng.some(known, 3).map((entity) => ({ entity, roles: [...new Set([rng.pick(ROLES), rng.pick(ROLES)])] }));
  const nameservers = names(15).map((name) => ({ handle: name, name, ip: rng.some(ADDRESSES, 2) }));
  const all = {
    entities,
    nameservers,
    ips: times(60, (n) => ({ handle: `${word()}${n}`, name: word(), n })),
    autnums: times(30, (n) => ({ handle: `${word()}${n}`, name: word(), n })),
    domains: names(40).map((name) => ({ handle: name, name, hosts: rng.some(nameservers, 3) })),
  };
  for (const object of Object.values(all).flat()) object.contacts = contacts();
  return { all, word, label, known };
}

const RDAP = {
  entities: ({ fn, email }) => ({
    objectClassName: "entity",
    vcardArray: [
      "vcard",
      [["kind", {}, "text", "org"], ["fn", {}, "text", fn[0]], ...email.map((it) => ["email", {}, "text", it])],
    ],
  }),
  nameservers: ({ name, ip }) => ({
    objectClassName: "nameserver",
    ldhName: name,
    ipAddresses: { v4: ip.filter((it) => !it.includes(":")), v6: ip.filter((it) => it.includes(":")) },
  }),
  ips: ({ name, n }) => ({
    objectClassName: "ip network",
    name,
    startAddress: `10.0.${n}.0`,
    endAddress: `10.0.${n}.255`,
  }),
  autnums: ({ name, n }) => ({ objectClassName: "autnum", name, startAutnum: n, endAutnum: n }),
  domains: ({ name, hosts }) => ({
    objectClassName: "domain",
    ldhName: name,
    nameservers: hosts.map((it) => ({ ldhName: it.name })),
  }),
};

for (const pageSize of [1, 2, 7, 50]) {
  test(`searches match a scan at page size ${pageSize}`, async () => {
    const rng = random(pageSize);
    const { all, word, label, known } = registry(rng);
    const lines = Object.entries(all).flatMap(([type, objects]) =>
      objects.map((it) =>
        JSON.stringify({
          ...RDAP[type](it),
          handle: it.handle,
          entities: it.contacts.map(({ entity, roles }) => ({ handle: entity.handle, roles })),
        }),
      ),
    );
    const client = await serve(await build(file(lines.join("\n")), "--strict", "--block-bytes", "200"), {
      PAGE_SIZE: `${pageSize}`,
      REVERSE_SEARCH: "public",
    });
    const seen = { found: 0, counted: 0 };
    const check = async (path, predicates, expected) => {
      const url = `${path}?${predicates.map(([name, value]) => `${name}=${encodeURIComponent(value)}`).join("&")}&fieldSet=id`;
      assert.deepEqual(await client.handles(url), expected.map((it) => it.handle).sort(), url);
      const total = (await client.send(`${url}&count=true`)).body.paging_metadata?.totalCount;
      assert.equal(total ?? expected.length, expected.length, url);
      seen.found += Number(expected.length > 0);
      seen.counted += Number(total > pageSize);
    };
    const text = (values) =>
      rng.pick(["*", `${rng.pick(PIECES)}*`, `${rng.pick(PIECES)}*`, `${word()}*`, rng.pick(values) ?? word()]);
    const domain = (values) =>
      rng.pick([
        `${label()}*`,
        `${label()}*.com`,
        "*.net",
        `*.${label()}.com`,
        `a*.${label()}.net`,
        rng.pick(values)?.toUpperCase() ?? "a.com",
      ]);
    const address = () => rng.pick(ADDRESSES);
    const [handle, name] = [(it) => [it.handle], (it) => [it.name]];

    for (let round = 0; round < 12; round++) {
      for (const [type, parameter, values, pattern] of [
        ["ips", "handle", handle, text],
        ["ips", "name", name, text],
        ["autnums", "handle", handle, text],
        ["autnums", "name", name, text],
        ["entities", "handle", handle, text],
        ["entities", "fn", (it) => it.fn, text],
        ["domains", "name", name, domain],
        ["domains", "nsLdhName", (it) => it.hosts.map((host) => host.name), domain],
        ["domains", "nsIp", (it) => it.hosts.flatMap((host) => host.ip), address],
        ["nameservers", "name", name, domain],
        ["nameservers", "ip", (it) => it.ip, address],
      ]) {
        const value = pattern(values(rng.pick(all[type])));
        await check(
          type,
          [[parameter, value]],
          all[type].filter((it) => matches(value, values(it))),
        );
      }
      for (const type of [...Object.keys(all), ...Object.keys(all)]) {
        const model = rng.pick(known);
        const values = ({ entity, roles }, property) => (property === "role" ? roles : [entity[property]].flat());
        const properties = [
          ...times(1 + rng.below(2), () => rng.pick(["handle", "fn", "email"])),
          ...times(rng.below(3) >> rng.below(2), () => "role"),
        ];
        const predicates = properties.map((it) => [
          it,
          it === "role" ? rng.pick([...ROLES, "TECH*", "z*"]) : text(values({ entity: model }, it)),
        ]);
        const holds = (contact) =>
          predicates.every(([property, pattern]) => matches(pattern, values(contact, property)));
        await check(
          `${type}/reverse_search/entity`,
          predicates,
          all[type].filter((it) => it.contacts.some(holds)),
        );
      }
    }
    assert.ok(seen.found > 100 && seen.counted > 0, JSON.stringify(seen));
  });
}

const demo = await serve(await build(sample), { PAGE_SIZE: "2" });

test("pages carry RFC 8977's metadata and a typed notice", async () => {
  const first = await demo.get("ips?name=acme*&count=yes");
  const second = await demo.get(link(first.paging_metadata, "next"));
  assert.deepEqual(
    [first, second].map(({ paging_metadata: it }) => [it.totalCount, it.pageSize, it.pageNumber]),
    [
      [9, 2, 1],
      [9, 2, 2],
    ],
  );
  assert.equal(first.notices.at(-1).type, "result set truncated due to excessive load");
  assert.ok(first.rdapConformance.includes("paging"));
  assert.equal((await demo.get("ips?name=blue-lab")).paging_metadata, undefined);
});

test("a total that no index gives is counted, if the result is small", async () => {
  const total = async (path) => (await demo.get(`${path}&count=true`)).paging_metadata.totalCount;
  assert.equal(await total("ips/rirSearch1/rdap-bottom/192.0.2.0/24?"), 5);
  assert.equal(await total("ips/reverse_search/entity?handle=ORG-ACME1-EXAMPLE&role=registrant"), 6);
});

test("a forged cursor, or one from another search, is 400", async () => {
  const cursor = new URL(link((await demo.get("ips?name=ACME*")).paging_metadata, "next")).searchParams.get("cursor");
  assert.equal(await demo.status(`ips?fieldSet=id&cursor=${cursor}&name=acme%2A`), 200);
  const forged = times(
    cursor.length - 1,
    (at) => cursor.slice(0, at) + (cursor[at] === "A" ? "B" : "A") + cursor.slice(at + 1),
  );
  const others = ["ips?name=BLUE*", "ips?handle=ACME*", "autnums?name=ACME*", "ips/rirSearch1/rdap-down/0.0.0.0/0?"];
  for (const path of [
    ...[...forged, "", "%21"].map((it) => `ips?name=ACME*&cursor=${it}`),
    ...others.map((it) => `${it}&cursor=${cursor}`),
  ]) {
    assert.equal(await demo.status(path), 400, path);
  }
});

test("paging continues by key into a new snapshot", async () => {
  const snapshotOf = (numbers) =>
    build(file(rpsl(...numbers.map((n) => ({ "aut-num": `AS${n}`, "as-name": `N${n}`, "mnt-by": "M" })))));
  const [before, after] = [await snapshotOf([11, 13, 15, 17, 19]), await snapshotOf([10, 11, 12, 13, 16, 17, 19])];
  const client = await serve(before, { PAGE_SIZE: "2", REFRESH_SECONDS: "0" });
  const searches = [
    "autnums?name=N*",
    "autnums/reverse_search/entity?handle=M",
    "autnums/rirSearch1/rdap-down/0-99",
    "autnums/rirSearch1/rdap-bottom/0-99",
  ];
  const nexts = await Promise.all(searches.map(async (path) => link((await client.get(path)).paging_metadata, "next")));
  cpSync(after.directory, before.directory, { recursive: true });
  for (const next of nexts) assert.deepEqual(await client.handles(next), ["AS16", "AS17", "AS19"], next);
});

test("each field set has its members", async () => {
  const members = async (set) =>
    Object.keys(results(await demo.get(`autnums?name=ACME-AS&fieldSet=${set}`))[0]).join(" ");
  assert.equal(await members("id"), "objectClassName handle links");
  assert.equal(await members("brief"), "objectClassName handle startAutnum endAutnum name type status links");
  assert.match(await members("full"), /entities events remarks/);
  const page = await demo.get("nameservers?name=ns.lumi%C3%A8*&fieldSet=id");
  assert.deepEqual(
    [results(page)[0].unicodeName, page.subsetting_metadata.currentFieldSet],
    ["ns.lumière.example.", "id"],
  );
});

test("searches that cannot be run say why", async () => {
  for (const [status, paths] of Object.entries({
    400: [
      "ips?name=",
      "ips?name=a&handle=b",
      "ips?name=a&sort=name",
      "ips?name=a&count=maybe",
      "ips?name=a&fieldSet=all",
      "domains?nsIp=x",
      "ips/reverse_search/entity",
      "ips/reverse_search/entity?role=abuse",
    ],
    422: [
      "ips?name=*a",
      "ips?name=a*b",
      "entities?fn=a**",
      "ips?name=a*.com",
      "domains?name=a*b.com",
      "domains?name=a*.*",
      "nameservers?ip=192.*",
    ],
    501: [
      "ips/reverse_search/domain?handle=a",
      "ips/reverse_search/entity?handle=a&city=b",
      "ips/reverse_search/entity?handle=a&tel=1",
      "ips/reverse_search/entity?Handle=a",
      "rpki1_aspas/reverse_search/ip?handle=a",
      "rpki1_roas/reverse_search/ip?fn=a",
    ],
  })) {
    for (const path of paths) assert.equal((await demo.send(path)).body.errorCode, Number(status), path);
  }
});

test("a reverse search ignores a parameter that only gets past caches", async () => {
  const search = "ips/reverse_search/entity?handle=ACME-MNT";
  const expected = await demo.handles(search);
  assert.ok(expected.length > 5);
  for (const more of ["__fuhgetaboutit=xyz123", "_=1700000000", "nocache", "t=%ff"])
    assert.deepEqual(await demo.handles(`${search}&${more}`), expected, more);
  assert.equal(await demo.status("ips/reverse_search/entity?nocache=1"), 400);
});

test("a handle that is a range is found under either spelling", async () => {
  const asPrefix = {
    objectClassName: "ip network",
    handle: "10.0.0.0/23",
    startAddress: "10.0.0.0",
    endAddress: "10.0.1.255",
  };
  const client = await serve(await build(sample, file(JSON.stringify(asPrefix))));
  for (const [search, handle] of Object.entries({
    "ips?handle=192.0.2.0/24": "192.0.2.0 - 192.0.2.255",
    "ips?handle=192.0.2.0-192.0.2.255": "192.0.2.0 - 192.0.2.255",
    "ips?handle=2001:DB8::-2001:db8:0:ffff:ffff:ffff:ffff:ffff": "2001:db8::/48",
    "ips?handle=10.0.0.0+-+10.0.1.255": "10.0.0.0/23",
    "ips?handle=10.0.0.0/23": "10.0.0.0/23",
    "autnums?handle=64496-64511": "AS64496 - AS64511",
    "autnums?handle=64496": "AS64496",
  }))
    assert.deepEqual(await client.handles(search), [handle], search);
  assert.equal(await client.status("ips?handle=192.0.2.0/23"), 404);
  const roas = (handle) => client.handles(`rpki1_roas/reverse_search/ip?handle=${handle}`);
  assert.notDeepEqual(await roas("192.0.2.0/24"), []);
  assert.deepEqual(await roas("192.0.2.0/24"), await roas("192.0.2.0+-+192.0.2.255"));
});

test("help lists the reverse searches, and results map their properties", async () => {
  const offered = (await demo.get("help")).reverse_search_properties;
  assert.deepEqual(
    [offered.length, offered.filter((it) => it.searchableResourceType.startsWith("rpki1_")).length],
    [36, 16],
  );
  const page = await demo.get("domains/reverse_search/entity?role=technical&handle=NOC1*&handle=N*");
  assert.deepEqual(page.reverse_search_properties_mapping, [
    { property: "handle", propertyPath: "$.entities[*].handle" },
    { property: "role", propertyPath: "$.entities[*].roles" },
  ]);
  assert.ok(page.rdapConformance.includes("reverse_search"));
});
