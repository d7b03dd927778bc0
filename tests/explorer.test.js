// Tests the explorer's page for one value, in Chromium against the Worker.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";

import { root } from "../scripts/workerd.js";
import { PHONE, open } from "./support/browser.js";
import { Cloudflare } from "./support/cloudflare.js";
import { rpsl, times } from "./support/data.js";
import { build, file, fixture, sample, serve } from "./support/harness.js";
import { withRole } from "./support/rdap.js";

const MARKUP = "<img src=x onerror=alert(1)><script>alert(1)</script>";
const hostile = file(
  rpsl(
    { inetnum: "10.0.0.0/8", netname: MARKUP, descr: MARKUP, "abuse-c": "X", geofeed: "javascript:alert(1)" },
    { inetnum: "10.2.0.0/16", netname: MARKUP, org: "O", country: "NL" },
    { inetnum: "10.3.0.0/16", netname: "BARE" },
    { "aut-num": "AS64999", "as-name": MARKUP, org: "O" },
    { organisation: "O", "org-name": `${MARKUP}\u202egro`, address: MARKUP },
    { role: MARKUP, "nic-hdl": "X", "abuse-mailbox": "javascript:alert(1)" },
    { route: "10.2.0.0/16", origin: "AS64999", source: "<img>" },
  ),
);
const routes = file(times(130, (n) => `10.2.${n}.0/24 64999\n`).join(""));
const snapshot = await build(sample, hostile, routes, fixture("bootstrap.json"));
const demo = await serve(snapshot);
const visit = (query, options) => open(demo.url, `?q=${encodeURIComponent(query)}`, options);
const cases = (...names) => names.map((name) => join(root, "tests/cases/summaries", name));

test("the summary comes first, as one card, and its mailbox is copied by keyboard", async () => {
  const page = await visit("192.0.2.130", { permissions: ["clipboard-read", "clipboard-write"] });
  await page.shows("192.0.2.128/26");
  assert.equal(await page.locator("h2").first().textContent(), "Summary of 192.0.2.130");
  assert.equal(await page.fact("Holder").innerText(), "Café Lumière");
  assert.equal(await page.fact("Abuse mailbox").getByRole("link").getAttribute("href"), "mailto:abuse@acme.example");
  assert.match(await page.fact("Origin").innerText(), /AS64511[^]*Announces 192\.0\.2\.128\/25/);
  assert.match(await page.fact("RPKI").innerText(), /^RPKI invalid/);
  assert.deepEqual(await page.locator(".path small").allTextContents(), ["ACME-NET", "ACME-CUSTOMERS", "CAFE-LUMIERE"]);
  assert.match(await page.locator(".age").innerText(), /Data from EXAMPLE as of 2026-11-03, .*(day|hour)/);
  await page.picture("light", false);

  await page.tabTo("Copy the abuse mailbox");
  await page.keyboard.press("Enter");
  await page.getByText("Copied.").waitFor();
  assert.equal(await page.evaluate("navigator.clipboard.readText()"), "abuse@acme.example");

  await page.getByText("Raw JSON").click();
  const [command, json] = await page.locator("pre").allInnerTexts();
  assert.deepEqual(
    [command, JSON.parse(json)],
    [`curl '${demo.url}/ip/192.0.2.130/32'`, await demo.get("ip/192.0.2.130")],
  );
});

