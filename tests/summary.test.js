// Tests the summary's rules on the Worker, and its HTTP interface on both the Worker and `rdap-edge serve`.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";

import { ipv4, only, rpsl, times } from "./support/data.js";
import { build, exec, file, fixture, rebuilt, sample, scratch, serve, succeeds, worker } from "./support/harness.js";
import { native, open } from "./support/native.js";
import { card, withRole } from "./support/rdap.js";

const snapshot = await build(sample);
const CAFE = {
  query: "192.0.2.130",
  error: null,
  network: "192.0.2.128/26",
  name: "CAFE-LUMIERE",
  country: "FR",
  registry: "EXAMPLE",
  allocated: "2023-02-17",
  holder: "Café Lumière",
  holder_handle: "ORG-CAFE1-EXAMPLE",
  holder_basis: "registrant",
  abuse: "abuse@acme.example",
  prefix: "192.0.2.128/25",
  asn: 64511,
  other_asns: [],
  origin_basis: "bgp",
  as_name: null,
  rpki: "invalid",
  authority: null,
  status: "delegated",
  as_of: "2026-11-03",
};
const UNKNOWN = Object.fromEntries(Object.keys(CAFE).map((name) => [name, null]));

for (const [name, start] of Object.entries({ "the Worker": serve, serve: native })) {
  const demo = await start(snapshot);
  const post = (body, headers) => demo.send("api/v1/summary", { method: "POST", body, headers });

  describe(name, () => {
    test("every member is there, in its order, and null when unknown", async () => {
      assert.deepEqual(Object.entries(await demo.get("api/v1/summary/192.0.2.130")), Object.entries(CAFE));
      assert.deepEqual(await demo.get("api/v1/summary/8.8.8.8"), { ...UNKNOWN, query: "8.8.8.8" });
      const query = "hxxp://192.0.2[.]130:8080/a?b";
      assert.deepEqual(await demo.get(`api/v1/summary/${encodeURIComponent(query)}`), { ...CAFE, query });
    });

    test("Content-Location has the value as it was read", async () => {
      for (const [given, read] of Object.entries({
        "hxxp://198.51.100.1@192.0.2[.]130:8080/": "192.0.2.130/32",
        "2001:DB8::9/32": "2001:db8::/32",
        "192.0.2.0 - 192.0.2.9": "192.0.2.0-192.0.2.9",
        "as 64496": "64496",
      })) {
        const { headers } = await demo.send(`api/v1/summary/${encodeURIComponent(given)}`);
        assert.equal(headers["content-location"], `${demo.url}/api/v1/summary/${read}`);
      }
    });

    test("an unreadable value outside a batch is 400", async () => {
      const { status, headers, body } = await demo.send("api/v1/summary/example.net");
      assert.deepEqual([status, headers["content-type"]], [400, "application/json"]);
      assert.deepEqual({ ...body, error: null }, { ...UNKNOWN, query: "example.net" });
      assert.match(body.error, /'example.net' is not an address.* not resolved/);
    });

    test("a batch keeps its order and duplicates, and an unreadable value spoils nothing", async () => {
      const values = ["[2001:db8::1]:443", "192.0.2.130", "nonsense", "64496", "192.0.2.130", "192.0.2.0/24"];
      const alone = [];
      for (const value of values) alone.push((await demo.send(`api/v1/summary/${encodeURIComponent(value)}`)).body);
      for (const body of [`\ufeff${values.join("\r\n")}\r\n\r\n`, JSON.stringify(values).replace('"64496"', "64496")]) {
        const answer = await post(body);
        assert.deepEqual([answer.status, answer.headers["cache-control"], answer.body], [200, "no-store", alone]);
      }
      const odd = (await post('[null, {"a": 1}, "\\ud800", "", "192.0.2.130"]')).body;
      assert.deepEqual(
        odd.map((it) => Boolean(it.error)),
        [true, true, true, true, false],
      );
      assert.deepEqual((await post("")).body, []);
      for (const broken of ['["192.0.2.1",', '{"values": []}'])
        assert.match((await post(broken)).body.error, /not a JSON array/);
    });

    test("over 100 values, or too large a body, is 413 before any read", async () => {
      assert.equal((await post("192.0.2.1\n".repeat(100))).body.length, 100);
      for (const [body, headers] of [
        ["192.0.2.1\n".repeat(101)],
        [JSON.stringify(times(101, (n) => n))],
        [" ".repeat(65_537)],
        [" ".repeat(65_537), { "Transfer-Encoding": "chunked" }],
      ]) {
        const answer = await post(body, headers);
        assert.deepEqual(
          [answer.status, answer.body.status, answer.headers["server-timing"]],
          [413, 413, 'kv;desc="0 reads"'],
        );
      }
      const announced = "POST /api/v1/summary HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1000000000\r\n\r\n";
      assert.match(await open(new URL(demo.url).port).say(announced).until(/\r\n/), /^HTTP\/1.1 413/);
    });

    test("a page of another origin may post a batch, and nothing else takes POST", async () => {
      const { headers } = await demo.send("api/v1/summary", { method: "OPTIONS" });
      assert.match(headers["access-control-allow-methods"], /POST/);
      assert.match(headers["access-control-allow-headers"], /Content-Type/);
      assert.equal(await demo.status("api/v1/summary/192.0.2.1", { method: "POST" }), 405);
    });
  });
}

