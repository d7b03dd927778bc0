// Tests methods, headers, caching and limits of HTTP, on both the Worker and `rdap-edge serve`.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { gunzipSync } from "node:zlib";

import { root } from "../scripts/workerd.js";
import { random } from "./support/data.js";
import { build, cli, fails, file, sample, serve, succeeds } from "./support/harness.js";
import { native, open } from "./support/native.js";
import { link } from "./support/rdap.js";

const snapshot = await build(sample);

for (const [name, start] of Object.entries({ "the Worker": serve, serve: native })) {
  const demo = await start(snapshot);

  describe(name, () => {
    test("every answer has CORS, nosniff, Cache-Control and a count of its reads", async () => {
      for (const path of [
        "ip/192.0.2.1",
        "ip/1.1.1.1",
        "ip/x",
        "ips?name=a*b",
        "ips/reverse_search/entity?fn=a",
        "help",
      ]) {
        const { headers } = await demo.send(path);
        assert.deepEqual(
          [headers["content-type"], headers["access-control-allow-origin"], headers["x-content-type-options"]],
          ["application/rdap+json", "*", "nosniff"],
        );
        assert.match(headers["cache-control"], /max-age=\d|no-store/);
        assert.match(headers["server-timing"], /^kv;desc="\d+ reads"$/);
      }
    });

    test("HEAD and OPTIONS are answered, and other methods get 405", async () => {
      const [get, head, options, post] = await Promise.all(
        ["GET", "HEAD", "OPTIONS", "POST"].map((method) => demo.send("autnum/64496", { method })),
      );
      assert.deepEqual(
        [head.status, head.bytes.length, head.headers.etag, head.headers["content-length"]],
        [200, 0, get.headers.etag, `${get.bytes.length}`],
      );
      assert.equal(await demo.status("autnum/1", { method: "HEAD" }), 404);
      assert.equal(options.status, 204);
      assert.match(options.headers["access-control-allow-headers"], /Authorization/);
      assert.deepEqual([post.body.errorCode, post.headers.allow], [405, "GET, HEAD, OPTIONS"]);
    });

    test("a matching ETag gets 304", async () => {
      const { etag } = (await demo.send("ip/192.0.2.1")).headers;
      const again = await demo.send("ip/192.0.2.1", { headers: { "If-None-Match": `"other", ${etag}` } });
      assert.deepEqual([again.status, again.bytes.length, again.headers.etag], [304, 0, etag]);
      assert.equal(await demo.status("ip/192.0.2.200", { headers: { "If-None-Match": etag } }), 200);
    });

    test("the body is compressed when asked for", async () => {
      const asking = (coding) => demo.send("ip/192.0.2.1", { headers: { "Accept-Encoding": coding } });
      const [plain, packed] = [await asking("gzip;q=0, identity"), await asking("br, gzip")];
      assert.deepEqual(
        [plain.headers["content-encoding"], packed.headers["content-encoding"], packed.headers.vary],
        [undefined, "gzip", "Accept-Encoding"],
      );
      assert.deepEqual(gunzipSync(packed.bytes), plain.bytes);
    });

    test("a URL past 8192 bytes is 414", async () => {
      const padded = (length) => `entity/${"a".repeat(length - `${demo.url}/entity/`.length)}`;
      assert.deepEqual([await demo.status(padded(8192)), (await demo.send(padded(8193))).body.errorCode], [404, 414]);
    });

    test("/health gives the generation, the sources' dates and the counts", async () => {
      const health = await demo.get("health");
      assert.deepEqual([health.generation, health.counts], [snapshot.report.generation, snapshot.report.objects]);
      assert.deepEqual(
        health.sources.find((it) => it.name.startsWith("DEMO")),
        { name: "DEMO statistics", date: "2026-12-01T00:00:00Z", kind: "statistics" },
      );
    });

    test("BASE_URL sets the origin of links and the prefix of routes", async () => {
      const prefixed = await start(snapshot, { BASE_URL: "https://rdap.example/v1/", PAGE_SIZE: "1" });
      assert.equal(link(await prefixed.get("v1/autnum/64496"), "self"), "https://rdap.example/v1/autnum/64496");
      assert.match(
        link((await prefixed.get("v1/ips?name=A*")).paging_metadata, "next"),
        /^https:\/\/rdap.example\/v1\/ips\?/,
      );
      assert.deepEqual(
        [await prefixed.status("autnum/64496"), await prefixed.status("v1x/help"), await prefixed.status("v1/")],
        [404, 404, 200],
      );
      assert.equal((await prefixed.send("v1")).headers.location, "https://rdap.example/v1/");
    });

    test("reverse search needs HTTPS, except on loopback", async () => {
      const from = (headers) => demo.status("ips/reverse_search/entity?handle=ACME-MNT", { headers });
      assert.deepEqual(
        [
          await from({}),
          await from({ Host: "rdap.example" }),
          await from({ Host: "rdap.example", "X-Forwarded-Proto": "https" }),
        ],
        [200, 403, 200],
      );
      assert.equal(await demo.status("ips?name=ACME*", { headers: { Host: "rdap.example" } }), 200);
    });

    test("no mangled URL or header causes a server error", async () => {
      const { below, pick } = random(7);
      const seeds = readFileSync(`${root}/fuzz/urls.txt`, "utf8").trim().split("\n");
      const splices = [
        "%",
        "%00",
        "%ff",
        "%22",
        "%5C",
        "*",
        "/",
        "-",
        "&",
        "=",
        "\\",
        "'",
        "|",
        "{",
        "^",
        "9".repeat(40),
        "%F0%9F%98%80",
        "%0D%0AX:y",
      ];
      for (let round = 0; round < 1500; round++) {
        const seed = pick(seeds);
        const at = below(seed.length);
        const path = seed.slice(0, at) + pick(splices) + seed.slice(at + below(3));
        const { status, body } = await demo.send(path, {
          headers: { [pick(["Authorization", "If-None-Match", "Accept"])]: `é${pick(splices)}` },
        });
        const isWhole = path.startsWith("api/")
          ? (body.error ?? body.query ?? body.routes ?? body.validated_route)
          : (body.rdapConformance ?? (path.startsWith("health") && body.generation));
        // A monitor asks for the 503 of a stale source.
        assert.ok(([200, 400, 401, 404, 422, 501].includes(status) || body.stale) && isWhole, `${path}: ${status}`);
      }
    });
  });
}

