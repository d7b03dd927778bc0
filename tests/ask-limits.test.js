// Tests how `lookup --ask` keeps to the registries' limits, and what it does when they refuse, redirect or fail.
// A test of time checks only that the command waited long enough, which no slow machine can break.

import assert from "node:assert/strict";
import { test } from "node:test";

import { openData, ownNetwork, user } from "./support/asking.js";
import { jsonLines, times } from "./support/data.js";
import { cli, succeeds } from "./support/harness.js";
import { REFUSALS, entity, registry } from "./support/registry.js";

const snapshot = await openData();
const [RIPE, ARIN, LACNIC, APNIC] = [1, 2, 3, 4].map(
  (block) =>
    (count, from = 0) =>
      times(count, (at) => `11.${block}.0.${from + at}`),
);
const all = (count, asked) => times(count, () => asked);
const gaps = ({ requests }, step = 1) => requests.slice(step).map(({ time }, at) => time - requests[at].time);
const redirect = ({ url }, value) => ({ status: 301, headers: { Location: `${url}/ip/${value}` } });

test("LACNIC gets ten questions a minute, across runs too, and a long wait is announced", async () => {
  const [server, { ask }] = [await registry((value) => ownNetwork(value)), user(snapshot)];
  const { stderr } = await ask(server, LACNIC(25));
  await ask(server, LACNIC(10, 25));
  assert.equal(server.asked.length, 35);
  assert.ok(Math.min(...gaps(server, 10)) >= 600, `${gaps(server, 10)}`);
  assert.equal(stderr, "Asking the registries about 25 values: about 2 minutes left, waiting for LACNIC.\n");
});

test("a terminal shows the time remaining", async () => {
  const server = await registry((value) => ownNetwork(value));
  const shown = await succeeds(user(snapshot).onTerminal(server, LACNIC(21)));
  assert.match(shown, /Asking .* \d+\/21 about \d+ (minutes|seconds) left/);
  assert.doesNotMatch(shown, /Sorting|Compiling/);
});

test("a slow registry, or a slow host behind one, does not hold up the others", async () => {
  const { promise: othersAreDone, resolve } = Promise.withResolvers();
  const slowly = (value) => othersAreDone.then(() => ownNetwork(value));
  const national = await registry(slowly);
  const server = await registry((value) => {
    if ([...APNIC(6), ...ARIN(6)].every((other) => server.asked.includes(other))) resolve();
    if (APNIC(3).includes(value)) return redirect(national, value);
    return RIPE(2).includes(value) ? slowly(value) : ownNetwork(value);
  });
  const { asked } = await user(snapshot).ask(server, [...RIPE(2), ...APNIC(6), ...ARIN(6)]);
  assert.deepEqual([asked, national.asked.sort()], [all(14, "answered"), APNIC(3)]);
});

test("the values with the most rows are asked about first", async () => {
  const [server, [rare, usual, common]] = [await registry((value) => ownNetwork(value)), RIPE(3)];
  await user(snapshot).ask(server, [rare, usual, common, common, usual, common]);
  assert.deepEqual(server.asked, [common, usual, rare]);
});

test("after a refusal the command waits as told, and asks again", async () => {
  for (const [refusal, values, wait] of [
    [{ status: 429, headers: { "Retry-After": "40" } }, ARIN, 400],
    [{ status: 503, headers: { "Retry-After": "20" } }, APNIC, 200],
    [REFUSALS.ripe, RIPE, 50],
    [REFUSALS.lacnicStatus, LACNIC, 600],
    [REFUSALS.lacnicNotice, LACNIC, 600],
  ]) {
    const server = await registry((value) => (server.asked.length === 1 ? refusal : ownNetwork(value)));
    const { asked, stderr } = await user(snapshot).ask(server, values(2));
    assert.deepEqual([asked, server.asked.length], [all(2, "answered"), 3]);
    assert.ok(gaps(server)[0] >= wait, `${gaps(server)}`);
    assert.match(stderr, /^[A-Z]+ .*\. Waiting \d+ seconds\.$/m);
  }
});