test("a name says what it is inferred from, and what the mirror lacks is not said to be absent", async () => {
  const page = await visit("203.0.113.5");
  await page.shows("203.0.113.0 – 203.0.113.191");
  assert.match(
    await page.fact("Holder").innerText(),
    /Demo Transit[^]*Inferred from the name of AS65536[^]*to a customer/,
  );
  assert.match(await page.fact("Abuse mailbox").innerText(), /^This mirror has no abuse mailbox/);
  assert.match(await page.fact("Origin").innerText(), /AS65536 DEMO-AS/);
  assert.match(await page.part("Inside it").innerText(), /This mirror has/);
  for (const [query, title, basis] of [
    ["10.1.1.1", "10.0.0.0/8", /From the record's description/],
    ["10.3.1.1", "10.3.0.0/16", /Inferred from a larger block/],
    ["8.8.8.8", "8.8.8.8", /^This mirror has no record of it/],
    ["2001:db8:4000::1", "2001:db8:4000::1", /^This mirror has no record of its holder/],
  ]) {
    await page.ask(query);
    await page.shows(title);
    assert.match(await page.fact("Holder").innerText(), basis);
  }

  await page.ask("203.1.1.1");
  await page.shows("203.1.1.1");
  const { authority } = await demo.get("api/v1/summary/203.1.1.1");
  assert.equal(await page.fact("Abuse mailbox").getByRole("link").getAttribute("href"), authority);

  const bare = await open((await serve(await build(hostile))).url, "?q=10.2.0.1");
  await bare.shows("10.2.0.0/16");
  assert.match(await bare.fact("Origin").innerText(), /route object.*cannot tell who announces/);
  assert.match(await bare.fact("RPKI").innerText(), /cannot tell: it lacks the RPKI data for this route/);
  assert.match(await bare.part("RPKI").innerText(), /cannot tell: it has no ROAs/);
});

test("reserved space, several route objects and a nameless range of AS numbers are not overstated", async () => {
  const statistics = file(
    [
      "2|ripencc|1|2|19830705|20261201|+0000",
      "ripencc|ZZ|ipv4|45.0.0.0|256||reserved",
      "ripencc|NL|asn|200000|4|20200101|allocated|0a1b2c3d\n",
    ].join("\n"),
  );
  const routes = rpsl(...["AS200000", "AS200001"].map((origin) => ({ route: "45.0.0.0/24", origin, source: "RIPE" })));
  const page = await open((await serve(await build(statistics, file(routes)))).url, "?q=45.0.0.1");
  await page.shows("45.0.0.0/24");
  assert.match(await page.fact("Status").innerText(), /^Reserved\s+Its registry holds it back/);
  assert.match(await page.fact("Origin").innerText(), /So does AS200001\. This mirror cannot tell who announces it\.$/);
  await page.ask("AS200000 - AS200003");
  await page.getByText("This mirror has only an id for the holder").waitFor();
  assert.doesNotMatch(await page.part("Holder").innerText(), /0a1b2c3d/i);
});

test("a value that is not delegated says so, and not that the mirror lacks its holder or mailbox", async () => {
  const special = file(`<?xml version="1.0"?>
    <registry xmlns="http://www.iana.org/assignments" id="iana-ipv4-special-registry">
      <record><address>192.168.0.0/16</address><name>Private-Use</name><global>False</global></record>
    </registry>`);
  const inputs = cases("unallocated.stats", "private-space-route.dat");
  const page = await open((await serve(await build(...inputs, special, fixture("iana.xml")))).url);
  for (const [query, title, status] of [
    ["198.51.100.1", "198.51.100.0/24", "Reserved"],
    ["203.0.113.1", "203.0.113.1", "Unallocated"],
    ["AS64500", "AS64500", "Unallocated"],
    ["192.168.1.7", "192.168.0.0/16", "Special-purpose"],
  ]) {
    await page.ask(query);
    await page.shows(title);
    assert.equal(await page.fact("Status").locator(".lead").innerText(), status);
    assert.doesNotMatch(await page.locator(".summary").innerText(), /This mirror has no|Ask the registry/);
  }
  // The table has a leaked route for the private address, so the card must not say that there is none.
  assert.equal(await page.fact("Origin").count(), 0);
  await page.ask("192.0.2.1");
  await page.shows("192.0.2.0/24");
  assert.match(await page.fact("As of").innerText(), /^2026-12-01, the date of the oldest source/);
  assert.equal(await page.fact("Status").count(), 0);
  // A snapshot from an earlier release has IANA's block, and no status for it.
  await page.route("**/summary/10.1.2.3", async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, json: { ...(await response.json()), status: null } });
  });
  await page.ask("10.1.2.3");
  await page.shows("10.0.0.0/8");
  assert.match(await page.locator(".summary").innerText(), /Listed as reserved in IANA/);

  await page.ask("198.51.100.1\n203.0.113.1\n192.168.1.7\n8.8.8.8");
  await page.answered(4);
  for (const column of [3, 4])
    assert.deepEqual(await page.column(column), ["Reserved", "Unallocated", "Special-purpose", "not known"]);
});

