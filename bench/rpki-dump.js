// Measures builds from a generated copy of rpki-client's dump of every object, at the size of the real one.

import { createHash } from "node:crypto";
import { closeSync, mkdirSync, openSync, readFileSync, readdirSync, rmSync, statSync } from "node:fs";
import { writeFileSync } from "node:fs";
import { join } from "node:path";

import { benchDirectory, run, table, timed } from "./measure.js";
import { cli, real } from "./workloads.js";

const ROAS = 344_000;
const CERTIFICATES = 50_000;
const ANCHORS = ["afrinic", "apnic", "arin", "lacnic", "ripe"];
const YEAR = 365 * 86_400;
/** Each object is reissued once a year, so one in this many is reissued in half an hour. */
const HALF_HOURS_A_YEAR = YEAR / 1800;
const ISSUED_BEFORE = Date.parse("2025-07-20T09:00:00Z") / 1000;

/**
 * @typedef {{asn: number, prefix: string, maxLength: number, ta: string}} Payload
 * @typedef {{metadata: {buildtime: string}, roas: Payload[], aspas: {customer_asid: number}[]}} Export
 * @typedef {{id: number, authority: number, version: number, payloads: Payload[]}} Roa
 */

const hash = (/** @type {string} */ text) => createHash("sha256").update(text).digest();
const hex = (/** @type {string} */ text) => hash(text).toString("hex", 0, 20).toUpperCase();
const keyOf = (/** @type {string} */ name) => hex(name).replace(/..(?!$)/g, "$&:");
const spelled = (/** @type {Payload} */ { asn, prefix, maxLength }) => `${asn} ${prefix} ${maxLength}`;
const sum = (/** @type {Iterable<number>} */ values) => [...values].reduce((a, b) => a + b, 0);
/** @param {string} snapshot */
const sizes = (snapshot) => new Map(readdirSync(snapshot).map((key) => [key, statSync(join(snapshot, key)).size]));

/**
 * Writes an invented export with as many payloads as the real one. The later export differs in as many, too.
 * @param {string} path
 * @param {boolean} isLater
 */
function writeExport(path, isLater) {
  const roas = Array.from({ length: 723_521 }, (_, at) => ({
    asn: 1 + Math.floor(at / 13) + (isLater && at % 100_000 === 0 ? 1 : 0),
    prefix: `${11 + (at >> 16)}.${(at >> 8) & 255}.${at & 255}.0/24`,
    maxLength: 24,
    ta: ANCHORS[Math.floor(at / 150_000)],
  }));
  const buildtime = isLater ? "2025-07-20T10:01:43Z" : "2025-07-20T09:31:33Z";
  writeFileSync(path, JSON.stringify({ metadata: { buildtime }, roas, aspas: [] }));
}

/**
 * Divides the payloads among ROAs, each of one origin and trust anchor, and those among the authorities.
 * @param {Payload[]} payloads
 * @returns {Roa[]}
 */
function roasOf(payloads) {
  const groups = [...Map.groupBy(payloads, ({ ta, asn }) => `${ta} ${asn}`)].sort(([a], [b]) => (a < b ? -1 : 1));
  const share = (ROAS - groups.length) / (payloads.length - groups.length);
  /** @type {Roa[]} */
  const roas = [];
  let [owed, authority, lastAnchor] = [0, -1, ""];
  for (const [at, [, own]] of groups.entries()) {
    if (own[0].ta !== lastAnchor || authority + 1 <= (at * CERTIFICATES) / groups.length) authority++;
    lastAnchor = own[0].ta;
    owed += (own.length - 1) * share;
    const count = Math.min(own.length, 1 + Math.round(owed));
    owed -= count - 1;
    const start = (/** @type {number} */ part) => Math.floor((part * own.length) / count);
    for (let part = 0; part < count; part++)
      roas.push({ id: roas.length, authority, version: 0, payloads: own.slice(start(part), start(part + 1)) });
  }
  return roas;
}

/**
 * Returns the ROAs of half an hour later: with the later payloads, and with the routine reissues of that time.
 * @param {Roa[]} roas
 * @param {Payload[]} payloads
 */
