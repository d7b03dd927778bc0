// Tests that what the operator withholds reaches no block, and that the resource and everybody else stay.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";

import { only, rpsl } from "./support/data.js";
import { snapshotTexts } from "./support/format.js";
import { build, cli, file, succeeds } from "./support/harness.js";
import { lines, risTable, rpkiExport, statistics } from "./support/open-data.js";

const ripe = (...objects) => file(rpsl(...objects.map((object) => ({ ...object, source: "RIPE" }))));
const registry = ripe(
  { organisation: "ORG-ISP", "org-name": "Alder Telecom", "abuse-c": "DESK" },
  { role: "Alder Desk", "nic-hdl": "DESK", "abuse-mailbox": "abuse@alder.example" },
  { role: "Alder Engineers", "nic-hdl": "SHARED", phone: "+44 20 7946 0999" },
  { organisation: "ORG-WREN", "org-name": "Wren Studio", address: "41 Poplar Crescent", "abuse-c": "WREN1" },
  { role: "Wren Reports", "nic-hdl": "WREN1", "abuse-mailbox": "abuse@nest.example", "admin-c": "IV1" },
  { person: "Ines Varga", "nic-hdl": "IV1", phone: "+44 20 7946 0321", "e-mail": "ines@house.example" },
  {
    inetnum: "192.0.2.0/24",
    netname: "ALDER-NET",
    org: "ORG-ISP",
    "tech-c": "SHARED",
    remarks: "NEST-NET is for Wren Studio: ask Ines Varga, +44 20 7946 0321, abuse@nest.example",
  },
  {
    inetnum: "192.0.2.0/25",
    netname: "NEST-NET",
    descr: "Attic rack",
    org: "ORG-WREN",
    "admin-c": "IV1",
    "tech-c": "SHARED",
    country: "GB",
    status: "SUB-ALLOCATED PA",
    geofeed: "https://feed.example/attic.csv",
  },
  { inetnum: "192.0.2.0/28", netname: "CELLAR" },
  { domain: "0-127.2.0.192.in-addr.arpa", descr: "Attic zone", nserver: "ns.nest.example", "zone-c": "IV1" },
);
const inputs = [registry, risTable("2026-01-01", "64496 192.0.2.0/25"), rpkiExport("2026-01-01", "64496 192.0.2.0/25")];
const HERS = ["wren studio", "wren reports", "poplar", "nest", "varga", "7946 0321", "house", "attic", "cellar"];
const OTHERS = ["alder telecom", "alder engineers", "7946 0999", "abuse@alder.example", "alder-net"];

const answer = async ({ directory }, path) => JSON.parse(await succeeds(cli(["query", directory, path])));
const summary = async (snapshot, value, ...members) =>
  only(await answer(snapshot, `api/v1/summary/${value}`), ...members);

/** Returns those of the texts that any block of a snapshot has, in any case. */
function found({ directory }, texts) {
  const all = snapshotTexts(directory).join("\n").toLowerCase();
  return texts.filter((text) => all.includes(text));
}

/** Builds with a list that must match, and checks that the exports give the same tables without it. */
async function withholding(entries, paths, ...flags) {
  const snapshot = await build(...paths, ...entries.flatMap((entry) => ["--withhold", entry]), ...flags);
  assert.deepEqual(warnings(snapshot), []);
  const exported = (...format) => succeeds(cli(["export", snapshot.directory, ...format]));
  const again = await build(file((await exported()) + (await exported("--format", "routes"))), "--strict", ...flags);
  // A block's name is its hash. Only the catalog differs, since it no longer names the table of the list's digests.
  const blocks = readdirSync(snapshot.directory);
  assert.deepEqual(
    readdirSync(again.directory).filter((name) => !blocks.includes(name)),
    [again.report.generation],
  );
  assert.equal(again.report.blocks, snapshot.report.blocks - 1);
  return snapshot;
}
const warnings = ({ report }) => report.warnings.first.filter((warning) => warning.includes("withhold"));

test("without a list, all of it is there", async () => {
  assert.deepEqual(found(await build(...inputs, "--keep-personal-data"), [...HERS, ...OTHERS]), [...HERS, ...OTHERS]);
});

