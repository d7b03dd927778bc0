// Snapshots that share most of their blocks, and checks on a namespace that they are published to.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";

import { readKey } from "../../scripts/kv-server.js";
import { Cloudflare } from "./cloudflare.js";
import { rpsl, times } from "./data.js";
import { build, file, succeeds } from "./harness.js";
import { results } from "./rdap.js";

/** Every third of the objects names its edition, and so does the source's date. */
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
export const editions = await Promise.all(times(21, (number) => edition(number)));
export const blocksOf = (...snapshots) =>
  [...new Set(snapshots.flatMap((it) => readdirSync(it.directory)))].filter((key) => key !== "current").sort();
export const storedBlocks = (cloudflare) => cloudflare.keys().filter((key) => /^b-[\da-f]{32}$/.test(key));
export const writtenKeys = (cloudflare) =>
  cloudflare.calls.filter((it) => it.method === "PUT").flatMap((it) => JSON.parse(it.body).map((pair) => pair.key));

export async function publishedWith(...snapshots) {
  const cloudflare = await Cloudflare.start();
  for (const { directory } of snapshots) await succeeds(cloudflare.run("publish", directory));
  cloudflare.calls.length = 0;
  return cloudflare;
}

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