function renewed(roas, payloads) {
  const unclaimed = new Map(payloads.map((payload) => [spelled(payload), payload]));
  const kept = roas.map((roa) => {
    const left = roa.payloads.filter((payload) => unclaimed.delete(spelled(payload)));
    const isReissued = left.length < roa.payloads.length || roa.id % HALF_HOURS_A_YEAR === 0;
    return { ...roa, payloads: left, version: Number(isReissued) };
  });
  const added = [...unclaimed.values()].map((payload, at) => {
    const authority = roas.find((roa) => roa.payloads[0].ta === payload.ta)?.authority ?? 0;
    return { id: roas.length + at, authority, version: 1, payloads: [payload] };
  });
  return [...kept.filter((roa) => roa.payloads.length > 0), ...added];
}

/**
 * Returns the members that every line has.
 * @param {string} file
 * @param {string} issuer
 * @param {number} version
 */
function signed(file, issuer, version) {
  const digest = hash(`${file} ${version}`);
  const since = version ? ISSUED_BEFORE : ISSUED_BEFORE - (digest.readUInt32BE() % YEAR);
  return {
    ...{ file, hash_id: digest.toString("base64"), ski: keyOf(`${file} ${version}`) },
    ...{ cert_issuer: `/CN=${hex(issuer)}`, cert_serial: `7${hex(`serial ${version} ${file}`).slice(1)}` },
    ...{ aki: keyOf(issuer), aia: `rsync://${issuer}`, signing_time: since, valid_since: since },
    ...{ valid_until: since + YEAR, expires: ISSUED_BEFORE + 86_400, validation: "OK" },
  };
}

/**
 * Writes a dump, in which each authority has a certificate, a manifest and a CRL.
 * @param {string} path
 * @param {Roa[]} roas
 * @param {Export} exported The export of the same time.
 * @param {number} edition 1 for the later dump, and 0 for the earlier.
 */
function writeDump(path, roas, exported, edition) {
  const out = openSync(path, "w");
  let objects = 0;
  const write = (/** @type {object[]} */ lines) => {
    objects += lines.length;
    writeFileSync(out, lines.map((line) => `${JSON.stringify(line)}\n`).join(""));
  };
  const anchorOf = (/** @type {string} */ ta) => `rpki.${ta}.example/ta.cer`;
  for (const tal of ANCHORS) {
    const subordinate_resources = [{ ip_prefix: "0.0.0.0/0" }, { ip_prefix: "::/0" }];
    const line = signed(anchorOf(tal), anchorOf(tal), 0);
    write([{ ...line, type: "ca_cert", tal, ski: line.aki, subordinate_resources }]);
  }
  for (const [authority, own] of Map.groupBy(roas, (roa) => roa.authority)) {
    const [{ ta, asn }] = own[0].payloads;
    const directory = `rpki.${ta}.example/repository/${hex(`directory ${authority}`).toLowerCase()}/1/`;
    const certificate = `rpki.${ta}.example/repository/${hex(`certificate ${authority}`)}.cer`;
    const object = (/** @type {string} */ name, /** @type {number} */ version) => {
      const file = `${directory}${hash(name).toString("base64url", 0, 20)}.${name.slice(-3)}`;
      return { ...signed(file, certificate, version), sia: `rsync://${file}` };
    };
    const lines = own.map(({ id, version, payloads }) => ({
      ...object(`${id}.roa`, version),
      type: "roa",
      vrps: payloads.map((payload) => ({ prefix: payload.prefix, asid: payload.asn, maxlen: payload.maxLength })),
    }));
    const filesandhashes = lines.map(({ file, hash_id }) => ({
      filename: file.slice(directory.length),
      hash: hash_id,
    }));
    const revoked_certs = [1, 2, 3, 4].map((at) => ({ serial: hex(`${at} ${authority}`), date: "Tue 30 Jan 2024" }));
    // An authority holds more than it has ROAs for, but in few blocks.
    const held = own.filter((roa) => roa.id % 4 === 0 || roa === own[0]).map((roa) => roa.payloads[0].prefix);
    write([
      ...lines,
      { ...object(`${authority}.mft`, edition), type: "manifest", filesandhashes },
      { ...object(`${authority}.crl`, edition), type: "crl", revoked_certs, validation: "N/A" },
      {
        ...signed(certificate, anchorOf(ta), authority % HALF_HOURS_A_YEAR === 0 ? edition : 0),
        ...{ type: "ca_cert", ski: keyOf(certificate), carepository: `rsync://${directory}` },
        notify_url: `https://rrdp.${ta}.example/notification.xml`,
        subordinate_resources: [{ asid: asn }, ...held.map((ip_prefix) => ({ ip_prefix }))],
      },
    ]);
  }
  const aspaFile = (/** @type {number} */ customer) => `rpki.ripe.example/repository/${customer}.asa`;
  write(
    exported.aspas.map((aspa) => ({
      ...signed(aspaFile(aspa.customer_asid), anchorOf("ripe"), 0),
      type: "aspa",
      ...aspa,
    })),
  );
  // The dump is finished a few minutes after the export of the same run.
  const buildtime = new Date(Date.parse(exported.metadata.buildtime) + 300_000).toISOString();
  write([{ type: "metadata", buildtime, objects }]);
  closeSync(out);
}

