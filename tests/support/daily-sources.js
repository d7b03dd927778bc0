// Provides five sources on loopback that publish a new edition each day, and that fail in the ways that real ones do.
//
// Each edition has its day in one record, so a mirror's answers show which editions it has.

import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";

import { listen } from "../../scripts/kv-server.js";
import { rpsl, times } from "./data.js";
import { atEnd } from "./harness.js";

/** Day 0, in milliseconds since 1970. */
export const START = Date.UTC(2024, 0, 1);
export const DAY_MS = 86_400_000;
/** The person who asks to be removed. */
export const PERSON = { handle: "JQ1-EXAMPLE", name: "Jane Quill" };

const date = (day) => new Date(START + day * DAY_MS);
const compact = (day) => date(day).toISOString().slice(0, 10).replaceAll("-", "");
const dayOf = (text) => (Date.parse(text) - START) / DAY_MS;
const lines = (make) => times(60, (n) => `${make(n)}\n`).join("");
const summary = (client, value) => client.get(`api/v1/summary/${value}`);

/**
 * Each source has the text of its edition for a day, and a way to ask a mirror which edition it has. The undated list
 * of names cannot go back in time, as far as anyone can tell.
 */
export const SOURCES = {
  statistics: {
    text: (day) =>
      `2|apnic|${compact(day)}|60|20000101|${compact(day)}|+0000\n` +
      lines((n) => `apnic|JP|ipv4|11.${n}.0.0|65536|${compact(n === 0 ? day : 0)}|allocated`),
    edition: async (client) => dayOf((await summary(client, "11.0.0.1")).allocated),
  },
  "database.gz": {
    text: (day) =>
      rpsl(
        { person: PERSON.name, "nic-hdl": PERSON.handle, source: "EXAMPLE" },
        ...times(60, (n) => ({
          inetnum: `12.${n}.0.0/16`,
          netname: `NET-${n === 0 ? day : "SAME"}`,
          remarks: n === 7 ? `Run by ${PERSON.name}` : [],
          "admin-c": n === 7 ? PERSON.handle : [],
          "last-modified": date(n === 0 ? day : 0).toISOString(),
          source: "EXAMPLE",
        })),
      ),
    edition: async (client) => Number((await summary(client, "12.0.0.1")).name.slice("NET-".length)),
  },
  "table.gz": {
    text(day) {
      const [weekday, dayOfMonth, month, year, time] = date(day).toUTCString().split(/,? /);
      const routes = lines((n) => `${1000 + (n === 0 ? day : 0)}\t11.${n}.0.0/16\t300`);
      return `% This file was generated at ${weekday} ${month} ${dayOfMonth} ${time} UTC ${year}.\n${routes}% End of dump\n`;
    },
    edition: async (client) => (await summary(client, "11.0.0.1")).asn - 1000,
  },
  "rpki.json": {
    text: (day) =>
      JSON.stringify({
        metadata: { buildtime: date(day).toISOString().replace(".000", "") },
        roas: times(60, (n) => ({ asn: 1000 + (n === 0 ? day : 0), prefix: `13.${n}.0.0/16`, maxLength: 16, ta: "x" })),
      }),
    edition: async (client) => (await client.get("rpki1_roa/ip/13.0.0.1")).originAutnum - 1000,
  },
  "names.txt": {
    isUndated: true,
    text: (day) => lines((n) => `${100 + n} NAME-${n === 0 ? day : "SAME"}, JP`),
    edition: async (client) => Number((await summary(client, "AS100")).as_name.slice("NAME-".length)),
  },
};

/** Returns the bytes of a source's edition. */
function bytesOf(name, day) {
  const text = SOURCES[name].text(day);
  return name.endsWith(".gz") ? gzipSync(text) : Buffer.from(text);
}

function sendWhole(bytes, request, response) {
  const etag = `"${createHash("md5").update(bytes).digest("hex")}"`;
  if (request.headers["if-none-match"] === etag) response.writeHead(304).end();
  else response.writeHead(200, { ETag: etag }).end(bytes);
}
const firstHalf = (bytes) => bytes.subarray(0, bytes.length >> 1);

/** The ways in which a server can answer with an edition's bytes. All but `whole` are failures. */
export const DELIVERIES = {
  whole: sendWhole,
  outage: (_bytes, _request, response) => response.writeHead(503).end(),
  reset: (_bytes, request) => request.socket.destroy(),
  "error page": (_bytes, ...call) => sendWhole(Buffer.from("<html><body>Down for maintenance</body></html>"), ...call),
  "cut file": (bytes, ...call) => sendWhole(firstHalf(bytes), ...call),
  "cut transfer": (bytes, request, response) =>
    response.writeHead(200, { "Content-Length": bytes.length }).write(firstHalf(bytes), () => request.socket.destroy()),
};

/**
 * Starts the server. A test sets `plan[name]` to the `edition` and the `delivery` of each source. If it sets `stall`,
 * the next answer stops halfway, and that function is called. `sent` lists the sources that were answered with 200.
 */
export async function dailySources() {
  const sources = { plan: {}, sent: [], stall: undefined };
  const server = await listen((request, response) => {
    const name = request.url.slice(1);
    const { edition, delivery } = sources.plan[name];
    const bytes = bytesOf(name, edition);
    response.on("finish", () => response.statusCode === 200 && sources.sent.push(name));
    if (!sources.stall) return DELIVERIES[delivery](bytes, request, response);
    const stall = sources.stall;
    sources.stall = undefined;
    response.writeHead(200, { "Content-Length": bytes.length }).write(firstHalf(bytes), () => setTimeout(stall, 50));
  });
  atEnd(server.stop);
  return Object.assign(sources, { urls: Object.keys(SOURCES).map((name) => `http://${server.address}/${name}`) });
}
