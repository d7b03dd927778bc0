// Tests which values `lookup --ask` sends to a registry, and what an answer changes in their rows.

import assert from "node:assert/strict";
import { test } from "node:test";

import { openData, ownNetwork, user } from "./support/asking.js";
import { jsonLines, only, rpsl } from "./support/data.js";
import { build, cli, fails, file, fixture, succeeds } from "./support/harness.js";
import { entity, network, registry } from "./support/registry.js";

const withMailbox = { inetnum: "11.1.9.0 - 11.1.9.255", "abuse-c": "AB1-RIPE", status: "ASSIGNED PA", source: "RIPE" };
const role = { role: "Abuse", "nic-hdl": "AB1-RIPE", "abuse-mailbox": "abuse@local.example", source: "RIPE" };
const snapshot = await openData(file(rpsl(withMailbox, role)), fixture("bootstrap.json"));
const local = async (...values) => jsonLines(await succeeds(cli(["lookup", snapshot.directory, ...values])));
const day = () => new Date().toISOString().slice(0, 10);

/** Returns the row of a value whose registry answers with `body`. */
const rowFrom = async (body, value) => (await user(snapshot).ask(await registry(() => ({ body })), [value])).rows[0];

test("a customer's network replaces all of the registration, and none of the routing", async () => {
  const server = await registry([
    network("11.1.2.0 - 11.1.2.127", { name: "BAKERY", holder: "A Bakery", abuse: "abuse@bakery.example" }),
  ]);
  const [[before], started] = [await local("11.1.2.3"), day()];
  const { rows, stderr } = await user(snapshot).ask({ url: `${server.url}/rdap` }, ["11.1.2.3"]);
  assert.deepEqual(only(before, "holder", "country", "asn"), { holder: "CARRIER-1", country: "NL", asn: 101 });
  assert.ok(!("asked" in before) && [started, day()].includes(rows[0].as_of));
  assert.deepEqual(rows[0], {
    ...before,
    network: "11.1.2.0/25",
    name: "BAKERY",
    country: null,
    allocated: null,
    holder: "A Bakery",
    holder_handle: "ORG-HOLDER1",
    holder_basis: "registrant",
    abuse: "abuse@bakery.example",
    as_of: rows[0].as_of,
    asked: "answered",
  });
  assert.equal(stderr, "");
  const [{ path, headers }] = server.requests;
  assert.equal(path, "/rdap/ip/11.1.2.3");
  assert.match(headers["user-agent"], /^rdap-edge\/\d/);
  assert.match(headers.accept, /^application\/rdap\+json/);
});

test("the mirror fills the gaps only of an answer about the same object, and then dates the row", async () => {
  const members = async (...args) => Object.values(only(await rowFrom(...args), "holder", "country", "abuse", "as_of"));
  const abuse = "abuse@one.example";
  const same = await members(network("11.1.0.0 - 11.1.255.255", { abuse }), "11.1.2.3");
  assert.deepEqual(same, ["CARRIER-1", "NL", abuse, "2021-12-01"]);
  for (const [value, body] of [
    ["11.1.2.3", network("11.1.2.0 - 11.1.2.255", { abuse })],
    ["11.1.2.3", network("11.0.0.0 - 11.1.255.255", { abuse })],
    ["11.1.2.3", network("11.1.0.0 - 11.1.255.255", { abuse, host: "rdap.apnic.net" })],
    ["11.2.2.3", network("11.2.0.0 - 11.2.255.255", { abuse, host: "rdap.arin.net", type: "ASSIGNMENT" })],
    ["11.2.2.3", network("11.2.0.0 - 11.2.255.255", { abuse, host: "rdap.arin.net", type: "ALLOCATION" })],
    ["11.3.2.3", network("11.3.0.0 - 11.3.255.255", { abuse, host: "rdap.lacnic.net", type: "reallocated" })],
  ]) {
    const [holder, country, mailbox, asOf] = await members(body, value);
    assert.deepEqual([holder, country, mailbox], [null, null, abuse], JSON.stringify(body));
    assert.ok(asOf > "2021-12-01");
  }
});

test("a row is as old as its routes, however new the registry's answer is", async () => {
  const table = file("% This file was generated at Mon Nov  1 10:03:01 UTC 2021.\n101\t11.1.0.0/16\t300\n");
  const { rows } = await user(await build(table)).ask(await registry((value) => ownNetwork(value)), ["11.1.2.3"]);
  assert.deepEqual(only(rows[0], "asked", "asn", "as_of"), { asked: "answered", asn: 101, as_of: "2021-11-01" });
});

test("an answer that names nobody leaves the row its holder", async () => {
  const row = await rowFrom(network("11.5.2.0 - 11.5.2.255", { host: "rdap.afrinic.net" }), "11.5.2.3");
  assert.deepEqual(row, { ...(await local("11.5.2.3"))[0], asked: "answered" });
});

