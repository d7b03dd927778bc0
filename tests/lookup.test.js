// Tests `rdap-edge lookup` on streams, on spreadsheets and in a terminal.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { jsonLines, rpsl } from "./support/data.js";
import { atEnd, binary, build, cli, exec, fails, file, sample, succeeds } from "./support/harness.js";
import { csvRows, lookedUp } from "./support/interfaces.js";
import { transcript } from "./support/native.js";

const snapshot = await build(sample);
const lookup = (args, input) => cli(["lookup", snapshot.directory, ...args], { input });
const MEMBERS = Object.keys((await lookedUp(snapshot, ["AS1"]))[0]);
const NAME = MEMBERS.indexOf("name");

function started(directory, ...args) {
  const child = spawn(binary, ["lookup", directory, ...args]);
  atEnd(() => child.kill());
  return { child, heard: transcript(child.stdout) };
}

test("values come from arguments, a file or standard input, and the unreadable are counted", async () => {
  const values = ["192.0.2.130", "no such", "AS64496", "192.0.2.130"];
  const text = values.join("\r\n");
  const given = await lookup(values);
  assert.deepEqual(
    jsonLines(given.stdout).map((it) => [it.query, it.name]),
    [
      ["192.0.2.130", "CAFE-LUMIERE"],
      ["no such", null],
      ["AS64496", "ACME-AS"],
      ["192.0.2.130", "CAFE-LUMIERE"],
    ],
  );
  assert.deepEqual(
    [given.code, given.stderr],
    [0, "warning: 1 of 4 values could not be read. Each has its `error`.\n"],
  );
  for (const bytes of [
    text,
    `\ufeff${text}`,
    Buffer.from(`\ufeff${text}`, "utf16le"),
    gzipSync(text),
    values.join("\r"),
  ]) {
    assert.deepEqual(await lookup([], bytes), given);
    assert.deepEqual(await lookup(["--input", file(bytes)]), given);
  }
  await fails(lookup(["--input", "/no/such/file"]), /cannot read \/no\/such\/file/);
  await fails(lookup([], gzipSync(text).subarray(0, 20)), /cannot read standard input/);
});

test("a line of any length is one unreadable value", async () => {
  const found = jsonLines(await succeeds(lookup([], `${"x".repeat(30e6)}\nAS64496\n`)));
  assert.deepEqual(
    found.map((it) => [it.query.length, it.name]),
    [
      [8192, null],
      [7, "ACME-AS"],
    ],
  );
});

for (const [flags, heading] of [
  [[], ""],
  [["--column", "ip"], "ip\r\n"],
  [["--column", "ip"], "#fields\tip\n"],
]) {
  test(`each line is answered as it comes, from a rebuilt snapshot too: ${flags} ${heading.trim()}`, async () => {
    const named = (name) =>
      rpsl({ "aut-num": "AS1", "as-name": name }, { inetnum: "192.0.2.0/24", netname: `${name}-NET` });
    const { directory } = await build(file(named("OLD")));
    const { child, heard } = started(directory, ...flags);
    child.stdin.write(`${heading}AS1\r\n192.0.`);
    await heard.until(/OLD.*\n/);
    await succeeds(cli(["build", file(named("NEW")), "--out", directory]));
    child.stdin.write("2.1\r\n");
    await heard.until(/192.0.2.1.*NEW-NET.*\n/);
    child.stdin.end();
    assert.deepEqual(await once(child, "exit"), [0, null]);
  });
}

test("it exits quietly when piped into `head`, even if its input never ends", async () => {
  const script = 'yes 192.0.2.1 | { "$0" lookup "$1"; echo "exit $?" >&2; } | head -n 1';
  const { stdout, stderr } = await exec("sh", ["-c", script, binary, snapshot.directory]);
  assert.deepEqual([jsonLines(stdout).length, stderr], [1, "exit 0\n"]);
});

