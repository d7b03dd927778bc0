// The page for one value or object.

import { spoken } from "./addresses.js";
import { details, rawSection } from "./details.js";
import { element, half, lacking, later, mailLink, section } from "./dom.js";
import { childrenSection, pathSection } from "./hierarchy.js";
import { linkTo, titledLists } from "./lists.js";
import { caption, card, contacts, isStatistics, label, list, rangeOf, registryUrl, remark } from "./rdap.js";
import { routesSection, rpkiSection } from "./routing.js";
import { summaryCard } from "./summary.js";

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
 * For a value that the mirror has no object for, or leaves to its registry.
 * @param {import("./summary.js").Summarised} summarised
 */
export function valuePage(summarised) {
  const { value } = summarised;
  const sides = [routesSection(value), rpkiSection(value, undefined)];
  return [element("h1", spoken(value)), summaryCard(summarised, undefined), ...sides.map(half)];
}

/**
 * @param {RdapObject} object
 * @param {string} path What was fetched.
 * @param {import("./summary.js").Summarised} [summarised] Of a value whose lookup gives this object.
 * @returns {import("./dom.js").Child[]}
 */
export function objectPage(object, path, summarised) {
  const isEntity = object.objectClassName === "entity";
  const holder = isEntity ? object : contacts(object, "registrant")[0];
  const value = summarised?.value ?? rangeOf(object);
  return [
    heading(object),
    ...(summarised ? [summaryCard(summarised, object)] : contactSections(object, holder)),
    ...(value ? [routesSection(value), rpkiSection(value, object)].map(half) : []),
    pathSection(object),
    childrenSection(object),
    holder && holdingsSection(holder, isEntity),
    isEntity && rpkiSection(undefined, object),
    section("Details", details(object)),
    rawSection(object, path),
  ];
}

/**
 * In place of a summary, which only addresses and single AS numbers have.
 * @param {RdapObject} object
 * @param {RdapObject | undefined} holder
 */
function contactSections(object, holder) {
  const lacks = (/** @type {string} */ what) => lacking(`This mirror has no ${what} for it.`, registryUrl(object));
  const abuse = abuseCards(object);
  const isOnlyAnId = holder && isStatistics(object) && [undefined, "", holder.handle].includes(card(holder, "fn")[0]);
  const unnamed = lacking("This mirror has only an id for the holder, and no name.", registryUrl(object));
  return [
    section(
      holder === object ? "Contact" : "Holder",
      isOnlyAnId ? unnamed : holder ? holderCard(holder) : lacks("holder"),
    ),
    section("Abuse contact", abuse.length > 0 ? abuse : lacks("abuse contact")),
  ].map(half);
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
  const source = remark(object, "Source");
  const start = `${source}, as of `;
  const date = list(object.notices)
    .flatMap((notice) => notice.description)
    .find((line) => line.startsWith(start))
    ?.slice(start.length);
  if (!date) return element("span.muted.age", `Data from ${source}, undated`);
  const hours = (Date.parse(date) - Date.now()) / 3_600_000;
  const words = new Intl.RelativeTimeFormat("en");
  /** @type {[number, Intl.RelativeTimeFormatUnit]} */
  const [count, unit] =
    hours > -48 ? [hours, "hour"] : hours > -48 * 365 ? [hours / 24, "day"] : [hours / 24 / 365, "year"];
  const ago = words.format(Math.round(count), unit);
  return element("span.muted.age", `Data from ${source} as of ${date.slice(0, 10)}, ${ago}`);
}

/** @param {RdapObject} entity */
function holderCard(entity) {
  const [name] = card(entity, "fn");
  return [
    element("p.lead", linkTo(entity, name ?? entity.handle)),
    name && name !== entity.handle && element("p.muted.mono", entity.handle),
    element("p.muted", remark(entity, "Inferred name")),
    ...card(entity, "adr").map((address) => element("p", address.replaceAll("\n", ", "))),
    ...card(entity, "email").map((address) => element("p", mailLink(address))),
  ];
}

/** @param {RdapObject} object */
function abuseCards(object) {
  return contacts(object, "abuse").flatMap((entity) => [
    ...card(entity, "email").map((address) => element("p.lead", mailLink(address))),
    element("p", linkTo(entity, card(entity, "fn")[0] ?? entity.handle)),
    ...card(entity, "tel").map((number) => element("p.muted", number)),
  ]);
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
  const content = lists.then((found) => (found.length ? found : element("p.muted", "This mirror has none.")));
  return section(inAnyRole ? "Resources that name it" : "The holder's resources", later(content));
}
