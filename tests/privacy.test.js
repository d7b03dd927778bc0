// Tests which details of individuals are removed, and who may search by name or e-mail address.

import assert from "node:assert/strict";
import { test } from "node:test";

import { rpsl } from "./support/data.js";
import { build, file, fixture, rawValues, sample, serve } from "./support/harness.js";
import { card, results } from "./support/rdap.js";

const more = file(
  rpsl(
    { person: "Desk Person", "nic-hdl": "DESK1", "e-mail": "desk@abuse.example", phone: "+1 202 555 0151" },
    {
      person: "Two Boxes",
      "nic-hdl": "TWO1",
      "e-mail": "Private+x@two.example",
      "abuse-mailbox": "public@two.example",
      phone: "+1 202 555 0152",
      remarks: "Call +1 202 555 0152",
    },
    {
      "aut-num": "AS1",
      "abuse-c": ["DESK1", "TWO1"],
      remarks: "Write to <private+x@two.example>.",
      notify: "notified@two.example",
      changed: "changer@two.example 20200102",
    },
  ),
);
const repeated = file(
  rpsl(
    {
      person: "Pat O'Brien",
      "nic-hdl": "OB1",
      "e-mail": "o'brien@one.example, second@one.example",
      phone: "+1 202 555 0153",
      address: "12 Hidden Close",
    },
    {
      "aut-num": "AS2",
      "admin-c": "OB1",
      descr: "At 12 HIDDEN CLOSE",
      remarks: ["Call +12025550153.", "Mail o'brien@one.example or second@one.example"],
    },
  ),
);
const inputs = [sample, more, repeated, fixture("arin_db.txt")];
const REMOVED = [
  "alex@acme",
  "jose@blue",
  "4 Private Lane",
  "Impasse Priv",
  "555 0141",
  "555 0142",
  "555 0151",
  "555 0152",
  "rivate+x@two",
  "pat@carrier",
  "9 Private Road",
  "brien@one",
  "second@one",
  "5550153",
  "HIDDEN CLOSE",
];
const NEVER_STORED = ["never-stored", "notified@", "changer@"];
const [redacted, whole] = [await build(...inputs), await build(...inputs, "--keep-personal-data")];

test("no block of a default build holds a removed detail", () => {
  const found = ({ directory }) =>
    [...REMOVED, ...NEVER_STORED].filter((detail) => rawValues(directory).some((bytes) => bytes.includes(detail)));
  assert.deepEqual(found(redacted), []);
  assert.deepEqual(found(whole), REMOVED);
});

test("removed details are declared, by paths that lead to the card", async () => {
  const client = await serve(redacted);
  const paths = (object) => object.redacted.map((it) => it.prePath);
  const removed = (path) => ["email", "tel", "adr"].map((name) => `${path}.vcardArray[1][?(@[0]=='${name}')]`);
  const person = await client.get("entity/AL1-EXAMPLE");
  assert.deepEqual([card(person, "fn"), card(person, "email"), paths(person)], [["Alex Sample"], [], removed("$")]);
  assert.ok(person.rdapConformance.includes("redacted"));
  const [network] = results(await client.get("ips?name=ACME-NET"));
  assert.deepEqual(
    paths(network),
    removed(`$.ipSearchResults[0].entities[${network.entities.findIndex((it) => it.handle === person.handle)}]`),
  );

  const scrubbed = await client.get("autnum/1");
  assert.deepEqual(
    [scrubbed.remarks[0].description, scrubbed.redacted.at(-1).method, person.status],
    [["Write to <>."], "partialValue", ["removed"]],
  );

  const kept = await (await serve(whole)).get("entity/AL1-EXAMPLE");
  assert.deepEqual(
    [card(kept, "email"), kept.redacted, kept.rdapConformance.includes("redacted")],
    [["alex@acme.example"], undefined, false],
  );
});

test("an abuse contact's e-mail stays, and only what stays can be searched", async () => {
  const client = await serve(redacted, { REVERSE_SEARCH: "public" });
  assert.deepEqual(
    (await client.get("autnum/1")).entities.map((it) => card(it, "email")),
    [["desk@abuse.example"], ["public@two.example"]],
  );
  assert.deepEqual(await client.handles("autnums/reverse_search/entity?email=desk@*"), ["AS1"]);
  assert.deepEqual(await client.handles("autnums/reverse_search/entity?email=private+x@two.example"), []);
  const all = await serve(whole, { REVERSE_SEARCH: "public" });
  assert.deepEqual(await all.handles("autnums/reverse_search/entity?email=private+x@two.example"), ["AS1"]);
});

test("fn and email need a token by default, and their answers are private", async () => {
  const client = await serve(redacted, { SEARCH_TOKENS: "first-secret, second-secret," });
  const send = (query, Authorization) =>
    client.send(`ips/reverse_search/entity?${query}`, { headers: Authorization ? { Authorization } : {} });
  for (const credentials of [
    undefined,
    "Bearer ",
    "Bearer first",
    "Bearer first-secret2",
    "Basic first-secret",
    "first-secret",
  ]) {
    const { status, headers } = await send("handle=NOC1-EXAMPLE&email=noc@*", credentials);
    assert.deepEqual(
      [status, headers["www-authenticate"].split(" ")[0], headers["cache-control"]],
      [401, "Bearer", "private, no-store"],
    );
  }
  for (const [query, credentials, expected] of [
    ["fn=Acme*", "Bearer first-secret", 200],
    ["fn=nobody", "bearer second-secret", 404],
  ]) {
    const { status, headers } = await send(query, credentials);
    assert.deepEqual([status, headers["cache-control"], headers.etag], [expected, "private, no-store", undefined]);
  }
  assert.equal((await send("handle=ACME-MNT&role=registrant")).status, 200);
  assert.doesNotMatch(client.log(), /secret/);
  assert.equal(
    await (await serve(redacted)).status("ips/reverse_search/entity?fn=A*", { headers: { Authorization: "Bearer x" } }),
    401,
  );
});

test("no shared cache may keep a reverse search, since it could give it to plain HTTP", async () => {
  const client = await serve(redacted, { REVERSE_SEARCH: "public" });
  for (const query of ["handle=ACME-MNT", "fn=Acme*", "fn=nobody"]) {
    const send = (scheme) =>
      client.send(`ips/reverse_search/entity?${query}`, {
        headers: { Host: "rdap.example", "X-Forwarded-Proto": scheme },
      });
    const [secure, plain] = [await send("https"), await send("http")];
    assert.deepEqual(
      [secure.status, secure.headers["cache-control"], plain.status, plain.headers["cache-control"]],
      [query === "fn=nobody" ? 404 : 200, "private, max-age=30", 403, "no-store"],
    );
  }
});

test("reverse search can be turned off, with its links and its entry in help", async () => {
  const client = await serve(redacted, { REVERSE_SEARCH: "off" });
  assert.equal(await client.status("ips/reverse_search/entity?handle=ACME-MNT"), 501);
  for (const path of ["help", "entity/ACME-MNT", "ip/192.0.2.1"])
    assert.doesNotMatch(JSON.stringify({ ...(await client.get(path)), notices: [] }), /reverse_search/);
});
