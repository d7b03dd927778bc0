// Tests input files in the forms in which they arrive: saved by hand, compressed, downloaded or damaged.

import assert from "node:assert/strict";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { gzipSync, zstdCompressSync } from "node:zlib";

import { listen } from "../scripts/kv-server.js";
import { times } from "./support/data.js";
import { atEnd, build, cli, exec, fails, file, fixture, sample, scratch, serve, succeeds } from "./support/harness.js";

const registry = readFileSync(join(sample, "registry.db"));
const generation = async (...inputs) => (await build(...inputs, "--strict")).report.generation;
const clean = await generation(file(registry));
const building = (...args) => cli(["build", ...args, "--out", scratch()]);
const pipe = (program, args, input) => succeeds(exec(program, args, { input, encoding: "buffer" }));

async function archive(kind, members) {
  const path = scratch("archive");
  for (const [name, content] of Object.entries(members)) writeFileSync(join(dirname(path), name), content);
  const [program, ...args] = kind === "zip" ? ["python3", "-m", "zipfile", "-c"] : ["tar", "-cf"];
  await succeeds(exec(program, [...args, path, ...Object.keys(members)], { cwd: dirname(path) }));
  return readFileSync(path);
}

const tar = await archive("tar", { "registry.db": registry, README: "Not data.\n" });
const CONTAINERS = {
  gzip: gzipSync(registry),
  "gzip with two members": Buffer.concat([registry.subarray(0, 999), registry.subarray(999)].map((it) => gzipSync(it))),
  bzip2: await pipe("bzip2", ["-c"], registry),
  xz: await pipe("xz", ["-c"], registry),
  zstd: zstdCompressSync(registry),
  zip: await archive("zip", { "arin_db.txt": registry, "arin_db.xml": "" }),
  tar,
  "tar in gzip": gzipSync(tar),
  "gzip in zip": await archive("zip", { inner: gzipSync(registry) }),
};

for (const [name, bytes] of Object.entries(CONTAINERS)) {
  test(`${name} is read by its magic bytes, and refused by name when cut short`, async () => {
    assert.equal(await generation(file(bytes, "misnamed.txt")), clean);
    assert.equal(
      JSON.parse(await succeeds(cli(["build", "-", "--out", scratch(), "--json"], { input: bytes }))).generation,
      clean,
    );
    for (const share of [0.3, 0.5])
      await fails(building(file(bytes.subarray(0, Math.floor(bytes.length * share)), "cut.gz")), /cut\.gz.*truncated/);
  });
}