test("a batch counts against the search limiter, and one summary does not", async () => {
  const limited = `import Worker from "./index.js";
    const SEARCH_LIMITER = new (class Ratelimit { limit = async () => ({ success: false }) })();
    export default { fetch: (request, env, context) => Worker.fetch(request, { ...env, SEARCH_LIMITER }, context) };`;
  const client = await worker({ ...snapshot, modules: { "limited.js": limited } });
  assert.equal(await client.status("api/v1/summary", { method: "POST", body: "192.0.2.1" }), 429);
  assert.equal(await client.status("api/v1/summary/192.0.2.1"), 200);
});

test("a batch that runs out of reads marks the values that it put off with retry, and no others", async () => {
  const networks = times(20_000, (n) => ({ inetnum: `${ipv4((10 << 24) + (n << 8))}/24`, netname: `N${n}` }));
  // Tiny blocks make the index deep, so scattered addresses need more reads than one request has.
  const client = await serve(await build(file(rpsl(...networks)), "--block-bytes", "64"));
  const addresses = times(99, (n) => ipv4((10 << 24) + ((n * 200) << 8)));
  const [unreadable, ...rows] = await client.summaries(["nonsense", ...addresses]);
  const [answered, putOff] = [rows.filter((row) => !row.error), rows.filter((row) => row.error)];
  assert.ok(unreadable.error && answered.length > 0 && putOff.length > 0, `${putOff.length} put off`);
  for (const row of putOff) assert.equal(row.retry, true, row.query);
  for (const row of [unreadable, ...answered]) assert.ok(!("retry" in row), row.query);
  const [again] = await client.summaries([putOff[0].query]);
  assert.deepEqual([again.network, "retry" in again], [`${putOff[0].query}/24`, false]);
});

/** Builds a snapshot of these texts, and returns the named members of each value's summary. */
async function summarised(texts, values, ...names) {
  const client = await serve(await build(...texts.map((text) => file(text))));
  const found = await client.summaries(values);
  await client.stop();
  return found.map((it) => names.map((name) => it[name]));
}

const HOLDER = ["holder", "holder_handle", "holder_basis"];
const network = (inetnum, more) => ({ inetnum, status: "ASSIGNED PA", "mnt-by": "SOME-MNT", source: "RIPE", ...more });
const organisation = (handle, name, more) => ({ organisation: handle, "org-name": name, source: "RIPE", ...more });
const STATISTICS = `lacnic|BR|asn|64499|1|20200101|allocated|7
lacnic|BR|asn|64500|2|20200101|allocated|7
lacnic|BR|asn|64503|1|20200101|allocated|7
lacnic|BR|ipv4|192.0.2.0|256|20200102|allocated|7
lacnic|BR|ipv4|192.0.2.128|3|20200103|assigned|8
`;
const NAMES = "64501 Second of a block, BR\n64503 Higher, BR\n64510 Announcer, US\n";

