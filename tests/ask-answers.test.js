// Tests that `lookup --ask` finds the abuse mailbox wherever the registries put it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { gunzipSync } from "node:zlib";

import { openData, statistics, user } from "./support/asking.js";
import { ipv4Value, jsonLines } from "./support/data.js";
import { build, needsRealData, real } from "./support/harness.js";
import { entity, network, registry } from "./support/registry.js";

test("the network of an ARIN customer has its ISP's mailbox, unless the customer has one", async () => {
  const org = (handle, ...entities) => entity(handle, ["registrant"], { kind: "org", entities });
  const abuse = (name) => entity(`${name}-ARIN`, ["abuse"], { email: `abuse@${name}.example` });
  const snapshot = await openData();
  const isp = org("ISP", abuse("isp"));
  for (const [customer, name] of [
    [org("CUSTOMER", isp), "isp"],
    [org("CUSTOMER", isp, abuse("own")), "own"],
  ]) {
    const body = network("11.2.2.0 - 11.2.2.7", { host: "rdap.arin.net", entities: [customer] });
    const [row] = (await user(snapshot).ask(await registry([body]), ["11.2.2.3"])).rows;
    assert.deepEqual([row.holder, row.abuse], ["CUSTOMER", `abuse@${name}.example`]);
  }
});

/** Lists the mailboxes of the abuse contacts that are nearest to an RDAP object: those marked for abuse, or else all. */
function abuseMailboxes({ entities = [] }) {
  if (entities.length === 0) return [];
  const properties = entities.filter(({ roles }) => roles?.includes("abuse")).flatMap((it) => it.vcardArray?.[1] ?? []);
  const emails = properties.filter(([name]) => name === "email");
  const marked = emails.filter(([, { type, pref }]) => type === "abuse" || pref);
  if (emails.length > 0) return (marked.length > 0 ? marked : emails).map((email) => email[3]);
  return abuseMailboxes({ entities: entities.flatMap((nested) => nested.entities ?? []) });
}

test("every saved answer that has an abuse mailbox gives it", needsRealData, async () => {
  const saved = jsonLines(gunzipSync(readFileSync(real("answers/registries-2021.jsonl.gz"))).toString());
  const byAddress = new Map(saved.map((answer) => [answer.url.split("/").at(-2), answer]));
  const hostOf = (address) => new URL(byAddress.get(address).url).host;
  const rirOf = (address) => /(ripe|arin|apnic|afrinic)\.net$/.exec(hostOf(address))?.[1] ?? "lacnic";
  const addresses = [...byAddress.keys()];
  const files = Object.entries(Object.groupBy(addresses, rirOf)).map(([rir, own]) =>
    statistics(
      rir.replace("ripe", "ripencc"),
      own.map((address) => `ZZ|ipv4|${address}|1|20100101|allocated|`),
    ),
  );
  // The national registries have hosts of their own, to which their RIRs redirect.
  const national = {};
  for (const host of new Set(addresses.map(hostOf).filter((host) => /nic\.rdap|\.br$/.test(host))))
    national[host] = await registry((address) => byAddress.get(address));
  const server = await registry((address) => {
    const other = national[hostOf(address)];
    return other ? { status: 307, headers: { Location: `${other.url}/ip/${address}` } } : byAddress.get(address);
  });

  const { ask } = user(await build(...files));
  const { rows } = await ask(server, addresses);
  assert.deepEqual([rows.length, Object.keys(national).length], [95, 4]);
  const wrong = rows.flatMap(({ query, abuse, asked, registry: rir, network: range }) => {
    const { body } = byAddress.get(query);
    // ARIN answered one question with its placeholder for AFRINIC's space, whose mailbox is AFRINIC's own.
    const isPlaceholder = hostOf(query) === "rdap.arin.net" && body.port43 !== "whois.arin.net";
    const expected = (!isPlaceholder && abuseMailboxes(body)[0]) || null;
    const isRight =
      abuse === expected &&
      asked === (isPlaceholder ? "failed" : "answered") &&
      rir === rirOf(query).toUpperCase() &&
      (isPlaceholder || ipv4Value(range.split(/[ /]/)[0]) === ipv4Value(body.startAddress));
    return isRight ? [] : [{ query, abuse, expected, asked, rir, range }];
  });
  assert.deepEqual(wrong, []);
  assert.equal(rows.filter((row) => row.abuse).length, 88);

  const again = await ask(server, addresses);
  const asCached = (row) => ({ ...row, asked: row.asked.replace("answered", "cached") });
  assert.deepEqual(again.rows, rows.map(asCached));
});
