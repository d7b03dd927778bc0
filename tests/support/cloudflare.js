// A stand-in for Cloudflare's KV API, written from its documentation, and for the KV that a Worker sees.

import { listen, serveKv } from "../../scripts/kv-server.js";
import { atEnd, cli, worker } from "./harness.js";

const PREFIX = "/client/v4/accounts/account1/storage/kv/namespaces/namespace1";

export const error = (status, code, message) => [
  status,
  { success: false, result: null, errors: [{ code, message }], messages: [] },
];
export const success = (result, more) => [200, { success: true, result, errors: [], messages: [], ...more }];

export class Cloudflare {
  /** Each key's writes and deletes, with the time from which each can be seen. */
  history = new Map();
  calls = [];
  /** How late the next write shows, in milliseconds. */
  lag = () => 0;
  /** How old a state the API's next read of a key shows, alone or in a listing. */
  readLag = () => 0;
  /** May answer a call in the API's place, before or after it takes effect. */
  intercept = () => undefined;
  /** Whether a key of a bulk call fails. */
  refuses = () => false;
  pageSize = 1000;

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

  write(key, value, metadata) {
    this.history.set(key, [
      ...(this.history.get(key) ?? []).slice(-50),
      { value, metadata, from: Date.now() + this.lag(key) },
    ]);
  }

  visible(key, lag = 0) {
    const now = Date.now() - lag;
    return this.history.get(key)?.findLast((version) => version.from <= now);
  }

  keys() {
    return [...this.history.keys()].filter((key) => this.visible(key)?.value).sort();
  }

  manifest() {
    return JSON.parse(this.visible("current").value);
  }

  perform({ method, url, headers, body }) {
    if (headers.authorization !== "Bearer token1") return error(401, 10000, "Authentication error");
    if (!url.pathname.startsWith(`${PREFIX}/`)) return error(404, 10013, "namespace not found");
    const route = `${method} ${url.pathname.slice(PREFIX.length)}`;

    if (route.startsWith("GET /values/")) {
      const value = this.visible(decodeURIComponent(route.slice("GET /values/".length)), this.readLag())?.value;
      return value ? [200, value] : error(404, 10009, "get: 'key not found'");
    }
    if (route === "GET /keys") {
      const after = Buffer.from(url.searchParams.get("cursor") ?? "", "base64").toString();
      const rest = [...this.history.keys()]
        .filter((key) => key.startsWith(url.searchParams.get("prefix") ?? "") && key > after)
        .sort()
        .map((name) => ({ name, ...this.visible(name, this.readLag()) }))
        .filter((it) => it.value);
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

  /** The Worker on this namespace. `read` may stand between the two. */
  async worker(variables = { REFRESH_SECONDS: "0" }, read = (key) => this.visible(key)?.value) {
    const kv = await serveKv(read);
    atEnd(kv.stop);
    return worker({ kvAddress: kv.address, variables });
  }
}
