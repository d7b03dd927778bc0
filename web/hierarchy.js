// Builds the sections that place an object in its hierarchy: the path of ancestors above it, and its children, which
// are listed and drawn to scale.

import { boundsOf } from "./addresses.js";
import { get } from "./client.js";
import { element, notInMirror, section, whenLoaded, withAttributes } from "./dom.js";
import { linkTo, objectList } from "./lists.js";
import { caption, isStatistics, label, linkPaths, rangeOf, registryUrl } from "./rdap.js";

/** @typedef {import("./rdap.js").RdapObject} RdapObject */

const MAX_ANCESTORS = 32;

/**
 * Builds the section with the object's ancestors. Returns false if the object has no `rdap-up` link.
 * @param {RdapObject} object
 */
export function pathSection(object) {
  return linkPaths(object, "rdap-up").length > 0 && section("Path from the top", whenLoaded(ancestorList(object)));
}

/**
 * Follows `rdap-up` links, one request for each level, and lists the objects from the topmost down to this one.
 * @param {RdapObject} object
 */
async function ancestorList(object) {
  const chain = [object];
  while (chain.length <= MAX_ANCESTORS) {
    const parent = await get(linkPaths(chain[0], "rdap-up")[0]);
    if (!parent) break;
    chain.unshift(parent);
  }
  const step = (/** @type {RdapObject} */ ancestor) => {
    const content = [element("span.mono", label(ancestor)), element("small", caption(ancestor))];
    if (ancestor !== object) return element("li", linkTo(ancestor, ...content));
    return element("li", withAttributes(element("span", content), { "aria-current": "location" }));
  };
  return element("ol.path", chain.map(step));
}

/**
 * Builds the section with the object's children. Returns false if it has no `rdap-down` link, or is a single address or
 * AS number.
 * @param {RdapObject} object
 */
export function childrenSection(object) {
  const [search] = linkPaths(object, "rdap-down");
  const written = rangeOf(object);
  const range = written ? boundsOf(written) : undefined;
  if (!search || (range && range.first === range.last)) return false;
  const diagram = range && new ChildrenDiagram(object, range);
  const list = objectList(search, { onPage: (children, hasMore) => diagram?.add(children, hasMore) });
  const whyEmpty = async () =>
    (await isStatistics(object))
      ? "This mirror has only statistics for it, and they leave out customers' networks."
      : "This mirror has nothing more specific.";
  const content = list.then(async (rows) =>
    rows ? [diagram?.node, rows] : notInMirror(await whyEmpty(), registryUrl(object)),
  );
  return section("Inside it", whenLoaded(content));
}

/**
 * A diagram of an object's children, drawn to scale within its range. Each child goes in the first lane where it
 * overlaps no other.
 */
class ChildrenDiagram {
  /**
   * @param {RdapObject} object
   * @param {import("./addresses.js").Bounds} range
   */
  constructor(object, { first, last }) {
    this.first = first;
    this.size = last - first + 1n;
    /** How many addresses or AS numbers the children so far cover. An overlap is counted once. */
    this.covered = 0n;
    this.coveredUpTo = first - 1n;
    /** @type {{node: HTMLElement, end: bigint}[]} */
    this.lanes = [];
    this.frame = element("div.lanes");
    this.share = element("span");
    const end = (/** @type {string} */ side) =>
      element("span.mono", object[`${side}Address`] ?? `AS${object[`${side}Autnum`]}`);
    this.node = element("div", this.frame, element("div.scale.muted", end("start"), this.share, end("end")));
  }

  /**
   * Returns a count of addresses or AS numbers as a percentage of the range, to four decimal places.
   * @param {bigint} count
   */
  percent(count) {
    return Number((count * 1_000_000n) / this.size) / 10_000;
  }

  /**
   * Draws one page of children, and updates the share of the range that they fill.
   * @param {RdapObject[]} children In address order.
   * @param {boolean} hasMore Whether further pages exist, in which case the share is not final.
   */
  add(children, hasMore) {
    for (const child of children) {
      const { first, last } = boundsOf(rangeOf(child) ?? "0");
      const box = linkTo(child, child.name ?? label(child));
      box.title = `${label(child)} ${caption(child)}`;
      // The list below has the same links, so the Tab key skips these.
      box.tabIndex = -1;
      box.classList.toggle("active", child.status.includes("active"));
      box.style.left = `min(${this.percent(first - this.first)}%, 100% - 4px)`;
      box.style.width = `${this.percent(last - first + 1n)}%`;
      let lane = this.lanes.find(({ end }) => end < first);
      if (!lane) this.lanes.push((lane = { node: this.frame.appendChild(element("div.lane")), end: last }));
      lane.node.append(box);
      lane.end = last;
      this.covered += last - (first > this.coveredUpTo ? first - 1n : this.coveredUpTo);
      this.coveredUpTo = last;
    }
    const share = this.percent(this.covered);
    this.share.textContent = `${share < 0.1 ? "under 0.1" : Number(share.toFixed(1))}% filled${hasMore ? " by those read so far" : ""}`;
  }
}
