// Provides a fake Cloudflare account for testing `rdap-edge deploy` with the real wrangler. It adds namespaces,
// permissions and Workers to the fake KV API, and runs each uploaded Worker on workerd.

import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { listen, serveKv } from "../../scripts/kv-server.js";
import { root } from "../../scripts/workerd.js";
import { Cloudflare, error, success } from "./cloudflare.js";
import { atEnd, sample, scratch, worker } from "./harness.js";

const ACCOUNT = "/client/v4/accounts/account1";
const VERSION = "00000000-0000-4000-8000-000000000001";
/** The URL that the fake account reports for the deployed Worker. Nothing answers there: use `account.url`. */
export const WORKERS_DEV = "https://rdap-edge.example.workers.dev";

/** Makes a directory like the unpacked release archive, with the sample as its only source, and returns its path. */
export function project() {
  const home = scratch("");
  for (const part of ["build", "sample", "docs/examples"])
    cpSync(join(root, part), join(home, part), { recursive: true });
  const shipped = readFileSync(join(root, "wrangler.toml"), "utf8");
  writeFileSync(join(home, "wrangler.toml"), shipped.replace(/\[build\][^]*?\n\n/, ""));
  mkdirSync(join(home, "deploy"));
  writeFileSync(join(home, "deploy/open-data.toml"), `sources = [${JSON.stringify(sample)}]`);
  return home;
}

/** A fake account. After an upload, `running` is a client of the Worker, and `url` forwards requests to it. */
export class Account extends Cloudflare {
  /** The account's namespaces. Only `namespace1` can hold keys. */
  namespaces = [];
  /**
   * What the token may do with each product: "edit", "read" or "none". For Workers, "edit" is the role Admin or the
   * legacy permission, and "editor" is the role that can do everything but create a Worker.
   */
  permissions = { storage: "edit", workers: "edit", subscriptions: "none" };
  /** The account's name on workers.dev. A new account has none. */
  subdomain = "example";
  /** The ids of the plans that the account subscribes to. */
  plans = ["workers_paid"];
  /** Whether Browser Integrity Check stands before the Worker, as it always does on workers.dev. */
  checksBrowsers = true;
  /** The `User-Agent` of each request to `url`. */
  agents = [];
  /** The metadata of each upload. */
  uploads = [];

  static async start() {
    const account = await super.start();
    const front = await listen(async (request, response) => {
      const agent = request.headers["user-agent"] ?? "";
      account.agents.push(agent);
      if (account.checksBrowsers && agent.startsWith("Python-urllib"))
        return response.writeHead(403).end("error code: 1010");
      const answer = await account.running?.send(request.url.slice(1));
      response.writeHead(answer?.status ?? 404).end(answer?.bytes);
    });
    atEnd(front.stop);
    account.url = `http://${front.address}`;
    return account;
  }

  /** Returns the calls so far that could have changed something. A request for a Worker without a name cannot. */
  changes() {
    return this.calls.filter((call) => call.method !== "GET" && String(call.body) !== "{}");
  }

  perform(call) {
    const path = call.url.pathname.startsWith(ACCOUNT) ? call.url.pathname.slice(ACCOUNT.length) : "/";
    const allowed = call.headers.authorization === "Bearer token1" && this.permissions[path.split("/")[1]];
    const route = `${call.method} ${path}`;
    const creates = route === "POST /workers/workers" || (route === "PUT /workers/scripts/rdap-edge" && !this.running);
    if (!{ edit: true, editor: !creates, read: call.method === "GET" }[allowed])
      return error(403, 10000, "Authentication error");
    if (route === "GET /subscriptions") return success(this.plans.map((id) => ({ rate_plan: { id } })));
    if (path.startsWith("/workers/")) return this.workers(`${call.method} ${path.slice("/workers".length)}`, call);
    if (path === "/storage/kv/namespaces") return this.listOrCreate(call);
    const exists = this.namespaces.some(({ id }) => path.startsWith(`/storage/kv/namespaces/${id}/`));
    return exists ? super.perform(call) : error(404, 10013, "namespace not found");
  }

  listOrCreate({ method, url, body }) {
    if (method === "GET") {
      const [size, page] = [url.searchParams.get("per_page") ?? 20, url.searchParams.get("page") ?? 1];
      return success(this.namespaces.slice((page - 1) * size, page * size));
    }
    const { title } = JSON.parse(body);
    if (this.namespaces.some((namespace) => namespace.title === title)) return error(400, 10014, "the title is taken");
    this.namespaces.push({ id: "namespace1", title });
    return success(this.namespaces.at(-1));
  }

  /** Answers the calls that wrangler makes to the Workers API. */
  async workers(route, call) {
    const subdomain = { enabled: true, previews_enabled: true, url: WORKERS_DEV };
    if (route === "GET /scripts") return success(this.running ? [{ id: "rdap-edge" }] : []);
    if (route === "GET /subdomain")
      return this.subdomain
        ? success({ subdomain: this.subdomain })
        : error(404, 10007, "You do not have a workers.dev subdomain.");
    if (route === "POST /workers" && !JSON.parse(call.body).name) return error(400, 10021, "A Worker needs a name.");
    if (route === "PUT /scripts/rdap-edge") return this.upload(call);
    if (!this.running) return error(404, 10007, "This Worker does not exist on your account.");
    if (route === "POST /scripts/rdap-edge/versions") return this.upload(call);
    const script = { tag: "tag1", tags: [], last_deployed_from: "wrangler" };
    const result = {
      "GET /services/rdap-edge": { default_environment: { environment: "production", script } },
      "GET /workers/rdap-edge": { subdomain },
      "GET /scripts/rdap-edge/settings": { bindings: this.uploads.at(-1).bindings },
      "GET /scripts/rdap-edge/secrets": [],
      "GET /scripts/rdap-edge/deployments": { deployments: [{ versions: [{ version_id: VERSION, percentage: 100 }] }] },
      "POST /scripts/rdap-edge/deployments": { id: VERSION },
      "PATCH /scripts/rdap-edge/script-settings": {},
      "GET /scripts/rdap-edge/subdomain": subdomain,
      "POST /scripts/rdap-edge/subdomain": subdomain,
    }[route];
    return result ? success(result) : error(404, 7003, `No route for ${route}`);
  }

  /** Starts the uploaded Worker on this account's KV, in place of any earlier one. */
  async upload({ headers, body }) {
    const form = await new Response(body, { headers: { "Content-Type": headers["content-type"] } }).formData();
    const metadata = JSON.parse(form.get("metadata"));
    const { namespace_id } = metadata.bindings.find((binding) => binding.name === "RDAP_DATA");
    if (!this.namespaces.some(({ id }) => id === namespace_id)) return error(400, 10041, "KV namespace not found");
    const modules = { "uploaded.js": await form.get(metadata.main_module).text() };
    for (const [name, part] of form)
      if (name.endsWith(".wasm")) modules[name.replace("./", "")] = Buffer.from(await part.arrayBuffer());
    const kv = await serveKv((key) => this.visible(key)?.value);
    atEnd(kv.stop);
    await this.running?.stop();
    this.running = await worker({ kvAddress: kv.address, modules, variables: { REFRESH_SECONDS: "0" } });
    this.uploads.push(metadata);
    return success({ id: VERSION, deployment_id: VERSION, tag: "tag1", resources: { script: { etag: "etag1" } } });
  }
}