for (const entry of ["192.0.2.0/25", "org-wren"]) {
  test(`${entry} loses its names and contacts under every setting, and keeps the rest`, async () => {
    for (const flags of [[], ["--keep-personal-data"], ["--drop-personal-names"]]) {
      const snapshot = await withholding([entry], inputs, ...flags);
      assert.deepEqual(found(snapshot, [...HERS, ...OTHERS]), OTHERS);
      const members = ["network", "name", "holder", "abuse", "country", "status", "asn", "rpki"];
      assert.deepEqual(await summary(snapshot, "192.0.2.100", ...members), {
        network: "192.0.2.0/25",
        name: null,
        holder: null,
        abuse: null,
        country: "GB",
        status: "delegated",
        asn: 64496,
        rpki: "valid",
      });
      assert.deepEqual(await summary(snapshot, "192.0.2.1", "holder", "abuse"), { holder: null, abuse: null });
      assert.deepEqual(await summary(snapshot, "192.0.2.200", "holder", "abuse"), {
        holder: "Alder Telecom",
        abuse: "abuse@alder.example",
      });
    }
  });
}

test("an answer declares what is withheld", async () => {
  const snapshot = await withholding(["ORG-WREN"], inputs);
  const network = await answer(snapshot, "ip/192.0.2.100");
  const paths = network.redacted.map((redaction) => redaction.prePath ?? redaction.postPath);
  for (const path of ["$.name", "$.entities", "$.remarks", "$.links", "$.entities[0].vcardArray[1][?(@[0]=='fn')][3]"])
    assert.ok(paths.includes(path), path);
  assert.ok(network.rdapConformance.includes("redacted"));
  assert.equal(network.type, "SUB-ALLOCATED PA");
  const reasons = (await answer(snapshot, "entity/IV1")).redacted.map((redaction) => redaction.reason.description);
  assert.deepEqual(new Set(reasons), new Set(["Withheld by the mirror's operator"]));
});

test("a withheld contact leaves the networks that it only serves as they are", async () => {
  const snapshot = await withholding(["IV1"], inputs, "--keep-personal-data");
  assert.deepEqual(found(snapshot, ["varga", "7946 0321", "house"]), []);
  assert.deepEqual(await summary(snapshot, "192.0.2.100", "name", "holder", "abuse"), {
    name: "NEST-NET",
    holder: "Wren Studio",
    abuse: "abuse@nest.example",
  });
});

test("a person is withheld as a sole trader, as a description and on a list of AS names too", async () => {
  const objects = ripe(
    { person: "Ines Varga", "nic-hdl": "IV1" },
    { organisation: "ORG-1", "org-name": "Ines Varga t/a Wren", address: "41 Poplar Crescent", "admin-c": "IV1" },
    { inetnum: "192.0.2.0/24", netname: "NEST-NET", org: "ORG-1" },
    { inetnum: "198.51.100.0/24", netname: "ATTIC", descr: "Ines Varga", "admin-c": "IV1" },
  );
  const names = file(lines("64496 CELLAR-AS - Ines Varga, GB", "64497 ELM-AS - Elm KK, JP"));
  const snapshot = await withholding(["IV1"], [objects, names], "--keep-personal-data");
  assert.deepEqual(found(snapshot, [...HERS, "elm kk"]), ["elm kk"]);
});

test("a customer of a withheld holder gets neither the holder nor the mailbox from further up", async () => {
  const customer = ripe({ inetnum: "192.0.2.64/28", netname: "BIRCH", descr: "Birch Ltd" });
  const snapshot = await withholding(["ORG-WREN"], [registry, customer]);
  assert.deepEqual(await summary(snapshot, "192.0.2.65", "holder", "abuse"), { holder: "Birch Ltd", abuse: null });
});

test("the contacts of a replaced copy are withheld with its prefix", async () => {
  const copy = file(
    rpsl(
      { person: "Ines Varga", "nic-hdl": "IV9", source: "RADB" },
      { inetnum: "198.51.100.0/24", netname: "NEST-NET", "admin-c": "IV9", source: "RADB" },
    ),
  );
  const rows = statistics("ripencc", "2026-01-01", "GB|ipv4|198.51.100.0|256|20200101|assigned");
  assert.deepEqual(found(await withholding(["198.51.100.0/24"], [copy, rows]), HERS), []);
});

const UUID = "0f1e2d3c-0000-4000-8000-000000000001";
const openData = [
  statistics(
    "ripencc",
    "2026-01-01",
    `GB|asn|64496|1|20200101|assigned|${UUID}`,
    `GB|ipv4|192.0.2.0|256|20200101|assigned|${UUID}`,
  ),
  statistics(
    "afrinic",
    "2026-01-01",
    "ZA|asn|64497|1|20200101|assigned|F1",
    "ZA|asn|64498|1|20200101|assigned|F1",
    "ZA|ipv4|198.51.100.0|256|20200101|assigned|F1",
  ),
  file(lines("64496 NEST-AS - Ines Varga, GB", "64497 ELM-AS - Elm KK, ZA", "64498 FIR-AS - Fir KK, ZA")),
  risTable("2026-01-01", "64496 192.0.2.0/24", "64497 198.51.100.0/24"),
];
const NAMES = ["nest", "varga", "elm", "fir"];

