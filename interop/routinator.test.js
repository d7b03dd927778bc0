// Compares the answers of `api/v1/validity` with Routinator's, on the same payloads. `make interop` runs this file.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";

import { Client } from "../tests/support/client.js";
import { ipv4, random, times } from "../tests/support/data.js";
import { atEnd, build, exec, file, needsRealData, real, scratch, serve, succeeds } from "../tests/support/harness.js";
import { asNumber } from "../tests/support/rfc6811.js";

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/**
 * Starts Routinator, and returns a client for it. It has no trust anchors and takes the payloads as SLURM assertions,
 * so it contacts nothing.
 */
async function routinator(payloads) {
  const slurm = {
    slurmVersion: 1,
    validationOutputFilters: { prefixFilters: [], bgpsecFilters: [] },
    locallyAddedAssertions: {
      prefixAssertions: payloads.map((payload) => ({
        asn: asNumber(payload.asn),
        prefix: payload.prefix,
        maxPrefixLength: payload.maxLength,
      })),
      bgpsecAssertions: [],
    },
  };
  const address = `127.0.0.1:${await freePort()}`;
  const offline = ["--no-rir-tals", "--disable-rsync", "--disable-rrdp", "--repository-dir", scratch()];
  const child = spawn(
    "routinator",
    [...offline, "--exceptions", file(JSON.stringify(slurm)), "server", "--http", address],
    {
      env: { PATH: process.env.PATH, HOME: scratch() },
      stdio: "ignore",
    },
  );
  atEnd(() => child.kill("SIGKILL"));
  const client = new Client(`http://${address}`);
  for (let attempts = 0; (await client.status("api/v1/validity/1/10.0.0.0/8").catch(() => 0)) !== 200; attempts++) {
    assert.ok(attempts < 600 && child.exitCode === null, "Routinator did not start");
    await setTimeout(200);
  }
  return client;
}

async function assertSameAnswers(payloads, pairs) {
  const [theirs, ours] = [
    await routinator(payloads),
    await serve(await build(file(JSON.stringify({ roas: payloads })))),
  ];
  const outcomes = new Set();
  for (const pair of pairs) {
    const [expected, found] = [await theirs.get(`api/v1/validity/${pair}`), await ours.get(`api/v1/validity/${pair}`)];
    // Each server gives the time of its own data, so only the form of `generatedTime` is compared.
    assert.deepEqual({ ...found, generatedTime: expected.generatedTime }, expected, pair);
    assert.equal(found.generatedTime.replace(/\d/g, "0"), expected.generatedTime.replace(/\d/g, "0"));
    const { state, reason } = found.validated_route.validity;
    outcomes.add(reason ?? state);
  }
  assert.deepEqual([...outcomes].sort(), ["as", "length", "not-found", "valid"]);
}

test("Routinator gives the same answers for 1,000 pairs over nested payloads", async () => {
  const rng = random(6811);
  const prefix = (isV6, length) => {
    const value = (rng.below(1 << 12) >> (32 - length)) << (32 - length);
    return isV6 ? `2001:${(0xd000 + value).toString(16)}::/${length}` : `${ipv4((10 << 24) + value)}/${length}`;
  };
  const payloads = times(120, (n) => {
    const length = 24 + rng.below(6);
    return { asn: rng.below(4), prefix: prefix(n % 2, length), maxLength: length + rng.below(4) };
  });
  await assertSameAnswers(
    payloads,
    times(1000, (n) => `AS${1 + rng.below(4)}/${prefix(n % 2, 22 + rng.below(11))}`),
  );
});

test(
  "Routinator gives the same answers for 1,000 routes of the RIS table over the global RPKI",
  needsRealData,
  async () => {
    const { roas } = JSON.parse(await succeeds(exec("bzip2", ["-dc", real("rpki/global-1001.json.bz2")])));
    const table = await succeeds(exec("gzip", ["-dc", real("bgp/riswhoisdump-20241220.IPv6.gz")]));
    const [rng, rows] = [random(1), [...table.matchAll(/^(\d+)\t(\S+)\t/gm)]];
    await assertSameAnswers(
      roas,
      times(1000, () => rng.pick(rows).slice(1).join("/")),
    );
  },
);
