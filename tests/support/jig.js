// What every test shares: scratch files, the command, and a client for the Worker on workerd.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { after } from "node:test";
import { inflateRawSync } from "node:zlib";

import { root, startWorker } from "../../scripts/workerd.js";

export const binary = join(root, "target/release/rdap-edge");
export const sample = join(root, "sample");
export const fixture = (name) => join(root, "tests/fixtures", name);
export const real = (name) => join(process.env.RDAP_EDGE_DATA ?? "", name);
/** Test options for what needs the real files. */
export const needsRealData = { skip: !existsSync(real("stats")) && "needs real registry files: set RDAP_EDGE_DATA" };

const home = mkdtempSync(join(tmpdir(), "rdap-edge-test-"));
const cleanups = [];
after(async () => {
  for (const cleanup of cleanups.reverse()) await cleanup();
  rmSync(home, { recursive: true, force: true });
});
export const atEnd = (cleanup) => cleanups.push(cleanup);

/** A path in a new, empty directory. */
export const scratch = (name = "out") => join(mkdtempSync(join(home, "d")), name);

export function file(content, name = "input") {
  const path = scratch(name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

/** Runs a program with a minimal environment. The promise also has the `child`. */
export function exec(program, args, { env = {}, input = "", ...options } = {}) {
  const quiet = { WRANGLER_SEND_METRICS: "false", CLOUDFLARE_CF_FETCH_ENABLED: "false", WRANGLER_HIDE_BANNER: "true" };
  const { promise, resolve } = Promise.withResolvers();
  const settings = {
    env: { PATH: process.env.PATH, HOME: home, ...quiet, ...env },
    maxBuffer: 1 << 30,
    timeout: 600_000,
    ...options,
  };
  promise.child = execFile(program, args, settings, (error, stdout, stderr) =>
    resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
  );
  promise.child.stdin.on("error", () => {}).end(input);
  return promise;
}

export const cli = (args, options) => exec(binary, args, options);

/** The output of a run that must succeed. */
export async function succeeds(running) {
  const { code, stdout, stderr } = await running;
  assert.equal(code, 0, `${stderr}${stdout}`);
  return stdout;
}

/** A run that must fail, with a message that matches each pattern. */
export async function fails(running, ...patterns) {
  const { code, stdout, stderr } = await running;
  assert.ok(code === 1 || code === 2, `exit ${code}: ${stderr}${stdout}`);
  for (const pattern of patterns) assert.match(stderr, pattern);
}

export const sum = (tally) => Object.values(tally).reduce((a, b) => a + b, 0);

/** How many of the records that a build kept are RDAP objects. */
export const rdapObjects = ({ kept, objects }) => kept - objects.route - objects["as name"];

/** Builds a snapshot from paths and flags, and checks that the report accounts for every record. */
export async function build(...args) {
  const directory = scratch();
  const report = JSON.parse(await succeeds(cli(["build", ...args, "--out", directory, "--json"])));
  assert.equal(report.read + report.derived, report.kept + sum(report.merged) + sum(report.skipped));
  return { directory, report };
}

/** The report of a build from a snapshot's two exports. */
export async function rebuilt({ directory }, ...flags) {
  const script = 'from=$1; shift; { "$0" export "$from" && "$0" export "$from" --format routes; } | "$0" build - "$@"';
  const args = [binary, directory, "--out", scratch(), "--strict", "--json", ...flags];
  return JSON.parse(await succeeds(exec("sh", ["-c", script, ...args])));
}

/** Every value of a snapshot, decompressed without the product's help. */
export const rawValues = (directory) =>
  readdirSync(directory).map((name) => {
    const bytes = readFileSync(join(directory, name));
    return name === "current" ? bytes : inflateRawSync(bytes.subarray(5));
  });

export const rpsl = (...objects) =>
  objects
    .map((object) =>
      Object.entries(object)
        .flatMap(([name, values]) => [values].flat().map((value) => `${name}: ${value}\n`))
        .join(""),
    )
    .join("\n");

export const results = (body) => Object.entries(body).find(([name]) => name.endsWith("SearchResults"))[1];
export const link = (object, rel) => object?.links?.find((it) => it.rel === rel)?.href;
export const handles = (objects) => objects.map((it) => it.handle).sort();
export const card = (entity, name) =>
  (entity.vcardArray?.[1] ?? []).filter((it) => it[0] === name).map((it) => it[1].label ?? it[3]);
export const withRole = (object, role) => (object.entities ?? []).filter((it) => it.roles.includes(role));

export class Client {
  constructor(url) {
    this.url = url;
  }

  /** Not `fetch`, which would tidy the URL, add headers and decompress. */
  send(path, { method = "GET", headers = {}, body } = {}) {
    const target = /^https?:/.test(path) ? path.replace(/^https?:\/\/[^/]+/, "") : `/${path}`;
    return new Promise((resolve, reject) => {
      const options = { path: target, method, headers, signal: AbortSignal.timeout(120_000) };
      const sent = request(this.url, options, async (response) => {
        const bytes = Buffer.concat(await response.toArray());
        const isJson =
          bytes.length > 0 && /json/.test(response.headers["content-type"]) && !response.headers["content-encoding"];
        resolve({
          status: response.statusCode,
          headers: response.headers,
          bytes,
          body: isJson ? JSON.parse(bytes) : undefined,
        });
      });
      sent.on("error", reject).end(body);
    });
  }

  async status(path, options) {
    return (await this.send(path, options)).status;
  }

  async get(path) {
    const { status, body } = await this.send(path);
    assert.equal(status, 200, `${path}: ${JSON.stringify(body?.description)}`);
    return body;
  }

  /** A search's results, by following its next links. No object may come twice. */
  async all(path) {
    const objects = [];
    for (let next = path, pages = 0; next; pages++) {
      assert.ok(pages < 20_000, `${path} never ends`);
      const { status, body } = await this.send(next);
      assert.ok(
        status === 200 || (status === 404 && pages === 0 && results(body).length === 0),
        `${next}: ${status} ${body.description}`,
      );
      objects.push(...results(body));
      next = link(body.paging_metadata, "next");
    }
    assert.equal(new Set(handles(objects)).size, objects.length, `${path} repeats an object`);
    return objects;
  }

  /** The routes of a value, over all pages. */
  async routes(value) {
    const routes = [];
    for (let next = `api/v1/routes/${value}`, pages = 0; next; pages++) {
      assert.ok(pages < 20_000, `${value} never ends`);
      const page = await this.get(next);
      routes.push(...page.routes);
      next = page.next;
    }
    return routes;
  }

  /** The summaries of any number of values, in batches. */
  async summaries(values) {
    const found = [];
    for (let at = 0; at < values.length; at += 100) {
      const body = JSON.stringify(values.slice(at, at + 100));
      const answer = await this.send("api/v1/summary", { method: "POST", body });
      assert.equal(answer.status, 200, answer.body.error);
      found.push(...answer.body);
    }
    return found;
  }

  async handles(path) {
    return handles(await this.all(path));
  }
}

/** Starts the Worker until the file's tests end. */
export async function worker(options) {
  const running = await startWorker(options);
  atEnd(running.stop);
  return Object.assign(new Client(running.url), { log: running.log, stop: running.stop });
}

export const serve = ({ directory }, variables) => worker({ directory, variables });

/** A seeded generator (mulberry32). */
export function random(seed) {
  const below = (bound) => {
    seed = (seed + 0x6d2b79f5) | 0;
    let mixed = Math.imul(seed ^ (seed >>> 15), 1 | seed);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return Math.floor((((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32) * bound);
  };
  const pick = (items) => items[below(items.length)];
  return {
    below,
    pick,
    some: (items, most) => [...new Set(Array.from({ length: below(most + 1) }, () => pick(items)))],
  };
}

export const only = (object, ...names) => Object.fromEntries(names.map((name) => [name, object[name]]));
export const jsonLines = (text) =>
  text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));

export const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
export const ipv4 = (value) => [24, 16, 8, 0].map((shift) => (value >>> shift) & 255).join(".");
export const ipv4Value = (address) => address.split(".").reduce((value, octet) => value * 256 + Number(octet), 0);
