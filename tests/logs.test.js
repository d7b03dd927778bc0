// Tests `rdap-edge lookup` on logs with columns, which come back in their own format, and `--count-by`.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { root } from "../scripts/workerd.js";
import { jsonLines } from "./support/data.js";
import { build, cli, fails, needsRealData, real, sample, succeeds } from "./support/harness.js";
import { csvRows, lookedUp } from "./support/interfaces.js";

const snapshot = await build(sample);
const lookup = (input, ...args) => cli(["lookup", snapshot.directory, ...args], { input });
const enriched = (input, ...args) => succeeds(lookup(input, ...args));
const example = (name) => readFileSync(join(root, "tests/cases/logs", name), "utf8");
const [CAFE, BLUE, DEMO] = await lookedUp(snapshot, ["192.0.2.130", "198.51.100.100", "203.0.113.5"]);
const MEMBERS = Object.keys(CAFE);
const pick = (rows, ...names) => rows.map((row) => names.map((name) => row[name]));

/** Returns the rows of a Zeek or W3C log by the names above them, and checks that each has as many cells. */
function logRows(text, separator = "\t") {
  let names;
  return text.split("\n").flatMap((line) => {
    const cells = line.split(line.startsWith("#Fields:") ? " " : separator);
    if (/^#fields/i.test(line)) names = cells.slice(1);
    if (line.startsWith("#types")) assert.equal(cells.length - 1, names.length);
    if (!line || line.startsWith("#")) return [];
    assert.equal(cells.length, names.length, line);
    return [Object.fromEntries(names.map((name, at) => [name, cells[at]]))];
  });
}

/** Asserts that the output has each line of the input, with nothing changed before its end. */
function assertExtends(output, input) {
  const [after, before] = [output.split("\n"), input.split(/\r?\n/)];
  assert.deepEqual(
    after.map((line, at) => line.slice(0, before[at]?.length)),
    before,
  );
}

test("a Zeek log comes back with further fields and their types", async () => {
  const log = example("zeek-conn.log");
  const output = await enriched(log, "--column", "id.orig_h");
  assertExtends(output, log);
  assert.deepEqual(pick(logRows(output), "id.orig_p", "holder", "error", "asn", "other_asns").at(0), [
    "64497",
    "Café Lumière",
    "-",
    "64511",
    "(empty)",
  ]);
  assert.equal(logRows(output)[1].holder, "Blue Hosting GmbH");
  assert.match(output, /^#types\t.*\tenum(\tstring){12}\tcount\tvector\[count\]\t/m);
  assert.match(output, /\n#close\t2026-12-01-10-00-00\n$/);
  for (const variant of [log.slice(log.indexOf("#fields")), `A title\n${log}`, log.replaceAll("\t", ",")])
    assert.deepEqual(
      pick(jsonLines(await enriched(variant, "--column=id.orig_h", "--format=jsonl")), "uid", "holder"),
      [
        ["Ca1", CAFE.holder],
        ["Cb2", BLUE.holder],
      ],
    );
  await fails(lookup(log, "--column", "id.orig_p"), /'id.orig_p' has ports/);
  await fails(lookup(log, "--column", "ip"), /no column 'ip': the columns are 'ts', 'uid'/);
});

test("a log's rows are read by the fields above them, and one that does not fit them is refused", async () => {
  const log = [
    "#unset_field\tNONE\n#fields\tip\tquery\n192.0.2.130\ta\nNONE\tb\n\n192.0.2.13",
    "#fields\tport\tip\n64497\t198.51.100.100\n64497\t\\\u202e\n#fields\tport\n64497\n",
  ].join("\n");
  const output = await enriched(log, "--column", "ip");
  const rows = logRows(output);
  assert.deepEqual(pick(rows, "holder").flat(), [CAFE.holder, "NONE", "NONE", BLUE.holder, "NONE", "NONE"]);
  assert.deepEqual([rows[0].query, rows[0].rdap_query, rows[1].error], ["a", "192.0.2.130", "NONE"]);
  assert.equal(rows[2].error, "The row has 1 fields, but the header names 2.");
  assert.equal(rows[4].query, String.raw`\x5c\xe2\x80\xae`);
  assert.match(rows[5].error, /has no field 'ip'/);
  assert.equal(output.split("\n").length, log.split("\n").length);
  await fails(lookup(log, "--column=ip", "--format=csv"), /fields change/);
});

test("a W3C log comes back in its format, whether it has spaces, tabs or quoted cells", async () => {
  const log = example("iis-w3c.log");
  const output = await enriched(log, "--column", "c-ip");
  assertExtends(output, log);
  assert.deepEqual(pick(logRows(output, " "), "holder", "abuse"), [["Café+Lumière", CAFE.abuse]]);
  const [heading, row] = await csvRows(await enriched(log, "--column=c-ip", "--format=csv"));
  assert.deepEqual([heading[4], row[4], row[heading.indexOf("holder")]], ["c-ip", "192.0.2.130", CAFE.holder]);

  const tabs = await enriched("#Fields: agent c-ip\na b\t192.0.2.130\n", "--column=c-ip");
  assert.deepEqual(pick(logRows(tabs), "agent", "name"), [["a b", CAFE.name]]);
  const quoted = await enriched(
    '#Fields: agent c-ip \r\n"a ""b"" 1"  192.0.2.130\r\n',
    "--column=c-ip",
    "--format=jsonl",
  );
  assert.deepEqual(jsonLines(quoted), [{ agent: 'a "b" 1', "c-ip": "192.0.2.130", ...CAFE }]);
  const exchange = await enriched("#Fields: time,ip\n1,192.0.2.130\n", "--column=ip");
  assert.match(exchange, /^#Fields: time,ip,query,.*\n1,192.0.2.130,.*,Café Lumière,/);
});

test("a JSON object comes back as it was written, with one more member", async () => {
  const log = example("json-log.jsonl");
  assert.deepEqual(
    jsonLines(await enriched(log, "--column", "src_ip")),
    jsonLines(log).map((row, at) => ({ ...row, src_ip_rdap: [CAFE, DEMO][at] })),
  );
  const start = '{"z":12345678901234567890123, "1":1.50e+400,"a":{"b.c":{"ip":"192.0.2.130"}},"s":"\\ud800"';
  const once = await enriched(`${start}}`, "--column", "a.b.c.ip");
  assert.equal(once, `${start},"a.b.c.ip_rdap":${JSON.stringify(CAFE)}}\n`);
  assert.deepEqual(JSON.parse(await enriched(once, "--column", "a.b.c.ip"))["rdap_a.b.c.ip_rdap"], CAFE);
});

test("every line of a JSON log stays, and the output is JSON even where the input is not", async () => {
  const lines = ['{"ip":"192.0.', '{"ip":["192.0.2.130"]}', "", "{}", '{"ip":null}', "[1]", '{"ip":3325256804}'];
  const { stdout, stderr } = await lookup(lines.join("\n"), "--column", "ip");
  const [cut, list, blank, empty, unset, array, number] = stdout.split("\n").map((line) => line && JSON.parse(line));
  assert.deepEqual([list.ip_rdap, number.ip_rdap.holder], [CAFE, BLUE.holder]);
  assert.deepEqual([blank, empty, unset], ["", { ip_rdap: null }, { ip: null, ip_rdap: null }]);
  assert.deepEqual([cut.line, array.line], [lines[0], "[1]"]);
  assert.match(cut.ip_rdap.error + array.ip_rdap.error, /not a JSON object.*not a JSON object/);
  assert.match(stderr, /2 of 4 values could not be read/);
  await fails(lookup('{"src":1,"dst":2}\n', "--column", "ip"), /no column 'ip': the columns are 'src', 'dst'/);
});

test("a JSON array comes back as an array, and indented objects as lines", async () => {
  const objects = [{ note: 'a "}", ] \\', to: { ip: "192.0.2.130", ports: [1, [2]] } }, { "to.ip": "203.0.113.5" }];
  const expected = objects.map((object, at) => ({ ...object, "to.ip_rdap": [CAFE, DEMO][at] }));
  for (const text of [JSON.stringify(objects), JSON.stringify(objects, null, 2).replaceAll("\n", "\r\n")]) {
    assert.deepEqual(JSON.parse(await enriched(text, "--column=to.ip")), expected);
    assert.deepEqual(jsonLines(await enriched(text, "--column=to.ip", "--format=jsonl")), expected);
  }
  const indented = objects.map((object) => JSON.stringify(object, null, 2)).join("\n");
  assert.deepEqual(jsonLines(await enriched(indented, "--column=to.ip")), expected);
  assert.equal(await enriched("[ ]", "--column=ip"), "[]\n");
  await fails(lookup(JSON.stringify(objects).slice(0, -1), "--column=to.ip"), /array does not end/);
  assert.match(await enriched("[time],ip\n1,192.0.2.130\n", "--column=ip"), /^\[time\],ip,query,/);
});

test("JSON is recognised after a comment, a fence or a fragment, and a line may end with a comma", async () => {
  const object = '{"ip":"192.0.2.130"}';
  for (const text of [`// a, "b\n[${object},]`, `\`\`\`json\n[\n${object}\n]\n\`\`\``])
    assert.deepEqual(pick(JSON.parse(await enriched(text, "--column=ip")), "ip_rdap"), [[CAFE]]);
  for (const first of ["// a", '2.1","port":22}', '{"ip":"19\n']) {
    const rows = jsonLines((await enriched(`${first}\n${object}\n${object},\n`, "--column=ip")).replace("\n\n", "\n"));
    assert.deepEqual([rows[0].line, rows[1].ip_rdap, rows[2].ip_rdap], [first.trim(), CAFE, CAFE]);
  }
});

test("CSV stays CSV if a title, a row or a cell looks like the header of a log", async () => {
  for (const input of [
    'ip,note\n192.0.2.130,"IIS log:\n#Fields: date ip\n2020 198.51.100.100 "\n203.0.113.5,c\n',
    'ip,note\n192.0.2.130,"Zeek log:\n#fields\tts\tip\tport\n"\n203.0.113.5,c\n',
    "ip,note\n192.0.2.130,a\n#fields,ip,b\n203.0.113.5,c\n",
    "#Fields: an address and a note\nip,note\n192.0.2.130,a\n203.0.113.5,c\n",
    "#fields,2\nip,note\n192.0.2.130,a\n203.0.113.5,c\n",
  ]) {
    const rows = jsonLines(await enriched(input, "--column=ip", "--format=jsonl"));
    assert.deepEqual(
      pick(
        rows.filter((row) => !row.error),
        "ip",
        "name",
      ),
      [
        ["192.0.2.130", CAFE.name],
        ["203.0.113.5", DEMO.name],
      ],
      input,
    );
  }
  await fails(lookup("#fields\tport\n1\n#fields\tip\tport\n192.0.2.130\t1\n", "--column=ip"), /no column 'ip'/);
});

test("a torn object at the start of a JSON log does not take the later ones with it", async () => {
  const object = '{"ip":"192.0.2.130"}\n';
  const names = async (input) => jsonLines(await enriched(input, "--column=ip")).map((row) => row.ip_rdap.name);
  for (const torn of ['{"ip":"192.0.2.1",', '{"ip":"192.0.', '{"ip":[', '{"ip":"19{"ip":"192.0.2.1"}'])
    for (const next of [object, ` ${object}`])
      assert.deepEqual(
        await names(`${torn}\nstarting\n${next.repeat(10000)}`),
        [null, null, ...Array(10000).fill(CAFE.name)],
        torn,
      );
  const indented = '{\n  "ip": "192.0.2.130"\n}\n';
  for (const torn of ['{\n  "ip": "192.0.', '{\n  "a": [1],', '{"a": 1,\n "b": x}'])
    assert.deepEqual(await names(`${torn}\n${indented}${indented}`), [null, CAFE.name, CAFE.name], torn);
  assert.deepEqual(await names(`{"z": 1,\n"a": [\n{},\n{}\n], "b":\n{}\n, "ip": "192.0.2.130"}\n${object}`), [
    CAFE.name,
    CAFE.name,
  ]);
});

test("--column may be repeated, in every format", async () => {
  const flags = ["--column=src", "--column=dst"];
  const added = ["src", "dst"].flatMap((column) => MEMBERS.map((member) => `${column}_${member}`));
  const table = "src,dst\n198.51.100.100,192.0.2.130\n192.0.2.130,192.0.2.130\n";
  const [heading, ...cells] = await csvRows(await enriched(table, ...flags));
  for (const rows of [
    cells.map((row) => Object.fromEntries(heading.map((name, at) => [name, row[at]]))),
    jsonLines(await enriched(table, ...flags, "--format=jsonl")),
    logRows(await enriched(`#fields,${table}`.replaceAll(",", "\t"), ...flags)),
    logRows(await enriched(`#Fields:,${table}`.replaceAll(",", " "), ...flags), " "),
  ]) {
    assert.deepEqual(Object.keys(rows[1]), ["src", "dst", ...added]);
    assert.deepEqual(pick(rows, "src_name", "dst_name").flat(), [BLUE.name, CAFE.name, CAFE.name, CAFE.name]);
  }
  const object = { src: "198.51.100.100", dst: "192.0.2.130" };
  const output = await enriched(JSON.stringify(object), ...flags);
  assert.deepEqual(JSON.parse(output), { ...object, src_rdap: BLUE, dst_rdap: CAFE });
  assert.match(
    await enriched(table, ...flags, "--format=text"),
    /^column +src\nquery +198[^]*?\ncolumn +dst\nquery +192/,
  );
  await fails(lookup(table, "--column=src", "--column=to"), /no column 'to'/);
});

test("a list keeps its comments and blank lines as empty rows, and CSV may have proxies and integers", async () => {
  const { stdout, stderr } = await lookup(example("commented-list.txt"));
  const rows = jsonLines(stdout);
  assert.deepEqual(pick(rows, "query").flat(), [null, CAFE.query, null, null, BLUE.query, null, "192.0.2.0/24"]);
  assert.deepEqual([rows[1], rows[4], rows[6].holder, stderr], [CAFE, BLUE, "Acme Networks B.V.", ""]);
  assert.deepEqual(new Set([0, 2, 3, 5].flatMap((at) => Object.values(rows[at]))), new Set([null]));

  const names = async (text, column) =>
    pick(jsonLines(await enriched(text, "--column", column, "--format=jsonl")), "name");
  assert.deepEqual(await names(example("forwarded-for.csv"), "xff"), [[CAFE.name], [CAFE.name], [CAFE.name]]);
  assert.deepEqual(await names(example("integer-addresses.csv"), "ip"), [[CAFE.name], [BLUE.name]]);
  assert.deepEqual(await names("ip\n\n# note\n192.0.2.130\n", "ip"), [[null], [null], [CAFE.name]]);
});

test("a row over a limit is refused, and the next is answered", async () => {
  const long = "x".repeat(17 << 20);
  for (const [input, flag] of [
    [`a,ip\n${",".repeat(15e6)}\nb,192.0.2.130\n`, "--column=ip"],
    [`a,ip\r\n"${long}",AS1\r\nb,192.0.2.130\r\n`, "--column=ip"],
    [`#fields\ta\tip\n${"\t-".repeat(7e6)}\nb\t192.0.2.130\n`, "--column=ip"],
    [`{"a":"${long}"}\n{"ip":"192.0.2.130"}\n`, "--column=ip"],
    [`[{"a":"${long}"},{"ip":"192.0.2.130"}]`, "--column=ip"],
    [`${long}\nfrom 192.0.2.130\n`, "--extract"],
  ]) {
    const output = await enriched(input, flag, "--format=jsonl");
    const [refused, next, ...rest] = jsonLines(output).map((row) => row.ip_rdap ?? row);
    assert.match(refused.error, /over the limit of 16 MiB or 65536 cells/);
    assert.deepEqual([next.holder, rest, output.length < 200_000], [CAFE.holder, [], true]);
  }
});

test("a stray quote is text, however much follows it", async () => {
  const input = `note,ip\n"Re: spam,192.0.2.130\n${`${"x".repeat(9000)},198.51.100.100\n`.repeat(2000)}`;
  assert.deepEqual(
    pick(jsonLines(await enriched(input, "--column=ip", "--count-by=name", "--format=jsonl")), "count"),
    [[2000], [1]],
  );
});

test("--count-by counts rows and distinct addresses, in every kind of input", async () => {
  const values = ["198.51.100.100", "192.0.2.130", "8.8.8.8", "192.0.2.131", "192.0.2.130:22", "8.8.8.8"];
  const expected = [
    { holder: CAFE.holder, asn: CAFE.asn, count: 3, addresses: 2 },
    { holder: null, asn: null, count: 2, addresses: 1 },
    { holder: BLUE.holder, asn: BLUE.asn, count: 1, addresses: 1 },
  ];
  const [lines, objects] = [values.join("\n"), values.map((ip) => JSON.stringify({ ip }))];
  for (const [input, ...args] of [
    ["", ...values],
    [`${lines}\n\n# note\nnonsense`],
    [`${lines.replace(/^/gm, "from ")}\nno address`, "--extract"],
    ...["ip\n", "#fields\tip\n-\n", "#Fields: ip\n"].map((heading) => [heading + lines, "--column=ip"]),
    [objects.join("\n"), "--column=ip"],
    [`[${objects}]`, "--column=ip"],
    [`a,b\n${values.slice(0, 2)}\n${values.slice(2, 4)}\n${values.slice(4)}`, "--column=a", "--column=b"],
  ])
    assert.deepEqual(jsonLines(await enriched(input, ...args, "--count-by=holder,asn", "--format=jsonl")), expected);

  const { stdout, stderr } = await lookup(`${lines}\nnonsense`, "--count-by=name", "--format=csv");
  assert.equal(stdout, `name,count,addresses\n${CAFE.name},3,2\n,2,1\n${BLUE.name},1,1\n`);
  assert.match(stderr, /1 of 7 values could not be read. They are left out of the counts/);
  assert.deepEqual((await enriched("8.8.8.8\nx\nx", "--count-by=holder,error", "--format=text")).split("\n"), [
    "count  addresses  holder                      error",
    "    2          0  -                           'x' is not an address, a prefix or an AS number.",
    "    1          1  (not known to this mirror)  -",
    "",
  ]);
});

test("arguments that contradict each other are refused with status 2", async () => {
  for (const [args, message] of [
    [["AS1", "--extract"], /cannot be used with '--extract/],
    [["AS1", "--column=ip"], /cannot be used with '--column/],
    [["AS1", "--input=log"], /cannot be used with '--input/],
    [["--extract", "--column=ip"], /cannot be used with/],
    [["--count-by=holder,asked"], /no member 'asked': the members are query, error, network/],
  ]) {
    const { code, stdout, stderr } = await lookup("", ...args);
    assert.deepEqual([code, stdout], [2, ""]);
    assert.match(stderr, message);
  }
});

test("real Zeek logs keep every byte, and each row's own address is looked up", needsRealData, async () => {
  const [log, json] = ["log", "jsonl"].map((type) => readFileSync(real(`logs/zeek-conn.${type}`), "utf8"));
  const output = await enriched(log, "--column=id.resp_h");
  assertExtends(output, log);
  assert.deepEqual(pick(logRows(output), "query"), pick(logRows(log), "id.resp_h"));
  const objects = await enriched(json, "--column=id.resp_h");
  assertExtends(objects, json.replace(/}$/gm, ""));
  for (const row of jsonLines(objects)) assert.equal(row["id.resp_h_rdap"].query, row["id.resp_h"]);
});
