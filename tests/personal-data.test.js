// Individuals' details reach no block and no door: tests/cases/privacy, and seeded registries.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { root } from "../scripts/workerd.js";
import { snapshotTexts } from "./support/format.js";
import {
  build,
  card,
  cli,
  fails,
  file,
  random,
  rebuilt,
  rpsl,
  scratch,
  serve,
  succeeds,
  times,
} from "./support/jig.js";
import { native } from "./support/native.js";

const cases = join(root, "tests/cases/privacy");
const VALUES = ["192.0.2.9", "198.51.100.1", "2001:db8:1::1", "AS64496"];

/** All that a snapshot holds or gives out, in lower case. */
async function everything(snapshot) {
  const [mmdb, server] = [scratch(), await native(snapshot)];
  await succeeds(cli(["export", snapshot.directory, "--format", "mmdb", "--out", mmdb]));
  const texts = [
    ...snapshotTexts(snapshot.directory),
    readFileSync(mmdb, "utf8"),
    await succeeds(cli(["export", snapshot.directory])),
    await server.whois(`begin\nverbose\n${VALUES.join("\n")}\nend\n`),
    JSON.stringify(await (await serve(snapshot)).summaries(VALUES)),
  ];
  return texts.join("\n").toLowerCase();
}

const CASES = {
  "abuse-lost.db": { gone: [], stay: ["reports to abuse@heron.example"] },
  "arin-customer.xml": { gone: ["larch lane"], stay: ["jane quill"] },
  "org-person.db": { gone: ["larch lane", "555 0143", "jane.quill@"], stay: ["jane quill", "write to"] },
  "rdap.json": {
    gone: ["ned@home", "000.000.001-91", "555-0122", "cedar way"],
    stay: ["ned frost", "abuse@isp.example"],
  },
  "remarks.db": { gone: ["omar@home", "alder court", "555 0178", "555 0179"], stay: ["omar reed"] },
  "role-irt.db": { gone: ["mia@home", "555 0111"], stay: ["abuse@home.example"] },
};

for (const name of readdirSync(cases)) {
  test(`${name} loses its personal details everywhere, and only those`, async () => {
    const { gone, stay } = CASES[name];
    const found = async (...flags) => {
      const all = await everything(await build(join(cases, name), "--strict", ...flags));
      return [...gone, ...stay].filter((text) => all.includes(text));
    };
    assert.deepEqual([await found(), await found("--keep-personal-data")], [stay, [...gone, ...stay]]);
  });
}

test("the rest of each line stays", async () => {
  const client = await serve(await build(join(cases, "remarks.db")));
  const lines = (await client.get("ip/192.0.2.1")).remarks.flatMap((it) => it.description);
  assert.deepEqual(
    lines.filter((line) => /^[A-I] /.test(line)).map((line) => line.replace(/ +/g, " ")),
    [
      "A call (24/7)",
      "B call - 9 to 5",
      "C tel/fax",
      "D NOC - 24x7",
      "E phone ext. 12",
      "F email=",
      "G 请联系谢谢",
      "H contact--",
      "I contact...",
    ],
  );
});

test("a role with a person's name is hers, and an irt only loses her e-mail", async () => {
  const client = await serve(await build(join(cases, "role-irt.db")));
  const details = async (handle) => {
    const entity = await client.get(`entity/${handle}`);
    return ["adr", "tel", "email"].flatMap((name) => card(entity, name));
  };
  assert.deepEqual(await details("MS2-EXAMPLE"), ["abuse@home.example"]);
  assert.deepEqual(await details("IRT-STONE"), ["3 Birch Row", "abuse@home.example"]);
});

