// Tests the explorer's table for a pasted list or log, in Chromium against the Worker.

import assert from "node:assert/strict";
import { test } from "node:test";

import { extract } from "../web/extract.js";
import { PHONE, open } from "./support/browser.js";
import { ipv4, ipv4Value, rpsl, times } from "./support/data.js";
import { build, cli, file, sample, serve, succeeds } from "./support/harness.js";

const NAMES = ["=cmd|' /C calc'!A0", "+1 Telecom", "-2+3", "@SUM(A1)", "\uff1d1+1", 'Quote "and", comma; too'];
const formulas = file(rpsl(...NAMES.map((descr, n) => ({ inetnum: `10.${n}.0.0/16`, netname: descr, descr }))));
const snapshot = await build(sample, formulas);
const demo = await serve(snapshot);

test("a log gives its addresses, and not its times, versions or ports", () => {
  for (const [line, expected] of [
    [
      '192.0.2.1 - - [01/Dec/2026:10:11:12 +0000] "GET /" 200 "Mozilla/5.0 Chrome/120.0.0.0 Edg/120.0.6.1"',
      "192.0.2.1",
    ],
    ["Dec  1 10:11:12 sshd[7]: Failed password from 2001:DB8::1 port 22", "2001:db8::1"],
    ["2026-12-01T10:11:12.5Z,192.0.2.1:443,[2001:db8::2]:80,AS64496", "192.0.2.1 2001:db8::2 AS64496"],
    ["IP 192.0.2.1.443 > 192.0.2.2.51234: Flags", "192.0.2.1 192.0.2.2"],
    ["IP6 2001:db8::1.443 > 2001:db8::2.51234: Flags", "2001:db8::1 2001:db8::2"],
    ["Deny tcp src outside:192.0.2.9/22 dst inside:10.0.0.0/8 to 10.0.0.0/443", "192.0.2.9 10.0.0.0/8 10.0.0.0"],
    ["from mx ([IPv6:2001:db8::25]) via ::ffff:192.0.2.7:25, fe80::1%eth0.", "2001:db8::25 192.0.2.7 fe80::1"],
    ["seen at hxxp://192.0.2[.]1/x and 192[dot]0(.)2.2. Then 2001:db8::3: again", "192.0.2.1 192.0.2.2 2001:db8::3"],
    ["TCP_MISS HIER_DIRECT/192.0.2.4 ...192.0.2.5", "192.0.2.4 192.0.2.5"],
    ["MAC=00:11:22:33:44:55 oid 1.3.6.1.4.1 v1.2.3.4 999.1.1.1 1.2.0.192.in-addr.arpa std::bad_alloc :: HAS12", ""],
  ])
    assert.equal([...extract(line).counts.keys()].join(" "), expected, line);
});

test("a line that is one value is taken as the summary takes it", () => {
  const { counts, passedOver } = extract(
    'my list\nAS 64496\n"64497",\n192.0.2.1/24\n192.0.2.0/99\n192.0.2.0 – 192.0.2.9',
  );
  assert.deepEqual(
    [[...counts.keys()], passedOver],
    [["AS64496", "64497", "192.0.2.1/24", "192.0.2.0/99", "192.0.2.0 - 192.0.2.9"], 1],
  );
});

test("nothing of a log but its values leaves the browser", async () => {
  const page = await open(demo.url);
  const sent = [];
  page.on("request", (request) => sent.push(request.url(), request.postData()));
  await page.ask("09:14|192.0.2.1|login\n09:15|alice@example.com|token=abc");
  await page.answered(2);
  await page.ask("alice|192.0.2.2|token=abc");
  await page.answered(1);
  assert.match(sent.join(), /192\.0\.2\.1.*192\.0\.2\.2/);
  assert.doesNotMatch([...sent, page.url()].join(), /alice|token|login/);
});

test("in a list every line is a value, and a line that is not valid gets a row that says why", async () => {
  const page = await open(demo.url, "", { viewport: { width: 1200, height: 560 } });
  await page.ask("192.0.2.130\n64497\r\n\nwww.example.net\n192.0.2.0 - 192.0.2.9\n192.0.2.130\n203.0.113.5");
  await page.answered(5);
  assert.deepEqual(await page.column(1), [
    "192.0.2.130",
    "64497",
    "www.example.net",
    "192.0.2.0 - 192.0.2.9",
    "203.0.113.5",
  ]);
  assert.deepEqual(await page.column(2), ["2", "1", "1", "1", "1"]);
  const holders = await page.column(3);
  assert.deepEqual(holders.slice(0, 2), ["Café Lumière", "Blue Hosting GmbH"]);
  assert.match(holders[2], /Host names are not resolved/);
  assert.match(holders[4], /Demo Transit.* inferred$/);
  assert.equal(page.url(), `${demo.url}/`);
  await page.picture("list", false);

  await page.getByRole("link", { name: "192.0.2.130" }).click();
  await page.shows("192.0.2.128/26");
  await page.goBack();
  await page.answered(5);
});

