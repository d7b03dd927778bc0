// Provides the HTTP client through which tests talk to the Worker and to `rdap-edge serve`.

import assert from "node:assert/strict";
import { request } from "node:http";

import { handles, link, results } from "./rdap.js";

/**
 * A client of one server. A path has no leading slash. A whole URL may be given instead, but its host is ignored, so
 * that links can be followed whatever BASE_URL is.
 */
export class Client {
  constructor(url) {
    this.url = url;
  }

  /**
   * Sends a request, and resolves to `{status, headers, bytes, body}`. `body` is the parsed JSON, if there is any. This
   * does not use `fetch`, which would normalise the URL, add headers and decompress the answer.
   */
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

  /** Sends a request, and returns only its status. */
  async status(path, options) {
    return (await this.send(path, options)).status;
  }

  /** Asserts that a path answers 200, and returns the JSON. */
  async get(path) {
    const { status, body } = await this.send(path);
    assert.equal(status, 200, `${path}: ${JSON.stringify(body?.description)}`);
    return body;
  }

  /** Returns all the results of a search by following its `next` links, and asserts that no object comes twice. */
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

  /** Returns the routes of a value from all pages. */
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

  /** Returns the summaries of any number of values, which it sends in batches of 100. */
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

  /** Returns the sorted handles of all the results of a search. */
  async handles(path) {
    return handles(await this.all(path));
  }
}
