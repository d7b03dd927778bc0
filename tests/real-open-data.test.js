// Tests the inferred holders on APNIC's real statistics, and partial trust anchors on the global RPKI.

import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { batchWorker } from "./support/batch.js";
import { build, exec, file, needsRealData, real, succeeds } from "./support/harness.js";
import { oracle } from "./support/rfc6811.js";

const unpacked = (tool, name) => succeeds(exec(tool, ["-dc", real(name)]));
const NAMES = "bgp/asnames-20260120.txt.gz";
/** The ids of the seven national registries, and that of a carrier that sponsors its customers' AS numbers. */
const POOLED = ["A91A7381", "A9149F3E", "A9162E3D", "A91BDB29", "A9186214", "A918EDB2", "A91A560A", "A9172506"];

/** Returns each opaque id of a statistics file, with its AS numbers and the first address of each of its networks. */
function holdersIn(text) {
  const rows = text.split("\n").map((line) => line.split("|"));
  const delegated = rows.filter((row) => row[7] && /^(allocated|assigned)$/.test(row[6]));
  return [...Map.groupBy(delegated, (row) => row[7])].map(([id, own]) => ({
    id,
    numbers: own
      .filter((row) => row[2] === "asn")
      .flatMap((row) => Array.from({ length: row[4] }, (_, at) => Number(row[3]) + at)),
    addresses: own.filter((row) => row[2] !== "asn").map((row) => row[3]),
  }));
}

describe("real open data", needsRealData, () => {
  // With another first letter, the ids are not on the product's list of known national registries.
  for (const letter of ["A", "B"])
    test(`APNIC's pooled ids are no holders, and small holders keep a name (ids begin with ${letter})`, async (t) => {
      const original = await unpacked("gzip", "holders/delegated-apnic-extended-20130417.gz");
      const text = original.replace(/\|A(9\w{6})$/gm, `|${letter}$1`);
      const client = await batchWorker(await build(file(text), real(NAMES)));
      const summaries = (values) =>
        client.each(
          values.map((value) => `api/v1/summary/${value}`),
          ["holder", "holder_handle", "status"],
        );
      const holders = holdersIn(text);

      for (const id of POOLED.map((known) => letter + known.slice(1))) {
        const found = await summaries(holders.find((holder) => holder.id === id).addresses);
        const distinct = [...new Set(found.map((summary) => JSON.stringify(summary)))].map((json) => JSON.parse(json));
        assert.deepEqual(distinct, [{ holder: null, holder_handle: null, status: "delegated" }], id);
        assert.equal(await client.status(`entity/${id}-APNIC`), 404, id);
      }

      // The list is thirteen years younger than the statistics, and has no name for the numbers given back since.
      const listed = (await unpacked("gzip", NAMES)).matchAll(/^(\d+)\s(?!-Reserved AS-)/gm);
      const named = new Set([...listed].map(([, number]) => Number(number)));
      const small = holders.filter(
        ({ numbers, addresses }) =>
          numbers.length <= 5 && numbers.some((number) => named.has(number)) && addresses.length > 0,
      );
      const kept = (await summaries(small.map(({ addresses }) => addresses[0]))).filter(({ holder }) => holder).length;
      t.diagnostic(`${kept} of ${small.length} small holders have a name`);
      assert.ok(small.length > 1000 && kept >= 0.95 * small.length, `${kept} of ${small.length}`);
    });

  test("with some trust anchors, no route is not-found that the whole RPKI calls valid or invalid", async (t) => {
    const { metadata, roas } = JSON.parse(await unpacked("bzip2", "rpki/global-0931.json.bz2"));
    const judge = oracle(roas.filter(({ prefix }) => prefix.includes(":")));
    const inputs = ["bgp/riswhoisdump-20241220.IPv6.gz", "iana/bootstrap", "stats"].map(real);
    for (const anchors of [["ripe"], ["afrinic", "apnic", "lacnic", "ripe"], ["arin", "lacnic"]]) {
      const partial = file(JSON.stringify({ metadata, roas: roas.filter(({ ta }) => anchors.includes(ta)) }));
      const client = await batchWorker(await build(partial, ...inputs), { PAGE_SIZE: "1000" });
      const byState = Map.groupBy(await client.routes("::/0"), (route) => route.rpki);
      await client.stop();
      t.diagnostic(`${anchors}: ${[...byState].map(([state, routes]) => `${routes.length} ${state}`).join(", ")}`);
      for (const state of ["valid", "invalid", "not-found", null]) assert.ok(byState.get(state).length > 100, state);
      const wrong = byState.get("not-found").filter((route) => judge(route).state !== "not-found");
      assert.deepEqual(wrong, [], anchors.join());
    }
  });
});
