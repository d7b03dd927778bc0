// Validates route origins as RFC 6811 words it, by brute force on strings of bits, as a reference for the product.

/** Returns a prefix as its family's digit followed by its bits. For example, `192.0.0.0/3` gives `4110`. */
export function bits(prefix) {
  const [address, length] = prefix.split("/");
  const binary = (parts, radix, width) =>
    parts.map((part) => parseInt(part, radix).toString(2).padStart(width, "0")).join("");
  if (!address.includes(":")) return `4${binary(address.split("."), 10, 8).slice(0, length)}`;
  const [head, tail = []] = address.split("::").map((half) => half.split(":").filter(Boolean));
  return `6${binary([...head, ...Array(8 - head.length - tail.length).fill("0"), ...tail], 16, 16).slice(0, length)}`;
}

/** Returns the number of `AS64496` or `64496`. */
export const asNumber = (asn) => Number(String(asn).replace("AS", ""));

/** Returns why a route is invalid, by Routinator's rule, or null. The second argument is what `oracle` gave for it. */
export function reasonOf({ prefix }, { state, covering }) {
  if (state !== "invalid") return null;
  return covering.some(({ maxLength }) => Number(prefix.split("/")[1]) <= maxLength) ? "as" : "length";
}

/**
 * Takes payloads as `{asn, prefix, maxLength}`, and returns a function that gives a route's state and the payloads that
 * cover it. That function tries the route's prefix and every shorter one.
 */
export function oracle(payloads) {
  const byPrefix = Map.groupBy(payloads, (payload) => bits(payload.prefix));
  return ({ asn, prefix }) => {
    const own = bits(prefix);
    const covering = [...own].flatMap((_, at) => byPrefix.get(own.slice(0, at + 1)) ?? []);
    const isMatch = (payload) => asn !== 0 && asNumber(payload.asn) === asn && own.length - 1 <= payload.maxLength;
    if (covering.length === 0) return { state: "not-found", covering };
    return { state: covering.some(isMatch) ? "valid" : "invalid", covering };
  };
}
