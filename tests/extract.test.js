// Tests that `lookup --extract` and the explorer find the same addresses in the lines of logs.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gunzipSync } from "node:zlib";

import { root } from "../scripts/workerd.js";
import { extract } from "../web/extract.js";
import { jsonLines } from "./support/data.js";
import { build, cli, needsRealData, real, sample, succeeds } from "./support/harness.js";
import { csvRows } from "./support/interfaces.js";

const snapshot = await build(sample);
const extracted = (input, ...flags) => succeeds(cli(["lookup", snapshot.directory, "--extract", ...flags], { input }));

/** Further lines, each with its addresses. */
const MORE = {
  "sshd[1]: Invalid user 198.51.100.9 from 192.0.2.1 port 22": "192.0.2.1",
  "sshd[1]: Connection closed by invalid user  192.0.2.1 port 22": "192.0.2.1",
  "sshd[1]: Server listening on :: port 22.": "",
  '::1 - - [01/Dec/2026:09:14:02 +0000] "GET /"': "::1",
  "Chrome/120.0.0.0 openssl-1.0.2.1 2.6.32.5-generic v1.2.3.4 1.00.2.3 then 192.0.2.1.": "192.0.2.1",
  '{"app_version": "2.1.0.4", "build":"1.2.3.4", "ip":"192.0.2.1"}': "192.0.2.1",
  "Linux 2.6.32.27 oid 1.3.6.1.4.1: 1.2.0.192.in-addr.arpa 192.0.2.1.example.net 999.1.1.1": "",
  "eui 20:11:22:ff:fe:33:44:55 pci 0000:00:1f.2 at 2026:09:14:02 in Face::add1 dead::beef": "",
  "TCP_MISS/200 HIER_DIRECT/192.0.2.4 alice/192.0.2.5:1194 /192.0.2.6": "192.0.2.4 192.0.2.5 192.0.2.6",
  "from mx ([IPv6:2001:DB8::25]) src:2001:db8::26/443 2001:db8::27: gone": "2001:db8::25 2001:db8::26 2001:db8::27",
  "peer 0:0:0:0:0:ffff:c000:201, fe80::1%eth0 and 2001:db8::3:error": "192.0.2.1 fe80::1 2001:db8::3",
  "fixed 192.000.002.010 range 192.0.2.1-192.0.2.9": "192.0.2.10 192.0.2.1 192.0.2.9",
  "seen 2001:db8[:][:]1 and 192[DOT]0(.)2.2, not 192.0.2.3[.]example[.]net": "2001:db8::1 192.0.2.2",
  "\x1b[32m192.0.2.1\x1b[0m \x1b[01;31m\x1b[K2001:db8::1\x1b[m": "192.0.2.1 2001:db8::1",
  "地址192.0.2.1、é192.0.2.2": "192.0.2.1 192.0.2.2",
};

test("the command finds the first address of each line, and the explorer all of them", async () => {
  const cases = [
    ...["lines.jsonl", "messages.jsonl"].flatMap((name) =>
      jsonLines(readFileSync(join(root, "tests/cases/logs", name), "utf8")),
    ),
    ...Object.entries(MORE).map(([line, found]) => ({ line, addresses: found.split(" ").filter(Boolean) })),
  ];
  for (const { line, addresses } of cases) assert.deepEqual([...extract(line).counts.keys()], addresses, line);
  const rows = jsonLines(await extracted(cases.map(({ line }) => line).join("\n")));
  assert.deepEqual(
    rows.map(({ line, query, error }) => [line, query, error]),
    cases.map(({ line, addresses }) => [line, addresses[0] ?? null, null]),
  );

  // With the addresses before it removed, each later one is the command's first.
  const later = cases.flatMap(({ line, addresses }) =>
    addresses.every((address) => line.includes(address))
      ? addresses.map((address, at) => ({
          line: addresses.slice(0, at).reduce((rest, earlier) => rest.replace(earlier, "x"), line),
          address,
        }))
      : [],
  );
  assert.deepEqual(
    jsonLines(await extracted(later.map(({ line }) => line).join("\n"))).map(({ query }) => query),
    later.map(({ address }) => address),
  );
});

