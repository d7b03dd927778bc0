// Tests the archive of `make dist`, unpacked where PATH has Node.js but no Rust.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { test } from "node:test";

import { root } from "../scripts/workerd.js";
import { Account } from "./support/account.js";
import { exec, scratch, succeeds } from "./support/harness.js";
import { buildsLooksUpAndServes } from "./support/installed.js";
import { started } from "./support/started.js";

const home = scratch("");
const archive = (await succeeds(exec(join(root, "scripts/dist.sh"), [home], { env: process.env }))).trim();
await succeeds(exec("tar", ["-xzf", archive, "-C", home]));
const cwd = join(home, basename(archive, ".tar.gz"));

const PATH = join(home, "path");
mkdirSync(PATH);
const outside = process.env.PATH.split(":").filter((it) => !it.startsWith(root));
for (const name of ["node", "npm", "npx", "sh"]) {
  const found = await succeeds(exec("/bin/sh", ["-c", `command -v ${name}`], { env: { PATH: outside.join(":") } }));
  symlinkSync(found.trim(), join(PATH, name));
}
// npm needs the user's settings and cache. Cloudflare's credentials are left out, so no real account is reached.
const own = Object.entries(process.env).filter(([name]) => !/^(CLOUDFLARE_A|CF_|CARGO|RUST)/.test(name));
const options = {
  cwd,
  env: { ...Object.fromEntries(own), PATH, XDG_CONFIG_HOME: scratch(), WRANGLER_SEND_METRICS: "false" },
};

test("the command builds, looks up and serves", () => buildsLooksUpAndServes("./rdap-edge", options));

test("the archive has the command's own man page and completions", async () => {
  for (const [path, args] of Object.entries({
    "man/man1/rdap-edge.1": ["man"],
    "completions/rdap-edge.bash": ["completions", "bash"],
    "completions/_rdap-edge": ["completions", "zsh"],
    "completions/rdap-edge.fish": ["completions", "fish"],
  }))
    assert.equal(readFileSync(join(cwd, path), "utf8"), await succeeds(exec("./rdap-edge", args, options)), path);
  const complete =
    ". completions/rdap-edge.bash; COMP_WORDS=(rdap-edge lookup --mi); COMP_CWORD=2; " +
    '$(complete -p rdap-edge | sed -E "s/.*-F ([^ ]+).*/\\1/") rdap-edge --mi lookup; echo "${COMPREPLY[@]}"';
  assert.equal(await succeeds(exec("bash", ["-c", complete], { cwd })), "--mirror\n");
});

test("deploy installs wrangler, at the version that was tested, and needs nothing else", async () => {
  const account = await Account.start();
  writeFileSync(join(cwd, "deploy/open-data.toml"), 'sources = ["../sample"]');
  const env = { ...options.env, ...account.env };
  await succeeds(exec("./rdap-edge", ["deploy", "--wait", "0", "--url", account.url], { cwd, env }));
  assert.equal((await account.running.get("ip/192.0.2.130")).name, "CAFE-LUMIERE");
  const version = (project, name) =>
    JSON.parse(readFileSync(join(project, "node_modules", name, "package.json"))).version;
  for (const name of ["wrangler", "workerd"]) assert.equal(version(cwd, name), version(root, name));
  assert.ok(!readdirSync(join(cwd, "node_modules")).includes("eslint"));
});

test("npm start serves the snapshot from the Worker", async () => {
  const worker = await started("npm", ["start"], { cwd, env: { ...options.env, PORT: "0" } });
  assert.equal((await worker.get("ip/192.0.2.130")).name, "CAFE-LUMIERE");
});

test("wrangler deploy --dry-run passes", async () => {
  assert.match(await succeeds(exec("npx", ["--no", "wrangler", "deploy", "--dry-run"], options)), /RDAP_DATA/);
});
