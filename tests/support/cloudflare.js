// Provides a fake of Cloudflare's KV API, written from its documentation, and a Worker that reads the same keys.
//
// KV is eventually consistent, so the fake keeps a history of each key. A test can make writes show late, make reads
// show an old state, and fail or intercept any call.

import { listen, serveKv } from "../../scripts/kv-server.js";
import { atEnd, cli, worker } from "./harness.js";

const PREFIX = "/client/v4/accounts/account1/storage/kv/namespaces/namespace1";

/** Returns the status and the body of a failed API call. */
export const error = (status, code, message) => [
  status,
  { success: false, result: null, errors: [{ code, message }], messages: [] },
];
/** Returns the status and the body of a successful API call. */
export const success = (result, more) => [200, { success: true, result, errors: [], messages: [], ...more }];

const OVER_QUOTA = error(429, 10048, "your account has reached the free usage limit for this operation for today");

/** A fake KV API with one namespace, `namespace1`. A test changes its behaviour by replacing the fields. */
export class Cloudflare {
  /** Each key's writes and deletes, with the time from which each can be seen. */
  history = new Map();
  /** Every call that has arrived, in order. */
  calls = [];
  /** Returns how many milliseconds pass before a write of a key can be seen. */
  lag = () => 0;
  /** Returns the age in milliseconds of the state that the API shows for a key, in a read or in a listing. */
  readLag = () => 0;
  /**
   * Receives each call and a function that performs it. If it returns an answer, that is sent in place of the API's.
   */
  intercept = () => undefined;
  /** Tells whether a bulk call fails for this key. */
  refuses = () => false;
  pageSize = 1000;
  /** How many more keys may be written, and listings made, today. The free plan starts each day with 1,000 of each. */
  quota = { writes: Infinity, lists: Infinity };

  /** Starts the API on loopback. The result's `env` has the variables that point the command at it. */
  static async start() {
    const cloudflare = new this();
    const api = await listen(async (request, response) => {
      const body = await request.toArray().then(Buffer.concat, () => undefined);
      if (!body) return;
      const call = { method: request.method, url: new URL(request.url, "http://api"), headers: request.headers, body };
      cloudflare.calls.push(call);
      const perform = () => cloudflare.perform(call);
      const [status, content, headers] = (await cloudflare.intercept(call, perform)) ?? (await perform());
      const isValue = Buffer.isBuffer(content);
      response.writeHead(status, {
        "Content-Type": isValue ? "application/octet-stream" : "application/json",
        ...headers,
      });
      response.end(isValue ? content : JSON.stringify(content));
    });
    atEnd(api.stop);
    cloudflare.env = {
      CLOUDFLARE_API_TOKEN: "token1",
      CLOUDFLARE_ACCOUNT_ID: "account1",
      CLOUDFLARE_API_BASE_URL: `http://${api.address}/client/v4`,
    };
    return cloudflare;
  }

  /** Records a write, or a delete if the value is undefined. */
  write(key, value, metadata) {
    this.history.set(key, [
      ...(this.history.get(key) ?? []).slice(-50),
      { value, metadata, from: Date.now() + this.lag(key) },
    ]);
  }

  /** Returns the version of a key that could be seen `lag` milliseconds ago, if any. */
  visible(key, lag = 0) {
    const now = Date.now() - lag;
    return this.history.get(key)?.findLast((version) => version.from <= now);
  }

  /** Returns the keys that can be seen now, sorted. */
  keys() {
    return [...this.history.keys()].filter((key) => this.visible(key)?.value).sort();
  }

  /** Returns the manifest that can be seen now. */
  manifest() {
    return JSON.parse(this.visible("current").value);
  }

  /** Carries out a call, and returns its status and body. */
  perform({ method, url, headers, body }) {
    if (headers.authorization !== "Bearer token1") return error(401, 10000, "Authentication error");
    if (!url.pathname.startsWith(`${PREFIX}/`)) return error(404, 10013, "namespace not found");
    const route = `${method} ${url.pathname.slice(PREFIX.length)}`;

    if (route.startsWith("GET /values/")) {
      const value = this.visible(decodeURIComponent(route.slice("GET /values/".length)), this.readLag())?.value;
      return value ? [200, value] : error(404, 10009, "get: 'key not found'");
    }
    if (route === "GET /keys") {
      if (this.quota.lists-- <= 0) return OVER_QUOTA;
      const after = Buffer.from(url.searchParams.get("cursor") ?? "", "base64").toString();
      const rest = [...this.history.keys()]
        .filter((key) => key.startsWith(url.searchParams.get("prefix") ?? "") && key > after)
        .sort()
        .map((name) => ({ name, ...this.visible(name, this.readLag()) }))
        .filter((entry) => entry.value);
      const page = rest.slice(0, Math.min(this.pageSize, url.searchParams.get("limit") ?? 1000));
      const cursor = rest.length > page.length ? Buffer.from(page.at(-1).name).toString("base64") : "";
      return success(
        page.map(({ name, metadata }) => ({ name, metadata })),
        { result_info: { count: page.length, cursor } },
      );
    }
    if (!["PUT /bulk", "POST /bulk/delete", "DELETE /bulk"].includes(route))
      return error(404, 7003, "No route for that URI");
    const items = JSON.parse(body);
    if (items.length > 10_000 || body.length > 100e6) return error(413, 10012, "too large");
    const failed = [];
    for (const item of items) {
      if (method === "PUT" && this.quota.writes-- <= 0) return OVER_QUOTA;
      if (this.refuses(item.key ?? item)) failed.push(item.key ?? item);
      else if (method === "PUT")
        this.write(item.key, Buffer.from(item.value, item.base64 ? "base64" : "utf8"), item.metadata);
      else this.write(item, undefined);
    }
    return success({ successful_key_count: items.length - failed.length, unsuccessful_keys: failed });
  }

  /** Runs `publish`, `rollback`, `prune` or `purge` against this namespace. */
  run(...args) {
    return cli([...args, "--namespace-id", "namespace1", ...(args.includes("--wait") ? [] : ["--wait", "0"])], {
      env: this.env,
    });
  }

  /** Starts the Worker on this namespace. A test may pass its own `read` to change what the Worker sees. */
  async worker(variables = { REFRESH_SECONDS: "0" }, read = (key) => this.visible(key)?.value) {
    const kv = await serveKv(read);
    atEnd(kv.stop);
    return worker({ kvAddress: kv.address, variables });
  }
}