test("after three refusals a registry is left alone, by the next run too, and no row is lost", async () => {
  for (const [refusal, values, name] of [
    [REFUSALS.ripe, RIPE, "RIPE"],
    [REFUSALS.lacnicStatus, LACNIC, "LACNIC"],
    [REFUSALS.lacnicNotice, LACNIC, "LACNIC"],
    [{ status: 403 }, APNIC, "APNIC"],
  ]) {
    const server = await registry((value) => (ARIN(2).includes(value) ? ownNetwork(value) : refusal));
    const { ask } = user(snapshot);
    const { rows, asked, stderr } = await ask(server, [...values(8), ...ARIN(1)], { scale: 0.001 });
    const before = jsonLines(await succeeds(cli(["lookup", snapshot.directory, ...values(8)])));
    assert.deepEqual(
      rows.slice(0, 8),
      before.map((row) => ({ ...row, asked: "refused" })),
    );
    assert.deepEqual([asked[8], server.asked.length], ["answered", 4]);
    assert.match(
      stderr,
      new RegExp(`no answer for 8 values \\(8 refused, 0 failed\\).*\\n  \\d refused: ${name} has refused`),
    );
    assert.deepEqual((await ask(server, [...values(1, 9), ...ARIN(1, 1)])).asked, ["refused", "answered"]);
    assert.equal(server.asked.length, 5);
  }
});

test("registro.br's refusals stop only registro.br, and its shortened answers are not used", async () => {
  const national = await registry((value) => ({ ...REFUSALS.registroBr, ...ownNetwork(value, { abuse: undefined }) }));
  const server = await registry((value) => (LACNIC(5).includes(value) ? redirect(national, value) : ownNetwork(value)));
  const { asked } = await user(snapshot).ask(server, LACNIC(8));
  assert.deepEqual([asked, national.asked.length], [[...all(5, "refused"), ...all(3, "answered")], 3]);
});

test("a denial of single values is not repeated, and does not stop a server that answers others", async () => {
  const server = await registry((value) => (value.at(-1) % 2 ? ownNetwork(value) : { status: 403 }));
  const { asked, stderr } = await user(snapshot).ask(server, APNIC(8));
  assert.deepEqual([asked, server.asked], [all(4, ["refused", "answered"]).flat(), APNIC(8)]);
  assert.match(stderr, /4 refused: APNIC denied access \(403\)/);
});

test("a refusal for an hour is obeyed without waiting for it", async () => {
  const server = await registry(() => ({ status: 429, headers: { "Retry-After": "3600" } }));
  const { asked, stderr } = await user(snapshot).ask(server, ARIN(3), { scale: 1 });
  assert.deepEqual([asked, server.asked.length], [all(3, "refused"), 1]);
  assert.match(stderr, /It will not be asked for 60 minutes/);
});

test("RIPE is not asked for more than 1,000 personal objects in a day, and abuse roles do not count", async () => {
  const contacts = (roles, kind) =>
    times(100, (at) => entity(`C${at}-RIPE`, roles, { kind, email: `c${at}@a.example` }));
  const marked = contacts(["abuse"], "group");
  for (const { vcardArray } of marked) vcardArray[1].at(-1)[1] = { type: "abuse" };
  for (const [entities, questions] of [
    [contacts(["technical"], "individual"), 9],
    [marked, 12],
  ]) {
    const server = await registry((value) => ownNetwork(value, { entities }));
    const { asked } = await user(snapshot).ask(server, RIPE(12));
    assert.deepEqual(asked, [...all(questions, "answered"), ...all(12 - questions, "refused")]);
    assert.equal(server.asked.length, questions);
  }
});

test("a server that is down is given up, but one that lacks some values is not", async () => {
  const server = await registry((value, response) =>
    RIPE(9).includes(value) ? void response.destroy() : { status: 404 },
  );
  const { asked, stderr } = await user(snapshot).ask(server, [...RIPE(9), ...ARIN(9)]);
  assert.deepEqual([asked, server.asked.length], [all(18, "failed"), 14]);
  assert.match(
    stderr,
    /9 failed: ARIN has no record.*\n.*5 failed: RIPE could not be reached.*\n.*4 failed: RIPE was no longer/,
  );
});

test("redirects, and the size and time of an answer, are bounded", async () => {
  const server = await registry((value, response) => {
    if (value === RIPE(1)[0]) return redirect(server, value);
    if (value === ARIN(1)[0]) return ownNetwork(value, { padding: "x".repeat(3 << 20) });
    const dripping = setInterval(() => response.write(" "), 100);
    response.on("close", () => clearInterval(dripping));
  });
  const { asked, stderr } = await user(snapshot).ask(server, [...RIPE(1), ...ARIN(1), ...APNIC(1)]);
  assert.deepEqual([asked, server.asked.length], [all(3, "failed"), 8]);
  for (const reason of [/RIPE redirected too many/, /ARIN .* too large/, /APNIC did not answer in time/])
    assert.match(stderr, reason);
});
