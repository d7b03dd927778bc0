// Fetches the summary of a value, and shows it as one card: the holder, the abuse mailbox, the origin and the
// registration. Wherever a statement is inferred, the card says from what.

import { displayed, isAsn } from "./addresses.js";
import { pathOf, send } from "./client.js";
import {
  button,
  element,
  explorerLink,
  externalLink,
  facts,
  mailLink,
  notInMirror,
  section,
  whenLoaded,
  withAttributes,
} from "./dom.js";
import { cardValues, contacts, isStatistics, namedAfter, rangeOf, remark } from "./rdap.js";

/** @typedef {import("./rdap.js").RdapObject} RdapObject */

/**
 * The name of a member of the summary whose value is text.
 * @typedef {"error" | "network" | "name" | "country" | "registry" | "allocated" | "holder" | "holder_handle"
 *   | "holder_basis" | "abuse" | "prefix" | "origin_basis" | "as_name" | "rpki" | "authority" | "status"
 *   | "as_of"} TextMember
 */

/**
 * The summary of one value, as docs/summary.md describes it. A member is null if the mirror does not know it.
 * Only a value that a batch put off has `retry`, and it should be sent again.
 * @typedef {Record<TextMember, string | null> & {query: string, asn: number | null, other_asns: number[] | null,
 *   retry?: true}} Summary
 */

/**
 * A summary, with the value that the server read, in the form that follows `ip/` or `autnum/` in a path.
 * @typedef {{value: string, summary: Summary}} Summarised
 */

const SUMMARY_PATH = "api/v1/summary/";
const SHOWN_ORIGINS = 5;

/** @type {Record<string, {tag: string, why: string}>} How to explain each `holder_basis` other than `registrant`. */
const HOLDER_BASES = {
  description: {
    tag: "from description",
    why: "From the record's description: this mirror has no name of an organisation for it.",
  },
  autnum: { tag: "inferred", why: "Inferred from the name of one of the holder's AS numbers." },
  maintainer: { tag: "maintainer", why: "Inferred: this is the record's maintainer. This mirror has no better name." },
  ancestor: { tag: "from above", why: "Inferred from a larger block around it, which is often the holder's ISP." },
};

/** @type {Record<string, {words: string, why: string}>} How to explain each `status` other than `delegated`. */
const UNDELEGATED = {
  unallocated: { words: "Unallocated", why: "No registry has given it to a holder." },
  reserved: { words: "Reserved", why: "Its registry holds it back, so it has no holder." },
  "special-purpose": {
    words: "Special-purpose",
    why: "It is set aside for private use, documentation, multicast or the like.",
  },
};

/** @type {Record<string, {words: string, why: string}>} */
const RPKI_STATES = {
  valid: { words: "RPKI valid", why: "A ROA allows this origin." },
  invalid: { words: "RPKI invalid", why: "ROAs cover the route, and none allows this origin at this length." },
  "not-found": { words: "RPKI not found", why: "None of this mirror's ROAs covers the route." },
};

/**
 * Fetches the summary of what the user typed. The server parses the text, and names the value that it read in
 * `Content-Location`. Rejects with a 400 if the text is no value.
 * @param {string} text
 * @returns {Promise<Summarised>}
 */
export async function summaryOf(text) {
  const { body, headers } = await send(SUMMARY_PATH + encodeURIComponent(text.toWellFormed()));
  const location = headers.get("Content-Location");
  const value = location ? pathOf(location).slice(SUMMARY_PATH.length) : text;
  // The server writes `AS` before a number that could pass for an IPv4 address.
  return { summary: body, value: value.replace(/^AS/, "") };
}

/**
 * Creates the coloured tag for a route's RPKI state.
 * @param {string} state
 */
export const stateTag = (state) => element(`span.tag.${state}`, RPKI_STATES[state].words);

/**
 * Creates a tag that says where the holder's name comes from. Returns undefined if the holder is the registrant.
 * @param {Summary} summary
 */
export function basisTag({ holder_basis }) {
  const basis = HOLDER_BASES[holder_basis ?? ""];
  return basis && withAttributes(element("span.tag", basis.tag), { title: basis.why });
}

/**
 * Says why a value has no holder. Returns undefined unless the value is known not to be delegated.
 * @param {Summary} summary
 * @returns {string | undefined}
 */
export const undelegatedWords = ({ status }) => UNDELEGATED[status ?? ""]?.words;

/**
 * Builds the card for a summary.
 * @param {Summarised} summarised
 * @param {RdapObject | undefined} object The object that the RDAP lookup of the value gave, if any.
 */
export function summaryCard({ value, summary }, object) {
  const card = section(
    `Summary of ${displayed(value)}`,
    facts([
      ...holderRows({ value, summary }, object),
      ...(isAsn(value) ? asRows(summary) : routeRows(summary)),
      ["Registration", registration(summary)],
      ["As of", summary.as_of && [summary.as_of, element("span.muted", ", the date of the oldest source behind this")]],
    ]),
  );
  card.classList.add("summary");
  return card;
}

/**
 * Returns the rows for the holder and the abuse mailbox. A value that is not delegated has neither.
 * @param {Summarised} summarised
 * @param {RdapObject | undefined} object
 * @returns {Parameters<typeof facts>[0]}
 */
function holderRows({ value, summary }, object) {
  const undelegated = UNDELEGATED[summary.status ?? ""];
  if (undelegated) return [["Status", [element("p.lead", undelegated.words), element("p.muted", undelegated.why)]]];
  const isPartOfNetwork = object && summary.holder && !isAsn(value) && rangeOf(object) !== value;
  return [
    ["Holder", [...holder({ value, summary }, object), isPartOfNetwork && customersNote(summary, object)]],
    ["Abuse mailbox", mailbox(summary)],
  ];
}

