// Saves an archive in tests/released, by which tests/released.test.js checks that later releases still read today's
// format. It holds a snapshot of sample/ and the fixtures, the Worker's answers from it, and its export.

import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import { root, startWorker } from "./workerd.js";

const BASE_URL = "https://rdap.example";
const work = mkdtempSync(join(tmpdir(), "rdap-edge-release-"));
const directory = join(work, "snapshot");
const inputs = ["sample", "tests/fixtures"];
execFileSync("target/release/rdap-edge", ["build", ...inputs, "--out", directory, "--block-bytes", "256"], {
  cwd: root,
});
const archive = join(
  root,
  `tests/released/format-${JSON.parse(readFileSync(join(directory, "current"), "utf8")).format}-fixtures.tar.gz`,
);
if (existsSync(archive)) throw new Error(`${archive} is released, and must not change`);

const variables = { BASE_URL, REVERSE_SEARCH: "public", PAGE_SIZE: "3" };
const worker = await startWorker({ directory, variables });
const paths = new Set([
  "ips?name=*",
  "autnums?name=*",
  "domains?name=*.arpa",
  "nameservers?name=*",
  "entities?fn=*",
  "entities?handle=*",
  "rpki1_roas?originAutnum=64500",
  "rpki1_x509ResourceCerts?subject=*",
  "autnum/64511",
  "ip/203.1.1.1",
  // These give one cursor of each kind.
  "ips/rirSearch1/rdap-down/0.0.0.0/0",
  "ips/rirSearch1/rdap-bottom/0.0.0.0/0",
  "ips/reverse_search/entity?fn=*",
  "rpki1_roas/reverse_search/ip?handle=*",
]);
/** @type {Record<string, unknown>} */
const answers = {};
// The set grows during the loop, so every link in an answer is followed too.
for (const path of paths) {
  const text = await (await fetch(`${worker.url}/${path}`, { redirect: "manual" })).text();
  // The wording of notices and errors is free to change.
  answers[path] = { ...JSON.parse(text), notices: undefined, description: undefined };
  for (const [, linked] of text.matchAll(new RegExp(`"href":"${BASE_URL}/([^"]*)"`, "g"))) paths.add(linked);
}
await worker.stop();
writeFileSync(join(work, "answers.json"), JSON.stringify(answers));
writeFileSync(
  join(work, "export.jsonseq"),
  execFileSync("target/release/rdap-edge", ["export", directory], { cwd: root }),
);
writeFileSync(join(work, "variables.json"), JSON.stringify(variables));
execFileSync("tar", ["--owner=0", "--group=0", "-czf", archive, "-C", work, ...readdirSync(work)]);
rmSync(work, { recursive: true });
