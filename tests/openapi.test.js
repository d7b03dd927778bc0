// Tests the Worker's answers under /api/v1 against docs/openapi.yaml.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import Ajv from "ajv/dist/2020.js";
import { parse } from "yaml";

import { root } from "../scripts/workerd.js";
import { Cloudflare } from "./support/cloudflare.js";
import { times } from "./support/data.js";
import { build, exec, fixture, sample, scratch, serve, succeeds, worker } from "./support/harness.js";

/**
 * Resolves a schema's references, and makes it refuse unknown members. Clients must allow new members, but the document
 * must list every one that the Worker sends.
 */
function strict(node, document = node) {
  if (node === null || typeof node !== "object") return node;
  if (Array.isArray(node)) return node.map((item) => strict(item, document));
  if (node.$ref)
    return strict(
      node.$ref
        .split("/")
        .slice(1)
        .reduce((parent, name) => parent[name], document),
      document,
    );
  const copy = Object.fromEntries(Object.entries(node).map(([name, value]) => [name, strict(value, document)]));
  return node.type === "object" ? { ...copy, additionalProperties: false } : copy;
}

const { paths } = strict(parse(readFileSync(join(root, "docs/openapi.yaml"), "utf8")));
const operations = Object.entries(paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, operation]) => ({ path, method, ...operation })),
);
const ajv = new Ajv({ allowUnionTypes: true });
const conforms = (schema, value) =>
  assert.ok(ajv.validate(schema, value), `${ajv.errorsText()} in ${JSON.stringify(value)}`);

const seen = new Set();

/** Calls an operation as a generated client would, with its examples for what is not given. */
async function call(client, id, values = {}, body = undefined) {
  const { path, method, parameters = [], requestBody, responses } = operations.find((it) => it.operationId === id);
  const valueOf = (name) => encodeURIComponent(values[name] ?? parameters.find((it) => it.name === name).example);
  const required = parameters.filter((parameter) => parameter.in === "query" && parameter.required);
  const query = values.query ?? required.map(({ name }, at) => `${at ? "&" : "?"}${name}=${valueOf(name)}`).join("");
  const target = path.slice(1).replace(/\{(\w+)\}/g, (_, name) => valueOf(name)) + query;
  body ??= requestBody && JSON.stringify(requestBody.content["application/json"].example);
  const answer = await client.send(target, { method: method.toUpperCase(), body });
  const key = answer.status in responses ? answer.status : "default";
  conforms(responses[key].content[answer.headers["content-type"]].schema, answer.body);
  for (const [name, { schema }] of Object.entries(responses[key].headers ?? {}))
    conforms(schema, answer.headers[name.toLowerCase()]);
  seen.add(`${id} ${key}`);
  return answer;
}

const snapshot = await build(
  sample,
  fixture("bootstrap.json"),
  fixture("dn42.db"),
  fixture("lacnic.db"),
  fixture("iana.xml"),
);
const demo = await serve(snapshot, { PAGE_SIZE: "3" });

test("the examples are answered", async () => {
  for (const { operationId } of operations) assert.equal((await call(demo, operationId)).status, 200, operationId);
  const { example } = paths["/api/v1/summary"].post.requestBody.content["text/plain"];
  assert.equal((await call(demo, "getSummaries", {}, example)).body.length, 2);
});

test("the summary of every network and autnum, and every route and its validity, have the described shape", async () => {
  const values = [
    ...(await demo.all("ips?handle=*")).map((it) => `${it.startAddress}-${it.endAddress}`),
    ...(await demo.all("autnums?handle=*")).map((it) => `AS${it.startAutnum}`),
    "8.8.8.8",
  ];
  assert.ok(values.length > 25);
  for (const value of values) assert.equal((await call(demo, "getSummary", { value })).status, 200);

  const states = new Set();
  for (let query = ""; query !== undefined;) {
    const { routes, next } = (await call(demo, "getRoutes", { value: "0-4294967295", query })).body;
    for (const { asn, prefix } of routes)
      states.add((await call(demo, "getValidity", { asn, prefix })).body.validated_route.validity.state);
    query = next ? new URL(next).search : undefined;
  }
  assert.equal(states.size, 3);
});

test("every described failure happens, and has its shape", async () => {
  const limiter = `import Worker from "./index.js";
    const SEARCH_LIMITER = new (class Ratelimit { limit = async () => ({ success: false }) })();
    export default { fetch: (request, env, context) => Worker.fetch(request, { ...env, SEARCH_LIMITER }, context) };`;
  const released = scratch("");
  await succeeds(exec("tar", ["-xzf", fixture("../released/format-1.tar.gz"), "-C", released]));
  const troubled = [
    await (await Cloudflare.start()).worker(),
    await serve(await build(join(sample, "registry.db"))),
    await serve({ directory: join(released, "snapshot") }),
    await serve(snapshot, { PAGE_SIZE: "many" }),
    await worker({ directory: snapshot.directory, modules: { "limited.js": limiter } }),
  ];
  for (const { operationId, requestBody } of operations) {
    for (const client of troubled) await call(client, operationId);
    await call(demo, operationId, { value: "nonsense", asn: "nonsense", q: "*" }, requestBody && '["unclosed');
  }
  await call(demo, "getRoutes", { value: "64511", query: "?rpki=nonsense" });
  await call(demo, "getRoutes", { value: "64511", query: "?rpki=invalid" });
  await call(demo, "getSummaries", {}, times(101, String).join("\n"));
  const described = operations.flatMap((it) => Object.keys(it.responses).map((key) => `${it.operationId} ${key}`));
  assert.deepEqual([...seen].sort(), described.sort());
});
