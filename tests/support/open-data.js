// Writes small files of open data, and checks the summaries that the Worker gives from them.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";

import { only } from "./data.js";
import { build, file, fixture, rebuilt, serve } from "./harness.js";

/** Returns the paths of the files of one case in tests/cases/summaries, in the order of their names. */
export const caseFiles = (name) =>
  readdirSync(fixture("../cases/summaries"))
    .filter((entry) => entry.startsWith(`${name}.`))
    .map((entry) => fixture(`../cases/summaries/${entry}`));

/** Returns the lines as a text. */
export const lines = (...rows) => rows.map((row) => `${row}\n`).join("");

/** Writes a statistics file of a day, which is `YYYY-MM-DD`. Each row is given without its first field. */
export function statistics(registry, day, ...rows) {
  const date = day.replaceAll("-", "");
  const header = `2|${registry}|${date}|${rows.length}|19900101|${date}|+0000`;
  return file(lines(header, ...rows.map((row) => `${registry}|${row}`)));
}

/** Writes a BGP table in the layout of RIS, made at a time in ISO 8601. Each route is `ORIGIN PREFIX`. */
export function risTable(time, ...routes) {
  const [weekday, day, month, year, clock] = new Date(time).toUTCString().split(/,? /);
  const header = `% This file was generated at ${weekday} ${month} ${day} ${clock} UTC ${year}.`;
  return file(lines(header, "", ...routes.map((route) => `${route.replace(" ", "\t")}\t300`)));
}

/** Writes rpki-client's export of a day. Each payload is `ORIGIN PREFIX`, and then any trust anchor. */
export function rpkiExport(day, ...payloads) {
  const roas = payloads
    .map((payload) => payload.split(" "))
    .map(([asn, prefix, ta]) => ({ asn: Number(asn), prefix, maxLength: Number(prefix.split("/")[1]), ta }));
  return file(JSON.stringify({ metadata: { buildtime: `${day}T00:00:00Z` }, roas }));
}

/** Writes one of IANA's registries, dated 2019. Each record is an object of its elements. */
export function ianaRegistry(id, ...records) {
  const elements = (record) => Object.entries(record).map(([name, text]) => `<${name}>${text}</${name}>`);
  return file(
    lines(
      "<?xml version='1.0' encoding='UTF-8'?>",
      `<registry xmlns="http://www.iana.org/assignments" id="${id}"><updated>2019-01-02</updated>`,
      ...records.map((record) => `<record>${elements(record).join("")}</record>`),
      "</registry>",
    ),
  );
}

/** Writes IANA's registry of IPv4 space. `blocks` gives the RIR of each /8 by its first octet. */
export const ianaAddressSpace = (blocks) =>
  ianaRegistry(
    "ipv4-address-space",
    ...Object.entries(blocks).map(([octet, designation]) => ({
      prefix: `${octet}/8`,
      designation,
      date: "1993-05",
      status: "ALLOCATED",
    })),
  );

/**
 * Builds the inputs in their order and in reverse, and runs `check(client, snapshot)` on the Worker for each. A build
 * from the snapshot's exports must then give the same generation.
 */
export async function inBothOrders(inputs, check) {
  for (const ordered of [inputs, inputs.toReversed()].slice(0, inputs.length)) {
    const snapshot = await build(...ordered);
    const client = await serve(snapshot);
    await check(client, snapshot);
    await client.stop();
    assert.equal((await rebuilt(snapshot)).generation, snapshot.report.generation, "the exports lose something");
  }
}

/** Asserts that the summary of each value in `expected` has the members given there, alone and in a batch. */
export async function assertSummaries(client, expected) {
  const values = Object.keys(expected);
  const found = await client.summaries(values);
  const members = found.map((summary, at) => [values[at], only(summary, ...Object.keys(expected[values[at]]))]);
  assert.deepEqual(Object.fromEntries(members), expected);
  for (const [at, value] of values.entries())
    assert.deepEqual(await client.get(`api/v1/summary/${encodeURIComponent(value)}`), found[at]);
}

/** Asserts that the inputs give these summaries in both orders, as `inBothOrders` and `assertSummaries` do. */
export const assertBuildsTo = (inputs, expected) => inBothOrders(inputs, (client) => assertSummaries(client, expected));

/** Returns the warnings of a snapshot's build that match a pattern. */
export const warnings = ({ report }, pattern) => report.warnings.first.filter((warning) => pattern.test(warning));
