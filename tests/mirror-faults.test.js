// Tests what `lookup --mirror` sends, and how it copes with a mirror that refuses, fails or answers wrongly. A stand-in
// on loopback passes each batch to `rdap-edge serve`, and lets the test change the answer.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { times } from "./support/data.js";
import { atEnd, binary, build, cli, fails, sample, succeeds } from "./support/harness.js";
import { native, transcript } from "./support/native.js";
import { lines } from "./support/open-data.js";

const snapshot = await build(sample);
const engine = await native(snapshot);
const TOKEN = "s3cret-t0ken";
const addresses = (count) => times(count, (n) => `192.0.${2 + (n >> 8)}.${n & 255}`);
const parsed = (text) => text.trim().split("\n").map(JSON.parse);
const local = async (values) =>
  parsed(await succeeds(cli(["lookup", snapshot.directory], { input: lines(...values) })));

/**
 * Starts a stand-in. `answer({rows, response, request, number})` returns the rows to send, or else ends the response
 * itself. `requests` records what arrived, and `lookup(values, env)` runs the command.
 */
async function standIn(answer = ({ rows }) => rows) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray()).toString();
    const number = requests.push({ body, headers: request.headers, url: request.url, time: Date.now() });
    const rows = (await engine.send("api/v1/summary", { method: "POST", body })).body;
    const changed = answer({ rows, response, request, number });
    if (Array.isArray(changed)) response.end(JSON.stringify(changed));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  atEnd(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  const lookup = async (values, env) => {
    const running = cli(["lookup", "--mirror", url], { input: lines(...values), env });
    const { code, stdout, stderr } = await running;
    const rows = parsed(stdout);
    // Only a value that was sent can lack an answer, and then the exit status says so.
    const isUnanswered = ({ error }) => error !== null && !/is not an address/.test(error);
    assert.equal(code, Number(rows.some(isUnanswered)), stderr);
    assert.deepEqual(
      rows.map((row) => row.query),
      values,
    );
    return { ...(await running), rows };
  };
  return { url, requests, lookup };
}

/** Asserts that a row has an error that matches, and says nothing else. */
function assertFailed({ query, error, ...members }, pattern) {
  assert.match(error, pattern, query);
  assert.deepEqual(
    Object.values(members).filter((member) => member !== null),
    [],
  );
}

