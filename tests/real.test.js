// Tests the Worker's answers on real registry files.

import assert from "node:assert/strict";
import { readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";

import { batchWorker } from "./support/batch.js";
import { crawl } from "./support/crawl.js";
import { ipv4, ipv4Value, random, times } from "./support/data.js";
import { build, cli, exec, fails, needsRealData, real, rebuilt, scratch, serve, succeeds } from "./support/harness.js";
import { card, link, withRole } from "./support/rdap.js";

const STATISTICS = ["afrinic-extended", "apnic.gz", "lacnic-extended.gz", "ripencc-extended.gz"].map((name) =>
  real(`stats/delegated-${name}`),
);
const unpacked = (tool, path) => succeeds(exec(tool, ["-dcf", path]));
const canonical = (address) => (address.includes(":") ? new URL(`http://[${address}]`).hostname.slice(1, -1) : address);

/** Returns the registered rows of a statistics file, each with the handle and the lookup of its range. */
async function rows(path) {
  const lines = (await unpacked("gzip", path)).split("\n").map((line) => line.split("|"));
  const fileDate = Number(lines.find(([version]) => /^2/.test(version))[5]);
  return lines
    .filter((it) => ["allocated", "assigned", "reserved"].includes(it[6]))
    .map(([registry, country, type, start, size, , status, id]) => {
      const last = type === "ipv4" ? ipv4(ipv4Value(start) + Number(size) - 1) : Number(start) + Number(size) - 1;
      const [path, handle] = {
        asn: [`autnum/${start}-${last}`, size === "1" ? `AS${start}` : `AS${start} - AS${last}`],
        ipv4: [`ip/${start}-${last}`, `${start} - ${last}`],
        ipv6: [`ip/${start}/${size}`, `${canonical(start)}/${size}`],
      }[type];
      const holder = id ? `${id}-${registry.toUpperCase()}` : undefined;
      return {
        fileDate,
        path,
        handle,
        holder,
        country: ["", "ZZ"].includes(country) ? undefined : country,
        status: status === "reserved" ? status : "active",
      };
    });
}

describe("real files", needsRealData, () => {
  test("each registered row of four statistics files is found with its range, country and holder", async () => {
    const client = await batchWorker(await build(...STATISTICS, "--strict"));
    // Of two RIRs' rows for one range, that of the newer file wins.
    const fromOldest = (await Promise.all(STATISTICS.map(rows))).sort((a, b) => a[0].fileDate - b[0].fileDate);
    const latest = [...new Map(fromOldest.flat().map((row) => [row.handle, row])).values()];
    assert.ok(latest.length > 240_000);
    const answers = await client.each(
      latest.map((it) => it.path),
      ["handle", "country", "status", "entities"],
    );
    for (const [at, { path, handle, holder, country, status }] of latest.entries()) {
      const found = answers[at];
      assert.deepEqual(
        [found.handle, found.country, found.status[0], found.entities?.[0].handle],
        [handle, country, status, holder],
        path,
      );
    }
  });

  test("AFRINIC's ten largest holders get exactly their rows", async () => {
    const client = await serve(await build(STATISTICS[0]), { PAGE_SIZE: "7" });
    const byHolder = Map.groupBy(
      (await rows(STATISTICS[0])).filter((it) => it.holder),
      (it) => it.holder,
    );
    for (const [holder, own] of [...byHolder].sort((a, b) => b[1].length - a[1].length).slice(0, 10)) {
      const found = await Promise.all(
        ["ips", "autnums"].map((type) => client.handles(`${type}/reverse_search/entity?handle=${holder}`)),
      );
      assert.deepEqual(found.flat().sort(), own.map((it) => it.handle).sort(), holder);
    }
  });

  test("with LACNIC's dump, every holder of its statistics is kept and lists its resources", async () => {
    const statistics = real("lacnic-2021/delegated-lacnic-extended.gz");
    const snapshot = await build(statistics, real("lacnic-2021/lacnic.db.gz"));
    const client = await batchWorker(snapshot, { PAGE_SIZE: "1000" });
    const held = (await rows(statistics)).filter((it) => it.holder);
    assert.equal(held.length, 42_551);
    const reassigned = ["200.84.0.0", "200.144.128.0"];
    const byHolder = [...Map.groupBy(held, (it) => it.holder)];
    const entities = await client.each(
      byHolder.map(([holder]) => `entity/${holder}`),
      ["networks", "autnums", "handle"],
    );
    for (const [at, [holder, own]] of byHolder.entries()) {
      const { networks = [], autnums = [] } = entities[at];
      const all = networks.length < 100 ? networks : await client.all(`ips/reverse_search/entity?handle=${holder}`);
      // An allocation that is reassigned whole has a suffix, and its nameless child is listed too.
      const listed = [...all, ...autnums].map((it) => it.handle.replace(/-(ALLOCATED|ASSIGNED)$/, ""));
      const expected = own.flatMap(({ handle }) =>
        reassigned.includes(handle.split(" ")[0]) ? [handle, handle] : handle,
      );
      assert.deepEqual(listed.sort(), expected.sort(), holder);
    }
    const children = await client.each(
      reassigned.map((start) => `ip/${start}`),
      ["entities", "handle"],
    );
    assert.deepEqual(
      children.map((it) => it.entities[0].handle),
      ["20862-LACNIC", "99087-LACNIC"],
    );
  });

  test("each registry's saved answer gives the holder and abuse mailbox that the registry gave", async () => {
    const everyEntity = (object) => (object.entities ?? []).flatMap((it) => [it, ...everyEntity(it)]);
    let mailboxes = 0;
    for (const name of readdirSync(real("rdap"))) {
      const given = JSON.parse(readFileSync(real(`rdap/${name}`)));
      const client = await serve(await build(real(`rdap/${name}`)));
      const type = { "ip network": "ips?handle", autnum: "autnums?handle", domain: "domains?name" };
      const [found] = await client.all(`${type[given.objectClassName]}=*`);
      const holders = (object) => withRole(object, "registrant").map((it) => [it.handle, card(it, "fn")]);
      assert.deepEqual(holders(found), holders(given), name);

      const desk = everyEntity(given).find((it) => it.roles.includes("abuse"));
      const emails = (desk?.vcardArray[1] ?? []).filter(([property]) => property === "email");
      const mailbox = (emails.find(([, { pref, type }]) => pref || type === "abuse") ?? emails[0])?.[3];
      const [first] = withRole(found, "abuse");
      assert.deepEqual([first?.handle, card(first ?? {}, "email")[0]], [desk?.handle, mailbox], name);
      assert.deepEqual([found.lang, found.parentHandle], [given.lang, given.parentHandle], name);
      mailboxes += Number(Boolean(mailbox));
    }
    assert.equal(mailboxes, 7);
  });

  test("the unpacked DN42 registry has each network, and each maintainer gets exactly its own", async () => {
    const directory = scratch("");
    await succeeds(exec("tar", ["-xzf", real("rpsl/dn42-registry.tar.gz"), "-C", directory]));
    const snapshot = await build(directory);
    assert.deepEqual(
      snapshot.report.malformed.first.map((it) => /[^/]*$/.exec(it)[0]),
      ["172.23.161.64_27:1: '172.23.161.64 - 172.23.159.96' ends before it starts"],
    );
    const client = await serve(snapshot, { PAGE_SIZE: "20" });
    const byMaintainer = new Map();
    const paths = ["inetnum", "inet6num"].flatMap((type) =>
      readdirSync(join(directory, "data", type)).map((name) => join(directory, "data", type, name)),
    );
    for (const path of paths.filter((it) => !it.endsWith("172.23.161.64_27"))) {
      const text = readFileSync(path, "utf8");
      const values = (name) => [...text.matchAll(new RegExp(`^${name}: +(.*\\S)`, "gm"))].map((it) => it[1]);
      const [first, last] = values("inet6?num")[0]
        .split("-")
        .map((it) => canonical(it.trim()));
      const network = await client.get(`ip/${first}-${last}`);
      assert.deepEqual(
        [canonical(network.startAddress), canonical(network.endAddress), network.name],
        [first, last, values("netname")[0]],
        path,
      );
      for (const maintainer of new Set(values("mnt-by")))
        byMaintainer.set(maintainer, [...(byMaintainer.get(maintainer) ?? []), network.handle]);
    }
    assert.ok(byMaintainer.size > 2000);
    for (const [maintainer, own] of byMaintainer) {
      assert.deepEqual(
        await client.handles(
          `ips/reverse_search/entity?handle=${encodeURIComponent(maintainer)}&role=registrant&fieldSet=id`,
        ),
        own.sort(),
        maintainer,
      );
    }
  });

  test("every payload of the global RPKI is found by prefix and by origin, and half an hour changes few blocks", async () => {
    const [earlier, later] = [
      await build(real("stats"), real("rpki/global-0931.json.bz2")),
      await build(real("stats"), real("rpki/global-1001.json.bz2")),
    ];
    const old = new Set(readdirSync(earlier.directory));
    const newBytes = readdirSync(later.directory)
      .filter((name) => !old.has(name))
      .reduce((sum, name) => sum + statSync(join(later.directory, name)).size, 0);
    assert.ok(
      newBytes > 0 && newBytes <= later.report.bytes * 0.03,
      `${newBytes} of ${later.report.bytes} bytes are new`,
    );

    const { roas } = JSON.parse(await unpacked("bzip2", real("rpki/global-0931.json.bz2")));
    assert.deepEqual([roas.length, earlier.report.objects.rpki1_roa], [723_521, 723_521]);
    const client = await batchWorker(earlier, { PAGE_SIZE: "1000" });
    const prefixes = [...new Set(roas.map((it) => it.prefix))];
    const byPrefix = await client.each(
      prefixes.map((it) => `rpki1_roa/ip/${it}`),
      ["roaIps", "ip"],
    );
    prefixes.forEach((prefix, at) => assert.equal(byPrefix[at].roaIps[0].ip, prefix));

    const byOrigin = [...Map.groupBy(roas, (it) => it.asn)];
    const search = (asn) => `rpki1_roas?originAutnum=${asn}&fieldSet=brief`;
    const firstPages = await client.each(
      byOrigin.map(([asn]) => search(asn)),
      ["rpki1_roaSearchResults", "paging_metadata", "roaIps", "ip", "maxLength"],
    );
    for (const [at, [asn, own]] of byOrigin.entries()) {
      const found = firstPages[at].paging_metadata
        ? await client.all(search(asn))
        : firstPages[at].rpki1_roaSearchResults;
      assert.deepEqual(
        found.map(({ roaIps: [it] }) => `${it.ip} ${it.maxLength}`).sort(),
        own.map((it) => `${it.prefix} ${it.maxLength}`).sort(),
        `AS${asn}`,
      );
    }

    const { pick } = random(3);
    const african = roas.filter((it) => it.ta === "afrinic");
    let followed = 0;
    for (const { prefix } of times(40, () => pick(african))) {
      const roa = await client.get(`rpki1_roa/ip/${prefix}`);
      const [holder] = withRole(roa, "registrant");
      assert.equal(holder?.handle, (await client.send(link(roa, "related"))).body.entities?.[0].handle, prefix);
      if (!holder) continue;
      const back = (await client.get(link(holder, "self"))).links.find((it) => it.href.includes("rpki1_roas/")).href;
      assert.ok((await client.handles(`${back}&fieldSet=id`)).includes(roa.handle), prefix);
      followed++;
    }
    assert.ok(followed > 30);
  });

  test("all the files build together, their links hold, and an export builds the same snapshot", async () => {
    await fails(
      cli(["build", real("odd/delegated-iana-torn"), "--out", scratch()]),
      /delegated-iana-torn: the file is torn/,
    );
    const all = await build(
      ...["iana", "odd/nro-delegated-stats-excerpt", "stats", "rpsl", "rdap", "rpki", "bgp"].map(real),
    );
    assert.equal(all.report.malformed.count, 6);

    const client = await serve(all, { PAGE_SIZE: "3" });
    const starts = [
      "ip/3.3.3.3",
      "ip/1.1.1.1",
      "ip/177.0.0.1",
      "ip/41.0.0.1",
      "ip/172.20.0.53",
      "ip/fd42:d42:d42::1",
      "autnum/3257",
      "autnum/27648",
      "domain/6.0.193.in-addr.arpa",
      "rpki1_x509ResourceCerts?autnum=3333",
    ];
    for (const start of starts) await crawl(client, [start], 300);

    assert.equal((await rebuilt(all)).generation, all.report.generation);
  });
});
