// Reads RPKI objects with OpenSSL, so that tests can compare the product's decoding with an independent one.

import { readFileSync } from "node:fs";

import { ipv4 } from "./data.js";
import { exec, file, scratch, succeeds } from "./harness.js";

const openssl = (...args) => succeeds(exec("openssl", args));
const bitsOf = (address) => (address.includes(":") ? 128 : 32);

function addressText(value, bits) {
  if (bits === 32) return ipv4(Number(value));
  return new URL(`http://[${value.toString(16).padStart(32, "0").match(/..../g).join(":")}]`).hostname.slice(1, -1);
}

function addressValue(address) {
  if (bitsOf(address) === 32) return address.split(".").reduce((value, octet) => value * 256n + BigInt(octet), 0n);
  const [head, tail = []] = address.split("::").map((half) => half.split(":").filter(Boolean));
  return BigInt(
    `0x${[...head, ...Array(8 - head.length - tail.length).fill(""), ...tail].map((group) => group.padStart(4, "0")).join("")}`,
  );
}

/** Returns the prefixes that make up `first-last`, found by halving the whole space. A prefix is only normalised. */
function prefixes(text) {
  if (text.includes("/"))
    return [`${addressText(addressValue(text.split("/")[0]), bitsOf(text))}/${text.split("/")[1]}`];
  const [first, last] = text.split("-").map(addressValue);
  const within = (start, length) => {
    const size = 1n << BigInt(bitsOf(text) - length);
    if (start > last || start + size <= first) return [];
    if (start >= first && start + size - 1n <= last) return [`${addressText(start, bitsOf(text))}/${length}`];
    return [...within(start, length + 1), ...within(start + size / 2n, length + 1)];
  };
  return within(0n, 0);
}

/** Returns the primitive values in a signed object's content, as `asn1parse` finds them. */
async function primitives(path) {
  const bytes = readFileSync(path);
  const lines = (await openssl("asn1parse", "-inform", "DER", "-in", path)).matchAll(
    /(\d+):d=(\d+) +hl= *(\d+) l= *(\d+) prim: +([A-Z]+)/g,
  );
  return [...lines].map(([, offset, depth, head, length, type]) => {
    const content = bytes.subarray(Number(offset) + Number(head)).subarray(0, Number(length));
    return { depth: Number(depth), type, content, number: type === "INTEGER" && parseInt(content.toString("hex"), 16) };
  });
}

function roaMembers(values) {
  const [origin, ...rest] = values.slice(values.findIndex((value) => value.depth === 1));
  const roaIps = [];
  let bits;
  for (const { type, content, number } of rest) {
    if (type === "OCTET") bits = content[1] === 1 ? 32 : 128;
    else if (type === "INTEGER") roaIps.at(-1).maxLength = number;
    else {
      const length = (content.length - 1) * 8 - content[0];
      roaIps.push({
        ip: `${addressText(
          BigInt(
            `0x${content
              .subarray(1)
              .toString("hex")
              .padEnd(bits / 4, "0")}`,
          ),
          bits,
        )}/${length}`,
        maxLength: length,
      });
    }
  }
  return { originAutnum: origin.number, roaIps: [...new Set(roaIps.map((roaIp) => JSON.stringify(roaIp)))].sort() };
}

function certificateMembers(text, field) {
  const listed = (extension) =>
    (new RegExp(`${extension}.*\\n((?: {16}.*\\n)*)`).exec(text)?.[1] ?? "")
      .match(/^ +[\da-f:][\da-f:./-]*$/gm)
      ?.map((line) => line.trim()) ?? [];
  const ranges = listed("sbgp-autonomousSysNum").map((range) => range.split("-").map(Number));
  const autnums = ranges
    .flatMap(([first, last = first]) => Array.from({ length: Math.min(1000, last - first + 1) }, (_, at) => first + at))
    .slice(0, 1000);
  const ips = listed("sbgp-ipAddrBlock")
    .flatMap(prefixes)
    .map((prefix) => JSON.stringify(prefix))
    .sort();
  return {
    serialNumber: BigInt(`0x${field("serial")}`).toString(),
    issuer: field("issuer").replaceAll("+", ","),
    subject: field("subject").replaceAll("+", ","),
    signatureAlgorithm: /Signature Algorithm: (.*)/.exec(text)[1],
    subjectPublicKeyInfo: {
      publicKeyAlgorithm: /Public Key Algorithm: (.*)/.exec(text)[1],
      publicKey: /BEGIN PUBLIC KEY-+([^-]*)/.exec(text)[1].replace(/\s/g, ""),
    },
    subjectKeyIdentifier: Buffer.from(
      /Subject Key Identifier: *\n *(.*)/.exec(text)[1].replaceAll(":", ""),
      "hex",
    ).toString("base64"),
    ips: ips.length ? ips : undefined,
    autnums: autnums.length ? autnums : undefined,
    ...(/RPKI Notify/.test(text) && { notificationUri: /RPKI Notify - URI:(.*)/.exec(text)[1] }),
  };
}

/**
 * Returns the RDAP members that an RPKI object of this type should have. To make them easy to compare, `ips` and
 * `roaIps` are sorted, and each of their entries is JSON text.
 */
export async function readWithOpenssl(bytes, type) {
  const [object, signer, content] = [file(bytes), scratch(), scratch()];
  const isCertificate = type === "x509ResourceCert";
  if (!isCertificate)
    await openssl(
      "cms",
      "-verify",
      "-noverify",
      "-nosigs",
      "-inform",
      "DER",
      "-in",
      object,
      "-signer",
      signer,
      "-out",
      content,
    );
  const input = isCertificate ? ["-inform", "DER", "-in", object] : ["-in", signer];
  const text = await openssl(
    "x509",
    ...input,
    "-noout",
    "-text",
    "-serial",
    "-issuer",
    "-subject",
    "-dates",
    "-pubkey",
    "-nameopt",
    "sep_comma_plus,sname",
  );
  const field = (name) => new RegExp(`^${name}=(.*)`, "m").exec(text)[1];
  const [notValidBefore, notValidAfter] = ["notBefore", "notAfter"].map((name) =>
    new Date(field(name)).toISOString().replace(".000", ""),
  );
  if (isCertificate) return { notValidBefore, notValidAfter, ...certificateMembers(text, field) };

  const values = await primitives(content);
  const common = { notValidBefore, notValidAfter, publicationUri: /Signed Object - URI:(.*)/.exec(text)[1] };
  if (type === "roa") return { ...common, ...roaMembers(values) };
  const [, customerAutnum, ...providerAutnums] = values.map((value) => value.number);
  return { ...common, customerAutnum, providerAutnums };
}
