// The explorer in headless Chromium. SCREENSHOTS names a directory to save pictures in.

import assert from "node:assert/strict";
import { test } from "node:test";

import { chromium } from "playwright-core";

import { Cloudflare } from "./support/cloudflare.js";
import { atEnd, build, file, fixture, rpsl, sample, serve } from "./support/jig.js";

const MARKUP = "<img src=x onerror=alert(1)><script>alert(1)</script>";
const hostile = file(
  rpsl(
    { inetnum: "10.0.0.0/8", netname: MARKUP, descr: MARKUP, "abuse-c": "X", geofeed: "javascript:alert(1)" },
    { role: MARKUP, "nic-hdl": "X", "abuse-mailbox": "javascript:alert(1)" },
  ),
);
const snapshot = await build(sample, hostile, fixture("bootstrap.json"));
const demo = await serve(snapshot);
const quiet = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: quiet });
atEnd(() => browser.close());

async function open(path, { base = demo.url, ...options } = {}) {
  const page = await (await browser.newContext({ viewport: { width: 1100, height: 900 }, ...options })).newPage();
  page.faults = [];
  page.on("pageerror", (error) => page.faults.push(error.message));
  page.on("dialog", (dialog) => page.faults.push("dialog") && dialog.dismiss());
  page.on("console", (message) => /Content Security Policy/.test(message.text()) && page.faults.push(message.text()));
  // Chromium also reports the target of a redirect that the page does not follow.
  page.on(
    "request",
    (request) => request.url().startsWith(base) || request.redirectedFrom() || page.faults.push(request.url()),
  );
  page.shows = async (title) => {
    await page.getByRole("heading", { level: 1, name: title, exact: true }).waitFor();
    await page.locator(".loading").first().waitFor({ state: "detached" });
    assert.deepEqual(page.faults, []);
  };
  page.part = (title) => page.locator("section", { has: page.getByRole("heading", { name: title, exact: true }) });
  page.picture = (name, fullPage = true) =>
    process.env.SCREENSHOTS && page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png`, fullPage });
  await page.goto(`${base}/${path}`);
  return page;
}

test("an answer shows the holder and abuse contact first, then all around it", async () => {
  const page = await open("?q=192.0.2.128/25");
  await page.shows("192.0.2.128/25");
  assert.deepEqual((await page.locator("h2").allTextContents()).slice(0, 2), ["Holder", "Abuse contact"]);
  assert.match(await page.part("Holder").innerText(), /Acme Networks B\.V\./);
  assert.equal(
    await page.part("Abuse contact").getByRole("link").first().getAttribute("href"),
    "mailto:abuse@acme.example",
  );
  assert.deepEqual(await page.locator(".path small").allTextContents(), ["ACME-NET", "ACME-CUSTOMERS"]);
  assert.match(await page.part("RPKI").innerText(), /origin AS64496[^]*CN=ACME-CA/);
  assert.match(await page.locator(".age").innerText(), /Data from EXAMPLE as of 2026-11-03, .*(day|hour)/);
  await page.picture("light", false);
  await page.getByText("Raw JSON").click();
  const [command, json] = await page.locator("pre").allInnerTexts();
  assert.deepEqual(
    [command, JSON.parse(json)],
    [`curl '${demo.url}/ip/192.0.2.128/25'`, await demo.get("ip/192.0.2.128/25")],
  );
});

test("children are drawn to scale and can be clicked, and back returns", async () => {
  const page = await open("?q=198.51.100.0/25", { colorScheme: "dark" });
  await page.shows("198.51.100.0/25");
  const [lane, lab] = [
    await page.locator(".lane").first().boundingBox(),
    await page.locator(".lane a", { hasText: "BLUE-LAB" }).boundingBox(),
  ];
  assert.deepEqual(
    [(lab.x - lane.x) / lane.width, lab.width / lane.width].map((it) => Math.round(it * 128)),
    [48, 32],
  );
  assert.match(await page.locator(".scale").innerText(), /54\.7% filled/);
  assert.equal(await page.evaluate("getComputedStyle(document.body).backgroundColor"), "rgb(18, 21, 26)");
  await page.picture("dark", false);
  await page.locator(".lane a", { hasText: "BLUE-LAB" }).click();
  await page.shows("198.51.100.48 – 198.51.100.79");
  await (await open(page.url().slice(demo.url.length + 1))).shows("198.51.100.48 – 198.51.100.79");
  await page.goBack();
  await page.shows("198.51.100.0/25");
});

test("one box takes every kind of query, by keyboard alone", async () => {
  const page = await open("");
  await page.shows("Who holds this address?");
  await page.picture("welcome");
  for (const [typed, title] of Object.entries({
    "2001:db8::1": "2001:db8::/48",
    as64496: "AS64496",
    "198.51.100.10 - 198.51.100.59": "198.51.100.10 – 198.51.100.59",
    "9.2.0.192.in-addr.arpa": "2.0.192.in-addr.arpa",
    "ns1.acme.example": "ns1.acme.example",
    "org-blue1-example": "ORG-BLUE1-EXAMPLE",
    "rpki1_roa/ip/192.0.2.9": "192.0.2.0/24 and 1 more",
    "8.8.8.8": "Nothing found",
    "192.0.2.0/99": "That cannot be looked up",
    "203.1.1.1": "Held elsewhere",
    Café: "Matches for Café",
  })) {
    await page.keyboard.type(typed);
    await page.keyboard.press("Enter");
    await page.shows(title);
    await page.picture(`query-${title.replace(/\W+/g, "-")}`);
    if (typed !== "Café") await page.keyboard.press("/");
  }
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await page.shows("ORG-CAFE1-EXAMPLE");
});

test("the holder's resources come page by page, also under a path prefix and on a phone", async () => {
  const prefixed = await serve(snapshot, { PAGE_SIZE: "2", BASE_URL: "https://rdap.example/v1" });
  const page = await open("?q=AS64496", { base: `${prefixed.url}/v1`, viewport: { width: 360, height: 740 } });
  await page.shows("AS64496");
  const networks = page.part("The holder's resources").locator("h3 + div").first();
  for (const count of [4, 6]) {
    await networks.getByRole("button").click();
    await networks
      .locator("li")
      .nth(count - 1)
      .waitFor();
  }
  assert.deepEqual([await networks.locator("li").count(), await networks.getByRole("button").isVisible()], [6, false]);
  assert.match(await page.part("RPKI").innerText(), /providers AS64497, AS64500/);
  assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 360);
  await page.picture("phone");
});

test("registry text stays text, under a strict policy", async () => {
  const page = await open("?q=10.1.1.1");
  await page.shows("10.0.0.0/8");
  assert.equal(await page.locator(".tags strong").innerText(), MARKUP);
  assert.equal(await page.locator('main img, main script, a[href^="javascript" i]').count(), 0);
  await (await open(`?q=${encodeURIComponent(MARKUP)}`)).shows(`Matches for ${MARKUP}`);
  const policy = (await demo.send("")).headers["content-security-policy"];
  assert.ok(policy.startsWith("default-src 'none'") && !/unsafe|\*|https?:/.test(policy));
});

test("a failing server gives an error with a way to try again", async () => {
  const empty = await (await Cloudflare.start()).worker();
  const page = await open("?q=192.0.2.1", { base: empty.url });
  await page.shows("No answer");
  assert.match(await page.getByRole("alert").innerText(), /no snapshot is published[^]*Try again/);
});
