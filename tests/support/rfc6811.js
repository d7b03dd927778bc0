// Route origin validation as RFC 6811 words it, on strings of bits.

/** The bits of a prefix, after one that tells the family. */
export function bits(prefix) {
  const [address, length] = prefix.split("/");
  const binary = (parts, radix, width) =>
    parts.map((it) => parseInt(it, radix).toString(2).padStart(width, "0")).join("");
  if (!address.includes(":")) return `4${binary(address.split("."), 10, 8).slice(0, length)}`;
  const [head, tail = []] = address.split("::").map((half) => half.split(":").filter(Boolean));
  return `6${binary([...head, ...Array(8 - head.length - tail.length).fill("0"), ...tail], 16, 16).slice(0, length)}`;
}

export const asNumber = (asn) => Number(String(asn).replace("AS", ""));

/** Takes payloads as `{asn, prefix, maxLength}`. Tries every shorter prefix of a route. */
export function oracle(payloads) {
  const byPrefix = Map.groupBy(payloads, (it) => bits(it.prefix));
  return ({ asn, prefix }) => {
    const own = bits(prefix);
    const covering = [...own].flatMap((_, at) => byPrefix.get(own.slice(0, at + 1)) ?? []);
    const isMatch = (it) => asn !== 0 && asNumber(it.asn) === asn && own.length - 1 <= it.maxLength;
    if (covering.length === 0) return { state: "not-found", covering };
    return { state: covering.some(isMatch) ? "valid" : "invalid", covering };
  };
}