test("the AS behind an inferred name comes from a link, and an AS's own name is not said to be another's", async () => {
  const client = await serve(await build(...cases("which-as.stats", "which-as.names", "which-as.ris")));
  const [registrant] = withRole(await client.get("ip/192.0.2.1"), "registrant");
  const value = `${client.url}/entity/${registrant.handle}`;
  for (const entity of [registrant, await client.get(`entity/${registrant.handle}`)])
    assert.deepEqual(entity.remarks.find((it) => it.title === "Inferred name").links, [
      { value, rel: "related", href: `${client.url}/autnum/64497`, type: "application/rdap+json" },
    ]);

  const page = await open(client.url);
  await page.route(/\/(ip|autnum)\/[\d./]+$/, async (route) => {
    const json = await client.get(route.request().url());
    for (const part of [...json.notices, ...json.entities.flatMap((it) => it.remarks)]) part.description = ["AS1"];
    await route.fulfill({ json });
  });
  for (const [query, title, expected] of [
    ["192.0.2.1", "192.0.2.0/24", /^DELTA-TELECOM\s+Inferred from the name of AS64497, which/],
    ["AS64496", "AS64496", /^NILE-IX\s+Inferred from the name of this AS\.$/],
    ["AS64497", "AS64497", /^DELTA-TELECOM\s+Inferred from the name of this AS\.$/],
  ]) {
    await page.ask(query);
    await page.shows(title);
    assert.match(await page.fact("Holder").innerText(), expected);
    assert.match(await page.locator(".age").innerText(), /^Data from AFRINIC statistics as of 2026-12-01, /);
  }
});

test("a network with a pooled id is delegated to a holder that the mirror cannot tell", async () => {
  const client = await serve(await build(...cases("shared-id.stats", "shared-id.names")));
  const page = await open(client.url, "?q=192.0.2.1");
  await page.shows("192.0.2.0/24");
  assert.match(await page.fact("Holder").innerText(), /^It is delegated, but this mirror cannot tell to whom\./);
  await page.ask("AS64500");
  await page.shows("AS64496 – AS64511");
  assert.match(await page.fact("Holder").innerText(), /^Elm KK\s+Inferred from the name of this AS\.$/);
});

test("the kinds and dates of sources come from one request for health, whatever the sources are called", async () => {
  const health = await demo.get("health");
  const table = health.sources.find((it) => it.name === "RIS BGP table");
  table.name = "Collector";
  table.parts.find((it) => it.family === "IPv6").date = "2026-11-28T00:00:00Z";
  health.sources.find((it) => it.kind === "rpki").name = "Validator";
  health.sources.find((it) => it.name === "EXAMPLE").kind = "statistics";
  const page = await open(demo.url);
  let requests = 0;
  await page.route("**/health", (route) => (requests++, route.fulfill({ json: health })));
  await page.ask("AS64496");
  await page.shows("AS64496");
  await page.ask("192.0.2.130");
  await page.shows("192.0.2.128/26");
  assert.match(
    await page.part("Routes").locator(".note").innerText(),
    /Collector \(IPv4\), as of 2026-12-01; Collector \(IPv6\), as of 2026-11-28/,
  );
  assert.match(await page.part("RPKI").innerText(), /From Validator/);
  assert.match(await page.fact("Holder").innerText(), /to a customer/);
  assert.equal(requests, 1);
});

test("a page is whole without health, calls no source undated, and the next page asks again", async () => {
  const page = await open(demo.url);
  await page.route("**/health", (route) => route.fulfill({ status: 503, json: {} }));
  await page.ask("192.0.2.130");
  await page.shows("192.0.2.128/26");
  assert.equal(await page.fact("Holder").innerText(), "Café Lumière");
  assert.equal(await page.locator(".age").innerText(), "Data from EXAMPLE");
  assert.deepEqual((await page.locator(".problem").allInnerTexts()).filter(Boolean), []);
  await page.unrouteAll();
  await page.ask("AS64496");
  await page.shows("AS64496");
  assert.match(await page.locator(".age").innerText(), /^Data from EXAMPLE as of 2026-11-03/);
});

test("a route outside the mirror's trust anchors is not explained by a lack of all ROAs", async () => {
  const roas = [{ asn: 64496, prefix: "198.51.100.0/24", maxLength: 24, ta: "apnic" }];
  const apnic = file("2|apnic|1|1|19900101|20261201|+0000\napnic|AU|ipv4|198.51.100.0|256|20100405|allocated|A1\n");
  const inputs = [...cases("which-as.stats", "which-as.ris"), apnic, file(JSON.stringify({ roas }))];
  const page = await open((await serve(await build(...inputs))).url, "?q=192.0.2.1");
  await page.shows("192.0.2.0/24");
  assert.match(await page.fact("RPKI").innerText(), /^This mirror cannot tell: it lacks the RPKI data for this route/);
  assert.match(await page.part("RPKI").innerText(), /lacks the trust anchor/);
});

