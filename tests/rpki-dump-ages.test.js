// Tests that the newer of rpki-client's dump and a payload export decides, and that a partial dump decides nothing.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { random, times } from "./support/data.js";
import { build, cli, fails, file, succeeds } from "./support/harness.js";
import { lookedUp } from "./support/interfaces.js";
import { ianaAddressSpace, inBothOrders, risTable, warnings } from "./support/open-data.js";
import { oracle } from "./support/rfc6811.js";
import { ANCHORS, dumpOf, exportOf, payloadsOf } from "./support/rpki-dump.js";
import { sourceServer } from "./support/source-server.js";

const [EARLY, LATE] = ["2026-12-01T23:45:00Z", "2026-12-02T00:15:00Z"];
const ORIGINS = [64496, 64497, 64498];
const space = ianaAddressSpace({ 11: "AFRINIC", 12: "APNIC", 13: "ARIN", 14: "LACNIC", 15: "RIPE NCC" });
const anchorOf = ({ prefix }) => ANCHORS[Number(prefix.split(".")[0]) - 11];
const routes = times(60, (n) => ({ asn: ORIGINS[n % 3], prefix: `${11 + (n % 5)}.${Math.floor(n / 5)}.0.0/24` }));
const table = risTable(LATE, ...routes.map(({ asn, prefix }) => `${asn} ${prefix}`));

/** Returns an RPKI at two times. Between them, objects are revoked, shortened, extended and added. */
function history(seed) {
  const { below, pick } = random(seed);
  const prefix = (at) => ({ prefix: `${11 + (at % 5)}.${below(12)}.0.0/16`, maxLength: pick([16, 24, 24]) });
  const distinct = (prefixes) => [...new Map(prefixes.map((each) => [JSON.stringify(each), each])).values()];
  const roa = (at) => {
    const prefixes = distinct(times(1 + below(3), () => prefix(at)));
    return { ta: ANCHORS[at % 5], name: at, asn: pick(ORIGINS), prefixes };
  };
  const aspa = (at) => ({ ta: ANCHORS[at % 5], customer: 65000 + at, providers: [1 + below(2), 3] });
  const before = { roas: times(25, roa), aspas: times(9, aspa) };
  const changed = (old, at) =>
    pick([
      [old],
      [],
      [{ ...old, prefixes: old.prefixes.slice(0, 1) }],
      [{ ...old, prefixes: distinct([...old.prefixes, prefix(at)]) }],
    ]);
  const roas = [...before.roas.flatMap(changed), ...times(5, (at) => roa(25 + at))];
  return { before, after: { roas, aspas: times(9, (at) => aspa(at + 3)) } };
}

/** Asserts each route's state in the summaries, the routes, the validity and `lookup`. */
async function assertStates(client, snapshot, stateOf) {
  const [expected, prefixes] = [routes.map(stateOf), routes.map((route) => route.prefix)];
  const listed = new Map((await client.routes("0.0.0.0/0")).map((route) => [route.prefix, route]));
  const all = [
    await client.summaries(prefixes),
    await lookedUp(snapshot, prefixes),
    prefixes.map((p) => listed.get(p)),
  ];
  for (const answers of all)
    assert.deepEqual(
      answers.map((answer) => answer.rpki),
      expected,
    );
  for (const [at, { asn, prefix }] of routes.entries()) {
    const { body } = await client.send(`api/v1/validity/AS${asn}/${prefix}`);
    assert.equal(body.validated_route?.validity.state ?? null, expected[at], prefix);
  }
}

const stateIn = (rpki) => (route) => oracle(payloadsOf(rpki.roas))(route).state;
const spelled = (payloads) => [...new Set(payloads.map((p) => `${p.asn} ${p.prefix} ${p.maxLength}`))].sort();
const served = (roa) => roa.roaIps.map(({ ip, maxLength }) => ({ asn: roa.originAutnum, prefix: ip, maxLength }));
const allRoas = async (client) =>
  (await Promise.all(ORIGINS.map((asn) => client.all(`rpki1_roas?originAutnum=${asn}`)))).flat();
const rpkiSource = async (client) => (await client.get("health")).sources.find((source) => source.name === "RPKI");
const partsOf = (source) => Object.fromEntries(source.parts.map((part) => [part.trust_anchor, part.date]));
const datedAt = (time) => ({ AFRINIC: time, APNIC: time, ARIN: time, LACNIC: time, RIPE: time });