test("each line is a row in every format, and cannot be a formula or steer a terminal", async () => {
  const lines = [`from\t192.0.2.130 ${'"a\\b", '.repeat(20)}`, "", "# no address", "=1+1 \x1b[2J\r 198.51.100.100"];
  const input = lines.join("\r\n");
  assert.deepEqual(
    jsonLines(await extracted(input)).map(({ line, holder }) => [line, holder]),
    lines.map((line, at) => [line, ["Café Lumière", null, null, "Blue Hosting GmbH"][at]]),
  );
  assert.deepEqual(
    (await csvRows(await extracted(input, "--format=csv"))).map((row) => row.slice(0, 3)),
    [
      ["line", "query", "error"],
      [lines[0], "192.0.2.130", ""],
      ["", "", ""],
      [lines[2], "", ""],
      [String.raw`'=1+1 \u{1b}[2J\r 198.51.100.100`, "198.51.100.100", ""],
    ],
  );
  assert.match(await extracted(input, "--format=text"), /\n\nline +# no address\n\nline +=1\+1 \\u\{1b\}/);
});

test("real logs give the client of each line, and nothing else", needsRealData, async () => {
  for (const [name, client] of Object.entries({
    "apache-201505.log.gz": /^(\S+)/,
    "auth.log.gz": /(?:from|by|on|to|with|rhost=|\[) ?(\d+\.\d+\.\d+\.\d+)(?:[ :\]]|$)/,
  })) {
    const bytes = readFileSync(real(`logs/${name}`));
    const lines = gunzipSync(bytes).toString().replace(/\n$/, "").split("\n");
    const rows = jsonLines(await extracted(bytes));
    assert.equal(rows.length, lines.length);
    for (const [at, line] of lines.entries()) {
      const expected = client.exec(line)?.[1] ?? null;
      const [inExplorer = null] = extract(line).counts.keys();
      assert.deepEqual([rows[at].line, rows[at].query, inExplorer], [line, expected, expected]);
    }
  }
});

test("a message counts as often as syslog says that it was repeated, and no other text does", async () => {
  const repeated = (times, host) =>
    `message repeated ${times} times: [ Failed password for root from 192.0.2.${host} port 22 ssh2]`;
  const header = "Dec  1 09:14:05 gate sshd[12]: ";
  const lines = [
    [header + repeated(5, 1), 5],
    [`2026-12-01T09:14:05.123+00:00 10.0.0.5 sshd[12]: ${repeated(10000, 2)}`, 10000],
    [header + repeated(10001, 3), 1],
    [header + repeated("9".repeat(30), 4), 1],
    [header + repeated(0, 5), 1],
    [`${header}Invalid user x: ${repeated(9, 99)} from 192.0.2.6 port 22`, 1],
    [`192.0.2.7 - - [01/Dec/2026:09:14:02 +0000] "a b: ${repeated(9, 7).replace(/from.*/, "")}"`, 1],
    [repeated(9, 8), 1],
  ];
  const input = lines.map(([line]) => line).join("\n");
  const expected = new Map(lines.map(([, count], at) => [`192.0.2.${at + 1}`, count]));
  const rows = jsonLines(await extracted(input, "--count-by=query"));
  assert.deepEqual(new Map(rows.map(({ query, count }) => [query, count])), expected);
  assert.deepEqual(extract(input).counts, expected);
  assert.equal(jsonLines(await extracted(input)).length, lines.length);
});

test("the clients in a real log are ranked by their failed logins as awk ranks them", needsRealData, async () => {
  const lines = gunzipSync(readFileSync(real("logs/auth.log.gz")))
    .toString()
    .split("\n");
  const input = lines.filter((line) => line.includes("Failed password")).join("\n");
  const program = '{ n[$(NF-3)] += $7 == "repeated" ? $8 : 1 } END { for (a in n) print a, n[a] }';
  const counted = execFileSync("awk", [program], { input, encoding: "utf8" }).trim().split("\n");
  const expected = counted
    .map((row) => row.split(" "))
    .map(([query, count]) => [query, Number(count)])
    .sort(([a, aCount], [b, bCount]) => bCount - aCount || (a < b ? -1 : 1));
  const rows = jsonLines(await extracted(input, "--count-by=query")).map(({ query, count }) => [query, count]);
  assert.ok(expected.length > 10 && input.includes("message repeated"));
  assert.deepEqual(rows, expected);
  assert.deepEqual(extract(input).counts, new Map(expected));
});