test("a value that stands for an IPv4 address leads to its page, and a large AS number to the AS's", async () => {
  // 3221225985 is 192.0.2.1 as an integer.
  const objects = rpsl(
    { inetnum: "192.0.2.0/24", netname: "FOUR", descr: "The network" },
    { inet6num: "2002:c000:200::/40", netname: "SIX", descr: "The tunnel" },
    { "aut-num": "AS3221225985", "as-name": "LARGE", descr: "The AS" },
  );
  const client = await serve(await build(file(objects)));
  for (const [query, title, value, holder] of [
    ["2002:c000:201::1", "192.0.2.0/24", "192.0.2.1", "The network"],
    ["64:ff9b::192.0.2.1", "192.0.2.0/24", "192.0.2.1", "The network"],
    ["3221225985", "192.0.2.0/24", "192.0.2.1", "The network"],
    ["AS3221225985", "AS3221225985", "AS3221225985", "The AS"],
    ["autnum/3221225985", "AS3221225985", "AS3221225985", "The AS"],
  ]) {
    const page = await open(client.url, `?q=${query}`);
    await page.shows(title);
    assert.equal(await page.locator("h2").first().textContent(), `Summary of ${value}`);
    assert.equal(await page.fact("Holder").locator(".lead").innerText(), holder);
    await page.close();
  }
  const tunnel = await open(client.url, "?q=ip/2002:c000:200::/40");
  await tunnel.shows("2002:c000:200::/40");
  assert.doesNotMatch(await tunnel.locator("main").innerText(), /The network/);
});

test("a parent on its child's range does not show the child's holder", async () => {
  const twins = rpsl(
    { inetnum: "10.0.0.0/24", netname: "SAME", descr: "The ISP", status: "ALLOCATED PA" },
    { inetnum: "10.0.0.0/24", netname: "SAME", descr: "The customer", status: "ASSIGNED PA" },
  );
  const client = await serve(await build(file(twins)));
  const parent = (await client.all("ips?name=SAME")).find((it) => it.type === "ALLOCATED PA");
  const page = await open(client.url, `?q=${encodeURIComponent(parent.links[0].href.slice(client.url.length + 1))}`);
  await page.shows("10.0.0.0/24");
  assert.doesNotMatch(await page.locator("main").innerText(), /The customer/);
});

test("routes have their state in words, and the ROAs that cover the value come first", async () => {
  const page = await visit("192.0.2.0/24");
  await page.shows("192.0.2.0/24");
  const rows = async (list) => (await list.locator("li").allInnerTexts()).map((it) => it.replace(/\s+/g, " "));
  assert.deepEqual(await rows(page.part("Routes")), [
    "192.0.2.0/24 AS64496 announced RPKI valid",
    "192.0.2.128/25 AS64511 announced RPKI invalid",
  ]);
  assert.match(await page.part("Routes").innerText(), /RIS BGP table, as of 2026-12-01/);
  assert.match(await page.part("RPKI").innerText(), /From RPKI, as of 2026-/);
  await page.ask("AS64497");
  await page.shows("AS64497");
  assert.deepEqual(
    (await rows(page.part("Prefixes that it announces or registers"))).map((it) => it.replace(/ RPKI .*/, "")),
    ["198.51.100.0/24 announced", "198.51.100.0/25 announced", "198.51.100.128/25 route object in EXAMPLE"],
  );

  const roas = ["10.0.0.0/7", "10.0.0.0/8", "10.1.0.0/16", "10.9.0.0/16", "11.0.0.0/16"].map((prefix) => ({
    asn: 64496,
    prefix,
    maxLength: 16,
  }));
  const client = await serve(await build(hostile, file(JSON.stringify({ roas }))));
  const inner = await open(client.url, "?q=10.9.0.1-10.9.0.9");
  await inner.shows("10.0.0.0/8");
  const part = inner.part("RPKI");
  assert.deepEqual(await part.locator("h3").allTextContents(), [
    "ROAs that cover 10.9.0.1-10.9.0.9",
    "Other ROAs inside 10.0.0.0/8",
  ]);
  assert.deepEqual(await part.locator("li .mono").allTextContents(), [
    "10.9.0.0/16",
    "10.0.0.0/8",
    "10.0.0.0/7",
    "10.1.0.0/16",
  ]);
});

test("a long list shows a few rows at first, and can be expanded to its end by keyboard", async () => {
  const page = await visit("AS64999");
  await page.shows("AS64999");
  const part = page.part("Prefixes that it announces or registers");
  assert.equal(await part.locator("li").count(), 6);
  await page.tabTo("Show more");
  for (const count of [50, 100, 131]) {
    await page.keyboard.press("Enter");
    await part
      .locator("li")
      .nth(count - 1)
      .waitFor();
  }
  assert.deepEqual([await part.locator("li").count(), await part.locator("a:focus").count()], [131, 1]);
});