/**
 * Writes an export and a dump of two times, half an hour apart. The exports are the real ones if those are present.
 * @param {string} directory
 * @param {boolean} isReal
 */
async function generate(directory, isReal) {
  const [exports, dumps] = ["rpki", "dump"].map((name) => [0, 1].map((at) => join(directory, `${name}-${at}.json`)));
  for (const [at, time] of ["0931", "1001"].entries()) {
    const packed = join(process.env.RDAP_EDGE_DATA ?? "", `rpki/global-${time}.json.bz2`);
    if (isReal) await run("sh", ["-c", 'bzip2 -dc "$0" > "$1"', packed, exports[at]]);
    else writeExport(exports[at], at === 1);
  }
  /** @type {Export[]} */
  const [earlier, later] = exports.map((path) => JSON.parse(readFileSync(path, "utf8")));
  const roas = roasOf(earlier.roas);
  writeDump(dumps[0], roas, earlier, 0);
  writeDump(dumps[1], renewed(roas, later.roas), later, 1);
  return { exports, dumps };
}

/** Prints what a build with the dump costs, and how much of its snapshot changes in half an hour. */
export async function rpkiDump() {
  const directory = join(benchDirectory, "rpki-dump");
  rmSync(directory, { recursive: true, force: true });
  mkdirSync(directory, { recursive: true });
  const statistics = (await real()).flatMap(({ inputs }) => inputs.filter((path) => !path.endsWith(".json")));
  const { exports, dumps } = await generate(directory, statistics.length > 0);
  const build = async (/** @type {string} */ name, /** @type {string[]} */ inputs) => {
    const snapshot = join(directory, name);
    const measured = await timed([cli, "build", ...statistics, ...inputs, "--out", snapshot, "--strict", "--json"]);
    return { ...measured, snapshot, report: JSON.parse(measured.stdout) };
  };

  const [without, first] = [await build("without", [exports[0]]), await build("first", [exports[0], dumps[0]])];
  const gzip = await timed(["sh", "-c", 'gzip -c "$@" | wc -c', "sh", ...statistics, exports[0], dumps[0]]);
  const gzipped = Number(gzip.stdout);
  table(
    `Build with a dump of ${Math.round(statSync(dumps[0]).size / 1e6)} MB`,
    ["Run", "ROAs", "Certificates", "Time, s", "User CPU, s", "Time to gzip's", "Peak memory, GB", "Output, MB"],
    [
      ...Object.entries({ "Without the dump": without, "With the dump": first }).map(([name, built]) => [
        ...[name, String(built.report.objects.rpki1_roa), String(built.report.objects.rpki1_x509ResourceCert)],
        ...[built.seconds, built.userSeconds, built === first ? built.seconds / gzip.seconds : ""],
        ...[built.bytes / 1e9, built.report.bytes / 1e6],
      ]),
      ["gzip, with the dump", "", "", gzip.seconds, gzip.userSeconds, 1, "", gzipped / 1e6],
    ],
  );

  const old = sizes(first.snapshot);
  const rows = [];
  let last = first;
  for (const [at, name] of ["A new export", "A new export and a new dump"].entries()) {
    last = await build(`later-${at}`, [exports[1], dumps[at]]);
    const now = sizes(last.snapshot);
    const added = [...now].filter(([key]) => !old.has(key)).map(([, bytes]) => bytes);
    rows.push([name, added.length, (100 * sum(added)) / sum(now.values())]);
  }
  table("Half an hour later, with the dump", ["Change", "New blocks", "Share of the bytes, %"], rows);

  const script = '"$0" export "$1" | "$0" build - --out "$2" --strict --json';
  const { stdout } = await run("sh", ["-c", script, cli, last.snapshot, join(directory, "rebuilt")]);
  if (JSON.parse(stdout).generation !== last.report.generation)
    throw new Error("the export of the snapshot builds to another generation");
  rmSync(directory, { recursive: true });
}
