// The page for one object.

import { anchor, element, explore, external, facts, half, later, section } from "./dom.js";
import { childrenSection, pathSection } from "./hierarchy.js";
import { linkTo, row, titledLists } from "./lists.js";
import { base, caption, card, contacts, label, list, paths } from "./rdap.js";

/** @typedef {import("./rdap.js").RdapObject} RdapObject */

/** @type {Record<string, string>} */
const CLASS_NAMES = {
  "ip network": "network",
  autnum: "AS number",
  rpki1_roa: "ROA",
  rpki1_aspa: "ASPA",
  rpki1_x509ResourceCert: "certificate",
};

/**
 * @param {RdapObject} object
 * @param {string} path What was fetched.
 * @returns {import("./dom.js").Child[]}
 */
export function answer(object, path) {
  const isEntity = object.objectClassName === "entity";
  const holder = isEntity ? object : contacts(object, "registrant")[0];
  const sides = [rpkiSection(object), holder && holdingsSection(holder, isEntity)].filter(
    (it) => it instanceof HTMLElement,
  );
  return [
    heading(object),
    half(
      section(
        isEntity ? "Contact" : "Holder",
        holder ? holderCard(holder) : element("p.muted", "The registry names no holder."),
      ),
    ),
    half(section("Abuse contact", abuseCards(object))),
    pathSection(object),
    childrenSection(object),
    ...(sides.length === 2 ? sides.map(half) : sides),
    section("Details", details(object)),
    rawSection(object, path),
  ];
}

/** @param {RdapObject} object */
function heading(object) {
  const kind = CLASS_NAMES[object.objectClassName] ?? object.objectClassName;
  const statuses = /** @type {string[]} */ (object.status ?? []).map((status) =>
    element(status === "active" ? "span.tag.active" : "span.tag", status),
  );
  const tags = [kind, object.type, object.country].filter(Boolean).map((text) => element("span.tag", text));
  return element(
    "div",
    element("h1", label(object)),
    element("div.tags", caption(object) && element("strong", caption(object)), statuses, tags, age(object)),
  );
}

/**
 * The object's source, and how old the mirror's notice says that source is.
 * @param {RdapObject} object
 */
function age(object) {
  const source = list(object.remarks).findLast((remark) => remark.title === "Source")?.description[0];
  const start = `${source}, as of `;
  const date = list(object.notices)
    .flatMap((notice) => notice.description)
    .find((line) => line.startsWith(start))
    ?.slice(start.length);
  if (!date) return element("span.muted.age", `Data from ${source}, undated`);
  const hours = (Date.parse(date) - Date.now()) / 3_600_000;
  const words = new Intl.RelativeTimeFormat("en");
  const ago = hours > -48 ? words.format(Math.round(hours), "hour") : words.format(Math.round(hours / 24), "day");
  return element("span.muted.age", `Data from ${source} as of ${date.slice(0, 10)}, ${ago}`);
}

/** @param {string} address */
const mailLink = (address) => anchor(`mailto:${encodeURIComponent(address).replace("%40", "@")}`, address);

/** @param {RdapObject} entity */
function holderCard(entity) {
  const [name] = card(entity, "fn");
  return [
    element("p.lead", linkTo(entity, name ?? entity.handle)),
    name && name !== entity.handle && element("p.muted.mono", entity.handle),
    ...card(entity, "adr").map((address) => element("p", address.replaceAll("\n", ", "))),
    ...card(entity, "email").map((address) => element("p", mailLink(address))),
  ];
}

/** @param {RdapObject} object */
function abuseCards(object) {
  const abuse = contacts(object, "abuse");
  if (abuse.length === 0) return element("p.muted", "The registry's data has none for this object.");
  return abuse.flatMap((entity) => [
    ...card(entity, "email").map((address) => element("p.lead", mailLink(address))),
    element("p", linkTo(entity, card(entity, "fn")[0] ?? entity.handle)),
    ...card(entity, "tel").map((number) => element("p.muted", number)),
  ]);
}