test("a holder is the registrant, the description, a maintainer outside the RIRs, or an ancestor's", async () => {
  const registry = rpsl(
    network("192.0.2.0/24", { org: "ORG-ISP1-RIPE", descr: "Not this", status: "ALLOCATED PA" }),
    network("192.0.2.0/26", { descr: ["-----", "Described Ltd", "Nor this"] }),
    network("192.0.2.64/26"),
    network("192.0.2.64/28"),
    network("198.51.100.0/24", {
      org: "ORG-RIR1-RIPE",
      descr: "A pool",
      status: "ALLOCATED UNSPECIFIED",
      "abuse-c": "AB1-RIPE",
    }),
    network("198.51.100.0/26"),
    network("203.0.113.0/24", { "mnt-by": "DN42-MNT", descr: "A pool", source: "DN42" }),
    network("203.0.113.0/26", { "mnt-by": "KEEPER-MNT", source: "DN42" }),
    network("203.0.113.64/26", { "mnt-by": "DN42-MNT", source: "DN42" }),
    network("198.18.0.0/24", { "mnt-by": "MAINT-JPNIC", source: "JPNIC" }),
    organisation("ORG-ISP1-RIPE", "The ISP"),
    organisation("ORG-RIR1-RIPE", "The Registry", { "org-type": "RIR" }),
    { role: "Abuse", "nic-hdl": "AB1-RIPE", "abuse-mailbox": "abuse@registry.example", source: "RIPE" },
  );
  const expected = {
    "192.0.2.200": ["The ISP", "ORG-ISP1-RIPE", "registrant"],
    "192.0.2.1": ["Described Ltd", null, "description"],
    "192.0.2.65": ["The ISP", "ORG-ISP1-RIPE", "ancestor"],
    "198.51.100.1": [null, null, null],
    "198.51.100.200": [null, null, null],
    "203.0.113.1": ["KEEPER-MNT", "KEEPER-MNT", "maintainer"],
    "203.0.113.65": [null, null, null],
    "198.18.0.1": [null, null, null],
  };
  assert.deepEqual(await summarised([registry], Object.keys(expected), ...HOLDER), Object.values(expected));
  assert.deepEqual(await summarised([registry], ["198.51.100.200"], "abuse", "authority"), [
    [null, "https://rdap.db.ripe.net/ip/198.51.100.200"],
  ]);
});

test("a statistics holder takes the name of one of its own AS numbers, and never the announcer's or a neighbour's", async () => {
  const texts = [STATISTICS, NAMES, "192.0.2.0/24 64510\n"];
  assert.deepEqual(await summarised(texts, ["192.0.2.1", "192.0.2.129", "AS64503"], ...HOLDER, "network", "as_name"), [
    ["Second of a block", "7-LACNIC", "autnum", "192.0.2.0/24", "Announcer"],
    [null, "8-LACNIC", null, "192.0.2.128 - 192.0.2.130", "Announcer"],
    ["Higher", "7-LACNIC", "autnum", "AS64503", "Higher"],
  ]);
});

test("a name that is only filler is passed over for that of the next AS", async () => {
  const names = "64499 UNSPECIFIED, BR\n64500 AS27010, BR\n64503 Higher, BR\n";
  assert.deepEqual(await summarised([STATISTICS, names], ["192.0.2.1"], "holder"), [["Higher"]]);
});

test("an object that names its own holder is never an ancestor's, and a name may be its handle", async () => {
  const registry = rpsl(
    network("192.0.2.0/24", { org: "ORG-ISP1-RIPE", status: "ALLOCATED PA" }),
    network("192.0.2.0/26", { org: "ORG-GONE1-RIPE" }),
    network("192.0.2.64/26", { org: "ORG-BARE1-RIPE" }),
    network("192.0.2.128/26", { org: "ACME" }),
    organisation("ORG-ISP1-RIPE", "The ISP"),
    organisation("ORG-BARE1-RIPE", "ORG-BARE1-RIPE"),
    organisation("ACME", "ACME"),
  );
  assert.deepEqual(await summarised([registry], ["192.0.2.1", "192.0.2.65", "192.0.2.129"], ...HOLDER), [
    [null, "ORG-GONE1-RIPE", null],
    [null, "ORG-BARE1-RIPE", null],
    ["ACME", "ACME", "registrant"],
  ]);
});

test("a mailbox is given whole", async () => {
  const mailboxes = ["abuse/noc@a.example", "abuse~x@a.example", "Desk <desk@a.example>, two@a.example"];
  const objects = mailboxes.flatMap((mailbox, n) => [
    { "aut-num": `AS${n}`, "abuse-c": `R${n}` },
    { role: "Desk", "nic-hdl": `R${n}`, "abuse-mailbox": mailbox },
  ]);
  assert.deepEqual(
    (await summarised([rpsl(...objects)], ["AS0", "AS1", "AS2"], "abuse")).flat(),
    mailboxes.with(2, "desk@a.example"),
  );
});

