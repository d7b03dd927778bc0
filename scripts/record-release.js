// record-release.js: saves a snapshot of sample/ and its answers in tests/released, once per format.

import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import { root, startWorker } from "./workerd.js";

const BASE_URL = "https://rdap.example";
const work = mkdtempSync(join(tmpdir(), "rdap-edge-release-"));
const directory = join(work, "snapshot");
const inputs = ["sample", "tests/fixtures/arin_db.txt", "tests/fixtures/bootstrap.json"];
execFileSync("target/release/rdap-edge", ["build", ...inputs, "--out", directory, "--block-bytes", "256"], {
  cwd: root,
});
const archive = join(
  root,
  `tests/released/format-${JSON.parse(readFileSync(join(directory, "current"), "utf8")).format}.tar.gz`,
);
if (existsSync(archive)) throw new Error(`${archive} is released, and must not change`);

const worker = await startWorker({ directory, variables: { BASE_URL, REVERSE_SEARCH: "public" } });
const paths = new Set([
  "ips?name=*",
  "autnums?name=*",
  "domains?name=*.arpa",
  "nameservers?name=*",
  "entities?fn=*",
  "autnum/64511",
  "ip/203.1.1.1",
]);
/** @type {Record<string, unknown>} */
const answers = {};
for (const path of paths) {
  const text = await (await fetch(`${worker.url}/${path}`, { redirect: "manual" })).text();
  // The wording of notices and errors is free to change.
  answers[path] = { ...JSON.parse(text), notices: undefined, description: undefined };
  for (const [, linked] of text.matchAll(new RegExp(`"href":"${BASE_URL}/([^"]*)"`, "g"))) paths.add(linked);
}
await worker.stop();
writeFileSync(join(work, "answers.json"), JSON.stringify(answers));
execFileSync("tar", ["--owner=0", "--group=0", "-czf", archive, "-C", work, "snapshot", "answers.json"]);
rmSync(work, { recursive: true });