test("memory does not grow with the input", async () => {
  const script = `import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)`;
  const note = "x".repeat(200);
  for (const [heading, row, ...flags] of [
    ["ip\n", "192.0.2.130\n"],
    ["ip\n", "192.0.2.130\n", "--column=ip"],
    ["", `192.0.2.130 ${note}\n`, "--extract"],
    ["", `192.0.2.130 ${note}\n`, "--extract", "--count-by=holder"],
    ["#fields\tip\tnote\n", `192.0.2.130\t${note}\n`, "--column=ip"],
    ["[", `{"ip":"192.0.2.130","note":"${note}"},`, "--column=ip"],
  ]) {
    const end = heading === "[" ? "{}]" : "";
    const peak = async (lines) =>
      Number(
        await succeeds(
          exec("python3", [
            "-c",
            script,
            binary,
            "lookup",
            snapshot.directory,
            "--format=csv",
            "--input",
            file(heading + row.repeat(lines) + end),
            ...flags,
          ]),
        ),
      );
    const [few, many] = row.includes(note) ? [200_000, 800_000] : [600_000, 4_000_000];
    const [small, large] = [await peak(few), await peak(many)];
    assert.ok(large < small * 1.5, `${flags}: ${small} KiB, then ${large}`);
  }
});

test("--column keeps every row and column, however a spreadsheet saved them", async () => {
  const rows = [
    ["Report of May", "", ""],
    ["Note", " Source IP ", "Name"],
    ['two\r\nlines, "quoted"; é', "192.0.2.130", "-5"],
    [],
    ["short"],
    ["long", "AS64496", "=1+1", "extra"],
  ];
  for (const delimiter of [",", ";", "\t"]) {
    const cell = (text) => (/["\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
    const text = rows.map((row) => row.map(cell).join(delimiter)).join("\r\n");
    for (const [bytes, mark] of [
      [text, ""],
      [Buffer.from(text, "latin1"), ""],
      [`\ufeff${text}\r\n`, "\ufeff"],
      [Buffer.from(`\ufeff${text}`, "utf16le"), "\ufeff"],
      [Buffer.from(`\ufeff${text}`, "utf16le").swap16(), "\ufeff"],
    ]) {
      const { stdout, stderr } = await lookup(["--column", "source ip"], bytes);
      const [title, heading, cafe, blank, short, long, ...rest] = await csvRows(stdout, delimiter);
      assert.deepEqual([title, blank, rest], [rows[0].with(0, mark + rows[0][0]), [], []]);
      assert.deepEqual(heading, [...rows[1], ...MEMBERS.with(NAME, "rdap_name")]);
      assert.deepEqual([cafe.slice(0, 3), cafe[3 + NAME]], [rows[2], "CAFE-LUMIERE"]);
      assert.deepEqual([short.slice(0, 3), short.length], [["short", "", ""], heading.length]);
      assert.deepEqual(
        [long.slice(0, 3), long[3 + NAME], long.slice(heading.length)],
        [rows[5].slice(0, 3), "ACME-AS", ["extra"]],
      );
      assert.match(stderr, /1 of 3 values/);
    }
  }
});

/** Returns the file's own cells and the network's name, row by row, below the heading. */
async function enriched(input, width, ...flags) {
  const rows = await csvRows(await succeeds(lookup(["--column", "ip", ...flags], input)));
  return rows
    .slice(rows.findIndex((row) => row.includes("holder")) + 1)
    .map((row) => [...row.slice(0, width), row[width + NAME]]);
}

test("a quote that does not enclose its cell is text, and spaces may stand around a quoted cell", async () => {
  const notes = ['"Re: spam', "plain", '"Urgent" invoice', 'a "b"', ' "x, y" ', '"open at the end', "last"];
  assert.deepEqual(
    await enriched(`"note", "ip"\n${notes.map((note) => `${note},192.0.2.130\n`).join("")}`, 2),
    notes.with(4, "x, y").map((note) => [note, "192.0.2.130", "CAFE-LUMIERE"]),
  );
});

test("a title that has the column's name is not the heading, and nor is a row of data", async () => {
  for (const start of ["Filter,IP\nDate,Host,IP\n", "IP,,\nDate,Host,IP\n", ",type,ip\n"])
    assert.deepEqual(await enriched(`${start}2024,ip,192.0.2.130\n`, 3), [
      ["2024", "ip", "192.0.2.130", "CAFE-LUMIERE"],
    ]);
});

test("what is not UTF-8 is Windows-1252 with a warning, or what --encoding says", async () => {
  const latin = Buffer.from("ip,a,b\nAS1,ÄÖÜß,«CAFÉ»\n", "latin1");
  assert.deepEqual(await enriched(latin, 3), [["AS1", "ÄÖÜß", "«CAFÉ»", ""]]);
  assert.match((await lookup(["--column", "ip"], latin)).stderr, /1 rows are not UTF-8.*--encoding/);
  assert.deepEqual(await enriched(Buffer.from("ip,a\nAS1,\xd6\xd0\xce\xc4\n", "latin1"), 2, "--encoding", "gbk"), [
    ["AS1", "中文", ""],
  ]);
});

test("what came before a fault in the input is answered", async () => {
  const { code, stdout } = await lookup(
    ["--format", "csv"],
    Buffer.concat([gzipSync("AS1\n".repeat(50_000)), gzipSync("AS2\n").subarray(0, 11)]),
  );
  assert.deepEqual([code, stdout.match(/^AS1,/gm).length], [1, 50_000]);
});

test("a file that was enriched before gets further columns, in JSON Lines too", async () => {
  const once = await succeeds(lookup(["--column", "ip"], "ip\n192.0.2.130\n"));
  const twice = await succeeds(lookup(["--column", "ip"], once));
  const [row] = jsonLines(await succeeds(lookup(["--column", "ip", "--format", "jsonl"], twice)));
  assert.deepEqual([Object.keys(row).length, row.asn, row.rdap_rdap_asn], [1 + 3 * MEMBERS.length, "64511", 64511]);
});

test("a missing column is an error that lists those found", async () => {
  await fails(
    lookup(["--column", "ip"], "A title\nwhen;source\n1;2\n"),
    /no column 'ip': the columns are 'when', 'source'$/m,
  );
  await fails(lookup(["--column", "ip"], "src,,count\n192.0.2.1,x,3\n"), /are 'src', '', 'count'$/m);
  await fails(lookup(["--column", "ip"], "src;agent\n192.0.2.1;A (b, c, d)\n"), /are 'src', 'agent'$/m);
  await fails(lookup(["--column", "ip"], ""), /the input is empty/);
  await fails(lookup(["--column", "ip"], "PK\x03\x04..."), /save it as CSV/);
});

test("text from a registry or a log becomes no formula and no escape", async () => {
  const object = {
    objectClassName: "ip network",
    startAddress: "192.0.2.0",
    endAddress: "192.0.2.255",
    name: "=cmd|' /C calc'!A0",
  };
  const remarks = [{ title: "description", description: ["@SUM(1);=2 \u202eevil\u2066"] }];
  const { directory } = await build(file(JSON.stringify({ ...object, remarks })));
  const run = (format) =>
    succeeds(cli(["lookup", directory, "--format", format], { input: "192.0.2.1\n +1\x1b[2J\x9b\x7f\n" }));
  const cells = (await csvRows(await run("csv"))).flat();
  assert.deepEqual(
    cells.filter((it) => /^\s*[-=+@]/.test(it)),
    [],
  );
  assert.ok(cells.includes(`'${object.name}`));
  for (const format of ["text", "csv", "jsonl"])
    assert.doesNotMatch((await run(format)).replaceAll("\n", ""), /[\p{Cc}\p{Cf}]/u);
  assert.equal(jsonLines(await run("jsonl"))[0].holder, remarks[0].description[0]);
});

test("a terminal gets text, which says what the mirror does not know", async () => {
  const shown = await succeeds(
    exec("python3", [
      "-c",
      "import pty, sys; pty.spawn(sys.argv[1:])",
      binary,
      "lookup",
      snapshot.directory,
      "203.0.113.1",
    ]),
  );
  assert.match(shown, /^holder +DEMO-AS Demo Transit, Inc\.\r$/m);
  assert.match(shown, /^abuse +\(not known to this mirror\)\r$/m);
});
