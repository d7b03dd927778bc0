// Finds the addresses, prefixes and AS numbers in a pasted list or log. Only these values leave the browser.
//
// A line that is one value as a whole, such as `192.0.2.0 - 192.0.2.9`, is taken as it stands. Any other line is
// searched for values, so `sshd: failed login from 192.0.2.1:22` gives `192.0.2.1`. A text of several lines, most of
// them single words or values, is a list. In a list a bare number is an AS number, and a word that is no value is
// reported to the user rather than passed over.

import { bitsOf, boundsOf, numberOf } from "./addresses.js";

/** Matches the ways in which threat reports disguise a dot or a colon, as in `192.0.2[.]1`. */
const DEFANGED = /[[({](?:\.|dot|(:))[\])}]/gi;
/** Matches four numbers at the start of a text. They may have leading zeros only if all have three digits. */
const FOUR_NUMBERS = /^(?:\d{3}(?:\.\d{3}){3}|(?:0|[1-9]\d{0,2})(?:\.(?:0|[1-9]\d{0,2})){3})(?!\d)/;
/** Captures what may start an IPv4 address, what may start an IPv6 address, or else an AS number. */
const CANDIDATE = /(?<!\d)(\d{1,3}\.)|(?<![\da-f:])([\da-f]*:[\da-f:]*)|(?<!\w|\w\.)(AS\d{1,10})(?!\w)/gi;
/** Matches the end of a text that the next character would continue. `\n` or a terminal's colour code is no word. */
const IN_WORD = /\w\.?$(?<!\\[nrt]|\p{Cc}\[[\d;]*[mK])/u;
/** Matches the labels that come before a version. */
const VERSION_LABEL = /(?:version|\b(?:v|ver|rv|build|release|revision|firmware))[ =:"']*$/i;
/** Matches what else comes directly before a version, or before a name that a client chose. */
const NOT_BEFORE_ADDRESS = /(?: id |nvalid user |[A-Za-z]-)$/;
/** Matches the products whose version may follow after a space. */
const PRODUCT = /\b(?:Linux|Opera|Chrome|Firefox|Safari|MSIE|Thunderbird|Exim|OpenSSL|PHP|Java) $/;
/** Matches what follows `NAME/ADDRESS`: a port, or a message of OpenVPN. */
const AFTER_NAMED_ADDRESS = /^(?::\d| (?:MULTI|PUSH:|SENT CONTROL|TLS:|VERIFY |Data Channel))/;
/** The largest N that is believed in syslog's `message repeated N times`. */
const MAX_REPEATS = 10_000;
/** Matches the canonical form of a global unicast, local, multicast, loopback, IPv4-mapped or NAT64 address. */
const IN_USE = /^(?:(?:[23][\da-f]{3}|f[c-f][\da-f]{2}|64:ff9b):|::1$|::ffff:[\da-f]+:[\da-f]+$)/;
/** How many characters on either side of a candidate decide what it is. */
const CONTEXT = 64;
const RANGE = /^[\da-f:.]+ *- *[\da-f:.]+$/i;
/** This length is more than any value has, and little enough that a hundred words fit in a batch's body. */
const LONGEST_WORD = 100;

/**
 * Returns the address that a candidate holds, without any port or colon at its end.
 * @param {string} candidate
 * @returns {string | undefined} Undefined if the candidate is no address.
 */
function address(candidate) {
  const readings = [candidate, candidate.replace(/:$/, ""), candidate.replace(/[:.]\d+$/, "")];
  return readings.find((reading) => /\d/.test(reading) && /[.:]/.test(reading) && numberOf(reading) !== undefined);
}

/**
 * Tells whether a suffix such as `/24` is a prefix length. Firewalls write a port after a slash too, so it counts as a
 * length only if the address then has no host bits set.
 * @param {string} start
 * @param {string} suffix
 */
function isPrefix(start, suffix) {
  const hostMask = boundsOf(`${bitsOf(start) === 32 ? "0.0.0.0" : "::"}${suffix}`).last;
  return Number(suffix.slice(1)) <= bitsOf(start) && (boundsOf(start).first & hostMask) === 0n;
}

/**
 * An address in its canonical form, and how many characters it takes from the start of its candidate. `label` says how
 * many of those come before the address.
 * @typedef {{address: string, length: number, label?: number}} Found
 */

/**
 * Reads the four numbers at the start of a text.
 * @param {string} text
 * @returns {Found | undefined}
 */
function fourNumbers(text) {
  const written = FOUR_NUMBERS.exec(text)?.[0];
  if (!written || numberOf(written) === undefined) return undefined;
  return { address: written.split(".").map(Number).join("."), length: written.length };
}

/**
 * Reads the IPv4 address at the start of a text, unless it is a version, or part of an OID or a host name.
 * @param {string} before The text that comes before it.
 * @param {string} text
 */
function ipv4At(before, text) {
  const found = fourNumbers(text);
  if (!found || IN_WORD.test(before)) return undefined;
  const after = text.slice(found.length);
  // tcpdump writes `ADDRESS.PORT > ADDRESS.PORT:`.
  const hasDottedPort = /^\.[\w-]+ >/.test(after) || (before.endsWith("> ") && /^\.[\w-]+(?![\w.-])/.test(after));
  const isFollowed =
    hasDottedPort || /^\.[A-Z][a-z]* /.test(after) || (after[0] === "-" && fourNumbers(after.slice(1)));
  if (/^[.-]?\w/.test(after) && !isFollowed) return undefined;
  // `Chrome/120.0.0.0` is a product. But Java and OpenVPN write `NAME/ADDRESS:PORT`, and Squid `HIER_DIRECT/ADDRESS`.
  if (before.endsWith("/"))
    return /\w(?<!DIRECT|PARENT)\\?\/$/.test(before) && !AFTER_NAMED_ADDRESS.test(after) ? undefined : found;
  // sshd writes `user NAME ADDRESS port N`, and a user may be called `build`.
  if (after.startsWith(" port ") && before.split(" ").at(-3) === "user") return found;
  return PRODUCT.test(before) || VERSION_LABEL.test(before) || NOT_BEFORE_ADDRESS.test(before) ? undefined : found;
}

/**
 * Reads the IPv6 address at the start of a text. Only one in a block that is in use counts, so that a time, a MAC
 * address or a fingerprint does not.
 * @param {string} before The text that comes before it.
 * @param {string} text
 * @param {string} run The hexadecimal digits and colons that the text starts with.
 * @returns {Found | undefined}
 */
function ipv6At(before, text, run) {
  // A label such as `IPv6:` or `outside:` ends with characters that an address could have.
  const from = IN_WORD.test(before) || /^:(?!:)/.test(run) ? run.indexOf(":") + 1 : 0;
  const lastGroup = run.lastIndexOf(":") + 1;
  const ipv4 = fourNumbers(text.slice(lastGroup));
  const isCutWord = /^\w/.test(text.slice(run.length));
  // What follows the last colon may be a port, a word, or nothing.
  const mayDropGroup = isCutWord || /^\d*$/.test(run.slice(lastGroup));
  for (const length of [ipv4 && lastGroup + ipv4.length, !isCutWord && run.length, mayDropGroup && lastGroup - 1]) {
    const url = `http://[${text.slice(from, length || 0)}]`;
    const address = URL.canParse(url) ? new URL(url).hostname.slice(1, -1) : "";
    if (!length || !IN_USE.test(address)) continue;
    const octets = [24n, 16n, 8n, 0n].map((shift) => ((numberOf(address) ?? 0n) >> shift) & 255n);
    return { address: address.startsWith("::ffff:") ? octets.join(".") : address, length, label: from };
  }
  return undefined;
}

/**
 * Yields the values of a text. The command has the same rules for addresses in `lookup/address.rs`.
 * @param {string} plain
 * @returns {Generator<{value: string, addressAt?: number}>}
 */
function* valuesIn(plain) {
  const candidates = new RegExp(CANDIDATE);
  for (let match; (match = candidates.exec(plain));) {
    const { 0: candidate, 1: number, 2: run, 3: asn, index } = match;
    const before = plain.slice(Math.max(0, index - CONTEXT), index);
    const text = plain.slice(index, index + candidate.length + CONTEXT);
    const found = number ? ipv4At(before, text) : run ? ipv6At(before, text, run) : undefined;
    candidates.lastIndex = index + (found?.length ?? 1);
    if (asn) yield { value: asn.toUpperCase() };
    if (!found) continue;
    const suffix = /^\/\d{1,3}\b/.exec(text.slice(found.length))?.[0];
    const value = suffix && isPrefix(found.address, suffix) ? found.address + suffix : found.address;
    yield { value, addressAt: index + (found.label ?? 0) };
  }
}

/** @param {string} text */
function firstAddressAt(text) {
  for (const { addressAt } of valuesIn(text)) if (addressAt !== undefined) return addressAt;
  return undefined;
}

/**
 * Returns syslog's header, which is `TIME HOST TAG: ` or the tag alone, or else "". See `lookup/syslog.rs`.
 * @param {string} line
 */
function headerOf(line) {
  const [header = "", start = ""] = /^([^"]*?): /.exec(line.slice(0, 256)) ?? [];
  const [tag = "", ...others] = start.split(" ").filter(Boolean).reverse();
  const hasTime = others.length < 7 && others.slice(1, 3).some((word) => /:.*:/.test(word));
  return /^[a-z]/i.test(tag) && (others.length === 0 || hasTime) ? header : "";
}

/** @param {string} line */
function repeatsOf(line) {
  const header = headerOf(line);
  const stated = Number(header && /^message repeated (\d+) times: \[/.exec(line.slice(header.length))?.[1]);
  return stated >= 1 && stated <= MAX_REPEATS ? stated : 1;
}

/** @param {string} message Its client is after the last `from` or before the last `port N`, whichever is later. */
function sshdClient(message) {
  const [, before, client] = /^(.* )((?<= from )[^ ]*|[^ ]*(?= port \d))/s.exec(message) ?? [];
  // After these texts sshd quotes the client again, when it has already written the address.
  return /: Change of username|-CERT SHA256:|, client user "/.test(before ?? "") ? "" : client;
}

/** @param {string} message The names on both sides of its `rhost` may be the client's, but sshd sets no `ruser`. */
function pamClient(message) {
  const at = message.indexOf(" ruser=");
  const fields = at < 0 ? "" : message.slice(at + " ruser=".length);
  const isSshd = message.endsWith(" tty=ssh", at) && fields.startsWith(" rhost=");
  const [, before, client] = (isSshd ? /^() rhost=([^ ]*)/ : /^(.*) rhost=([^ ]*)/s).exec(fields) ?? [];
  return before?.includes(" user=") ? "" : client;
}

/** @param {string} message Exim writes `[ADDRESS] (helo=HELO)`, and qmail `HOST (HELO HELO) (ADDRESS)`. */
function receivedClient(message) {
  const rest = /^Received: from [^ ]* +\((?:(?:HELO|EHLO) .*?\) \(|(?!HELO |EHLO ))(.*)/s.exec(message)?.[1] ?? "";
  return firstAddressAt(rest.split(/\)|helo=|ident=/, 1)[0]) === undefined ? undefined : rest;
}

/**
 * The openings of the messages that `lookup/messages.rs` describes, each with the function that finds its client.
 * @type {[RegExp, (message: string) => string | undefined][]}
 */
const MESSAGES = [
  [/(?:[Ii]nvalid|[Ii]llegal|authenticating) user |error: PAM: |Bad protocol version identification /, sshdClient],
  [/(?:(?:Failed|Accepted) (?:password|publickey)|Failed none|keyboard-interactive\/pam) for /, sshdClient],
  [/authentication attempts exceeded for /, sshdClient],
  [/input_userauth_request: |Disconnecting: (?:Change of username|Too many authentication failures)/, () => ""],
  [/client sent invalid protocol identifier |error retrieving information about user /, () => ""],
  [/\): (?:received for user |User unknown)/, () => ""],
  [/; logname=/, pamClient],
  [/user=</, (message) => /^.* rip=(.*)/s.exec(message)?.[1]],
  [/ <= /, (message) => /^(?: H=|.*? )(\[.*)/s.exec(/ H=.*/s.exec(message)?.[0] ?? "")?.[1]],
  [/Received: from /, receivedClient],
  [/CEF:|LEEF:/, (message) => /^(?:[^|]*\|){4}(.*)/s.exec(message)?.[1]],
];

/**
 * Returns the part of a line that starts with the client's address, or undefined if no rule applies.
 * @param {string} line
 */
function clientPart(line) {
  if (firstAddressAt(line) === 0) return undefined;
  const header = headerOf(line);
  const text = header.endsWith("]: ") ? line.slice(header.length) : line;
  const start = firstAddressAt(text) ?? text.length;
  const openings = MESSAGES.map(([opening, client]) => ({ at: text.slice(0, start).search(opening), client }));
  const [first] = openings.filter(({ at }) => at >= 0).sort((a, b) => a.at - b.at);
  // Exim writes `(HELO) [ADDRESS]`.
  const afterHelo = /^[^ ]*\) \[(.*)/s.exec(text.slice(start))?.[1] ?? "";
  return first?.client(text.slice(first.at)) ?? (firstAddressAt(afterHelo) === 0 ? afterHelo : undefined);
}

/** @param {string} line */
function valuesOf(line) {
  const plain = line.replace(DEFANGED, (_, colon) => colon ?? ".");
  return Array.from(valuesIn(clientPart(plain) ?? plain), ({ value }) => value);
}

/**
 * Returns the line's value if the whole line is one range, prefix or AS number. The value is hardly checked, so that
 * the server can say what is wrong with it.
 * @param {string} line
 * @param {{isList: boolean}} context A bare number is an AS number only in a list. In a log it may be anything.
 */
function wholeValue(line, { isList }) {
  const value = line.replace(/^["']|["']?[,;]?$/g, "").replace("–", "-");
  if (/^as *\d{1,10}$/i.test(value)) return value.replaceAll(" ", "").toUpperCase();
  if (/^\d{1,10}$/.test(value)) return isList ? value : undefined;
  const ends = RANGE.test(value) ? value.split("-") : /^([\da-f:.]+)\/\d{1,3}$/i.exec(value)?.slice(1);
  return ends?.every((end) => address(end.trim())) ? value : undefined;
}

/**
 * What `extract` found in a text.
 * @typedef {object} Extracted
 * @property {Map<string, number>} counts How often each value occurs, in the order of the text.
 * @property {Set<string>} nonValues The keys of `counts` that are words of a list but no values. They are never sent.
 * @property {number} passedOver How many lines gave nothing.
 */

/**
 * Finds and counts the values in a list or a log.
 * @param {string} text
 * @returns {Extracted}
 */
export function extract(text) {
  const lines = text
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter(Boolean);
  const isWord = (/** @type {string} */ line) => line.length <= LONGEST_WORD && !/[\s,;]./.test(line);
  const isList =
    lines.length > 1 &&
    lines.filter((line) => isWord(line) || wholeValue(line, { isList: true })).length > lines.length / 2;
  const [counts, nonValues] = [new Map(), new Set()];
  let passedOver = 0;
  for (const line of lines) {
    const whole = line.length <= LONGEST_WORD && wholeValue(line, { isList });
    const found = whole ? [whole] : valuesOf(line);
    // A word in a list was meant as a value, so it gets a row that says why it has no answer.
    if (found.length === 0 && isList && isWord(line)) {
      found.push(line);
      nonValues.add(line);
    }
    if (found.length === 0) passedOver++;
    const repeats = repeatsOf(line);
    for (const value of found) counts.set(value, (counts.get(value) ?? 0) + repeats);
  }
  return { counts, nonValues, passedOver };
}
