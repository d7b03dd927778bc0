// Tests that format 2 is compatible in both directions: this release reads the snapshots of a later release, and of an
// earlier one.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";

import { Cloudflare } from "./support/cloudflare.js";
import { crawl } from "./support/crawl.js";
import { changed, member, members, message, rewrite, writeBlock } from "./support/format.js";
import { build, cli, fails, sample, serve, succeeds } from "./support/harness.js";
import { card } from "./support/rdap.js";

const snapshot = await build(sample, "--block-bytes", "200");
const STARTS = ["ips?handle=*", "autnums?handle=*", "entities?handle=*", "rpki1_x509ResourceCerts?subject=*"];

async function answers(served) {
  const client = await serve(served);
  return JSON.stringify([...(await crawl(client, STARTS))]).replaceAll(client.url, "");
}

/** One member of each wire type: a number, bytes, and fixed 64 and 32 bits. */
const UNKNOWN = Buffer.concat([
  message([
    [900, 2n ** 63n],
    [901, "later"],
  ]),
  Buffer.from([0xb1, 0x38, ...Array(8).fill(7), 0xbd, 0x38, 7, 7, 7, 7]),
]);
const extended = (bytes) => Buffer.concat([UNKNOWN, bytes]);
const [RELATED, CONTACT, EVENT, NETWORK] = [4, 5, 10, 16];

const later = rewrite(snapshot, {
  value({ value, level, section, mask }, table) {
    const isOfRecords = level === 0 && !table.includes(" by ");
    // An empty value means that an open row has none, so it must stay empty.
    if (isOfRecords && section === "open" && value.length === 0) return value;
    if (isOfRecords && section !== "cards" && !(mask & 2n)) {
      for (const number of [CONTACT, EVENT, NETWORK]) value = changed(value, number, extended);
      value = changed(value, RELATED, (classes) => classes | (1n << 8n) | (1n << 40n));
    }
    return extended(value);
  },
  catalog(pairs, store) {
    const row = { key: Buffer.from("key"), mask: 1n, value: message([[24, "a body of a later class"]]) };
    const leaf = store(writeBlock({ level: 0, rows: [row] }));
    const root = writeBlock({
      level: 1,
      rows: [
        {
          ...row,
          value: message([
            [1, leaf],
            [2, 1n],
          ]),
        },
      ],
    });
    return [
      ...pairs.map(([number, value]) => [number, Buffer.isBuffer(value) ? extended(value) : value]),
      [
        2,
        message([
          [1, "later class"],
          [2, 1n],
        ]),
      ],
      [
        4,
        message([
          [1, "later_classes"],
          [3, root],
        ]),
      ],
      [900, "later"],
    ];
  },
});

test("new members, a new table and a new class change no answer", async () => {
  const expected = await answers(snapshot);
  assert.ok(expected.length > 500_000);
  assert.ok((await answers(later)) === expected);
});

test("the commands also ignore what they do not know, and keep the new table's blocks", async () => {
  const blocks = readdirSync(later.directory).filter((key) => key !== "current");
  assert.match(await succeeds(cli(["verify", later.directory])), new RegExp(`All ${blocks.length} blocks`));
  const { objects, tables } = JSON.parse(await succeeds(cli(["inspect", later.directory, "--json"])));
  assert.deepEqual([objects, tables.at(-1).name], [snapshot.report.objects, "later_classes"]);

  const [own, theirs] = [await cli(["export", snapshot.directory]), await cli(["export", later.directory])];
  assert.deepEqual(theirs.stdout.split("\x1e").slice(2), own.stdout.split("\x1e").slice(2));
  assert.match(theirs.stderr, /'later_classes' is of a later release, and is left out/);

  const cloudflare = await Cloudflare.start();
  await succeeds(cloudflare.run("publish", later.directory));
  await succeeds(cloudflare.run("prune", "--grace", "0"));
  assert.deepEqual(
    cloudflare.keys().filter((key) => key.startsWith("b-")),
    blocks.sort(),
  );
});

test("a member that an earlier release did not write is absent", async () => {
  const without = (bytes, ...numbers) => message(members(bytes).filter(([number]) => !numbers.includes(number)));
  const [COUNTRY, PHONES] = [3, 5];
  const earlier = rewrite(snapshot, {
    value({ value, level, section }, table) {
      if (level > 0 || table !== "ips") return value;
      if (section === "cards") return without(value, PHONES);
      return changed(without(value, EVENT), NETWORK, (network) => without(network, COUNTRY));
    },
  });
  const variables = { BASE_URL: "https://rdap.example" };
  const { events, country, ...expected } = await (await serve(snapshot, variables)).get("ip/192.0.2.1");
  assert.ok(events && country && expected.entities.some((it) => card(it, "tel").length > 0));
  for (const { vcardArray } of expected.entities) vcardArray[1] = vcardArray[1].filter(([name]) => name !== "tel");
  assert.deepEqual(await (await serve(earlier, variables)).get("ip/192.0.2.1"), expected);
});

test("a table that an earlier release did not write is not taken for an empty one", async () => {
  const isDropped = ([number, table]) => number === 4 && /^(ips by Name|rpki1_aspas)$/.test(member(table, 1));
  const client = await serve(rewrite(snapshot, { catalog: (pairs) => pairs.filter((pair) => !isDropped(pair)) }));
  for (const path of ["ips?name=ACME*", "rpki1_aspa/autnum/64496"]) {
    const { status, body } = await client.send(path);
    assert.equal(status, 501);
    assert.match(body.description[0], /earlier release, and lacks the table '.*': rebuild it/);
  }
  assert.equal(await client.status("ip/192.0.2.1"), 200);
  assert.equal(await client.status("nameservers/reverse_search/entity?handle=ACME-MNT"), 404);
});

test("a format that is not known is refused by name", async () => {
  await fails(cli(["verify", rewrite(snapshot, { format: 3 }).directory]), /format 3, which this release cannot read/);
});
