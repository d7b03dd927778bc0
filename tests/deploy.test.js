// Tests `rdap-edge deploy` with the real wrangler, against a fake Cloudflare account.

import assert from "node:assert/strict";
import { appendFileSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { listen } from "../scripts/kv-server.js";
import { Account, WORKERS_DEV, project } from "./support/account.js";
import { error } from "./support/cloudflare.js";
import { times } from "./support/data.js";
import { atEnd, binary, cli, exec, fails, fixture, scratch, succeeds } from "./support/harness.js";

const TITLE = "rdap-edge-rdap-data";

async function setUp() {
  const [account, cwd] = [await Account.start(), project()];
  const run = (...args) => cli([...args, "--wait", "0"], { cwd, env: account.env });
  return { account, cwd, run, deploy: (...args) => run("deploy", "--url", account.url, ...args) };
}

test("one command goes from an empty account to a mirror that answers, and can be run again", async () => {
  const { account, cwd, run, deploy } = await setUp();
  const configuration = readFileSync(join(cwd, "wrangler.toml"), "utf8");
  const first = await deploy();
  assert.deepEqual([first.code, first.stdout], [0, `The mirror is live at ${account.url}/\n`], first.stderr);
  assert.ok(first.stderr.includes(`Cloudflare serves the Worker at ${WORKERS_DEV}.`), first.stderr);
  assert.deepEqual(account.namespaces, [{ id: "namespace1", title: TITLE }]);
  assert.equal((await account.running.get("api/v1/summary/192.0.2.130")).holder, "Café Lumière");

  const written = account.changes().filter((it) => it.url.pathname.endsWith("/bulk"));
  const [, promised] = /Paid plan[^]*Will create the namespace.* (\d+) writes.*cost \$/.exec(first.stderr);
  const writes = written.flatMap((it) => JSON.parse(it.body)).length;
  assert.ok(writes <= promised && writes >= promised - 1, `${writes} writes, of ${promised}`);

  account.calls.length = 0;
  assert.match((await deploy()).stderr, /is live already: 0 writes[^]*Checking/);
  assert.deepEqual([account.namespaces.length, account.uploads.length], [1, 2]);
  assert.ok(!account.changes().some((it) => it.url.pathname.includes("/storage/")));
  assert.equal(readFileSync(join(cwd, "wrangler.toml"), "utf8"), configuration);
  assert.ok(!readdirSync(cwd).some((name) => name.startsWith(".wrangler-")));

  await fails(deploy(fixture("dn42.db"), "--out", scratch()), /lost more than a tenth/);
  assert.equal(account.uploads.length, 2);

  // The other commands need no id, nor a token that may look at Workers.
  account.permissions.workers = "none";
  assert.match(await succeeds(run("publish", ".wrangler/snapshot", "--dry-run")), /0 writes/);
});

test("a dry run, or answering no at the prompt, shows the cost and changes nothing", async () => {
  const { account, cwd, deploy } = await setUp();
  assert.match(await succeeds(deploy("--dry-run")), /^Would deploy .* Would create .* writes, .* cost \$/);
  const args = ["-c", "import pty, sys; pty.spawn(sys.argv[1:])", binary, "deploy", "--url", account.url];
  const said = await succeeds(exec("python3", args, { cwd, env: account.env, input: "n\n" }));
  assert.match(said, /Paid plan[^]*cost \$[^]*Go on\?[^]*nothing at Cloudflare was changed/);
  assert.deepEqual(account.changes(), []);
});

test("the plan names a host that would be taken over", async () => {
  const { cwd, deploy } = await setUp();
  const path = join(cwd, "wrangler.toml");
  const routes = 'routes = ["example.org/*", { pattern = "rdap.example.net", custom_domain = true }]\n';
  writeFileSync(path, routes + readFileSync(path, "utf8"));
  assert.match(await succeeds(deploy("--dry-run")), /rdap-edge\. Would point rdap\.example\.net at it, .* DNS record/);
});

test("a Worker changes to another namespace only once that is filled", async () => {
  const { account, deploy } = await setUp();
  await succeeds(deploy());
  account.uploads[0].bindings.find((it) => it.name === "RDAP_DATA").namespace_id = "earlier";
  account.intercept = ({ url }) => (url.pathname.endsWith("/bulk") ? error(400, 10048, "free usage limit") : undefined);
  const change = () => deploy("--namespace-id", "namespace1", "--drop-personal-names");
  await fails(change(), /from the namespace earlier to namespace1[^]*free usage limit/);
  assert.equal(account.uploads.length, 1);
  account.intercept = () => undefined;
  await succeeds(change());
  assert.equal(account.uploads.length, 2);
});

test("each missing permission is named", async () => {
  for (const [permissions, named, other] of [
    [{ storage: "none" }, /Workers KV Storage: Edit/, /Workers Scripts/],
    [{ storage: "read" }, /Workers KV Storage: Edit/, /Workers Scripts/],
    [{ workers: "none" }, /Workers Scripts: Edit/, /KV Storage/],
    [{ workers: "read" }, /Workers Scripts: Edit/, /KV Storage/],
    [{ workers: "none", storage: "none" }, /wrong or has expired.*Workers Scripts: Edit.*KV Storage: Edit/, /^$/],
  ]) {
    const { account, deploy } = await setUp();
    Object.assign(account.permissions, permissions);
    const { code, stderr } = await deploy();
    const last = stderr.trim().split("\n").at(-1);
    assert.deepEqual([code, named.test(last), other.test(last), account.keys()], [1, true, false, []], stderr);
  }
});

test("what is missing on this machine is named before anything is asked of Cloudflare", async () => {
  const { account, cwd } = await setUp();
  const without = (name) => cli(["deploy"], { cwd, env: { ...account.env, [name]: "" } });
  await fails(without("CLOUDFLARE_API_TOKEN"), /set CLOUDFLARE_API_TOKEN/);
  await fails(without("CLOUDFLARE_ACCOUNT_ID"), /set CLOUDFLARE_ACCOUNT_ID/);
  await fails(cli(["deploy"], { cwd: scratch(""), env: account.env }), /wrangler\.toml is missing/);
  await fails(cli(["deploy", "--url", "localhost"], { cwd, env: account.env }), /is no URL/);
  assert.deepEqual(account.calls, []);
});

test("the namespace is found on a later page, through the Worker, or after a lost answer", async () => {
  const { account, deploy } = await setUp();
  account.namespaces = times(150, (n) => ({ id: `other${n}`, title: `other-${n}` }));
  account.intercept = ({ method, url }, perform) => {
    if (method !== "POST" || !url.pathname.endsWith("/namespaces") || account.namespaces.length > 150) return undefined;
    perform();
    return error(502, 0, "bad gateway");
  };
  await succeeds(deploy());
  account.namespaces.at(-1).title = "renamed by its owner";
  await succeeds(deploy());
  assert.equal(account.namespaces.length, 151);
});

test("a publish that fails is finished by the next run, which checks the mirror at BASE_URL", async () => {
  const { account, cwd, run } = await setUp();
  const stale = await listen((_, response) => response.end('{"generation": "b-old"}'));
  atEnd(stale.stop);
  appendFileSync(join(cwd, "wrangler.toml"), `BASE_URL = "${account.url}"\n`);
  account.intercept = ({ url }) => (url.pathname.endsWith("/bulk") ? error(400, 10048, "free usage limit") : undefined);
  await fails(run("deploy"), /free usage limit/);
  account.intercept = () => undefined;
  await fails(run("deploy", "--url", `http://${stale.address}`), /is published, but .* generation b-old/);
  assert.equal(await succeeds(run("deploy")), `The mirror is live at ${account.url}/\n`);
});
