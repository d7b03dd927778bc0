// What lies above an object, and how its children fill it.

import { extent } from "./addresses.js";
import { get } from "./client.js";
import { element, lacking, later, section, withAttributes } from "./dom.js";
import { linkTo, objectList } from "./lists.js";
import { caption, isStatistics, label, paths, rangeOf, registryUrl } from "./rdap.js";

/** @typedef {import("./rdap.js").RdapObject} RdapObject */

const MAX_ANCESTORS = 32;

/** @param {RdapObject} object */
export function pathSection(object) {
  return paths(object, "rdap-up").length > 0 && section("Path from the top", later(path(object)));
}

/** @param {RdapObject} object */
async function path(object) {
  const chain = [object];
  while (chain.length <= MAX_ANCESTORS) {
    const parent = await get(paths(chain[0], "rdap-up")[0]);
    if (!parent) break;
    chain.unshift(parent);
  }
  const step = (/** @type {RdapObject} */ it) => {
    const content = [element("span.mono", label(it)), element("small", caption(it))];
    if (it !== object) return element("li", linkTo(it, ...content));
    return element("li", withAttributes(element("span", content), { "aria-current": "location" }));
  };
  return element("ol.path", chain.map(step));
}

/** @param {RdapObject} object */
export function childrenSection(object) {
  const [search] = paths(object, "rdap-down");
  const written = rangeOf(object);
  const range = written ? extent(written) : undefined;
  if (!search || (range && range[0] === range[1])) return false;
  const picture = range && new Picture(object, range);
  const list = objectList(search, { onPage: (children, hasMore) => picture?.add(children, hasMore) });
  const text = isStatistics(object)
    ? "This mirror has only statistics for it, and they leave out customers' networks."
    : "This mirror has nothing more specific.";
  const content = list.then((rows) => (rows ? [picture?.node, rows] : lacking(text, registryUrl(object))));
  return section("Inside it", later(content));
}

/** Children drawn to scale. Those that overlap go on further lanes. */
class Picture {
  /**
   * @param {RdapObject} object
   * @param {[bigint, bigint]} range
   */
  constructor(object, [first, last]) {
    this.first = first;
    this.size = last - first + 1n;
    this.covered = 0n;
    this.reach = first - 1n;
    /** @type {{node: HTMLElement, end: bigint}[]} */
    this.lanes = [];
    this.frame = element("div.lanes");
    this.share = element("span");
    const end = (/** @type {string} */ side) =>
      element("span.mono", object[`${side}Address`] ?? `AS${object[`${side}Autnum`]}`);
    this.node = element("div", this.frame, element("div.scale.muted", end("start"), this.share, end("end")));
  }

  /** @param {bigint} count */
  percent(count) {
    return Number((count * 1_000_000n) / this.size) / 10_000;
  }

  /**
   * @param {RdapObject[]} children In address order.
   * @param {boolean} hasMore
   */
  add(children, hasMore) {
    for (const child of children) {
      const [first, last] = extent(rangeOf(child) ?? "0");
      const box = linkTo(child, child.name ?? label(child));
      box.title = `${label(child)} ${caption(child)}`;
      // The list below has the same links for the keyboard.
      box.tabIndex = -1;
      box.classList.toggle("active", child.status.includes("active"));
      box.style.left = `min(${this.percent(first - this.first)}%, 100% - 4px)`;
      box.style.width = `${this.percent(last - first + 1n)}%`;
      let lane = this.lanes.find(({ end }) => end < first);
      if (!lane) this.lanes.push((lane = { node: this.frame.appendChild(element("div.lane")), end: last }));
      lane.node.append(box);
      lane.end = last;
      this.covered += last - (first > this.reach ? first - 1n : this.reach);
      this.reach = last;
    }
    const share = this.percent(this.covered);
    this.share.textContent = `${share < 0.1 ? "under 0.1" : Number(share.toFixed(1))}% filled${hasMore ? " by those read so far" : ""}`;
  }
}
