// Plants one person's details in every text member of every input format, and looks for them in the inflated blocks.

import assert from "node:assert/strict";
import { test } from "node:test";

import { random, rpsl } from "./support/data.js";
import { snapshotTexts } from "./support/format.js";
import { build, file, rawValues, rebuilt } from "./support/harness.js";
import { plantedInputs } from "./support/planted.js";
import { anchorLine, dumpText, issued } from "./support/rpki-dump.js";

// No planted record names her, and a later copy of her card has none of her details.
const cards = file(
  rpsl(
    {
      person: "Ines Várga",
      "nic-hdl": "IV1",
      address: "41 Poplar Crescent",
      phone: "+44 20 7946 0321",
      "e-mail": "ines@house.example",
    },
    { person: "Ines Várga", "nic-hdl": "IV1" },
  ),
);
const NAMES = ["Ines Várga", "INES  VÁRGA", "Várga Ines", "ines va\u0301rga"];
const DETAILS = [
  ...["41 Poplar Crescent", "41  POPLAR  crescent"],
  ...["+44 20 7946 0321", "+442079460321", "(020) 7946-0321", "+44 (0)20  7946 0321"],
  ...["ines@house.example", "Ines@House.Example"],
];
const TRACES = /.{0,20}(?:rga\b|poplar|crescent|7946|house\.example).{0,20}/gis;

/** Returns the planters for `plantedInputs`, which choose among these spellings. */
function planters(seed, spellings) {
  const { below, pick } = random(seed);
  // The count keeps the handles apart.
  let count = 0;
  const text = () => `w${count++}x ${pick(spellings)}${pick(["", ".", " or so"])}`;
  return {
    text,
    wrapped: () => text().replaceAll(" ", (space) => (below(3) === 0 ? "\n  " : space)),
    url: () => `https://x.example/${count++}/${encodeURIComponent(pick(spellings))}`,
  };
}

/** Returns the inputs of every format, which are those of `plantedInputs` and rpki-client's dump. */
function everyFormat(plant) {
  const { text, url } = plant;
  const common = () => ({ cert_issuer: `/CN=${text()}`, aia: url(), sia: url(), notify_url: url() });
  const lines = [
    { ...anchorLine("planted"), tal: text(), cert_issuer: text(), notify_url: url() },
    ...[
      { type: "roa", vrps: [{ prefix: "10.12.0.0/24", asid: 64507, maxlen: 24 }] },
      { type: "aspa", customer_asid: 64507, providers: [64496] },
      { type: "router_key", router_key: text(), subordinate_resources: [{ asid: 64507 }] },
      { type: "ca_cert", file: url().slice(8), sia: undefined, subordinate_resources: [{ asid: 64507 }] },
      { type: "gbr", vcard: text() },
      { type: "roa", validation: "Failed", error: text() },
    ].map((members, at) => issued("planted", at, { ...common(), ...members })),
  ];
  return { ...plantedInputs(plant), "RPKI dump": [file(dumpText(lines, "2020-01-02T00:00:00Z"))] };
}

function traces({ directory }) {
  // The manifest has the catalog's block again in base64, which can spell a trace by chance.
  const values = rawValues(directory).map((value) => String(value).replace(/"catalog": *"[\w+/=]*"/, ""));
  const texts = [...snapshotTexts(directory), ...values];
  return [...new Set(texts.flatMap((text) => text.match(TRACES) ?? []))];
}

test("every planted format has the details in its blocks if personal data is kept", async () => {
  for (const [format, paths] of Object.entries(everyFormat(planters(0, DETAILS))))
    assert.notDeepEqual(traces(await build(...paths, "--keep-personal-data")), [], format);
});

for (const [flags, spellings] of [
  [[], DETAILS],
  [["--drop-personal-names"], [...DETAILS, ...NAMES]],
  [
    ["--keep-personal-data", "--withhold", "iv1"],
    [...DETAILS, ...NAMES],
  ],
]) {
  test(`no planted detail reaches a block with the flags [${flags}]`, async () => {
    // The first rounds put one spelling in every member, and the others mix them.
    const rounds = [...spellings.map((spelling) => [spelling]), spellings, spellings, spellings];
    for (const [seed, chosen] of rounds.entries()) {
      const snapshot = await build(cards, ...Object.values(everyFormat(planters(seed, chosen))).flat(), ...flags);
      assert.deepEqual(snapshot.report.malformed.first, []);
      const found = traces(snapshot).filter((trace) => flags.length > 0 || !/rga\b/i.test(trace));
      assert.deepEqual(found, [], `seed ${seed}`);
    }
  });
}

test("the exports of records that lost details give the same snapshot", async () => {
  const { RPSL, RDAP, statistics, "AS names": names } = plantedInputs(planters(1, [...DETAILS, ...NAMES]));
  const snapshot = await build(cards, ...RPSL, ...RDAP, ...statistics, ...names, "--drop-personal-names");
  assert.equal((await rebuilt(snapshot, "--drop-personal-names")).generation, snapshot.report.generation);
});
