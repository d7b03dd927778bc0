// Tests that `publish` and `rollback` do not bring back personal data, and that `publish` does not go back in time.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { inflateRawSync } from "node:zlib";

import { Cloudflare } from "./support/cloudflare.js";
import { assertLive, editions, publishedWith, writtenKeys } from "./support/editions.js";
import { build, cli, exec, fails, file, rawValues, sample, scratch, succeeds } from "./support/harness.js";
import { statistics } from "./support/open-data.js";

const CONSENT = "--allow-more-personal-data";
const withholding = (...entries) => build(sample, ...entries.flatMap((entry) => ["--withhold", entry]));

/** Asserts that a publish is refused for this reason before it writes, and that only the flag overrides that. */
async function assertNeeds(flag, live, next, reason) {
  const cloudflare = await publishedWith(live);
  const otherFlag = flag === CONSENT ? "--force" : CONSENT;
  for (const flags of [[], ["--dry-run"], [otherFlag]])
    await fails(cloudflare.run("publish", next.directory, ...flags), reason, new RegExp(`pass ${flag}$`, "m"));
  assert.deepEqual(writtenKeys(cloudflare), []);
  await succeeds(cloudflare.run("publish", next.directory, flag));
  assertLive(cloudflare, next);
}

const [noNames, names, all] = await Promise.all(
  [["--drop-personal-names"], [], ["--keep-personal-data"]].map((flags) => build(sample, ...flags)),
);

test("showing more of individuals needs consent, and showing less does not", async () => {
  await assertNeeds(CONSENT, noNames, names, /no longer drops individuals' names\./);
  await assertNeeds(CONSENT, names, all, /: it keeps individuals' contact details\./);
  await assertNeeds(CONSENT, noNames, all, /names, and it keeps/);
  assertLive(await publishedWith(all, names, noNames), noNames);
});

test("a rebuild from an export without names shows no more, unless another input has names", async () => {
  const exported = file(await succeeds(cli(["export", noNames.directory])));
  const cloudflare = await publishedWith(noNames);
  await succeeds(cloudflare.run("publish", (await build(exported)).directory, "--force"));
  const withName = await build(exported, file("person: Omar Reed\nnic-hdl: OR1-EXAMPLE\n"));
  await fails(cloudflare.run("publish", withName.directory, "--force"), /no longer drops individuals' names/);
});

test("an entry that is no longer withheld needs consent, however it is spelled or replaced", async () => {
  const live = await withholding("AL1-EXAMPLE", "AS64511", "203.0.113.0/24");
  await assertNeeds(CONSENT, live, names, /: 3 entries are no longer withheld/);
  await assertNeeds(CONSENT, live, await withholding("AL1-EXAMPLE", "AS64497", "203.0.113.0/24"), /: 1 entry is/);
  const longer = await withholding("203.0.113.0 - 203.0.113.255", "as64511", "al1-example", "AS64497", "AS64511");
  assertLive(await publishedWith(names, live, longer), longer);
});

test("a holder's id that no longer matches needs consent, but a deleted handle does not", async () => {
  const rows = (id) => statistics("lacnic", "2026-01-01", `UY|asn|65540|1|20200101|allocated|${id}`);
  const withId = (id) => build(sample, rows(id), "--withhold", "111");
  await assertNeeds(CONSENT, await withId(111), await withId(222), /1 entry of `withhold` no longer matches a holder/);

  const withPerson = (handle) => build(sample, file(`person: Pat\nnic-hdl: ${handle}\n`), "--withhold", "P1");
  const deleted = await withPerson("P2");
  assertLive(await publishedWith(await withPerson("P1"), deleted), deleted);
});

test("the manifest has neither an entry nor its digest, and no block has the text of the list", async () => {
  const entries = ["NO-SUCH-HANDLE1", "AS65550", "203.0.113.77/32", "NO-SUCH-HANDLE2"];
  const { directory } = await build(sample, "--block-bytes", "64", ...entries.flatMap((it) => ["--withhold", it]));
  const manifest = readFileSync(join(directory, "current"));
  const catalog = inflateRawSync(Buffer.from(JSON.parse(manifest).catalog, "base64").subarray(5));
  const values = rawValues(directory);
  for (const entry of entries) {
    const digest = createHash("sha256").update(entry).digest();
    assert.ok(
      values.some((value) => value.includes(digest)),
      entry,
    );
    assert.ok(!values.some((value) => value.includes(entry)), entry);
    assert.ok(!catalog.includes(digest.subarray(0, 4)), entry);
  }
});

test("a rollback does not undo a removal without consent", async () => {
  for (const live of [noNames, await withholding("AL1-EXAMPLE")]) {
    const cloudflare = await publishedWith(names, live);
    await fails(cloudflare.run("rollback"), /more personal data/, new RegExp(CONSENT));
    assertLive(cloudflare, live);
    await succeeds(cloudflare.run("rollback", CONSENT));
    assertLive(cloudflare, names);
  }
});

test("what a released snapshot leaves out is told from its cards", async () => {
  // 40f6fe6 built this from its sample/registry.db, with --drop-personal-names.
  const [archive, directory] = [join(import.meta.dirname, "cases/format-2-without-names.tar.gz"), scratch("snapshot")];
  await succeeds(exec("tar", ["-xzf", archive, "-C", dirname(directory)]));
  const cloudflare = await Cloudflare.start();
  await succeeds(cloudflare.run("publish", directory));
  await fails(cloudflare.run("publish", names.directory, "--force"), /no longer drops individuals' names/);
  await succeeds(cloudflare.run("publish", noNames.directory, "--force"));
});

test("a live list that cannot be read is not taken for an empty one", async () => {
  const cloudflare = await publishedWith(await withholding("AL1-EXAMPLE"));
  const digest = createHash("sha256").update("AL1-EXAMPLE").digest();
  const holdsList = (key) =>
    key.startsWith("b-") && inflateRawSync(cloudflare.visible(key).value.subarray(5)).includes(digest);
  cloudflare.write(cloudflare.keys().find(holdsList), undefined);
  await fails(cloudflare.run("publish", names.directory, "--force"), /cannot tell what the live snapshot leaves out/);
});

test("a source that has gone back in time needs --force", async () => {
  await assertNeeds("--force", editions[2], editions[1], /back in time: .* from 2002-01-01T\S+ to 2001-01-01T/);
});

function table(date, prefix) {
  const [weekday, day, month, year, time] = new Date(date).toUTCString().split(/,? /);
  return file(
    `% This file was generated at ${weekday} ${month} ${day} ${time} UTC ${year}.\n\n64496\t${prefix}\t100\n`,
  );
}
const tables = (ipv4, ipv6) => build(table(ipv4, "192.0.2.0/24"), ...(ipv6 ? [table(ipv6, "2001:db8::/32")] : []));

test("the parts of a source are compared one by one", async () => {
  const [withoutIpv6, live] = [await tables("2024-05-05"), await tables("2024-05-05", "2024-05-01")];
  assertLive(await publishedWith(withoutIpv6, live), live);
  await assertNeeds(
    "--force",
    live,
    await tables("2024-05-04", "2024-05-02"),
    /: RIS BGP table \(IPv4\) from \S+ to \S+ Check/,
  );
});

test("a live date in the future does not keep the true date out", async () => {
  const corrected = await tables("2024-05-05");
  assertLive(await publishedWith(await tables("2224-05-05"), corrected), corrected);
});