for (const seed of [1, 2]) {
  const { before, after } = history(seed);
  for (const [name, dumped, inputs] of [
    ["a newer export", before, () => [dumpOf(before, EARLY), exportOf(after, LATE)]],
    ["a newer dump", after, () => [dumpOf(after, LATE), exportOf(before, EARLY)]],
    ["an export beside a partial dump", before, () => [dumpOf(before), exportOf(after, LATE)]],
  ])
    test(`${name} decides every state, ROA and ASPA, with seed ${seed}`, () =>
      inBothOrders([table, ...inputs()], async (client, snapshot) => {
        assert.notDeepEqual(routes.map(stateIn(before)), routes.map(stateIn(after)));
        await assertStates(client, snapshot, stateIn(after));
        const [roas, current] = [await allRoas(client), spelled(payloadsOf(after.roas))];
        assert.deepEqual(spelled(roas.flatMap(served)), current);

        // An object has a digest only if all its payloads remain, and is then never shortened.
        const whole = dumped.roas.filter((roa) => spelled(payloadsOf([roa])).every((each) => current.includes(each)));
        assert.deepEqual(
          Object.fromEntries(
            roas.filter((roa) => roa.digests).map((roa) => [roa.publicationUri, spelled(served(roa))]),
          ),
          Object.fromEntries(
            whole.map((roa) => [`rsync://${roa.ta}.example/repo/${roa.name}.roa`, spelled(payloadsOf([roa]))]),
          ),
        );
        const aspas = await client.all("rpki1_aspas?providerAutnum=3");
        const isDumped = (aspa) => dumped.aspas.some((other) => JSON.stringify(other) === JSON.stringify(aspa));
        assert.deepEqual(
          aspas.map((aspa) => [aspa.customerAutnum, aspa.providerAutnums, "digests" in aspa]).sort(),
          after.aspas.map((aspa) => [aspa.customer, aspa.providers, isDumped(aspa)]),
        );

        const source = await rpkiSource(client);
        assert.deepEqual([source.date, partsOf(source)], [LATE, datedAt(LATE)]);
        assert.equal((await client.get(`api/v1/summary/${routes[0].prefix}`)).as_of, "2026-12-02");
        assert.equal(warnings(snapshot, /./).length, name.includes("partial") ? 1 : 0);
      }));
}

const { before, after } = history(3);
const ripeOnly = (rpki) => ({ roas: rpki.roas.filter((roa) => roa.ta === "ripe") });

for (const [older, newer] of [
  [dumpOf, exportOf],
  [exportOf, dumpOf],
])
  test(`the newer decides only its own trust anchors, if it is from ${newer.name}`, () =>
    inBothOrders([table, older(before, EARLY), newer(ripeOnly(after), LATE)], async (client, snapshot) => {
      await assertStates(client, snapshot, (route) => stateIn(anchorOf(route) === "ripe" ? after : before)(route));
      const source = await rpkiSource(client);
      assert.deepEqual([source.date, partsOf(source)], [EARLY, { ...datedAt(EARLY), RIPE: LATE }]);
    }));

test("a partial dump gives no route a state, alone or outside an export's trust anchors", async () => {
  await inBothOrders([table, dumpOf(before)], async (client, snapshot) => {
    await assertStates(client, snapshot, () => null);
    assert.equal(warnings(snapshot, /dump is truncated: it lacks its last line/).length, 1);
    assert.equal(snapshot.report.objects.rpki1_aspa, before.aspas.length);
  });
  await inBothOrders([table, space, dumpOf(before), exportOf(ripeOnly(after), LATE)], (client, snapshot) =>
    assertStates(client, snapshot, (route) => (anchorOf(route) === "ripe" ? stateIn(after)(route) : null)),
  );
});

test("neither a partial dump nor an older one changes what a whole dump gives", async () => {
  const newest = dumpOf(after, LATE);
  const { generation } = (await build(newest)).report;
  const partial = file(readFileSync(dumpOf(before)), "dump-20270101.json");
  for (const other of [partial, dumpOf(before, EARLY)])
    for (const inputs of [
      [newest, other],
      [other, newest],
    ])
      assert.equal((await build(...inputs)).report.generation, generation);
});

test("a newer export that names its ROAs replaces a reissued one, and one without ASPAs leaves those alone", () => {
  const rows = after.roas.flatMap((roa) =>
    roa.prefixes.map((p) => `rsync://${roa.ta}.example/repo/${roa.name}.roa,AS${roa.asn},${p.prefix},${p.maxLength}\n`),
  );
  const csv = file(`URI,ASN,IP Prefix,Max Length\n${rows.join("")}`, "roas-20261202.csv");
  return inBothOrders([table, dumpOf(before, EARLY), csv], async (client, snapshot) => {
    await assertStates(client, snapshot, stateIn(after));
    assert.equal((await allRoas(client)).length, after.roas.length);
    assert.equal(snapshot.report.objects.rpki1_aspa, before.aspas.length);
  });
});

test("the build warns of a dump that is over a week older than the export", async () => {
  const snapshot = await build(dumpOf(before, "2026-11-01T00:00:00Z"), exportOf(after, LATE));
  assert.equal(warnings(snapshot, /the dump is 31 days older than the RPKI export/).length, 1);
});

test("a download that lacks its last line does not replace a whole copy", async () => {
  const source = await sourceServer(readFileSync(dumpOf(before, EARLY)));
  source.configure('max_stale = "3d"', [`{ url = "${source.url}", format = "rpki-dump" }`]);
  const { objects } = await source.build();
  source.answer = readFileSync(dumpOf(before));
  const report = await source.build();
  assert.match(report.stale[0].cause, /it is a truncated dump/);
  assert.deepEqual(report.objects, objects);

  source.answer = readFileSync(exportOf(after, LATE));
  source.configure("", [`{ url = "${source.url}", format = "rpki-dump" }`]);
  await fails(source.run(), /expected rpki-client's dump/);
  assert.match(await succeeds(cli(["inspect", source.out])), /stale since/);
});