test("a log of 2,000 addresses is answered with progress, sorted and downloaded, by keyboard", async () => {
  const known = ["192.0.2", "198.51.100", "203.0.113"].flatMap((start) => times(256, (n) => `${start}.${n}`));
  const addresses = [...times(2000 - known.length, (n) => ipv4((11 << 24) + ((n * 7919) % 100_000))), ...known];
  const page = await open(demo.url, "", { ...PHONE, colorScheme: "dark" });
  const [sent, held] = [[], Promise.withResolvers()];
  await page.route("**/api/v1/summary", async (route) => {
    if (sent.push(route.request().postDataJSON()) === 4) await held.promise;
    await route.continue();
  });
  await page.ask(`# a heading\n${addresses.map((it) => `${it} - secret-user "GET /private" 200`).join("\n")}`);
  await page.getByText("300 of 2,000 answered.").waitFor();
  assert.equal(await page.getByRole("progressbar").evaluate((it) => it.position), 0.15);
  held.resolve();
  await page.answered("2,000");
  assert.deepEqual([sent.length, sent.flat().sort()], [20, addresses.toSorted()]);
  assert.deepEqual(await page.column(1), addresses.slice(0, 25));
  await page.getByText("Passed over: 1 line without").waitFor();
  await page.fitsItsWidth();

  await page.tabTo("Download CSV");
  const rows = await page.csv(() => page.keyboard.press("Enter"));
  const asText = (summary) => Object.entries(summary).map(([name, value]) => [name, [value].flat().join(" ")]);
  assert.deepEqual(
    rows,
    (await demo.summaries(addresses)).map((it) => ({ ...Object.fromEntries(asText(it)), count: "1" })),
  );

  await page.tabTo("Value");
  await page.keyboard.press("Enter");
  const sorted = addresses.toSorted((a, b) => ipv4Value(a) - ipv4Value(b));
  assert.deepEqual(await page.column(1), sorted.slice(0, 25));
  await page.keyboard.press("Enter");
  assert.equal(await page.locator('[aria-sort="descending"]').innerText(), "Value");
  await page.picture("table-phone");
  await page.tabTo("Show all 2,000");
  await page.keyboard.press("Enter");
  assert.deepEqual(await page.locator("tbody th").allTextContents(), sorted.toReversed());

  await page.getByRole("button", { name: "Holder" }).click();
  const holders = (await page.csv()).map((it) => it.holder.toLowerCase());
  assert.deepEqual(holders, [...holders.filter(Boolean).sort(), ...holders.filter((it) => !it)]);
  assert.deepEqual(page.faults, []);
});

test("the download has the command's columns in the command's order, and the count after the first", async () => {
  const page = await open(demo.url);
  await page.ask("192.0.2.130\nAS64496");
  await page.answered(2);
  const csv = await succeeds(cli(["lookup", snapshot.directory, "--format", "csv"], { input: "192.0.2.130\n" }));
  const columns = csv.split(/\r?\n/)[0].split(",");
  assert.deepEqual(Object.keys((await page.csv())[0]), columns.toSpliced(1, 0, "count"));
});

test("no cell of the download is a formula", async () => {
  const page = await open(demo.url);
  await page.ask([...NAMES.map((_, n) => `10.${n}.0.1`), "=1+1"].join("\n"));
  await page.answered(7);
  const rows = await page.csv();
  assert.deepEqual(
    rows.map((it) => it.holder || it.query),
    [...NAMES.slice(0, -1).map((it) => `'${it}`), NAMES.at(-1), "'=1+1"],
  );
  assert.deepEqual(
    rows.flatMap(Object.values).filter((it) => /^\s*[=+\-@\uff1d]/.test(it)),
    [],
  );
});

test("a 429 or 503 is retried after a pause, then reported, and the answered rows stay", async () => {
  const page = await open(demo.url);
  const statuses = [429, 200, 503, 503, 503];
  await page.route("**/api/v1/summary", (route) => {
    const status = statuses.shift() ?? 200;
    const refusal = { status, headers: { "Retry-After": "1" }, json: { status, error: `Refused with ${status}.` } };
    return status === 200 ? route.continue() : route.fulfill(refusal);
  });
  await page.ask(times(250, (n) => `192.0.2.${n}`).join(" "));
  await page.getByText("Refused with 429. Going on in 1 s.").waitFor();
  const again = page.getByRole("button", { name: "Try again" });
  await again.waitFor();
  assert.equal(await page.getByRole("status").innerText(), "100 of 250 answered. Refused with 503.");
  assert.equal((await page.csv()).filter((it) => it.error === "No answer yet.").length, 150);
  await again.click();
  await page.answered(250);
});

test("a value is sent again if its row has retry, whatever its error says", async () => {
  const page = await open(demo.url);
  const sent = [];
  await page.route("**/api/v1/summary", (route) => {
    if (sent.push(route.request().postDataJSON()) > 1) return route.continue();
    return route.fulfill({ json: [{ error: "Ask for this value again." }, { error: "Put off.", retry: true }] });
  });
  await page.ask("192.0.2.1\n192.0.2.130");
  await page.answered(2);
  assert.deepEqual(sent, [["192.0.2.1", "192.0.2.130"], ["192.0.2.130"]]);
  assert.deepEqual(await page.column(3), ["Ask for this value again.", "Café Lumière"]);
});

test("a text with too many values, or none, says so", async () => {
  const page = await open(demo.url);
  await page.ask("no address\nin either line");
  await page.shows("No addresses");
  await page.ask(times(20_001, ipv4).join(" "));
  await page.shows("Too many values");
});