/** Companies whose objects quote an employee, with what must go and what must stay. */
function plantedRegistry(seed) {
  const { below, pick } = random(seed);
  const [objects, gone, stay, names] = [[], [], [], []];
  for (let n = 100; n < 160; n++) {
    const name = `${pick(["Ada", "José", "Ömer"])} Kin${n}son`;
    const email = `${pick(["p", "first.last", "o'p", "p+tag"])}${n}@home${n}.example`;
    const [area, line] = [`${20 + below(9)}`, `${n}${4000 + below(999)}`];
    const [home, office] = [`${n} Hidden Close`, `${n} Office Plaza`];
    const livesAtOffice = below(3) === 0;
    const forms = [
      email,
      email.toUpperCase(),
      `+31 ${area} ${line}`,
      `+31${area}${line}`,
      `0031-${area}-${line}`,
      `+31 (0)${area} ${line}`,
      `(0${area}) ${line}`,
      ...(livesAtOffice ? [] : [home, home.toUpperCase()]),
    ];
    const quoted = (detail) =>
      pick(["", "call ", "to=", "<", "--", "...", "请联系", "24/7 ", "mailto:"]) +
      detail +
      pick(["", ".", ">", " 24x7", " - 9 to 5", "谢谢", ", or"]);
    const text = () => times(1 + below(3), () => times(1 + below(2), () => quoted(pick(forms))).join("; "));
    const naming = () => ({ [pick(["admin-c", "tech-c"])]: `P${n}`, descr: text(), remarks: text() });
    objects.push(
      {
        person: name,
        "nic-hdl": `P${n}`,
        address: livesAtOffice ? office : home,
        phone: `+31 ${area} ${line}`,
        "e-mail": email,
        remarks: text(),
      },
      {
        organisation: `ORG-${n}`,
        "org-name": `Company ${n}`,
        address: [office, quoted(email)],
        "e-mail": email,
        "abuse-c": `A${n}`,
        ...naming(),
      },
      { role: `Desk ${n}`, "nic-hdl": `A${n}`, "abuse-mailbox": `desk@c${n}.example`, "e-mail": email, ...naming() },
      { irt: `IRT-${n}`, "e-mail": [email, `team@c${n}.example`], ...naming() },
      { mntner: `M${n}-MNT`, ...naming() },
      {
        inetnum: `192.0.2.${n} - 192.0.2.${n}`,
        org: `ORG-${n}`,
        "mnt-irt": `IRT-${n}`,
        ...naming(),
        remarks: [...text(), `Visit ${office}`],
      },
      { "aut-num": `AS${64396 + n}`, ...naming() },
      { domain: `${n}.0.192.in-addr.arpa`, ...naming() },
      { inet6num: `2001:db8:${n}::/48`, descr: quoted(email) },
    );
    gone.push(`@home${n}.`, line, ...(livesAtOffice ? [] : [home]));
    stay.push(`desk@c${n}.example`, `team@c${n}.example`, `Visit ${office}`);
    names.push(`Kin${n}son`);
  }
  return { input: file(rpsl(...objects)), gone, stay, names };
}

test("details that are planted in remarks, descriptions and other cards are nowhere afterwards", async () => {
  for (let seed = 0; seed < 8; seed++) {
    const { input, gone, stay, names } = plantedRegistry(seed);
    for (const [flags, expected] of [
      [[], [...stay, ...names]],
      [["--drop-personal-names"], stay],
      ...(seed === 0 ? [[["--keep-personal-data"], [...gone, ...stay, ...names]]] : []),
    ]) {
      const all = await everything(await build(input, "--strict", ...flags));
      assert.deepEqual(
        [...gone, ...stay, ...names].filter((text) => all.includes(text.toLowerCase())),
        expected,
        `seed ${seed}`,
      );
    }
  }
});

test("an employee's office stays on the company's card, and the abuse mailbox in the summary", async () => {
  const client = await serve(await build(plantedRegistry(1).input));
  for (let n = 100; n < 160; n++) {
    assert.match(card(await client.get(`entity/ORG-${n}`), "adr")[0], new RegExp(`^${n} Office Plaza`));
    assert.equal((await client.get(`api/v1/summary/192.0.2.${n}`)).abuse, `desk@c${n}.example`);
  }
});

test("names are published and searched without a token, unless --drop-personal-names", async () => {
  const input = join(cases, "org-person.db");
  assert.deepEqual(await (await serve(await build(input))).handles("entities?fn=Jane*"), [
    "JQ1-EXAMPLE",
    "ORG-JQ1-EXAMPLE",
  ]);

  const nameless = await build(input, "--drop-personal-names");
  assert.doesNotMatch(await everything(nameless), /jane/);
  const client = await serve(nameless);
  assert.deepEqual(await client.handles("entities?fn=Jane*"), []);
  const person = await client.get("entity/JQ1-EXAMPLE");
  assert.deepEqual(
    [card(person, "fn"), person.redacted.find((it) => it.method === "emptyValue").postPath],
    [[""], "$.vcardArray[1][?(@[0]=='fn')][3]"],
  );
  assert.equal((await rebuilt(nameless)).generation, nameless.report.generation);
  await fails(
    cli(["build", input, "--out", scratch(), "--drop-personal-names", "--keep-personal-data"]),
    /cannot be used with/,
  );
});
