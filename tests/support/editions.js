// Provides editions, which are numbered snapshots of one small registry, for the tests of publishing. Editions share
// most of their blocks, and an answer shows which edition it came from.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";

import { readKey } from "../../scripts/kv-server.js";
import { Cloudflare } from "./cloudflare.js";
import { rpsl, times } from "./data.js";
import { build, file, succeeds } from "./harness.js";
import { results } from "./rdap.js";

/**
 * Builds an edition with `count` autnums. About a third of them have the edition's number in their name, and the
 * source's date is in the year 2000 plus that number.
 */
export const edition = (number, count = 60) =>
  build(
    file(
      rpsl(
        ...times(count, (n) => ({
          "aut-num": `AS${n}`,
          "as-name": n % 20 < 7 ? `E${number}` : "SAME",
          created: `${2000 + number * Number(n === 0)}-01-01`,
        })),
      ),
    ),
    "--block-bytes",
    "300",
  );
/** Editions 0 to 20. */
export const editions = await Promise.all(times(21, (number) => edition(number)));
/** Returns the sorted keys of the blocks that any of the snapshots has. */
export const blocksOf = (...snapshots) =>
  [...new Set(snapshots.flatMap((snapshot) => readdirSync(snapshot.directory)))]
    .filter((key) => key !== "current")
    .sort();
/** Returns the sorted keys of the blocks in the fake namespace. */
export const storedBlocks = (cloudflare) => cloudflare.keys().filter((key) => /^b-[\da-f]{32}$/.test(key));
/** Returns the keys that the recorded calls have written, in order. */
export const writtenKeys = (cloudflare) =>
  cloudflare.calls
    .filter((call) => call.method === "PUT")
    .flatMap((call) => JSON.parse(call.body).map((pair) => pair.key));

/** Starts a fake API, publishes the snapshots to it in order, and forgets the calls that this took. */
export async function publishedWith(...snapshots) {
  const cloudflare = await Cloudflare.start();
  for (const { directory } of snapshots) await succeeds(cloudflare.run("publish", directory));
  cloudflare.calls.length = 0;
  return cloudflare;
}

/** Asserts that a snapshot is the live generation, and that all its blocks are stored intact. */
export function assertLive(cloudflare, snapshot) {
  assert.equal(cloudflare.manifest().generation, snapshot.report.generation);
  for (const key of blocksOf(snapshot))
    assert.deepEqual(cloudflare.visible(key)?.value, readKey(snapshot.directory, key), key);
}

/** Checks that an answer is wholly of one edition, and returns that edition. */
export async function checkAnswer(client, path) {
  const body = await client.get(path);
  const number = Number(/as of (\d+)/.exec(body.notices[0].description[1])[1]) - 2000;
  const objects = body.handle ? [body] : results(body);
  assert.equal(objects.length, body.handle ? 1 : 60);
  for (const { name, startAutnum } of objects) assert.equal(name, startAutnum % 20 < 7 ? `E${number}` : "SAME");
  return number;
}
