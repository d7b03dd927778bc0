// Writes rpki-client's dump of every object, and its export, from invented ROAs and ASPAs.

import { createHash } from "node:crypto";

import { file } from "./harness.js";

export const ANCHORS = ["afrinic", "apnic", "arin", "lacnic", "ripe"];
const hash = (algorithm, value) => createHash(algorithm).update(JSON.stringify(value)).digest();
const keyOf = (name) => hash("sha1", name).toString("hex").toUpperCase().match(/../g).join(":");

/** Returns the line of a valid object that the trust anchor `ta` issued. */
export const issued = (ta, name, members) => ({
  file: `${ta}.example/repo/${name}`,
  hash_id: hash("sha256", [name, members]).toString("base64"),
  ski: keyOf(name),
  cert_issuer: `/CN=${ta}`,
  cert_serial: "01F4",
  aki: keyOf(ta),
  aia: `rsync://${ta}.example/ta.cer`,
  ...(members.type !== "router_key" && { sia: `rsync://${ta}.example/repo/${name}` }),
  valid_since: 1767225600,
  valid_until: 1798761600,
  validation: "OK",
  ...members,
});

/** Returns the line of a trust anchor's certificate. */
export const anchorLine = (ta) => ({
  ...issued(ta, ta, { type: "ca_cert", subordinate_resources: [{ ip_prefix: "0.0.0.0/0" }] }),
  ...{ file: `ta/${ta}/ta.cer`, tal: ta, aki: undefined, aia: undefined, sia: undefined },
  notify_url: `https://${ta}.example/notification.xml`,
});

/** Returns the line of a ROA, whose prefixes are `{prefix, maxLength}`. */
export const roaLine = ({ ta, name, asn, prefixes }) =>
  issued(ta, `${name}.roa`, {
    type: "roa",
    vrps: prefixes.map(({ prefix, maxLength }) => ({ prefix, asid: asn, maxlen: maxLength })),
  });

/** Returns the line of an ASPA. */
export const aspaLine = ({ ta, customer, providers }) =>
  issued(ta, `${customer}.asa`, { type: "aspa", customer_asid: customer, providers });

/** Returns the text of a dump of these lines. Without a time, it lacks its last line. */
export const dumpText = (lines, buildtime) =>
  [...lines, ...(buildtime ? [{ type: "metadata", buildtime, objects: lines.length }] : [])]
    .map((line) => `${JSON.stringify(line)}\n`)
    .join("");

/** Returns the payloads of ROAs as an export lists them. */
export const payloadsOf = (roas) => roas.flatMap(({ ta, asn, prefixes }) => prefixes.map((p) => ({ asn, ...p, ta })));

/** Writes the dump of an RPKI, which is `{roas, aspas}`. */
export const dumpOf = ({ roas, aspas = [] }, time) =>
  file(dumpText([...roas.map(roaLine), ...aspas.map(aspaLine), ...ANCHORS.map(anchorLine)], time));

/** Writes rpki-client's export of the same. */
export const exportOf = ({ roas, aspas = [] }, buildtime) =>
  file(
    JSON.stringify({
      metadata: { buildtime },
      roas: payloadsOf(roas),
      aspas: aspas.map(({ customer, providers }) => ({ customer_asid: customer, providers })),
    }),
  );
