// Builds the page for one value or one RDAP object.
//
// The page starts with the summary card, or with the object's contacts if it has no summary. Sections that need further
// requests, such as routes and children, fill in as their answers arrive.

import { displayed } from "./addresses.js";
import { details, rawSection } from "./details.js";
import { element, halfWidth, mailLink, notInMirror, section, whenLoaded } from "./dom.js";
import { childrenSection, pathSection } from "./hierarchy.js";
import { linkTo, titledLists } from "./lists.js";
import { caption, cardValues, contacts, isStatistics, label, rangeOf, registryUrl, remark, sourceOf } from "./rdap.js";
import { routesSection, rpkiSection } from "./routing.js";
import { summaryCard } from "./summary.js";

/** @typedef {import("./rdap.js").RdapObject} RdapObject */

/**
 * What to call each `objectClassName` on the page. A class that is not listed keeps its own name.
 * @type {Record<string, string>}
 */
const CLASS_NAMES = {
  "ip network": "network",
  autnum: "AS number",
  rpki1_roa: "ROA",
  rpki1_aspa: "ASPA",
  rpki1_x509ResourceCert: "certificate",
};

/**
 * Builds the page for a value without an object to show: the mirror has none, redirects to the registry, or has only
 * the pool around it.
 * @param {import("./summary.js").Summarised} summarised
 */
export function valuePage(summarised) {
  const { value } = summarised;
  const sides = [routesSection(value), rpkiSection(value, undefined)];
  return [element("h1", displayed(value)), summaryCard(summarised, undefined), ...sides.map(halfWidth)];
}

/**
 * Builds the page for an RDAP object.
 * @param {RdapObject} object
 * @param {string} path The path that the object was fetched from.
 * @param {import("./summary.js").Summarised} [summarised] The summary of a value whose lookup gives this object.
 * @returns {import("./dom.js").Child[]}
 */
export function objectPage(object, path, summarised) {
  const isEntity = object.objectClassName === "entity";
  const holder = isEntity ? object : contacts(object, "registrant")[0];
  const value = summarised?.value ?? rangeOf(object);
  return [
    heading(object),
    ...(summarised ? [summaryCard(summarised, object)] : contactSections(object, holder)),
    ...(value ? [routesSection(value), rpkiSection(value, object)].map(halfWidth) : []),
    pathSection(object),
    childrenSection(object),
    holder && holdingsSection(holder, { inAnyRole: isEntity }),
    isEntity && rpkiSection(undefined, object),
    section("Details", details(object)),
    rawSection(object, path),
  ];
}

/**
 * Builds the holder and abuse sections, which take the place of the summary card. Only addresses and single AS numbers
 * have a summary.
 * @param {RdapObject} object
 * @param {RdapObject | undefined} holder
 */
function contactSections(object, holder) {
  const missingNote = (/** @type {string} */ what) =>
    notInMirror(`This mirror has no ${what} for it.`, registryUrl(object));
  const abuse = abuseCards(object);
  return [
    section(holder === object ? "Contact" : "Holder", holder ? holderOrNote(holder, object) : missingNote("holder")),
    section("Abuse contact", abuse.length > 0 ? abuse : missingNote("abuse contact")),
  ].map(halfWidth);
}

/**
 * Builds the holder's card, or a note if the holder is only an opaque id from statistics, which helps no reader.
 * @param {RdapObject} holder
 * @param {RdapObject} object
 */
function holderOrNote(holder, object) {
  if (![undefined, "", holder.handle].includes(cardValues(holder, "fn")[0])) return holderCard(holder);
  const note = notInMirror("This mirror has only an id for the holder, and no name.", registryUrl(object));
  return whenLoaded(isStatistics(object).then((isOnlyAnId) => (isOnlyAnId ? note : holderCard(holder))));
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
    element("div.tags", caption(object) && element("strong", caption(object)), statuses, tags, ageNote(object)),
  );
}

/**
 * Says which source the object comes from, and adds how old that is once the list of sources has arrived.
 * @param {RdapObject} object
 */
function ageNote(object) {
  const note = element("span.muted.age.loading", `Data from ${remark(object, "Source")}`);
  sourceOf(object).then((source) => {
    if (source) note.append(source.date ? ` as of ${source.date.slice(0, 10)}, ${ago(source.date)}` : ", undated");
    note.classList.remove("loading");
  });
  return note;
}

/**
 * Says how long ago a time was, as in "3 days ago".
 * @param {string} date
 */
function ago(date) {
  const hours = (Date.parse(date) - Date.now()) / 3_600_000;
  const words = new Intl.RelativeTimeFormat("en");
  /** @type {[number, Intl.RelativeTimeFormatUnit]} */
  const [count, unit] =
    hours > -48 ? [hours, "hour"] : hours > -48 * 365 ? [hours / 24, "day"] : [hours / 24 / 365, "year"];
  return words.format(Math.round(count), unit);
}

/** @param {RdapObject} entity */
function holderCard(entity) {
  const [name] = cardValues(entity, "fn");
  return [
    element("p.lead", linkTo(entity, name ?? entity.handle)),
    name && name !== entity.handle && element("p.muted.mono", entity.handle),
    element("p.muted", remark(entity, "Inferred name")),
    ...cardValues(entity, "adr").map((address) => element("p", address.replaceAll("\n", ", "))),
    ...cardValues(entity, "email").map((address) => element("p", mailLink(address))),
  ];
}

/** @param {RdapObject} object */
function abuseCards(object) {
  return contacts(object, "abuse").flatMap((entity) => [
    ...cardValues(entity, "email").map((address) => element("p.lead", mailLink(address))),
    element("p", linkTo(entity, cardValues(entity, "fn")[0] ?? entity.handle)),
    ...cardValues(entity, "tel").map((number) => element("p.muted", number)),
  ]);
}

/**
 * Lists the resources that name an entity, either in any role or only as their registrant.
 * @param {RdapObject} entity
 * @param {{inAnyRole: boolean}} options
 */
function holdingsSection(entity, { inAnyRole }) {
  const search = `/reverse_search/entity?handle=${encodeURIComponent(entity.handle)}${inAnyRole ? "" : "&role=registrant"}`;
  const lists = titledLists([
    ["Networks", `ips${search}`],
    ["AS numbers", `autnums${search}`],
    ["Domains", `domains${search}`],
  ]);
  const content = lists.then((found) => (found.length ? found : element("p.muted", "This mirror has none.")));
  return section(inAnyRole ? "Resources that name it" : "The holder's resources", whenLoaded(content));
}