/**
 * Warns that a part of a network may be a customer's, if the network is from statistics, which list no customers.
 * @param {Summary} summary
 * @param {RdapObject} object
 */
function customersNote({ network }, object) {
  const note = element("p.muted", `It holds all of ${network}, and may have given this part to a customer.`);
  return whenLoaded(isStatistics(object).then((isNeeded) => isNeeded && note));
}

/**
 * @param {Summarised} summarised
 * @param {RdapObject | undefined} object
 */
function holder({ value, summary }, object) {
  const { holder, holder_basis, holder_handle, authority } = summary;
  if (!holder) return [notInMirror(whyNoHolder(summary, object), authority)];
  const entity = contacts(object ?? {}, "registrant").find((registrant) => registrant.handle === holder_handle);
  const inferredFrom = holder_basis === "autnum" && inference({ value, summary }, entity);
  const why = inferredFrom || HOLDER_BASES[holder_basis ?? ""]?.why;
  const isLinked = entity && ["registrant", "autnum"].includes(holder_basis ?? "");
  return [
    element("p.lead", isLinked ? explorerLink(`entity/${encodeURIComponent(entity.handle)}`, holder) : holder),
    why && element("p.muted", why),
  ];
}

/**
 * @param {Summary} summary
 * @param {RdapObject | undefined} object
 */
function whyNoHolder({ holder_handle, network, status }, object) {
  // A snapshot from an earlier release gives no status for a block that IANA calls reserved.
  if (object?.status?.includes("reserved")) return `Listed as reserved in ${remark(object, "Source")}.`;
  if (holder_handle) return "This mirror has only an id for the holder, and no name.";
  if (status === "delegated") return "It is delegated, but this mirror cannot tell to whom.";
  return `This mirror has no record of ${network ? "its holder" : "it"}.`;
}

/**
 * Says which AS an inferred name is from, if that is known. An AS takes its own name if it has one, and its registrant
 * may be named after another.
 * @param {Summarised} summarised
 * @param {RdapObject | undefined} entity The registrant.
 */
function inference({ value, summary }, entity) {
  const number = namedAfter(entity);
  const isNotRegistrantsName = entity ? cardValues(entity, "fn")[0] !== summary.holder : !summary.holder_handle;
  if (isAsn(value) && (number === value || isNotRegistrantsName)) return "Inferred from the name of this AS.";
  if (!number) return undefined;
  const link = explorerLink(`AS${number}`, `AS${number}`);
  return ["Inferred from the name of ", link, ", which has the same holder in the registry's statistics."];
}

/** @param {Summary} summary */
function mailbox({ abuse, authority }) {
  if (!abuse) return notInMirror("This mirror has no abuse mailbox for it.", authority);
  const link = mailLink(abuse);
  const status = withAttributes(element("span.muted"), { role: "status" });
  const copy = button("Copy", async () => {
    try {
      await navigator.clipboard.writeText(abuse);
      status.textContent = "Copied.";
    } catch {
      // Browsers give the clipboard only to pages from HTTPS or loopback.
      getSelection()?.selectAllChildren(link);
      status.textContent = "Selected: copy it with your keyboard or menu.";
    }
  });
  withAttributes(copy, { "aria-label": "Copy the abuse mailbox" });
  return element("p.toolbar", element("span.lead", link), copy, status);
}

/**
 * @param {Summary} summary
 * @returns {Parameters<typeof facts>[0]}
 */
function asRows(summary) {
  const unknown = !undelegatedWords(summary) && element("p.muted", "This mirror has no name for it.");
  return [["AS name", summary.as_name ?? unknown]];
}

/**
 * @param {Summary} summary
 * @returns {Parameters<typeof facts>[0]}
 */
function routeRows({ prefix, asn, as_name, other_asns, origin_basis, rpki, status }) {
  // The summary passes over routes to private space, so a missing origin does not mean that there is no route.
  if (!prefix && status === "special-purpose") return [];
  if (!prefix) return [["Origin", element("p.muted", "This mirror knows of no route that gives it an origin.")]];
  const link = (/** @type {number | null} */ number) => explorerLink(`AS${number}`, `AS${number}`);
  const others = (other_asns ?? []).slice(0, SHOWN_ORIGINS).flatMap((number, at) => [at > 0 && ", ", link(number)]);
  const origin = [
    element("p", element("strong", link(asn)), ` ${as_name ?? ""}`),
    element(
      "p.muted",
      [origin_basis === "bgp" ? "Announces " : "Has a route object for ", explorerLink(prefix, prefix), "."],
      others.length > 0 && [" So does ", ...others, (other_asns?.length ?? 0) > SHOWN_ORIGINS ? ", and more." : "."],
      origin_basis !== "bgp" && " This mirror cannot tell who announces it.",
    ),
  ];
  const state = rpki
    ? element("p", stateTag(rpki), " ", element("span.muted", RPKI_STATES[rpki].why))
    : element("p.muted", "This mirror cannot tell: it lacks the RPKI data for this route, or too many ROAs cover it.");
  return [
    ["Origin", origin],
    ["RPKI", state],
  ];
}

/** @param {Summary} summary */
function registration({ network, name, country, registry, allocated, authority }) {
  const known = [network, name, country, registry, allocated && `since ${allocated}`].filter(Boolean);
  const link = authority && URL.canParse(authority) && externalLink(authority, `Open it at ${new URL(authority).host}`);
  return [known.length > 0 && element("p", known.join(" · ")), link && element("p", link)];
}
