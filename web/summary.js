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
  withAttributes,
} from "./dom.js";
import { contacts, isStatistics, rangeOf, remark } from "./rdap.js";

/** @typedef {import("./rdap.js").RdapObject} RdapObject */

/**
 * The name of a member of the summary whose value is text.
 * @typedef {"error" | "network" | "name" | "country" | "registry" | "allocated" | "holder" | "holder_handle"
 *   | "holder_basis" | "abuse" | "prefix" | "origin_basis" | "as_name" | "rpki" | "authority"} TextMember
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
  autnum: { tag: "inferred", why: "Inferred from an AS that the registry's statistics give to the same holder." },
  maintainer: { tag: "maintainer", why: "Inferred: this is the record's maintainer. This mirror has no better name." },
  ancestor: { tag: "from above", why: "Inferred from a larger block around it, which is often the holder's ISP." },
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
  return { summary: body, value: location ? pathOf(location).slice(SUMMARY_PATH.length) : text };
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
 * Builds the card for a summary.
 * @param {Summarised} summarised
 * @param {RdapObject | undefined} object The object that the RDAP lookup of the value gave, if any.
 */
export function summaryCard({ value, summary }, object) {
  const isReserved = Boolean(object?.status?.includes("reserved"));
  const reserved = element("p.muted", `Listed as reserved in ${remark(object, "Source") ?? "this mirror's data"}.`);
  const isPartOfStatisticsRow =
    object && isStatistics(object) && summary.holder && !isAsn(value) && rangeOf(object) !== value;
  const customers = element(
    "p.muted",
    `It holds all of ${summary.network}, and may have given this part to a customer.`,
  );
  const card = section(
    `Summary of ${displayed(value)}`,
    facts([
      [
        "Holder",
        isReserved
          ? [...(summary.holder ? holder(summary, object) : []), reserved]
          : [...holder(summary, object), isPartOfStatisticsRow && customers],
      ],
      ["Abuse mailbox", mailbox(summary)],
      ...(isAsn(value) ? asRows(summary) : routeRows(summary)),
      ["Registration", registration(summary)],
    ]),
  );
  card.classList.add("summary");
  return card;
}

/**
 * @param {Summary} summary
 * @param {RdapObject | undefined} object
 */
function holder({ holder, holder_basis, holder_handle, network, authority }, object) {
  if (!holder) {
    const has = holder_handle
      ? "only an id for the holder, and no name"
      : `no record of ${network ? "its holder" : "it"}`;
    return [notInMirror(`This mirror has ${has}.`, authority)];
  }
  const entity = contacts(object ?? {}, "registrant").find((registrant) => registrant.handle === holder_handle);
  const [source] = remark(entity, "Inferred name")?.match(/AS\d+/) ?? [];
  const why =
    holder_basis === "autnum" && source
      ? [
          "Inferred from the name of ",
          explorerLink(source, source),
          ", which has the same holder in the registry's statistics.",
        ]
      : HOLDER_BASES[holder_basis ?? ""]?.why;
  const isLinked = entity && ["registrant", "autnum"].includes(holder_basis ?? "");
  return [
    element("p.lead", isLinked ? explorerLink(`entity/${encodeURIComponent(entity.handle)}`, holder) : holder),
    why && element("p.muted", why),
  ];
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
const asRows = ({ as_name }) => [["AS name", as_name ?? element("p.muted", "This mirror has no name for it.")]];

/**
 * @param {Summary} summary
 * @returns {Parameters<typeof facts>[0]}
 */
function routeRows({ prefix, asn, as_name, other_asns, origin_basis, rpki }) {
  if (!prefix) return [["Origin", element("p.muted", "This mirror knows of no announcement that covers it.")]];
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
    : element("p.muted", "This mirror cannot tell: it has no ROAs, or too many for this route.");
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