const utf16 = (text) => Buffer.from(text, "utf16le");
const SAVED = {
  "a BOM": (text) => `\ufeff${text}`,
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  "UTF-16LE with a BOM": (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  "UTF-16BE without": (text) => utf16(text).swap16(),
  "Latin-1": (text) => Buffer.from(text, "latin1"),
  "blank lines": (text) => `\n \n${text}\n\n`,
  "no last newline": (text) => text.trimEnd(),
};

test("text as people save it gives the same snapshot", async () => {
  const lineBased = [
    join(sample, "registry.db"),
    join(sample, "delegated-demo-extended"),
    ...["lacnic.db", "arin_db.txt", "roas.csv"].map(fixture),
  ];
  for (const path of [
    ...lineBased,
    ...["arin_db.xml", "iana.xml", "rrdp.xml", "rdap.jsonl", "jsonext.json", "nrtm4.jsonseq"].map(fixture),
  ]) {
    const [text, expected] = [readFileSync(path, "utf8"), await generation(path)];
    const variants = {
      ...SAVED,
      ...(lineBased.includes(path) && {
        "a title": (it) => `Exported on Monday\n\n${it}`,
        "CR CR LF": (it) => it.replaceAll("\n", "\r\r\n"),
        CR: (it) => it.replaceAll("\n", "\r"),
      }),
    };
    for (const [name, save] of Object.entries(variants))
      assert.equal(await generation(file(save(text))), expected, `${path} with ${name}`);
  }
});

test("objects joined without an empty line stay apart, and padded statistics lose their padding", async () => {
  const objects = registry.toString().replace(/^%.*\n/gm, "");
  assert.equal(await generation(file(objects.replace(/\n+/g, "\n"))), clean);
  assert.equal(
    (await build(file("aut-num: AS1\naut-num: AS2\n\nperson: A\n \nnic-hdl: A1\n"), "--strict")).report.kept,
    3,
  );
  const statistics = join(sample, "delegated-demo-extended");
  assert.equal(
    await generation(file(readFileSync(statistics, "utf8").replaceAll("\n", ",,\n"))),
    await generation(statistics),
  );
});

test("CSV from a spreadsheet is read, unless its dates are ambiguous", async () => {
  const text = readFileSync(fixture("roas.csv"), "utf8");
  const dates = (form) => text.replace(/(\d{4})-(\d\d)-(\d\d)/g, form);
  for (const saved of [
    `sep=;\n${text.replaceAll(",", ";")};;;;;\n`,
    text.replaceAll(",", "\t"),
    text.replace(/[^,\n]+/g, '"$&"'),
    text.replace(/.*/, (it) => it.toLowerCase()),
    dates("$3.$2.$1"),
    text.replace(",24,", ",2.4E+01,"),
  ]) {
    assert.equal(await generation(file(saved)), await generation(fixture("roas.csv")), saved);
  }
  await fails(
    building(file(dates("$2/$3/$1"), "saved.csv")),
    /saved\.csv: line 2: '07\/18\/2025 11:40:32' is not a date.*year first/,
  );
});

test("UTF-8, Latin-1 and GBK objects share a file, and --encoding overrules the guess", async () => {
  const names = [Buffer.from("Zürich"), Buffer.from("FUNDAÇÃO", "latin1"), Buffer.from("d6d0b9fab5e7d0c5", "hex")];
  const mixed = file(
    Buffer.concat(names.flatMap((name, n) => [Buffer.from(`aut-num: AS${n}\nas-name: `), name, Buffer.from("\n\n")])),
  );
  const read = async (...flags) =>
    (await (await serve(await build(mixed, ...flags))).all("autnums?handle=*")).map((it) => it.name);
  assert.deepEqual(await read(), ["Zürich", "FUNDAÇÃO", "中国电信"]);
  assert.deepEqual(await read("--encoding", "latin-1"), ["Zürich", "FUNDAÇÃO", "ÖÐ¹úµçÐÅ"]);
});

test("a stray byte spoils no UTF-8 around it, and white space as pasted from a page is plain", async () => {
  const text = Buffer.concat([
    Buffer.from("aut-num: AS1\nas-name: Zürich\u00a0中国电信 "),
    Buffer.from([0xe9]),
    Buffer.from("\ndescr: one\n  \n"),
  ]);
  const { name, remarks } = await (await serve(await build(file(text)))).get("autnum/1");
  assert.deepEqual([name, remarks[0].description], ["Zürich 中国电信 é", ["one"]]);
});

test("a bad record is named by file, line and cause, also far into a large file", async () => {
  const padding = times(30_000, (n) => `aut-num: AS${n}\nas-name: PADDING\n\n`).join("");
  const path = file(`${padding}inetnum: 192.0.2.9 - 192.0.2.1\n\naut-num: AS\x1b[31m\n`, "dump.db");
  const { code, stderr, stdout } = await building(path);
  assert.equal(code, 0);
  assert.match(stderr, /dump\.db:90001: '192.0.2.9 - 192.0.2.1' ends before it starts\n.*dump\.db:90003: /);
  assert.match(stdout, /30,000 {2}autnum[^]*2 {2}malformed/);
  assert.ok(!stderr.includes("\x1b"));
  await fails(building(path, "--strict"), /dump\.db:90001/);
  const lines = readFileSync(fixture("rdap.jsonl"), "utf8").split("\n");
  const { report } = await build(file(["{}", lines[1], lines[2].slice(0, 50), lines[3], ""].join("\n"), "lines.jsonl"));
  assert.deepEqual([report.kept, /lines.jsonl:3: the JSON is malformed/.test(report.malformed.first[1])], [3, true]);
});

test("a file that is missing, empty, unrecognised, a web page or cut short fails by name", async () => {
  const statistics = (declared, rows) =>
    `2|apnic|1|${declared}|19830613|20230628|+1000\n${times(rows, (n) => `apnic|JP|asn|${n}|1|20020801|allocated\n`).join("")}`;
  const start = (name, length) => readFileSync(fixture(name)).subarray(0, length);
  await fails(building(dirname(file("403 Forbidden", "apnic.db.gz"))), /apnic\.db\.gz is unrecognised/);
  await fails(building("/nonexistent/dump.db"), /cannot read \/nonexistent\/dump\.db/);
  for (const [content, cause] of [
    ["", /is empty/],
    ["Dear reader,\nthis is prose.\n", /is unrecognised/],
    ['{"hello": 1}', /is unrecognised/],
    ["<!DOCTYPE html>\n<html><body>502", /HTML page/],
    [gzipSync("<html lang=en><p>Log in<br>"), /HTML page/],
    ['{"errorCode": 429, "title": "Too Many Requests"}', /RDAP error \(429\)/],
    [statistics(1000, 400), /declares 1000 records, and it has 400/],
    [statistics(1000, 990).slice(0, -20), /ends inside line 991/],
    [
      '\x1e{"objectCount": 100, "producer": "X"}\n\x1e{"objectClassName": "autnum", "handle": "AS1"}\n',
      /declares 100 records, and it has 1/,
    ],
    [registry.subarray(0, 1000), /truncated/],
    [registry.subarray(0, -4), /truncated/],
    ["ASN,IP Prefix\nAS1,192.0.2.0/24\n", /no Max Length column/],
    ...["arin_db.xml", "jsonext.json", "rdap.jsonl", "rrdp.xml"].map((name) => [start(name, 900), /truncated/]),
    [start("roas.csv", 200), /truncated/],
  ]) {
    await fails(building(file(content, "download.txt")), /download\.txt/, cause);
  }
  assert.match(
    (await build(file(statistics(1000, 998)))).report.warnings.first[0],
    /declares 1000 records, and the file has 998/,
  );
});

test("input past a limit is refused with the limit's name", async () => {
  const megabytes = (count, text) => Buffer.concat(Array(count).fill(gzipSync(text.repeat(2 ** 20 / text.length))));
  const after = (start, rest) => Buffer.concat([gzipSync(start), rest]);
  for (const [content, cause] of [
    [after("apnic|JP|asn|1|1|20020801|allocated\n", megabytes(17, "a")), /line 2 is over the limit/],
    [after("aut-num: AS1\n", megabytes(17, "remarks: filler\n")), /record at line 1 is over the limit/],
    [after("<snapshot><publish>", megabytes(17, "A")), /record is over the limit/],
    [after("aut-num: AS1\n\n", megabytes(300, `%${"x".repeat(1021)}\n\n`)), /decompress to over/],
    [times(5, () => gzipSync).reduce((bytes, pack) => pack(bytes), registry), /nest deeper than the limit of 4/],
    [`{"roas":${"[".repeat(100_000)}`, /nests deeper than the limit of 64/],
    [`<snapshot>${"<a>".repeat(100_000)}`, /nest deeper than the limit of 64/],
    ['<!DOCTYPE snapshot [<!ENTITY a "aaaa">]><snapshot>&a;</snapshot>', /entities, which are never expanded/],
  ]) {
    await fails(building(file(content, "huge")), /huge/, cause);
  }
});

test("a failed or killed build leaves the snapshot whole, and no other directory is touched", async () => {
  const { directory, report } = await build(file(registry));
  await fails(cli(["build", file(""), "--out", directory]));
  const big = file(times(200_000, (n) => `aut-num: AS${n}\nas-name: N${n}\n\n`).join(""));
  const running = cli(["build", big, "--out", directory, "--block-bytes", "256"]);
  while (readdirSync(directory).length <= report.blocks + 1) await new Promise(setImmediate);
  running.child.kill("SIGKILL");
  assert.equal((await running).code, "SIGKILL");
  assert.match(await succeeds(cli(["verify", directory])), new RegExp(`All ${report.blocks} blocks`));

  writeFileSync(join(directory, "notes.txt"), "mine");
  await succeeds(cli(["build", file(registry), "--out", directory]));
  assert.equal(readdirSync(directory).length, report.blocks + 2);
  for (const name of ["thesis.tex", "current"]) {
    const other = dirname(file("mine", name));
    await fails(cli(["build", file(registry), "--out", other]), /is not a snapshot/);
    assert.deepEqual(readdirSync(other), [name]);
  }
});

test("downloads are cached, conditional and retried", async () => {
  const seen = [];
  const script = [
    (response) => response.writeHead(503, { "Retry-After": "0" }).end(),
    (response) => response.writeHead(200, { "Content-Length": 99_999 }).write(registry, () => response.destroy()),
    (response) => response.writeHead(200, { ETag: '"v1"' }).end(CONTAINERS.gzip),
    (response) => response.writeHead(304).end(),
    (response) => response.writeHead(404).end(),
    (response) => response.writeHead(200).end("<html>Please log in</html>"),
  ];
  const server = await listen((request, response) =>
    script[seen.push([request.url, request.headers["if-none-match"]]) - 1](response),
  );
  atEnd(server.stop);
  const config = file(
    `downloads = "cache"\nsources = ["http://${server.address}/dump.gz?key=\${KEY}", "local.db"]\n`,
    "rdap-edge.toml",
  );
  writeFileSync(join(dirname(config), "local.db"), registry);
  const run = (env = { KEY: "secret" }) => cli(["build", "--config", config, "--out", scratch(), "--json"], { env });

  for (let round = 0; round < 2; round++) assert.equal(JSON.parse(await succeeds(run())).generation, clean);
  assert.deepEqual(
    seen,
    [undefined, undefined, undefined, '"v1"'].map((etag) => ["/dump.gz?key=secret", etag]),
  );
  await fails(run(), /^error: downloading http:\/\/[\d.:]+\/dump\.gz failed: the server answered 404/);
  await fails(run(), /^error: http:\/\/[\d.:]+\/dump\.gz: .*HTML page/);
  await fails(run({}), /the variable KEY is not set/);
  await fails(building("--config", file('source = ["x"]', "typo.toml")), /typo\.toml: line 1: unknown field `source`/);
});