describe("a mirror", { concurrency: true }, () => {
  test("gets each distinct value once, in batches within its limits, and no other text", async () => {
    const mirror = await standIn();
    const spellings = [
      "https://user:private@192.0.2.1/private",
      "192.0.2.1:443",
      "private.example",
      "AS64496",
      "64496",
    ];
    const values = [...spellings, ...times(25, () => addresses(1000)).flat()];
    assert.deepEqual((await mirror.lookup(values)).rows, await local(values));
    const sent = mirror.requests.map(({ body }) => JSON.parse(body));
    assert.ok(sent.every((batch) => batch.length <= 100));
    assert.equal(sent.flat().length, 1001);
    assert.doesNotMatch(JSON.stringify(mirror.requests), /private|authorization/);
    assert.match(mirror.requests[0].headers["user-agent"], /^rdap-edge\//);
  });

  test("of the first release lacks two members, and puts values off without `retry`", async () => {
    const error = "The batch needs more reads than a request has. Ask for this value again.";
    const mirror = await standIn(({ rows }) =>
      rows.map((row, at) => ({ ...row, status: undefined, as_of: undefined, ...(at > 6 && { error }) })),
    );
    const expected = (await local(addresses(30))).map((row) => ({ ...row, status: null, as_of: null }));
    assert.deepEqual((await mirror.lookup(addresses(30))).rows, expected);
  });

  test("of a later release may have more members", async () => {
    const mirror = await standIn(({ rows }) => rows.map((row) => ({ ...row, later: { a: [1] } })));
    assert.deepEqual((await mirror.lookup(addresses(3))).rows, await local(addresses(3)));
  });

  test("that puts a value off for ever is given up", async () => {
    const mirror = await standIn(({ rows }) =>
      rows.map((row) => (row.query.startsWith("192.0.2.1/") ? { ...row, error: "Later.", retry: true } : row)),
    );
    const { rows } = await mirror.lookup(addresses(3));
    assertFailed(rows[1], /keeps putting this value off/);
    assert.deepEqual([rows[0].error, rows[2].error, mirror.requests.length], [null, null, 4]);
  });

  for (const [form, header] of Object.entries({
    seconds: () => "1",
    date: () => new Date(Date.now() + 2000).toUTCString(),
  }))
    test(`is waited for as its 429 says, in ${form}`, async () => {
      const mirror = await standIn(({ rows, response, number }) =>
        number > 4 ? rows : response.writeHead(429, { "Retry-After": header() }).end(),
      );
      assert.deepEqual((await mirror.lookup(addresses(3))).rows, await local(addresses(3)));
      const gaps = mirror.requests.slice(1).map(({ time }, at) => time - mirror.requests[at].time);
      assert.ok(gaps.length === 4 && gaps.every((gap) => gap >= 990), String(gaps));
    });

  test("that asks for a very long pause is left alone", async () => {
    const mirror = await standIn(({ response }) => response.writeHead(429, { "Retry-After": "9".repeat(19) }).end());
    assertFailed((await mirror.lookup(addresses(1))).rows[0], /pause of 9+ s.*429/);
    assert.equal(mirror.requests.length, 1);
  });

  test("gets the token, which no output repeats", async () => {
    const mirror = await standIn(({ rows, request, response }) =>
      request.headers.authorization === `Bearer ${TOKEN}` ? rows : response.writeHead(401).end(),
    );
    const env = { RDAP_EDGE_TOKEN: `${TOKEN}\n` };
    assert.deepEqual((await mirror.lookup(addresses(1), env)).rows, await local(addresses(1)));
    assertFailed((await mirror.lookup(addresses(1))).rows[0], /401.*put that in RDAP_EDGE_TOKEN/);
    for (const echo of [
      ({ response }) => response.writeHead(400).end(JSON.stringify({ error: `No ${TOKEN}` })),
      ({ response }) => response.writeHead(307, { Location: `/${TOKEN}` }).end(),
      ({ response }) => response.end(JSON.stringify(TOKEN)),
      ({ rows }) => [{ ...rows[0], error: TOKEN }],
    ]) {
      const { stdout, stderr, rows } = await (await standIn(echo)).lookup(addresses(1), env);
      assertFailed(rows[0], /mirror/);
      assert.ok(!(stdout + stderr).includes(TOKEN), stderr);
    }
  });

  test("must have a URL without secrets, and HTTPS for a token", async () => {
    // The input is empty, so nothing would be sent even if a check were missing.
    for (const [url, pattern, token] of [
      [`http://user:${TOKEN}@127.0.0.1:1`, /no user or password/],
      [`http://127.0.0.1:1/?key=${TOKEN}`, /no query/],
      [`ftp://127.0.0.1:1/${TOKEN}`, /not an http or https URL/],
      ["http://mirror.invalid", /only over HTTPS/, TOKEN],
      ["http://127.0.0.1:1", /a character that no token/, `${TOKEN}\r\nA: b`],
    ]) {
      const running = cli(["lookup", "--mirror", url], { env: { RDAP_EDGE_TOKEN: token ?? "" } });
      await fails(running, pattern);
      assert.ok(!(await running).stderr.includes(TOKEN));
    }
    await fails(cli(["lookup", "--mirror", engine.url, snapshot.directory, "AS1"]), /not both/);
  });

  test("whose answer is not about the batch, or is too large, gives no summary", async () => {
    const elsewhere = await standIn();
    for (const [answer, pattern] of [
      [({ rows }) => rows.reverse(), /another value/],
      [({ rows }) => rows.slice(1), /1 rows for 2 values/],
      [({ rows }) => rows.map(() => 7), /another value/],
      [({ rows }) => rows.map((row) => ({ ...row, more: "x".repeat(70_000) })), /a row .* is over/],
      [({ response }) => response.end("<html>"), /not a JSON array/],
      [({ response }) => response.end(" ".repeat(5 << 20)), /over the limit/],
      [({ response }) => response.writeHead(307, { Location: elsewhere.url }).end(), /307.*not followed/],
    ]) {
      const { rows, stderr } = await (await standIn(answer)).lookup(addresses(2));
      for (const row of rows) assertFailed(row, pattern);
      assert.match(stderr, /2 of 2 values could not be answered/);
    }
    assert.deepEqual(elsewhere.requests, []);
  });

  test("with one unsound member costs only that row its summary", async () => {
    const [sound] = await local(addresses(1));
    const faults = [
      ...Object.keys(sound)
        .slice(2)
        .map((name) => [name, { a: 1 }]),
      ...[
        ["network", "198.51.100.0/24"],
        ["prefix", "10.0.0.0/8"],
        ["holder", "x".repeat(5000)],
        ["abuse", undefined],
      ],
      ...[
        ["asn", 2 ** 32],
        ["other_asns", [1, "2"]],
        ["rpki", "fine"],
        ["as_of", "2026-02-30"],
        ["allocated", "20200101"],
      ],
      ["authority", "https://rdap.example/ip/8.8.8.8"],
    ];
    const mirror = await standIn(({ rows }) =>
      rows.map((row, at) => ({ ...row, ...Object.fromEntries(faults.slice(at, at + 1)) })),
    );
    const values = addresses(faults.length + 1);
    const { rows } = await mirror.lookup(values);
    faults.forEach(([name], at) => assertFailed(rows[at], new RegExp(`member \`${name}\``)));
    assert.deepEqual(rows.at(-1), (await local(values)).at(-1));
  });

  test("that fails for a moment, or for one batch, answers the rest", async () => {
    const mirror = await standIn(({ rows, response, number }) => {
      if (rows[0].query.startsWith("192.0.2.100/")) return response.writeHead(500).end();
      return number > 4 ? rows : response.writeHead(200, { "Content-Length": 99 }).write("[", () => response.destroy());
    });
    const [{ rows }, expected] = [await mirror.lookup(addresses(600)), await local(addresses(600))];
    for (const row of rows.splice(100, 100)) assertFailed(row, /500/);
    assert.deepEqual(rows, expected.toSpliced(100, 100));
  });

  test("that is dead loses no row, and is not waited for again in each batch", async () => {
    const mirror = await standIn(({ response }) => response.destroy());
    const { rows, stderr } = await mirror.lookup(times(30_000, (n) => `AS${n + 1}`));
    for (const row of rows) assertFailed(row, /^No answer: asking the mirror/);
    assert.equal(mirror.requests.length, 16);
    assert.match(stderr, /30,000 of 30,000 values could not be answered/);
  });

  test("that comes back is asked again, also for the values that failed", async () => {
    const mirror = await standIn(({ rows, response, number }) => (number > 1 ? rows : response.writeHead(404).end()));
    const child = spawn(binary, ["lookup", "--mirror", mirror.url], { env: {} });
    atEnd(() => child.kill());
    const output = transcript(child.stdout);
    for (let sent = 1; !output.text.includes("CAFE-LUMIERE"); sent++) {
      assert.ok(sent < 200);
      child.stdin.write("192.0.2.130\n");
      await Promise.all([output.until(new RegExp(`^(.*\n){${sent}}`)), sleep(250)]);
    }
    child.stdin.end();
    assertFailed(parsed(output.text)[1], /404/);
    assert.equal(mirror.requests.length, 2);
  });
});
