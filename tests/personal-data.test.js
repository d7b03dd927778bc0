// Tests that individuals' details reach no block and no interface, on tests/cases/privacy and on seeded registries.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { root } from "../scripts/workerd.js";
import { random, rpsl, times } from "./support/data.js";
import { snapshotTexts } from "./support/format.js";
import { build, cli, fails, file, rebuilt, scratch, serve, succeeds } from "./support/harness.js";
import { native } from "./support/native.js";
import { card } from "./support/rdap.js";

const cases = join(root, "tests/cases/privacy");
const VALUES = ["192.0.2.9", "198.51.100.1", "2001:db8:1::1", "AS64496"];

/** Returns all the text that a snapshot holds or gives out, in lower case. */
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

/** Returns the paths of the files that are built together, since they share a name before the first dot. */
const filesOf = (name) =>
  readdirSync(cases)
    .filter((entry) => entry.startsWith(`${name}.`))
    .map((entry) => join(cases, entry));

for (const name of ["other-members", "replaced-card", "replaced-record", "sole-trader", "spacing"]) {
  test(`${name} keeps at most her name, and not even that with --drop-personal-names`, async () => {
    const found = async (...flags) => {
      const snapshot = await build(...filesOf(name), "--strict", ...flags);
      assert.equal((await rebuilt(snapshot, ...flags)).generation, snapshot.report.generation);
      // The AS handle stays, and so does the key by which the index of words leads to it.
      const all = (await everything(snapshot)).replaceAll("varga-as", "").replaceAll("\nvarga\0", "");
      return ["varga", "poplar", "crescent", "7946", "house.example"].filter((text) => all.includes(text));
    };
    assert.deepEqual([await found(), await found("--drop-personal-names")], [["varga"], []]);
  });
}

test("an AS's handle stays when its holder's name goes", async () => {
  assert.match(await everything(await build(...filesOf("other-members"), "--drop-personal-names")), /varga-as/);
});

for (const name of Object.keys(CASES)) {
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

test("a role with a person's name is treated as that person, and an irt only loses the person's e-mail", async () => {
  const client = await serve(await build(join(cases, "role-irt.db")));
  const details = async (handle) => {
    const entity = await client.get(`entity/${handle}`);
    return ["adr", "tel", "email"].flatMap((name) => card(entity, name));
  };
  assert.deepEqual(await details("MS2-EXAMPLE"), ["abuse@home.example"]);
  assert.deepEqual(await details("IRT-STONE"), ["3 Birch Row", "abuse@home.example"]);
});

/**
 * Generates companies whose objects quote an employee. Also returns the details that must be removed, and those that
 * must stay.
 */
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

const person = (name, handle, more) => ({ person: name, "nic-hdl": handle, ...more });
/** Returns what a build with these flags leaves of some remarks on a network that names the person P. */
async function remarksLeft(details, remarks, ...flags) {
  const input = file(rpsl(person("Omar Reed", "P", details), { inetnum: "192.0.2.0/24", "admin-c": "P", remarks }));
  return (await (await serve(await build(input, ...flags))).get("ip/192.0.2.1")).remarks[0].description;
}

test("each number on a phone line is removed, and an address only where it stands whole", async () => {
  const phone = ["+1 202 555 0177, +1 202 555 0188", "+44 20 7946 0001 / 020 7946 0002", "+49 30/5550123"];
  const remarks = ["a +1 202 555 0188", "b +44 20 7946 0001", "c 020 7946 0002", "d 030 5550123", "e 7 Alder Court"];
  const other = "Acme, 117 Alder Court, Suite 1000";
  assert.deepEqual(await remarksLeft({ phone, address: ["7 Alder Court", "Suite 10"] }, [...remarks, other]), [
    ..."abcde",
    other,
  ]);
});

test("an employer in a person's address stays the holder, and no later line takes the place of a removed one", async () => {
  const lines = ["Tele9 Example", "Level 9 Example Ltd.", "9&9 Example GmbH", "7 Alder Court"];
  const networks = lines.map((line, n) => ({
    inetnum: `192.0.2.${n}/32`,
    "admin-c": "P",
    descr: [line, "DSL pool"],
    source: "RIPE",
  }));
  const client = await serve(
    await build(file(rpsl(person("Anna Berg", "P", { address: lines, source: "RIPE" }), ...networks))),
  );
  const found = await client.summaries(lines.map((_, n) => `192.0.2.${n}`));
  assert.deepEqual(
    found.map((it) => it.holder),
    [...lines.slice(0, 3), null],
  );
});

test("a sole trader's organisation is treated as a person, with an initial, a trading name or no contact of its own", async () => {
  const organisation = (n, name, more) => ({
    organisation: `ORG-${n}`,
    "org-name": name,
    address: `${n} Larch Lane`,
    ...more,
  });
  const input = rpsl(
    person("Jane M. Quill", "P"),
    organisation(1, "Jane Quill", { "admin-c": "P" }),
    organisation(2, "Jane Quill trading as Quill IT", { "admin-c": "P" }),
    organisation(3, "QUILL, Jane"),
    organisation(4, "Quill Networks", { "admin-c": "P" }),
  );
  assert.deepEqual(
    new Set((await everything(await build(file(input)))).match(/\d larch lane/g)),
    new Set(["4 larch lane"]),
  );
});

test("an id with letters is removed from remarks, and a link with an e-mail address is removed whole", async () => {
  const answer = JSON.parse(readFileSync(join(cases, "rdap.json")));
  answer.entities[0].publicIds = [{ type: "tax", identifier: "FRSNED80A01H501U" }];
  answer.remarks = [{ description: ["Tax id FRSNED80A01H501U"] }];
  answer.links = [{ rel: "about", href: "https://x.example/?u=ned@home.example" }];
  const found = async (...flags) =>
    new Set((await everything(await build(file(JSON.stringify(answer)), ...flags))).match(/frsned|u=ned/g));
  assert.deepEqual([await found(), await found("--keep-personal-data")], [new Set(), new Set(["frsned", "u=ned"])]);
});

test("--drop-personal-names removes short names and those on other cards, and spoils no mailbox or URL", async () => {
  const mailboxes = "hostmaster@isp.example, abuse@hostmaster.example or https://hostmaster.example/geo.csv";
  const input = rpsl(
    person("Li Wei", "P1"),
    person("张伟", "P2"),
    person("Hostmaster", "P3"),
    person("Maria Souza", "P4"),
    { role: "Acme NOC", "nic-hdl": "R", address: ["Attn: Li Wei", "1 Office Plaza"], "admin-c": "P1" },
    { inetnum: "192.0.2.0/24", descr: ["Li Wei", "联系张伟"], remarks: mailboxes, "tech-c": ["P1", "P2", "P3"] },
    { inetnum: "198.51.100.0/24", owner: "Maria Souza", ownerid: "AR-MASO", "owner-c": "P4" },
  );
  const all = await everything(await build(file(input), "--drop-personal-names"));
  const texts = ["li wei", "张伟", "souza", mailboxes, "1 office plaza"];
  assert.deepEqual(
    texts.filter((text) => all.includes(text)),
    texts.slice(3),
  );
});