test("RDAP gives an inferred name too, says where it is from, and an export keeps both", async () => {
  // The record takes the place of the row that ties the AS to its holder.
  const autnum = rpsl({ "aut-num": "AS64499", "as-name": "LOWEST", org: "ORG-X1-LACNIC", source: "LACNIC" });
  const built = await build(file(STATISTICS), file(NAMES), file(autnum));
  const client = await serve(built);
  const answer = await client.get("ip/192.0.2.1");
  for (const entity of [withRole(answer, "registrant")[0], await client.get("entity/7-LACNIC")]) {
    assert.deepEqual(card(entity, "fn"), ["LOWEST"]);
    assert.match(
      entity.remarks.find((it) => it.title === "Inferred name").description[0],
      /of AS64499, which the registry's statistics/,
    );
  }
  assert.ok(answer.remarks.some((it) => it.title === "Thin answer"));
  assert.equal((await rebuilt(built)).generation, built.report.generation);
});

test("the origin is that of the longest announced prefix: most peers, then the lowest", async () => {
  const table = ["64500 192.0.2.0/24 300", "64503 192.0.2.0/25 20", "64502 192.0.2.0/25 20", "64501 192.0.2.0/25 9"];
  const objects = rpsl(
    { route: "192.0.2.0/26", origin: "AS64510", source: "RADB" },
    { route: "192.0.2.0/25", origin: "AS64510", source: "RADB" },
    { route: "198.51.100.0/24", origin: "AS64510", source: "RADB" },
    { route6: "2001:db8::/32", origin: "AS64511", source: "RADB" },
    { "aut-num": "AS64511", "as-name": "REGISTERED", source: "RIPE" },
  );
  const texts = [`${table.join("\n").replaceAll(" ", "\t")}\n`, objects];
  const names = ["prefix", "asn", "other_asns", "origin_basis", "as_name", "rpki"];
  assert.deepEqual(await summarised(texts, ["192.0.2.1", "192.0.2.0/24", "198.51.100.1", "2001:db8::1"], ...names), [
    ["192.0.2.0/25", 64502, [64501, 64503], "bgp", null, null],
    ["192.0.2.0/24", 64500, [], "bgp", null, null],
    [null, null, null, null, null, null],
    ["2001:db8::/32", 64511, [], "irr", "REGISTERED", null],
  ]);
});

test("where the mirror has no holder, the authority is the server in IANA's bootstrap files", async () => {
  const bootstrap = JSON.stringify({
    version: "1.0",
    services: [
      [["192.0.0.0/8"], ["https://wide.example/"]],
      [["192.0.2.0/24"], ["https://narrow.example/"]],
    ],
  });
  const values = ["192.0.1.255", "192.0.2.0", "192.0.2.0/25", "192.0.3.0", "193.0.0.0"];
  assert.deepEqual((await summarised([bootstrap, "aut-num: AS1\n"], values, "authority")).flat(), [
    "https://wide.example/ip/192.0.1.255",
    "https://narrow.example/ip/192.0.2.0",
    "https://narrow.example/ip/192.0.2.0/25",
    "https://wide.example/ip/192.0.3.0",
    null,
  ]);
});

test("the inputs in tests/cases give the expected holders and mailboxes", async () => {
  const cases = fixture("../cases/answers");
  for (const [number, value, expected] of [
    ["01", "2001:db8::1", { holder: "Alder Telecom" }],
    ["04", "192.0.2.70", { abuse: "abuse@elm.example" }],
    ["05", "192.0.2.1", { abuse: "abuse@fir.example" }],
    ["06", "2001:db8::1", { abuse: null }],
    ["12", "192.0.2.70", { abuse: "abuse@oak.example" }],
    ["13", "2001:db8::1", { holder: "Pine Telecom", holder_basis: "description" }],
  ]) {
    const files = readdirSync(cases).filter((name) => name.startsWith(number));
    const [found] = await (await serve(await build(...files.map((name) => join(cases, name))))).summaries([value]);
    assert.deepEqual(only(found, ...Object.keys(expected)), expected, number);
  }
});

test("a snapshot of format 1 has summaries, without routes", async () => {
  const home = scratch("");
  await succeeds(exec("tar", ["-xzf", fixture("../released/format-1.tar.gz"), "-C", home]));
  const [cafe, below] = await (
    await serve({ directory: join(home, "snapshot") })
  ).summaries(["192.0.2.130", "192.0.2.200"]);
  const unrouted = only(UNKNOWN, "prefix", "asn", "other_asns", "origin_basis", "rpki");
  assert.deepEqual(cafe, { ...CAFE, ...unrouted });
  assert.deepEqual(only(below, "holder", "holder_basis"), { holder: "Acme Networks B.V.", holder_basis: "ancestor" });
});