test("AS numbers, prefixes and IPv6 addresses are asked about too", async () => {
  const abuse = "abuse@one.example";
  const autnum = { objectClassName: "autnum", startAutnum: 101, entities: [entity("A1", ["abuse"], { email: abuse })] };
  const bodies = {
    101: autnum,
    "11.1.2.0/24": network("11.1.0.0 - 11.1.3.255", { abuse }),
    "2a01::1": network("2a01:: - 2a01::ffff", { abuse }),
  };
  const server = await registry((value) => ({ body: bodies[value] }));
  const { rows } = await user(snapshot).ask(server, ["AS101", "11.1.2.0/24", "2a01::1"]);
  assert.deepEqual(
    rows.map((row) => [row.network, row.abuse]),
    ["AS101", "11.1.0.0/22", "2a01::/112"].map((range) => [range, abuse]),
  );
});

test("special, unallocated and unreadable values, and those with a mailbox, are never sent", async () => {
  const server = await registry((value) => ownNetwork(value));
  // The snapshot lacks IANA's registries, and its bootstrap file gives 192.168.0.1 an authority.
  const values = ["11.1.9.1", "12.1.0.1", "10.0.0.1", "192.168.0.1", "::1", "fe80::1", "AS64512", "nonsense"];
  const { rows } = await user(snapshot).ask(server, values);
  assert.deepEqual(server.asked, []);
  assert.deepEqual(
    rows,
    (await local(...values)).map((row) => ({ ...row, asked: null })),
  );
});

test("an answer that is no delegation around the value is not used, and is not cached", async () => {
  const abuse = "abuse@wrong.example";
  const arins = (handle, options) =>
    network("11.0.0.0 - 11.15.255.255", {
      entities: [entity(handle, ["registrant"], { kind: "org", name: "A Registry" })],
      abuse,
      ...options,
    });
  const cases = [
    [network("11.1.3.0 - 11.1.3.255", { abuse }), /does not cover the value/],
    [{ objectClassName: "autnum", startAutnum: 101 }, /does not cover the value/],
    [network("0.0.0.0 - 255.255.255.255", { abuse, name: "IANA-BLK" }), /placeholder/],
    [network("11.1.0.0 - 11.1.255.255", { abuse, name: "NON-RIPE-NCC-MANAGED-ADDRESS-BLOCK" }), /placeholder/],
    [network("11.0.0.0 - 11.255.255.255", { abuse, host: "rdap.apnic.net", type: "ALLOCATED PORTABLE" }), /own block/],
    [arins("ARIN", { host: "rdap.arin.net" }), /own block/],
    [arins("RIPE", { host: "rdap.arin.net" }), /placeholder/],
    [arins("AFRINIC", { host: "afrinic.net" }), /placeholder/],
    [network("11.1.2.9 - 11.1.2.0", { abuse }), /no RDAP network/],
    [entity("ABUSE1", ["abuse"], { email: abuse }), /no RDAP network/],
    [rpsl({ ...withMailbox, inetnum: "11.1.2.0 - 11.1.2.255" }, role), /no RDAP network/],
    ["[".repeat(100_000), /no RDAP network/],
    ["", /no RDAP network/],
  ];
  let body;
  const [server, [before], { ask }] = [await registry(() => ({ body })), await local("11.1.2.3"), user(snapshot)];
  for (const [given, reason] of cases) {
    body = given;
    // The top block is a true answer for a mirror that knows no better, so it is cached.
    const { rows, stderr } = await (given.type ? user(snapshot).ask : ask)(server, ["11.1.2.3"]);
    assert.deepEqual(rows, [{ ...before, asked: "failed" }], JSON.stringify(given).slice(0, 300));
    assert.match(stderr, reason);
  }
  assert.equal(server.asked.length, cases.length);
});

test("a registry's text cannot steer a terminal or a spreadsheet", async () => {
  const server = await registry((value) => ownNetwork(value, { holder: "=A\u202eB\u009bC" }));
  const csv = await succeeds(user(snapshot).start(server, ["--column", "ip"], { input: "ip\n11.1.2.3\n" }));
  assert.match(csv, /,asked\r?\n.*,'=A.*,answered\r?\n$/);
  assert.doesNotMatch(csv, /[\u202e\u009b]/);
});

test("--ask-server needs --ask and a base URL", async () => {
  const lookup = (...flags) => cli(["lookup", snapshot.directory, "11.1.9.1", ...flags]);
  await fails(lookup("--ask-server", (await registry([])).url), /--ask\b(?!-)/);
  for (const url of ["", "ftp://127.0.0.1/", "http://127.0.0.1/?q"])
    await fails(lookup("--ask", "--ask-server", url), /must be an http or https URL/);
});
