// Writes one input of every format, with a text of the caller's choice in each member that can hold text.

import { readFileSync } from "node:fs";

import { rpsl } from "./data.js";
import { file, fixture, sample } from "./harness.js";

const jsonLines = (...values) => values.map((value) => `${JSON.stringify(value)}\n`).join("");
const elements = (members) =>
  Object.entries(members)
    .map(([name, text]) => `<${name}>${text}</${name}>`)
    .join("");

/** Returns RPSL objects of every class, in the dialects too. */
function rpslObjects({ text, url, wrapped }) {
  const common = () => ({
    descr: [text(), wrapped()],
    remarks: [wrapped(), text(), `Geofeed ${url()}`],
    ...Object.fromEntries(["org", "admin-c", "tech-c", "abuse-c", "mnt-by", "mnt-irt"].map((name) => [name, text()])),
    source: text(),
  });
  const resource = () => ({ status: text(), country: [text(), text()], language: [text(), text()], city: text() });
  const card = () => ({ "e-mail": text(), language: text(), country: text(), ...common() });
  return rpsl(
    { inetnum: "10.1.0.0/24", netname: text(), geofeed: url(), ...resource(), ...common() },
    { inet6num: "2001:db8:1::/48", netname: text(), nserver: "ns.example", ...resource(), ...common() },
    { "aut-num": "AS64496", "as-name": text(), ...resource(), ...common() },
    { "as-block": "AS64600 - AS64610", ...common() },
    { domain: "0.1.10.in-addr.arpa", nserver: text(), "ds-rdata": `1 13 2 ${text()}`, "zone-c": text(), ...common() },
    { organisation: "ORG-1", "org-name": text(), ...card() },
    { role: text(), "nic-hdl": "R1", ...card() },
    { person: text(), "nic-hdl": "P1", address: wrapped(), phone: text(), "fax-no": text(), ...card() },
    { role: "Desk", "nic-hdl": text(), source: "RIPE" },
    { mntner: text(), ...common() },
    { irt: text(), ...card() },
    { route: "10.1.0.0/24", origin: "AS64496", ...common() },
    { inetnum: "10.2.0.0/24", owner: text(), ownerid: text(), "owner-c": text(), ...resource() },
    { inetnum: "10.3.0.0/24", netname: text(), org: "ORG-1", "tech-c": ["R1", "P1"] },
    { inetnum: "10.9.0.0/24", netname: text(), descr: wrapped(), source: "RADB" },
  );
}

/** Returns RDAP objects of every class. */
function rdapObjects({ text, url }) {
  const common = (objectClassName) => ({
    objectClassName,
    handle: text(),
    port43: text(),
    lang: text(),
    status: ["active", text()],
    remarks: [{ title: text(), description: [text(), text()] }],
    events: [{ eventAction: text(), eventActor: text(), eventDate: "2020-01-02T00:00:00Z" }],
    links: [
      { rel: "about", href: "https://about.example/", type: text() },
      ...["alternate", "geofeed"].map((rel) => ({ rel, href: url() })),
    ],
    entities: [
      { handle: text(), roles: ["technical"] },
      { handle: "J1", roles: ["registrant", text()] },
    ],
  });
  const property = (name) => [name, { language: text() }, "text", text()];
  const published = () => ({ name: text(), publicationUri: url(), notificationUri: url(), rpkiType: text() });
  const resource = () => ({ name: text(), type: text(), country: text(), parentHandle: text() });
  const certified = ["serialNumber", "issuer", "subject", "signatureAlgorithm"].map((name) => [name, text()]);
  return [
    { ...common("ip network"), startAddress: "10.4.0.0", endAddress: "10.4.0.255", ...resource() },
    { ...common("autnum"), startAutnum: 64497, endAutnum: 64497, ...resource() },
    {
      ...common("domain"),
      ldhName: "0.4.10.in-addr.arpa",
      secureDNS: { keyData: [{ flags: 257, protocol: 3, algorithm: 13, publicKey: text() }] },
    },
    { ...common("nameserver"), ldhName: "ns.planted.example" },
    {
      ...common("entity"),
      handle: "J1",
      publicIds: [{ type: text(), identifier: "12-34" }],
      vcardArray: ["vcard", [["kind", {}, "text", "org"], ...["fn", "fn", "org", "lang", "email"].map(property)]],
    },
    { ...common("rpki1_roa"), originAutnum: 64497, roaIps: [{ ip: "10.4.0.0/24", maxLength: 24 }], ...published() },
    { ...common("rpki1_aspa"), customerAutnum: 64497, providerAutnums: [64496], ...published() },
    {
      ...common("rpki1_x509ResourceCert"),
      ips: ["10.4.0.0/24"],
      subjectPublicKeyInfo: { publicKeyAlgorithm: text(), publicKey: text() },
      ...Object.fromEntries(certified),
      ...published(),
    },
  ];
}