test("a bad variable is named", async () => {
  const { status, body } = await (await serve(snapshot, { PAGE_SIZE: "0" })).send("help");
  assert.deepEqual(
    [status, body.description],
    [500, ["The Worker's variable PAGE_SIZE is '0', but must be a number from 1 to 1000."]],
  );
  await fails(
    cli(["serve", snapshot.directory], { env: { REVERSE_SEARCH: "yes" } }),
    /REVERSE_SEARCH is 'yes', but must be restricted, public or off/,
  );
});

test("serve turns away a connection over its limit, and drops one that is idle or does not read", async () => {
  const server = await native(snapshot, {}, "--max-connections=1", "--idle-seconds=2");
  const { port } = new URL(server.url);
  const ask = (path) => `GET /${path} HTTP/1.1\r\nHost: localhost\r\n\r\n`;
  /** Connects until the server accepts a connection within its limit, and returns that one. */
  async function admitted() {
    for (let tries = 0; ; tries++) {
      const connection = open(port).say(ask("health"));
      if (/^HTTP\/1.1 200/.test(await Promise.race([connection.until(/\n/), connection.closed]))) return connection;
      assert.ok(tries < 600);
      await sleep(100);
    }
  }
  await admitted();
  assert.match(await open(port).closed, /^HTTP\/1.1 503 [^]*retry-after: 10[^]*too many connections/);
  (await admitted()).say(ask("ips?name=*").repeat(20_000)).socket.pause();
  await admitted();
});

test("serve picks up a rebuilt directory, and finishes a request under way when it is stopped", async () => {
  const changing = await build(file("aut-num: AS1\nas-name: OLD\n"));
  const server = await native(changing);
  assert.equal((await server.get("health")).counts.autnum, 1);
  await succeeds(cli(["build", file("aut-num: AS1\nas-name: NEW\n"), "--out", changing.directory]));
  assert.equal((await server.get("autnum/1")).name, "NEW");

  const socket = connect(new URL(server.url).port, "127.0.0.1");
  await new Promise((resolve) => socket.write("GET /autnum/1 HTTP/1.1\r\nHost: localhost\r\n", resolve));
  // Connections are accepted in order, so an answer on a new one shows that the first was accepted.
  await open(new URL(server.url).port)
    .say("GET /help HTTP/1.1\r\nHost: localhost\r\n\r\n")
    .until(/^HTTP\/1.1 200/);
  server.running.child.kill("SIGTERM");
  // The listener closes first, which shows that the signal has arrived.
  while (await server.send("help", { headers: { Connection: "close" } }).catch(() => undefined));
  socket.write("\r\n");
  assert.match(Buffer.concat(await socket.toArray()).toString(), /^HTTP\/1.1 200/);
  assert.equal((await server.running).code, 0);
});
