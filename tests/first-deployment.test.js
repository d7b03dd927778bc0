// Tests what `deploy` and `publish` say to the owner of a new account: a token that may not create a Worker, no name on
// workers.dev, the free plan's quota, and Browser Integrity Check.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { Account, project } from "./support/account.js";
import { Cloudflare, error } from "./support/cloudflare.js";
import { times } from "./support/data.js";
import { build, cli, exec, fails, file, sample, succeeds } from "./support/harness.js";

const NEEDS_ADMIN = /may not create a Worker.* the role Admin for all Workers/;
const QUOTA_ADVICE = /daily quota is used up \(error 10048\)\. Choose the Workers Paid plan, or wait until 00:00 UTC/;

async function setUp(state) {
  const [account, cwd] = [Object.assign(await Account.start(), state), project()];
  const deploy = (...args) => cli(["deploy", "--url", account.url, "--wait", "0", ...args], { cwd, env: account.env });
  return { account, cwd, deploy };
}

test("the role Editor is refused before any change, and is enough once the Worker exists", async () => {
  const { account, deploy } = await setUp();
  account.permissions.workers = "editor";
  await fails(deploy(), NEEDS_ADMIN, /nothing at Cloudflare was changed/);
  assert.deepEqual([account.changes(), account.namespaces], [[], []]);

  // If the API looks at the request before the token, only the upload can tell.
  account.intercept = ({ url }) =>
    url.pathname.endsWith("/workers/workers") ? error(400, 10021, "no name") : undefined;
  await fails(deploy(), NEEDS_ADMIN);
  assert.deepEqual(account.keys(), []);
  account.intercept = () => undefined;

  for (account.permissions.workers of ["edit", "editor"]) await succeeds(deploy());
  assert.deepEqual([account.namespaces.length, account.uploads.length], [1, 2]);
});

test("an account without a name on workers.dev is found before any change, if the Worker needs one", async () => {
  const { account, cwd, deploy } = await setUp({ subdomain: undefined });
  const path = join(cwd, "wrangler.toml");
  const shipped = readFileSync(path, "utf8");
  const route = 'routes = [{ pattern = "rdap.example.net", custom_domain = true }]\n';
  for (const settings of ["", `${route}workers_dev = true\n`]) {
    writeFileSync(path, settings + shipped);
    await fails(deploy(), /no name on workers\.dev yet \(error 10007\)\. Open Workers/);
  }
  for (const settings of [route, "workers_dev = false\n"]) {
    writeFileSync(path, settings + shipped);
    await succeeds(deploy("--dry-run"));
  }
  // A token that may not ask is no reason to stop.
  writeFileSync(path, shipped);
  account.intercept = ({ url }) => (url.pathname.endsWith("/subdomain") ? error(403, 10000, "refused") : undefined);
  await succeeds(deploy("--dry-run"));
  assert.deepEqual(account.changes(), []);
});

test("a snapshot too large for the free plan is refused before any change, if the token can see the plan", async () => {
  const { account, deploy } = await setUp({ plans: ["free", "teams_free"] });
  const large = [file(times(3000, (n) => `aut-num: AS${n + 1}\nas-name: N${n}\n\n`).join("")), "--block-bytes", "100"];
  await succeeds(deploy(...large, "--dry-run"));
  account.permissions.subscriptions = "read";
  await fails(deploy(...large), /on the free plan, which allows 1,000 writes .* Choose the Workers Paid plan/);
  await succeeds(deploy(...large, "--dry-run", "--force"));
  await succeeds(deploy("--dry-run"));
  account.plans.push("workers_paid");
  await succeeds(deploy(...large, "--dry-run"));
  assert.deepEqual(account.changes(), []);
});

test("a quota that is used up is explained, before any change if a listing shows it", async () => {
  const { account, deploy } = await setUp({ quota: { writes: 2, lists: 1000 } });
  await fails(deploy(), QUOTA_ADVICE);
  account.calls.length = 0;
  account.quota.lists = 0;
  await fails(deploy(), QUOTA_ADVICE);
  assert.deepEqual(account.changes(), []);
});

test("publish does not retry a call over the quota, and finishes on the next day", async () => {
  const [cloudflare, { directory, report }] = [await Cloudflare.start(), await build(sample)];
  cloudflare.quota.writes = 3;
  await fails(cloudflare.run("publish", directory), QUOTA_ADVICE);
  // The first call writes the claim, and the second is refused after two blocks.
  assert.equal(cloudflare.calls.filter((call) => call.method === "PUT").length, 2);
  cloudflare.quota.writes = 1000;
  const [, uploaded, all] = /Uploaded (\d+) of (\d+)/.exec(await succeeds(cloudflare.run("publish", directory)));
  assert.deepEqual([all - uploaded, cloudflare.manifest().generation], [2, report.generation]);
});

// The manual's own examples of a user agent are run by manual.test.js, against the same fake.
test("deploy's health check passes Browser Integrity Check, and urllib does once the check is off", async () => {
  const { account, deploy } = await setUp();
  await succeeds(deploy());
  assert.match(account.agents.join(), /^rdap-edge\/\d/);
  const script = "import sys, urllib.request; urllib.request.urlopen(sys.argv[1])";
  const urllib = () => exec("python3", ["-c", script, `${account.url}/health`]);
  await fails(urllib(), /HTTP Error 403/);
  account.checksBrowsers = false;
  await succeeds(urllib());
});
