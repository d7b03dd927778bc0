// Tests the Worker's lists of BGP and IRR routes, and their validity, under /api/v1.

import assert from "node:assert/strict";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { ipv4, random, rpsl, times } from "./support/data.js";
import { build, file, sample, serve, worker } from "./support/harness.js";
import { bits, oracle, reasonOf } from "./support/rfc6811.js";

const snapshot = await build(sample, "--strict");
const demo = await serve(snapshot);

async function assertError(client, path, status, cause, options) {
  const answer = await client.send(path, options);
  assert.deepEqual(
    [
      answer.status,
      answer.headers["content-type"],
      answer.headers["access-control-allow-origin"],
      Object.keys(answer.body),
    ],
    [status, "application/json", "*", ["status", "error"]],
    path,
  );
  assert.match(answer.body.error, cause);
  return answer;
}

test("a route says who announces it, who registered it, and what the RPKI makes of it", async () => {
  assert.deepEqual(await demo.get("api/v1/routes/192.0.2.200"), {
    routes: [
      { prefix: "192.0.2.0/24", asn: 64496, bgp: true, peers: 310, irr: ["EXAMPLE"], rpki: "valid", reason: null },
      { prefix: "192.0.2.128/25", asn: 64511, bgp: true, peers: 12, irr: [], rpki: "invalid", reason: "as" },
    ],
    next: null,
  });
  assert.deepEqual(
    (await demo.routes("as64497")).map((it) => [it.prefix, it.bgp, it.peers, it.rpki]),
    [
      ["198.51.100.0/24", true, 305, "not-found"],
      ["198.51.100.0/25", true, 298, "valid"],
      ["198.51.100.128/25", false, null, "not-found"],
    ],
  );
  assert.deepEqual(await demo.get("api/v1/routes/10.0.0.1"), { routes: [], next: null });
});

test("on generated tables and payloads, every page agrees with brute force", async () => {
  const rng = random(13);
  const prefix = (shortest) => {
    const length = shortest + rng.below(25 - shortest);
    return `${ipv4((((10 << 24) | (rng.below(64) << 8)) >>> (32 - length)) << (32 - length))}/${length}`;
  };
  const pair = () => ({ prefix: prefix(15), asn: rng.pick([0, 1, 2, 3, 4294967295, 10 + rng.below(40)]) });
  const [announced, registered] = [times(500, pair), times(300, pair)];
  const payloads = times(40, () => {
    const own = prefix(19);
    return { prefix: own, asn: rng.below(4), maxLength: Number(own.split("/")[1]) + rng.below(3) };
  });
  const client = await serve(
    await build(
      file(announced.map((it) => `${it.prefix} ${it.asn}\n`).join("")),
      file(rpsl(...registered.map((it) => ({ route: it.prefix, origin: `AS${it.asn}`, source: "RADB" })))),
      file(JSON.stringify({ roas: payloads })),
      "--block-bytes=200",
    ),
    { PAGE_SIZE: "7" },
  );
  const [judge, name] = [oracle(payloads), (it) => `${it.prefix} ${it.asn}`];
  const has = (pairs, wanted) => pairs.some((it) => name(it) === name(wanted));
  const all = [...new Map([...announced, ...registered].map((it) => [name(it), it])).values()]
    .map((it) => ({
      ...it,
      bgp: has(announced, it),
      peers: null,
      irr: has(registered, it) ? ["RADB"] : [],
      rpki: judge(it).state,
      reason: reasonOf(it, judge(it)),
    }))
    .sort((a, b) => (bits(a.prefix) > bits(b.prefix)) - (bits(a.prefix) < bits(b.prefix)) || a.asn - b.asn);
  assert.equal(new Set(all.map((it) => it.rpki)).size, 3);
  for (const value of ["0.0.0.0/0", "10.0.63.255/32", ...times(20, () => prefix(18))]) {
    const overlaps = (it) => bits(it.prefix).startsWith(bits(value)) || bits(value).startsWith(bits(it.prefix));
    assert.deepEqual(await client.routes(value.replace("/32", "")), all.filter(overlaps), value);
  }
  for (const asn of [0, 1, 3, 4, 4294967295]) {
    assert.deepEqual(
      await client.routes(asn),
      all.filter((it) => it.asn === asn),
    );
  }
});

test("a page is whole, however many blocks its ROAs lie in", async () => {
  const roas = times(6000, (n) => ({ asn: 1 + (n % 20), prefix: `${ipv4((10 << 24) + (n << 8))}/24`, maxLength: 24 }));
  const own = roas.filter((it) => it.asn === 1).map((it) => it.prefix);
  const inputs = [file(JSON.stringify({ roas })), file(own.map((it) => `${it} 1\n`).join(""))];
  const client = await serve(await build(...inputs, "--block-bytes=200"), { PAGE_SIZE: "1000" });
  assert.equal((await client.get("api/v1/routes/1")).routes.length, own.length);
  assert.deepEqual(
    (await client.routes(1)).map((it) => [it.prefix, it.rpki]),
    own.map((it) => [it, "valid"]),
  );
});

