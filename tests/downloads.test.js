// Tests how a download reaches its server: timeouts, retries, certificates, and the secrets in its URL.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:https";
import { dirname, join } from "node:path";
import { test } from "node:test";

import { times } from "./support/data.js";
import { atEnd, cli, exec, fails, file, rawValues, scratch, succeeds } from "./support/harness.js";
import { asNames, sourceServer } from "./support/source-server.js";

const names = asNames(10);
const building = (input, env) => cli(["build", input, "--out", scratch()], { env });

test("a silent server is given up on, before or inside the body, and a slow one is not", async () => {
  const source = await sourceServer(names, 'idle_timeout = "200ms"');
  for (source.answer of [() => {}, (_, response) => response.writeHead(200).write(names)])
    await fails(source.run(), /silent for too long/);
  assert.deepEqual(source.files(), []);
  source.configure('idle_timeout = "2s"');
  source.answer = async (_, response) => {
    for (const line of names.split(/(?<=\n)/)) {
      response.write(line);
      await new Promise((resolve) => setTimeout(resolve, 250));
    }
    response.end();
  };
  assert.equal((await source.build()).read, 10);
});

test("a download is retried with growing pauses until its time is up, but not after a 404", async () => {
  const source = await sourceServer(names, 'retry_for = "1m"');
  source.answer = (_, response) => response.writeHead(source.requests.length > 3 ? 200 : 503).end(names);
  const { code, stderr } = await source.run();
  assert.deepEqual([code, stderr.match(/(?<=503.*trying again in )[\d.]+/g)], [0, ["0.2", "0.5", "1.0"]]);
  for (const answer of [404, (_, response) => response.writeHead(429, { "Retry-After": 3600 }).end()]) {
    Object.assign(source, { answer, requests: [] });
    await fails(source.run(), /^error: downloading/);
    assert.equal(source.requests.length, 1);
  }
  source.configure('retry_for = "300ms"');
  source.answer = 503;
  await fails(source.run(), /trying again[^]*error: downloading .* failed: the server answered 503/);
});

test("twenty sources wait for their servers at the same time", async () => {
  const source = await sourceServer(names);
  const urls = times(20, (n) => `"${source.url}/${n}"`);
  source.configure('max_stale = "1d"\nidle_timeout = "20s"', urls);
  await source.build();
  // No request is answered until all have arrived.
  const waiting = [];
  source.answer = (_, response) =>
    waiting.push(response) === 20 && waiting.forEach((each) => each.writeHead(503).end());
  const { stale } = await source.build();
  assert.equal(stale.filter(({ cause }) => cause.includes("answered 503")).length, 20);
});

test("a download that fails the build ends the retries of the others", async () => {
  const source = await sourceServer((request, response) => response.writeHead(Number(request.url.slice(-3))).end());
  source.configure('retry_for = "1d"', [`"${source.url}/503"`, `"${source.url}/404"`]);
  await fails(source.run(), /error: downloading \S+404 failed: the server answered 404/);
});

test("a private certificate authority is trusted once SSL_CERT_FILE or SSL_CERT_DIR names it", async () => {
  const [authority, home] = [scratch("ca.pem"), dirname(scratch())];
  const issue = (line) => {
    const args = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 ${line}`.split(" ");
    return succeeds(exec("openssl", args, { cwd: home }));
  };
  await issue(`-subj /CN=Authority -keyout ca.key -out ${authority}`);
  await issue(
    `-subj /CN=Server -keyout key -out cert -CA ${authority} -CAkey ca.key ` +
      "-addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE",
  );
  const [key, cert] = ["key", "cert"].map((name) => readFileSync(join(home, name)));
  const server = createServer({ key, cert }, (_, response) => response.end(names)).listen(0, "127.0.0.1");
  await once(server, "listening");
  atEnd(() => server.close());
  const url = `https://127.0.0.1:${server.address().port}/names`;
  await fails(building(url), /^error: .*UnknownIssuer.*SSL_CERT_FILE/);
  await fails(building(url, { SSL_CERT_FILE: file("No PEM") }), /SSL_CERT_FILE is ignored/, /UnknownIssuer/);
  await succeeds(building(url, { SSL_CERT_FILE: authority }));
  await succeeds(building(url, { SSL_CERT_DIR: dirname(authority) }));
});

test("a URL in any spelling is read, or refused with the cause and without its secrets", async () => {
  const { address } = await sourceServer(names);
  const rest = `user:SECRET@${address}/names?key=SECRET#SECRET`;
  for (const url of [`HTTP://${rest}`, ` http://${rest}`, `http://${rest}\n`]) await succeeds(building(url));
  for (const [url, cause] of [
    [`ftp://${rest}`, /ftp:\/\/[\d.:]+\/names: a URL must start with http/],
    [`http:/${rest}`, /must start with http/],
    [`"http://${rest}"`, /must start with http/],
    [`http://user:SECRET/SECRET@${address}/names`, /malformed/],
    [`http://user:SECRET#SECRET@${address}/names`, /malformed/],
    [`http://${address}/two words?key=SECRET`, /malformed/],
    [rest, /cannot read [\d.:]+\/names: /],
  ]) {
    const running = building(url);
    await fails(running, cause);
    assert.doesNotMatch((await running).stderr, /SECRET/);
  }
});

test("no secret reaches a message, the report, the cache or the snapshot", async () => {
  const source = await sourceServer(names);
  const url = `http://user:SECRET1@${source.address}/\${TOKEN}/names?key=SECRET2#SECRET3`;
  const env = { TOKEN: "SECRET4", DIRECTORY: dirname(file(`${names}99999999999 BAD, NL\n`, "SECRET5/list")) };
  source.configure('max_stale = "1d"', [`"${url}"`, '"${DIRECTORY}"']);
  const redirect = (to) => (request, response) => response.writeHead(302, { Location: to + request.url }).end();
  for (source.answer of [
    (request, response) => response.writeHead(200, { ETag: `"${request.url}"` }).end(names),
    (request, response) => response.end(`${names}99999999999${request.url} BAD, NL\n`),
    (request, response) => response.end(JSON.stringify({ errorCode: 403, title: request.url })),
    403,
    ...["", "ftp://127.0.0.1", "http://[", "/a b", "../../../.."].map(redirect),
  ]) {
    const { code, stdout, stderr } = await source.run(["--json"], env);
    assert.equal(code, 0, stderr);
    assert.match(stderr, /\$\{DIRECTORY\}\/list:11/);
    const metadata = source.files().filter((name) => name.endsWith(".json"));
    const kept = [...metadata.map((name) => readFileSync(join(source.cache, name))), ...rawValues(source.out)];
    assert.doesNotMatch([stdout, stderr, ...kept].join("\n"), /SECRET/);
  }
});