/** @param {RdapObject} object */
function rpkiSection(object) {
  if (!["ip network", "autnum", "entity"].includes(object.objectClassName)) return false;
  const related = (/** @type {string} */ type) => paths(object, "related").find((path) => path.startsWith(`${type}/`));
  const asn = object.startAutnum === object.endAutnum ? object.startAutnum : undefined;
  const byAsn = (/** @type {string} */ search) => (asn === undefined ? undefined : search + asn);
  const lists = titledLists([
    ["ROAs", related("rpki1_roas") ?? byAsn("rpki1_roas?originAutnum=")],
    ["ASPAs", related("rpki1_aspas")],
    ["ASPAs that name it as a provider", byAsn("rpki1_aspas?providerAutnum=")],
    ["Certificates", related("rpki1_x509ResourceCerts")],
  ]);
  return section(
    "RPKI",
    later(
      lists.then((found) =>
        found.length ? found : element("p.muted", "This mirror shows no ROA, ASPA or certificate for it."),
      ),
    ),
  );
}

/**
 * @param {RdapObject} entity
 * @param {boolean} inAnyRole
 */
function holdingsSection(entity, inAnyRole) {
  const search = `/reverse_search/entity?handle=${encodeURIComponent(entity.handle)}${inAnyRole ? "" : "&role=registrant"}`;
  const lists = titledLists([
    ["Networks", `ips${search}`],
    ["AS numbers", `autnums${search}`],
    ["Domains", `domains${search}`],
  ]);
  const content = lists.then((found) => (found.length ? found : element("p.muted", "None.")));
  return section(inAnyRole ? "Resources that name it" : "The holder's resources", later(content));
}

/** @param {RdapObject} object */
function details(object) {
  /** @type {<T>(items: T[] | undefined, show: (item: T) => import("./dom.js").Child[]) => HTMLElement[]} */
  const each = (items, show) => (items ?? []).map((item) => element("div", show(item)));
  const queries = (/** @type {string[] | undefined} */ texts) => each(texts, (text) => [explore(text, text)]);
  const asns = (/** @type {(number | undefined)[] | undefined} */ numbers) =>
    queries(numbers?.filter((it) => it !== undefined).map((it) => `AS${it}`));
  const foreignLinks = list(object.links).filter((link) => !/^(self|related|rdap-(up|down|top|bottom))/.test(link.rel));
  /** @type {(name: string, value: import("./dom.js").Child) => [string, import("./dom.js").Child]} */
  const fact = (name, value) => [name.charAt(0).toUpperCase() + name.slice(1), value];
  return facts([
    ["Handle", object.handle],
    [
      "Contacts",
      each(list(object.entities), (entity) => [
        linkTo(entity, card(entity, "fn")[0] ?? entity.handle),
        element("span.muted", ` ${entity.roles?.join(", ") ?? ""}`),
      ]),
    ],
    ["Phone", card(object, "tel").join("\n")],
    ["Network", object.network && element("ul.rows", row(object.network))],
    ["Nameservers", each(list(object.nameservers), (host) => [linkTo(host, label(host))])],
    ["DNSSEC", object.secureDNS && (object.secureDNS.delegationSigned ? "signed" : "unsigned")],
    ["Addresses", queries(object.ips ?? Object.values(object.ipAddresses ?? {}).flat())],
    ["Prefixes", each(list(object.roaIps), ({ ip, maxLength }) => [explore(ip, ip), ` up to /${maxLength}`])],
    ["Origin", asns([object.originAutnum])],
    ["Customer", asns([object.customerAutnum])],
    ["Providers", asns(object.providerAutnums)],
    [
      "AS numbers",
      object.objectClassName !== "entity" &&
        asns(object.autnums?.slice(0, 20)).concat(object.autnums?.length > 20 ? element("div", "and more") : []),
    ],
    ["Issuer", object.issuer],
    ["Valid", object.notValidAfter && `${object.notValidBefore ?? "?"} to ${object.notValidAfter}`],
    ["Published at", object.publicationUri],
    ...list(object.events).map((event) => fact(event.eventAction, event.eventDate.slice(0, 10))),
    ...list(object.remarks).map((remark) => fact(remark.title ?? "remark", remark.description.join("\n"))),
    ...foreignLinks.map((link) => fact(link.rel, external(link.href))),
    ["Privacy", object.redacted && "The contact details of individuals are left out."],
  ]);
}

/**
 * @param {RdapObject} object
 * @param {string} path
 */
function rawSection(object, path) {
  const command = `curl '${new URL(base + path).href.replaceAll("'", "%27")}'`;
  return element(
    "details",
    element("summary", "Raw JSON and curl command"),
    element("pre", command),
    element("pre", JSON.stringify(object, null, 2)),
  );
}
