// A server of sources on loopback, and a configuration that builds from it with a cache of its own.

import { createHash } from "node:crypto";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

import { listen } from "../../scripts/kv-server.js";
import { times } from "./data.js";
import { atEnd, cli, scratch, succeeds } from "./harness.js";

/** Returns a list of `count` AS names, each of which starts with `word`. */
export const asNames = (count, word = "GOOD") => times(count, (n) => `${n + 1} ${word}-${n}, NL\n`).join("");
/** Returns the ETag that the server gives to a body. */
export const etagOf = (body) => `"${createHash("sha256").update(body).digest("hex")}"`;

/**
 * Starts a server that answers with `answer`, which is a body, a status, or a handler of the request. `requests` has
 * the `If-None-Match` of each request. `run` and `build` use the configuration that `configure` last wrote.
 */
export async function sourceServer(answer, rules = 'max_stale = "3d"') {
  const home = dirname(scratch());
  const self = { answer, requests: [], cache: join(home, "cache"), out: join(home, "out") };
  const server = await listen((request, response) => {
    const [known, current] = [request.headers["if-none-match"], self.answer];
    self.requests.push(known);
    if (typeof current === "function") current(request, response);
    else if (typeof current === "number") response.writeHead(current).end();
    else if (known === etagOf(current)) response.writeHead(304).end();
    else response.writeHead(200, { ETag: etagOf(current) }).end(current);
  });
  atEnd(server.stop);
  const config = join(home, "rdap-edge.toml");
  self.address = server.address;
  self.url = `http://${server.address}/source`;
  self.configure = (lines, sources = [`"${self.url}"`]) => {
    const retries = lines.includes("retry_for") ? "" : "retry_for = 0";
    writeFileSync(config, `downloads = "cache"\nout = "out"\n${retries}\n${lines}\nsources = [${sources}]`);
  };
  self.run = (flags = [], env = {}) => cli(["build", "--config", config, ...flags], { env });
  self.build = async (flags = [], env = {}) => JSON.parse(await succeeds(self.run(["--json", ...flags], env)));
  self.files = () => readdirSync(self.cache).sort();
  /** The path of the cached copy of `url`. */
  self.copy = join(self.cache, createHash("sha256").update(self.url).digest("hex").slice(0, 32));
  /** Moves every time in the cache's metadata into the past, as if that many days had gone by. */
  self.age = (days) => {
    for (const name of self.files().filter((each) => each.endsWith(".json"))) {
      const metadata = JSON.parse(readFileSync(join(self.cache, name)));
      for (const key of ["confirmed", "used", "expires"]) if (metadata[key]) metadata[key] -= days * 86_400;
      writeFileSync(join(self.cache, name), JSON.stringify(metadata));
    }
  };
  self.configure(rules);
  return self;
}
