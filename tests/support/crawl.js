// Checks that the links in a server's answers lead where they should.

import assert from "node:assert/strict";

import { link } from "./rdap.js";

function* objectsIn(value) {
  if (typeof value !== "object") return;
  assert.notEqual(value, null);
  if (!Array.isArray(value)) yield value;
  for (const member of Object.values(value)) yield* objectsIn(member);
}

/**
 * Follows the server's links breadth first from the `starts`, and returns up to `limit` answers by path. Each self link
 * must return its own object, and each parent must be found. Only a relation or a related link may give a 404 or a
 * redirect.
 */
export async function crawl(client, starts, limit = Infinity) {
  const queue = new Map(starts.map((path) => [`${client.url}/${path}`, { rel: "start" }]));
  const answers = new Map();
  for (const [url, { rel, handle, kind }] of queue) {
    if (answers.size >= limit) break;
    const { status, body } = await client.send(url);
    answers.set(url.slice(client.url.length), body);
    const mayBeEmpty = rel.startsWith("rdap-") || (rel === "related" && !url.includes("reverse_search"));
    assert.ok(status === 200 || (mayBeEmpty && [302, 404].includes(status)), `${rel} ${url}: ${status}`);
    if (url.includes("/api/")) continue;
    if (kind) assert.deepEqual([body.objectClassName, body.handle], [kind, handle ?? body.handle], url);
    for (const object of objectsIn(body)) {
      const own = link(object, "self");
      if (own?.startsWith(client.url))
        queue.set(own, { rel: "self", handle: object.handle, kind: object.objectClassName });
      const parent = object.parentHandle && {
        rel: "parent",
        href: `${client.url}/ips?handle=${encodeURIComponent(object.parentHandle)}`,
      };
      for (const { rel, href } of [...(object.links ?? []), ...(parent ? [parent] : [])]) {
        if (href.startsWith(client.url) && !queue.has(href)) queue.set(href, { rel });
      }
    }
  }
  return answers;
}
