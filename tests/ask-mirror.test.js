// Tests `lookup --ask` on the summaries of a remote mirror.

import assert from "node:assert/strict";
import { test } from "node:test";

import { ownNetwork, statistics, user } from "./support/asking.js";
import { only } from "./support/data.js";
import { build, file } from "./support/harness.js";
import { native } from "./support/native.js";
import { registry } from "./support/registry.js";

test("a remote mirror's summaries are completed just as a snapshot's are", async () => {
  const [server, values] = [await registry((value) => ownNetwork(value)), ["11.1.2.3", "11.1.9.1", "10.0.0.1"]];
  const table = file("% This file was generated at Mon Nov  1 10:03:01 UTC 2021.\n101\t11.1.0.0/16\t300\n");
  const dated = await build(table, statistics("ripencc", ["NL|ipv4|11.1.0.0|65536|20100101|allocated|ID1"]));
  const { url } = await native(dated);
  const remote = await user({ directory: `--mirror=${url}` }).ask(server, values);
  assert.deepEqual(remote.rows, (await user(dated).ask(server, values)).rows);
  assert.deepEqual(only(remote.rows[0], "asked", "as_of"), { asked: "answered", as_of: "2021-11-01" });
});
