// Tests the search by name on the real open data: what its first page has, and what that costs in a fresh isolate.

import assert from "node:assert/strict";
import { before, describe, test } from "node:test";

import { inFreshIsolate } from "../bench/round-trips.js";
import { build, needsRealData, real, serve } from "./support/harness.js";

/**
 * Well-known networks by the names that people call them, each with its main AS. A language model wrote the list from
 * general knowledge, before any search was run.
 */
const WELL_KNOWN = {
  "Bharti Airtel": 9498,
  "Korea Telecom": 4766,
  Telefónica: 3352,
  Google: 15169,
  Cloudflare: 13335,
  Amazon: 16509,
  Microsoft: 8075,
  Facebook: 32934,
  Akamai: 20940,
  Comcast: 7922,
  "AT&T": 7018,
  Verizon: 701,
  "Deutsche Telekom": 3320,
  Orange: 3215,
  "British Telecom": 2856,
  "China Telecom": 4134,
  "China Mobile": 9808,
  NTT: 2914,
  SoftBank: 17676,
  Telstra: 1221,
  "Hurricane Electric": 6939,
  Cogent: 174,
  "Level 3": 3356,
  Hetzner: 24940,
  OVH: 16276,
  DigitalOcean: 14061,
  Rostelecom: 12389,
  "Türk Telekom": 9121,
  "Reliance Jio": 55836,
  Safaricom: 33771,
};

/** Those of them whose names the list of AS names in `bgp/` lacks, with what it calls them instead. */
const ONLY_IN_THE_DATA_AS = {
  Verizon: "UUNET",
  "Deutsche Telekom": "DTAG Internet service provider operations",
  "British Telecom": "BT-UK-AS BTnet UK Regional network",
  "China Telecom": "CHINANET-BACKBONE No.31,Jin-rong Street",
  "Hurricane Electric": "HURRICANE",
  "Level 3": "LEVEL3",
  "Türk Telekom": "TTNET",
};

/** Returns the well-known names whose first page lacks their AS. */
async function missedOnFirstPage(snapshot) {
  const [client, missed] = [await serve(snapshot), []];
  for (const [name, asn] of Object.entries(WELL_KNOWN)) {
    const { results } = await client.get(`api/v1/search?q=${encodeURIComponent(name)}`);
    if (!results.some(({ handle }) => handle === `AS${asn}`)) missed.push(name);
  }
  return missed;
}

describe("the search by name on the open data", needsRealData, () => {
  let snapshot;
  before(async () => {
    snapshot = await build(...["iana", "stats", "bgp"].map(real));
  });

  test("the first page has each well-known network that the data knows by that name", async () => {
    assert.deepEqual(await missedOnFirstPage(snapshot), Object.keys(ONLY_IN_THE_DATA_AS));
    const client = await serve(snapshot);
    for (const [name, listed] of Object.entries(ONLY_IN_THE_DATA_AS))
      assert.equal((await client.get(`api/v1/summary/AS${WELL_KNOWN[name]}`)).as_name, listed);
  });

  test("with a list of organisations, the first page has all of them", async () => {
    const inputs = ["stats", "bgp", "holders/bgptools-asns-20260531.csv.gz"];
    assert.deepEqual(await missedOnFirstPage(await build(...inputs.map(real))), []);
  });

  test("a page for one word takes 4 round trips in a fresh isolate", async () => {
    for (const word of ["safaricom", "telecom", "ltd", "a", "q", "te", "zy", "inte", "qqqq"]) {
      const { roundTrips, body } = await inFreshIsolate(snapshot.directory, (ask) => ask(`/api/v1/search?q=${word}`));
      assert.ok(roundTrips <= 4, `${word}: ${roundTrips} round trips`);
      assert.ok(body.results.length === 50 || body.next === null, `${word}: the page is short`);
      assert.equal(body.results.length === 0, word === "qqqq", word);
    }
  });
});