/** Returns ARIN's Bulk Whois in its text form and its XML form. */
function bulkWhois({ text }) {
  const common = () => ({ OrgID: text(), TechHandle: text(), Comment: [text(), text()] });
  const comment = () => `<line number="0">${text()}</line>`;
  const block = elements({ startAddress: "10.6.0.0", cidrLenth: 24, type: text() });
  const net = { handle: text(), name: text(), parentNetHandle: text(), orgHandle: text(), comment: comment() };
  return {
    "ARIN's text": rpsl(
      { NetHandle: text(), NetRange: "10.5.0.0 - 10.5.0.255", NetName: text(), NetType: text(), Parent: text() },
      { ASHandle: text(), ASNumber: 64498, ASName: text(), ...common() },
      { OrgID: "EX-1", OrgName: text(), Comment: text() },
      { POCHandle: text(), IsRole: "Y", LastName: text(), CompanyName: text(), Mailbox: text() },
    ),
    "ARIN's XML": `<?xml version="1.0"?><bulkwhois xmlns="http://www.arin.net/bulkwhois/core/v1">${elements({
      net: elements({ ...net, netBlocks: elements({ netBlock: block }) }),
      org: elements({ handle: "EX-2", name: text(), comment: comment() }),
      asn: elements({ handle: text(), name: text(), startAsNumber: 64499, endAsNumber: 64499, comment: comment() }),
    })}</bulkwhois>`,
  };
}

/**
 * Returns the paths of the inputs, by format. `plant.text()` gives a line of text, `plant.wrapped()` one that may go on
 * in RPSL's next line, and `plant.url()` a URL. BGP tables have no member with text. A signed object cannot be changed,
 * so it gets its text from a metadata file, and from the URI under which RRDP publishes it.
 */
export function plantedInputs(plant) {
  const { text, url } = plant;
  const payload = { asn: 64501, prefix: "10.8.0.0/24", maxLength: 24 };
  const events = [{ eventAction: text(), eventDate: "2020-01-02T00:00:00Z" }];
  const contents = {
    RPSL: rpslObjects(plant),
    NRTMv4: [
      { nrtm_version: 4, type: "snapshot", source: text(), session_id: "0", version: 1 },
      { object: rpsl({ "aut-num": "AS64505", "as-name": text(), descr: text() }) },
    ]
      .map((value) => `\x1e${jsonLines(value)}`)
      .join(""),
    RDAP: jsonLines(...rdapObjects(plant)),
    "Bulk RDAP": jsonLines(
      { producer: text(), objectCount: 1 },
      { objectClassName: "autnum", startAutnum: 64506, endAutnum: 64506, name: text() },
    ),
    ...bulkWhois(plant),
    statistics: [
      `ripencc|GB|ipv4|10.9.0.0|256|20200101|assigned|\n`,
      `ripencc|GB|ipv4|10.10.0.0|256|20200101|assigned|${text()}\n`,
      `ripencc|GB|asn|64500|1|20200101|assigned|ID1\n`,
    ].join(""),
    IANA: `<?xml version='1.0'?><registry xmlns="http://www.iana.org/assignments" id="ipv4-address-space">${elements({
      record: elements({ prefix: "011/8", designation: text(), whois: text(), status: text() }),
    })}</registry>`,
    bootstrap: jsonLines({ version: "1.0", services: [[["12.0.0.0/8"], [url()]]] }),
    "AS names": `64496 ${text()}, GB\n64500 WREN-AS - ${text()}, GB\n64502 ${text()}, GB\n`,
    "AS organisations": `asn,name,class,cc\nAS64503,"${text()}",Eyeball,GB\n`,
    "export of routes": jsonLines(
      { rdapEdge_routes: { count: 2, sources: [{ name: text() }] } },
      { prefix: "10.7.0.0/24", asn: 64504, bgp: true, irr: [text()] },
      { asn: 64504, name: text(), organisation: text() },
    ),
    "RPKI JSON": jsonLines({ roas: [{ ...payload, ta: text() }] }),
    "RPKI CSV": `URI,ASN,IP Prefix,Max Length,Not Before,Not After\n${url()},AS64502,10.11.0.0/24,24,,\n`,
    RRDP: readFileSync(fixture("rrdp.xml"), "utf8").replace("rsync://rpki.example.net/nic/acme.cer", `${url()}/a.cer`),
  };
  const metadata = { "rsync://rpki.example.net/acme/anycast.roa": { name: text(), events } };
  return {
    ...Object.fromEntries(Object.entries(contents).map(([format, content]) => [format, [file(content)]])),
    "RPKI metadata": [`${sample}/rpki.example.net/acme/anycast.roa`, file(jsonLines({ rpki_metadata: metadata }))],
  };
}