test("children are drawn to scale and can be clicked, and the back button returns to the parent", async () => {
  const page = await visit("198.51.100.0/25", { colorScheme: "dark" });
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
  await page.picture("dark");
  await page.locator(".lane a", { hasText: "BLUE-LAB" }).click();
  await page.shows("198.51.100.48 – 198.51.100.79");
  await (await open(demo.url, page.url().slice(demo.url.length + 1))).shows("198.51.100.48 – 198.51.100.79");
  await page.goBack();
  await page.shows("198.51.100.0/25");
});

test("one box takes every kind of query, and all that the summary takes, by keyboard alone", async () => {
  const page = await open(demo.url);
  await page.shows("Who holds this address?");
  await page.picture("welcome");
  for (const [typed, title] of [
    ["2001:db8::1", "2001:db8::/48"],
    ["as64496", "AS64496"],
    ["AS 64497", "AS64497"],
    ["64500", "AS64500"],
    ["AS65536 - AS65539", "AS65536 – AS65539"],
    ["198.51.100.10 - 198.51.100.59", "198.51.100.10 – 198.51.100.59"],
    ['"192.0.2.130",', "192.0.2.128/26"],
    ["192.0.2.1:443", "192.0.2.0/28"],
    ["[2001:db8::1]:443", "2001:db8::/48"],
    ["192[dot]0(.)2[.]200", "192.0.2.192/26"],
    ["::ffff:192.0.2.1", "192.0.2.0/28"],
    ["hxxps://198.51.100.1@192.0.2.130/login?a=b#c", "192.0.2.128/26"],
    ["9.2.0.192.in-addr.arpa", "2.0.192.in-addr.arpa"],
    ["ns1.acme.example", "ns1.acme.example"],
    ["org-blue1-example", "ORG-BLUE1-EXAMPLE"],
    ["rpki1_roa/ip/192.0.2.9", "192.0.2.0/24 and 1 more"],
    ["www.example.net", "Nothing found"],
    ["192.0.2.0/99", "That cannot be looked up"],
    ["ip/203.1.1.1", "Held elsewhere"],
    ["Café", "Matches for Café"],
  ]) {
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
  const page = await open(`${prefixed.url}/v1`, "?q=AS64496", PHONE);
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
  await page.fitsItsWidth();
  await page.picture("phone");
});

test("registry text stays text, under a strict policy", async () => {
  const page = await open(demo.url, "", PHONE);
  for (const [query, title] of [
    ["10.1.1.1", "10.0.0.0/8"],
    ["AS64999", "AS64999"],
    ["entity/O", "O"],
    [MARKUP, `Matches for ${MARKUP}`],
    ["10.2.0.1\n10.1.1.1\n<img/src=x>", "3 values"],
    ["10.2.0.1", "10.2.0.0/16"],
  ]) {
    await page.ask(query);
    await page.shows(title);
    await page.locator("main").getByText(MARKUP).first().waitFor();
    assert.equal(await page.locator('main img, main script, a[href^="javascript" i]').count(), 0);
    await page.fitsItsWidth();
  }
  assert.equal(await page.fact("Holder").innerText(), `${MARKUP}\\u{202e}gro`);
  assert.match(await page.fact("Origin").innerText(), /^AS64999 <img src/);
  await page.picture("markup");
  const policy = (await demo.send("")).headers["content-security-policy"];
  assert.ok(policy.startsWith("default-src 'none'") && !/unsafe|\*|https?:/.test(policy));
});

test("a 503 is an error with a way to try again, and never an empty answer", async () => {
  const empty = await (await Cloudflare.start()).worker();
  for (const query of ["192.0.2.1", "Acme"]) {
    const page = await open(empty.url, `?q=${query}`);
    await page.shows("No answer");
    assert.match(await page.getByRole("alert").innerText(), /no snapshot is published[^]*Try again/);
    await page.picture("unavailable");
  }

  const page = await open(demo.url);
  await page.route(/routes|validity|rdap-down/, async (route) => {
    const { status, bytes } = await empty.send(route.request().url());
    await route.fulfill({ status, body: bytes });
  });
  await page.ask("192.0.2.0/24");
  await page.shows("192.0.2.0/24");
  for (const title of ["Routes", "RPKI", "Inside it"])
    assert.match(await page.part(title).locator(".problem").innerText(), /cannot be read.*Try again/);
  await page.unrouteAll();
  await page.getByRole("link", { name: "Try again" }).first().click();
  await page.part("Routes").getByText("RPKI valid").waitFor();
});
