// Tests the relation searches against the example tables of RFC 9910, for every kind of resource.

import assert from "node:assert/strict";
import { test } from "node:test";

import { rpsl } from "./support/data.js";
import { build, file, sample, serve } from "./support/harness.js";
import { link, results } from "./support/rdap.js";

// Each network is written as its last octet and its prefix length, within 192.0.2.0/24.
const FIGURE_1 = ["0/24", "0/25", "128/25", "0/28", "128/26", "192/26", "0/32"];
const TABLES = {
  "rdap-up": {
    "0/32": "0/28",
    "0/28": "0/25",
    "64/26": "0/25",
    "128/26": "128/25",
    "192/26": "128/25",
    "0/25": "0/24",
    "128/25": "0/24",
    "0/24": "",
  },
  "rdap-down": {
    "0/24": "0/25 128/25",
    "0/25": "0/28",
    "128/25": "128/26 192/26",
    "64/26": "",
    "128/26": "",
    "192/26": "",
    "0/28": "0/32",
    "0/32": "",
  },
  "rdap-top": {
    "0/32": "0/24",
    "0/28": "0/24",
    "64/26": "0/24",
    "128/26": "0/24",
    "192/26": "0/24",
    "0/25": "0/24",
    "128/25": "0/24",
    "0/24": "",
  },
  "rdap-bottom": {
    "0/24": "0/25 0/28 0/32 128/26 192/26",
    "0/25": "0/25 0/28 0/32",
    "128/25": "128/26 192/26",
    "64/26": "",
    "128/26": "",
    "192/26": "",
    "0/28": "0/28 0/32",
    "0/31": "0/28 0/32",
    "0/32": "",
  },
};

const family = (type, attribute, write) => ({
  type,
  attribute,
  value(block) {
    const [first, length] = block.split("/").map(Number);
    return write(first, first + 2 ** (32 - length) - 1, length);
  },
});
const FAMILIES = {
  IPv4: family("ips", "inetnum", (first, _, length) => `192.0.2.${first}/${length}`),
  IPv6: family("ips", "inet6num", (first, _, length) => `2001:db8::${first.toString(16)}/${length + 96}`),
  "AS numbers": family("autnums", "aut-num", (first, last) => [...new Set([65536 + first, 65536 + last])].join("-")),
  "reverse domains": family(
    "domains",
    "domain",
    (first, last, length) =>
      `${length === 24 ? "" : first === last ? `${first}.` : `${first}-${last}.`}2.0.192.in-addr.arpa`,
  ),
};

const objects = Object.values(FAMILIES).flatMap(({ attribute, value }) =>
  FIGURE_1.map((block) => ({
    [attribute]: value(block),
    descr: block,
    status: block === "128/25" ? "INACTIVE" : "ASSIGNED",
  })),
);
const figure = await serve(await build(file(rpsl(...objects)), "--block-bytes", "100"), { PAGE_SIZE: "2" });
const demo = await serve(await build(sample));
const blocks = (found) =>
  found
    .map((object) => object.remarks[0].description[0])
    .sort()
    .join(" ");

for (const [name, { type, value }] of Object.entries(FAMILIES)) {
  test(`Tables 1 to 4 for ${name}`, async () => {
    let rows = 0;
    for (const [relation, table] of Object.entries(TABLES)) {
      for (const [block, expected] of Object.entries(table)) {
        const path = `${type}/rirSearch1/${relation}/${value(block)}`;
        const { status, body } = await figure.send(path);
        assert.equal(status, expected ? 200 : 404, path);
        const isSingle = ["rdap-up", "rdap-top"].includes(relation);
        assert.equal(blocks(isSingle ? [body].filter((it) => it.handle) : await figure.all(path)), expected, path);
        rows++;
      }
    }
    assert.equal(rows, 33);
  });

  if (type !== "domains") {
    test(`Table 5 for ${name}`, async () => {
      assert.equal(
        blocks(await figure.all(`${type}/rirSearch1/rdap-down/${value("0/24")}?status=active`)),
        "0/25 128/26 192/26",
      );
      assert.equal(blocks([await figure.get(`${type}/rirSearch1/rdap-up/${value("128/26")}?status=active`)]), "0/24");
      assert.equal(
        blocks([await figure.get(`${type}/rirSearch1/rdap-top/${value("128/26")}?status=inactive`)]),
        "128/25",
      );
      assert.equal(
        blocks(await figure.all(`${type}/rirSearch1/rdap-bottom/${value("0/24")}?status=inactive`)),
        "128/25",
      );
    });
  }
}

test("any registered status works on every relation, and others are 400", async () => {
  for (const relation of Object.keys(TABLES)) {
    assert.equal(await demo.status(`ips/rirSearch1/${relation}/192.0.2.0/25?status=client%20hold`), 404);
    assert.equal(await demo.status(`ips/rirSearch1/${relation}/192.0.2.0/25?status=lively`), 400);
  }
  for (const path of [
    "ips/rirSearch1/rdap-active/192.0.2.0",
    "ips/rirSearch1/up/192.0.2.0",
    "autnums/rirSearch1/rdap-up/9-9",
    "domains/rirSearch1/rdap-up/example.net",
  ]) {
    assert.equal(await demo.status(path), 400, path);
  }
});

test("the link relations lead to the searches", async () => {
  const lab = await demo.get("ip/198.51.100.70");
  const follow = async (rel) => (await demo.get(link(lab, rel))).name;
  assert.deepEqual(
    await Promise.all(["rdap-up", "rdap-top", "rdap-up rdap-active", "rdap-top rdap-active"].map(follow)),
    ["BLUE-NET", "NIC-POOL", "BLUE-NET", "BLUE-NET"],
  );
  const top = await demo.get("ip/192.0.2.0/24");
  assert.deepEqual(
    [(await demo.all(link(top, "rdap-down"))).length, (await demo.all(link(top, "rdap-bottom"))).length],
    [2, 5],
  );
});

test("rdapConformance follows section 6, also in errors", async () => {
  const all = ["rirSearch1", "ips", "ipSearchResults", "autnums", "autnumSearchResults"];
  for (const [path, expected] of Object.entries({
    "ip/192.0.2.1": "rirSearch1 ips",
    "autnum/64496": "rirSearch1 autnums",
    "domain/2.0.192.in-addr.arpa": "rirSearch1",
    "nameserver/ns1.acme.example": "",
    "entity/ORG-ACME1-EXAMPLE": "rirSearch1 ips autnums",
    "ips?name=NOTHING": "rirSearch1 ips ipSearchResults",
    "ips/rirSearch1/rdap-up/192.0.2.1": "rirSearch1 ips ipSearchResults",
    "ips/rirSearch1/rdap-up/nonsense": "rirSearch1 ips ipSearchResults",
    "autnums/reverse_search/entity?handle=ACME-MNT": "rirSearch1 autnums autnumSearchResults",
    "domains/rirSearch1/rdap-down/9.in-addr.arpa": "rirSearch1",
    help: all.join(" "),
  })) {
    const { rdapConformance } = (await demo.send(path)).body;
    assert.equal(all.filter((it) => rdapConformance.includes(it)).join(" "), expected, path);
  }
});

test("a search without results is 404 with its empty array", async () => {
  const { status, body } = await demo.send("autnums?name=NOTHING*");
  assert.deepEqual([status, body.errorCode, body.title, results(body)], [404, 404, "Not Found", []]);
});