test("no holder is named after a withheld AS", async () => {
  const snapshot = await withholding(["AS64496", "as64497"], openData);
  assert.deepEqual(found(snapshot, NAMES), ["fir"]);
  assert.deepEqual(await summary(snapshot, "192.0.2.1", "holder", "asn", "as_name"), {
    holder: null,
    asn: 64496,
    as_name: null,
  });
  assert.ok((await answer(snapshot, "ip/192.0.2.1")).redacted.length > 0);
  assert.deepEqual(await summary(snapshot, "AS64497", "holder", "country"), { holder: null, country: "ZA" });
});

test("a holder's id takes its AS names with it, with or without the registry's suffix", async () => {
  const { holder_handle: lasting } = await summary(await build(...openData), "192.0.2.1", "holder_handle");
  for (const [entry, left] of [
    ["f1", ["nest", "varga"]],
    ["F1-AFRINIC", ["nest", "varga"]],
    [lasting, ["elm", "fir"]],
    [lasting.replace(/-RIPE$/, ""), ["elm", "fir"]],
  ])
    assert.deepEqual(found(await withholding([entry], openData), NAMES), left, entry);

  const daily = await build(...openData, "--withhold", UUID);
  assert.deepEqual(found(daily, NAMES), ["elm", "fir"]);
  assert.match(warnings(daily).join(), /^entry 1 of withhold is an id that its registry changes every day/);
});

test("an id withholds the database's record of its delegation", async () => {
  const record = file(rpsl({ inetnum: "198.51.100.0/24", owner: "Wren Studio", ownerid: "WR1", source: "AFRINIC" }));
  assert.deepEqual(found(await withholding(["F1"], [...openData, record]), ["wren studio"]), []);
});

test("a handle that two registries use matches with or without its suffix", async () => {
  const role = (name, source) => file(rpsl({ role: name, "nic-hdl": "X1", source }));
  const both = [role("Elm Desk", "APNIC"), role("Fir Desk", "RIPE")];
  assert.deepEqual(found(await withholding(["x1"], both), NAMES), []);
  assert.deepEqual(found(await withholding(["X1-APNIC"], both), NAMES), ["fir"]);
  assert.deepEqual(found(await withholding(["X1-APNIC"], both.slice(0, 1)), NAMES), []);
});

test("an entry that matches nothing is named only by its position", async () => {
  const entries = ["IV1", "IV2-TYPO", "192.0.2.200/32", "AS64511"];
  const snapshot = await build(...inputs, ...entries.flatMap((entry) => ["--withhold", entry]));
  assert.deepEqual(
    warnings(snapshot).map((warning) => warning.split(":")[0]),
    [2, 3, 4].map((position) => `entry ${position} of withhold matches nothing`),
  );
  assert.doesNotMatch(JSON.stringify(snapshot.report), /TYPO|2\.200|64511/);
});

test("a bare number is a handle, and never an AS number", async () => {
  const paths = [
    statistics("lacnic", "2026-01-01", "UY|asn|64496|1|20200101|allocated|64497"),
    file(lines("64496 ELM-AS - Elm KK, UY", "64497 FIR-AS - Fir KK, UY", "64498 NEST-AS - Nest KK, UY")),
    ripe({ organisation: "76535764032690", "org-name": "Varga Ltda" }),
  ];
  assert.deepEqual(found(await withholding(["64497", "76535764032690"], paths), NAMES), ["nest", "fir"]);
  const mistaken = await build(...paths, "--withhold", "64498");
  assert.deepEqual(found(mistaken, NAMES), NAMES);
  assert.match(warnings(mistaken).join(), /matches nothing: .* an AS number needs AS before it/);
});

test("a detail goes although it is joined to an e-mail address", async () => {
  const remarks = [
    "tel:+442079460321/ines@house.example",
    "+442079460321-ines@house.example",
    "+442079460321/noc@alder.example",
    "Ines.Varga:ines@house.example",
  ];
  const snapshot = await withholding(["IV1"], [registry, ripe({ inetnum: "198.51.100.0/24", remarks })]);
  assert.deepEqual(found(snapshot, ["79460321", "varga", "house", "noc@alder"]), ["noc@alder"]);
});

test("a withheld name of one word goes where it is a network's whole name", async () => {
  const objects = ripe(
    { organisation: "ORG-1", "org-name": "Zorblax" },
    { inetnum: "192.0.2.0/24", org: "ORG-1" },
    { inetnum: "192.0.2.0/28", netname: "Zorblax", descr: "Office" },
  );
  assert.deepEqual(found(await withholding(["ORG-1"], [objects]), ["zorblax", "office"]), ["office"]);
});
