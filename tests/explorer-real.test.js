// Tests the explorer on the real open data, in Chromium against the Worker.

import assert from "node:assert/strict";
import { before, describe, test } from "node:test";

import { PHONE, open } from "./support/browser.js";
import { ipv4, jsonLines, random, times } from "./support/data.js";
import { build, cli, needsRealData, real, serve, succeeds } from "./support/harness.js";

describe("the explorer on open data", needsRealData, () => {
  let snapshot, mirror;
  before(async () => {
    snapshot = await build(...["iana", "stats", "bgp", "rpki/global-1001.json.bz2"].map(real));
    mirror = await serve(snapshot);
  });

  test("no holder is an opaque id, and the page links to the registry for what statistics lack", async () => {
    const page = await open(mirror.url);
    for (const [address, registry] of Object.entries({
      "8.8.8.8": "rdap.arin.net",
      "193.0.0.1": "rdap.db.ripe.net",
      "200.160.2.3": "rdap.lacnic.net",
      "1.1.1.1": "rdap.apnic.net",
      "2001:4200::1": "rdap.afrinic.net",
    })) {
      const summary = await mirror.get(`api/v1/summary/${address}`);
      await page.ask(address);
      await page.getByRole("heading", { name: `Summary of ${address}` }).waitFor();
      await page.shows(await page.locator("h1").textContent());
      const holder = await page.fact("Holder").innerText();
      assert.ok(
        summary.holder ? holder.startsWith(summary.holder) : /^(This mirror has|It is delegated)/.test(holder),
        holder,
      );
      assert.ok(!summary.holder_handle || !holder.includes(summary.holder_handle), holder);
      assert.equal(/Inferred from the name of AS\d/.test(holder), summary.holder_basis === "autnum");
      assert.match(await page.fact("Origin").innerText(), new RegExp(`^AS${summary.asn}\\b`));
      for (const part of [page.fact("Abuse mailbox"), page.part("Inside it")]) {
        assert.match(await part.innerText(), /This mirror has (no abuse mailbox|only statistics)/);
        assert.equal(new URL(await part.getByRole("link").getAttribute("href")).host, registry);
      }
      await page.picture(`real-${address.replace(/\W+/g, "-")}`);
    }
    await page.ask("10.1.2.3");
    await page.shows("10.0.0.0/8");
    assert.match(await page.fact("Status").innerText(), /^Special-purpose/);
  });

  test("a large AS shows only a few rows at first, on a phone in dark mode", async () => {
    const page = await open(mirror.url, "?q=AS13335", { ...PHONE, colorScheme: "dark" });
    await page.shows("AS13335");
    const states = await page.part("Prefixes that it announces or registers").locator("li .tag").allTextContents();
    const routes = (await mirror.get("api/v1/routes/AS13335")).routes.slice(0, 6);
    assert.deepEqual(
      states,
      routes.map((it) => `RPKI ${it.rpki.replace("-", " ")}`),
    );
    await page.fitsItsWidth();
    await page.picture("real-phone");
  });

  test("2,000 scattered addresses have the holders and origins that the command gives", async () => {
    const { below } = random(17);
    const addresses = [...new Set(times(2000, () => ipv4(below(224 * 2 ** 24))))];
    const page = await open(mirror.url);
    await page.ask(addresses.join("\n"));
    await page.answered("2,000");
    await page.picture("real-table", false);
    const expected = jsonLines(await succeeds(cli(["lookup", snapshot.directory], { input: addresses.join("\n") })));
    const essence = (it) => [it.query, (it.holder ?? "").replace(/^'/, ""), String(it.asn ?? ""), it.rpki ?? ""];
    assert.deepEqual((await page.csv()).map(essence), expected.map(essence));
  });
});
