// Tests the project with the real wrangler: a dry run of a deploy, `publish --local`, and the rate limiter.

import assert from "node:assert/strict";
import { readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";

import { unstable_readConfig } from "wrangler";

import { listen } from "../scripts/kv-server.js";
import { root } from "../scripts/workerd.js";
import { Client } from "./support/client.js";
import { Cloudflare } from "./support/cloudflare.js";
import { atEnd, build, cli, exec, file, sample, scratch, succeeds } from "./support/harness.js";

const snapshot = await build(sample);

test("wrangler deploy --dry-run passes, with an upload under 800 KB gzipped", async () => {
  const out = scratch();
  // The build command needs the toolchain, and so the real environment.
  const env = { ...process.env, CLOUDFLARE_API_TOKEN: "", XDG_CONFIG_HOME: scratch() };
  const output = await succeeds(exec("wrangler", ["deploy", "--dry-run", "--outdir", out], { cwd: root, env }));
  assert.match(output, /RDAP_DATA/);
  assert.ok(statSync(join(out, "index.js")).size > 0);
  assert.ok(
    gzipSync(Buffer.concat(["index.js", "index_bg.wasm"].map((name) => readFileSync(join(root, "build", name)))))
      .length < 800_000,
  );
  assert.ok(Number(/gzip: ([\d.]+) KiB/.exec(output)[1]) * 1024 < 800_000);
});

test("the stored logs have no request's URL with its query", () => {
  const { observability } = unstable_readConfig({ config: join(root, "wrangler.toml") });
  assert.deepEqual([observability.redact_query_string, observability.logs.invocation_logs], [true, false]);
});

test("wrangler's own kv commands work against the fake API", async () => {
  const cloudflare = await Cloudflare.start();
  cloudflare.pageSize = 10;
  const kv = (...args) =>
    succeeds(
      exec("wrangler", ["kv", ...args, "--remote", "--namespace-id", "namespace1"], {
        env: cloudflare.env,
        cwd: dirname(scratch()),
        encoding: "buffer",
      }),
    );
  await succeeds(cloudflare.run("publish", snapshot.directory));
  await kv("bulk", "put", file(JSON.stringify([{ key: "theirs", value: "AP8=", base64: true }]), "pairs.json"));
  assert.deepEqual(await kv("key", "get", "theirs"), Buffer.from([0, 255]));
  assert.deepEqual(
    await kv("key", "get", snapshot.report.generation),
    readFileSync(join(snapshot.directory, snapshot.report.generation)),
  );
  await kv("bulk", "delete", file('["theirs"]', "keys.json"), "--force");
  const listed = JSON.parse(await kv("key", "list")).map((it) => it.name);
  assert.deepEqual([listed, listed.length], [cloudflare.keys(), snapshot.report.blocks + 2]);
});

test("publish --local feeds wrangler dev, whose rate limiter stops searches and no lookup", async () => {
  const shipped = readFileSync(join(root, "wrangler.toml"), "utf8");
  const adapted = shipped
    .replace("build/index.js", join(root, "build/index.js"))
    .replace(/\[build\][^]*?\n\n/, "")
    .replace(/# (\[\[ratelimits[^]*)/, (_, block) => block.replaceAll("\n# ", "\n").replace("120", "3"));
  const cwd = dirname(file(adapted, "wrangler.toml"));
  await succeeds(cli(["publish", snapshot.directory, "--local"], { cwd }));

  const ports = await Promise.all([listen(() => {}), listen(() => {})]);
  ports.forEach((it) => it.stop());
  const [port, inspector] = ports.map((it) => it.address.split(":")[1]);
  const dev = exec("wrangler", ["dev", "--ip", "127.0.0.1", "--port", port, "--inspector-port", inspector], { cwd });
  atEnd(() => dev.child.kill());
  const client = new Client(`http://127.0.0.1:${port}`);
  for (let tries = 0; tries < 240 && !(await client.send("health").catch(() => undefined)); tries++) await sleep(250);
  assert.equal((await client.get("health")).generation, snapshot.report.generation);

  const answers = [];
  // Send twice the limit and one more, in case the limiter's period ends in between.
  for (let n = 0; n < 7; n++) answers.push(await client.send(`ips?name=ACME*&n=${n}`));
  const limited = answers.find((it) => it.status !== 200);
  assert.deepEqual(
    [answers[0].status, limited.body.errorCode, limited.headers["retry-after"], limited.headers["cache-control"]],
    [200, 429, "60", "no-store"],
  );
  assert.equal((await client.get("ip/192.0.2.1")).name, "ACME-SERVERS");
  assert.equal(
    (await client.send("help", { headers: { "Accept-Encoding": "gzip" } })).headers["content-encoding"],
    "gzip",
  );
});