test("validity has Routinator's members, and each payload of a signed ROA", async () => {
  const vrp = (asn, prefix, length) => ({ asn, prefix, max_length: length });
  const { validated_route, generatedTime } = await demo.get("api/v1/validity/64511/192.0.2.128/25");
  assert.match(generatedTime, /^20\d\d-\d\d-\d\dT\d\d:\d\d:\d\dZ$/);
  assert.deepEqual(validated_route, {
    route: { origin_asn: "AS64511", prefix: "192.0.2.128/25" },
    validity: {
      state: "invalid",
      reason: "as",
      description: "At least one VRP Covers the Route Prefix, but no VRP ASN matches the route origin ASN",
      VRPs: { matched: [], unmatched_as: [vrp("AS64496", "192.0.2.0/24", "26")], unmatched_length: [] },
    },
  });
  const validity = async (pair) => (await demo.get(`api/v1/validity/${pair}`)).validated_route.validity;
  assert.deepEqual((await validity("AS64496/2001:db8::/64")).VRPs.matched, [vrp("AS64496", "2001:db8::/48", "64")]);
  assert.equal((await validity("AS64496/2001:db8::%2F65")).reason, "length");
  assert.equal((await validity("AS64496/10.0.0.0/8")).state, "not-found");
});

test("a mirror without ROAs, or without routes, says that it cannot tell", async () => {
  const table = await serve(await build(file("192.0.2.0/24 64496\n")));
  assert.equal((await table.routes("64496"))[0].rpki, null);
  await assertError(table, "api/v1/validity/64496/192.0.2.0/24", 501, /no ROAs/);
  await assertError(table, "api/v1/routes/2001:db8::1", 501, /no BGP table or route objects for IPv6/);
  const registry = await serve(await build(join(sample, "registry.db")));
  await assertError(registry, "api/v1/routes/AS64496", 501, /no BGP table/);
  assert.ok((await registry.get("autnum/64496")).links.every((it) => !it.href.includes("/api/")));
});

test("networks and autnums link to their routes, below the base URL", async () => {
  const client = await serve(snapshot, { BASE_URL: "https://example.net/rdap", PAGE_SIZE: "1" });
  for (const [path, value] of [
    ["ip/192.0.2.0/24", "192.0.2.0/24"],
    ["autnum/64496", "64496"],
    ["autnum/65537", "65536-65539"],
  ]) {
    const links = (await client.get(`rdap/${path}`)).links.filter((it) => it.type === "application/json");
    assert.deepEqual(
      links.map((it) => [it.rel, it.href]),
      [["describedby", `https://example.net/rdap/api/v1/routes/${value}`]],
    );
    assert.equal((await client.get((await client.get(links[0].href)).next)).routes.length, 1);
  }
});

test("errors are plain JSON with a cause", async () => {
  const { next } = await (await serve(snapshot, { PAGE_SIZE: "1" })).get("api/v1/routes/64496");
  for (const [path, cause] of [
    ["api/v1/routes/AS4294967296", /is not an AS number, a prefix, an address or a holder/],
    ["api/v1/routes/192.0.2.300", /192.0.2.300/],
    ["api/v1/routes/1?rpki=bad", /not an RPKI state/],
    [`api/v1/routes/64496?rpki=valid&${next.split("?")[1]}`, /cursor does not belong/],
    ["api/v1/routes/192.0.2.0/33", /impossible prefix length/],
    ["api/v1/routes/4294967296", /not an AS number/],
    [`api/v1/routes/64497?${next.split("?")[1]}`, /cursor does not belong/],
    ["api/v1/validity/AS1/192.0.2.1", /not a prefix/],
    ["api/v1/validity/x/192.0.2.0/24", /not an AS number/],
    ["api/v2/routes/1", /not a route of the API/],
    ["api/v1/routes/%ff", /not printable/],
  ]) {
    await assertError(demo, path, 400, cause);
  }
  await assertError(demo, "api/v1/routes/1", 405, /read-only/, { method: "DELETE" });
  await assertError(await serve(snapshot, { PAGE_SIZE: "many" }), "api/v1/routes/1", 500, /PAGE_SIZE/);
});

test("caching, 503 and the search limiter work as they do for RDAP", async () => {
  const { headers } = await demo.send("api/v1/routes/64496");
  assert.deepEqual(
    [headers["cache-control"], headers["access-control-allow-origin"]],
    ["public, max-age=300, stale-if-error=600", "*"],
  );
  assert.equal(await demo.status("api/v1/routes/64496", { headers: { "If-None-Match": headers.etag } }), 304);

  const { directory } = await build(sample);
  for (const name of readdirSync(directory).filter((it) => it !== "current")) rmSync(join(directory, name));
  const lost = await assertError(await serve({ directory }), "api/v1/routes/64496", 503, /is missing/);
  assert.ok(lost.headers["retry-after"] && lost.headers["cache-control"] === "no-store");

  const limiter = `import Worker from "./index.js";
    class Ratelimit { async limit() { return { success: false }; } }
    export default { fetch: (request, env, context) => Worker.fetch(request, { ...env, SEARCH_LIMITER: new Ratelimit() }, context) };`;
  const limited = await worker({ directory: snapshot.directory, modules: { "limited.js": limiter } });
  await assertError(limited, "api/v1/routes/64496", 429, /Too many searches/);
  assert.equal(await limited.status("api/v1/validity/64496/192.0.2.0/24"), 200);
});
