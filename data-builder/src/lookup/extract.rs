//! Finds the first address in a line of any log.
//!
//! Much in a log looks like an address. Four numbers may be a version, or part of an OID or a host name, so
//! the text on either side of them decides. Groups with colons may be a time, a MAC address or a fingerprint,
//! so they count only if they lie in a block of IPv6 that is in use.
//!
//! The explorer has the same rules in `web/extract.js`, and `tests/extract.test.js` holds both to the same
//! lines.

use std::borrow::Cow;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

/// The words that come before a version, besides those that end with `version`.
const VERSION_WORDS: [&str; 7] = ["v", "ver", "rv", "build", "release", "revision", "firmware"];
/// The texts that come directly before a version, or before a name that the client of sshd chose.
const NOT_BEFORE_ADDRESS: [&str; 3] = [" id ", "Linux ", "nvalid user "];
/// The most bytes that a defanged dot has.
const DEFANGED_BYTES: usize = "[dot]".len();
/// The length of an IPv4 address whose numbers are all padded with zeros.
const PADDED_BYTES: usize = "000.000.000.000".len();

/// An address in a line.
struct Found {
    address: IpAddr,
    start: usize,
    end: usize,
}

/// Returns the first address of a line, in its canonical form. An IPv4-mapped address is given as IPv4.
pub fn first_address(line: &str) -> Option<Cow<'_, str>> {
    let found = find(line);
    let searched = found.as_ref().map_or(line.len(), |found| line.len().min(found.end + DEFANGED_BYTES));
    let mut brackets = memchr::memchr3_iter(b'[', b'(', b'{', &line.as_bytes()[..searched]);
    if brackets.any(|at| defanged(&line[at..]).is_some()) {
        return find(&refanged(line)).map(|found| found.address.to_canonical().to_string().into());
    }
    let Found { address, start, end } = found?;
    let is_padded = || line[start..end].split('.').any(|number| number.starts_with('0'));
    let is_canonical = address.is_ipv4() && (end - start < PADDED_BYTES || !is_padded());
    Some(if is_canonical { line[start..end].into() } else { address.to_canonical().to_string().into() })
}

/// If the text starts with a defanged dot or colon, such as `[.]`, returns what is between the brackets.
fn defanged(text: &str) -> Option<&str> {
    let rest = text.strip_prefix(['[', '(', '{'])?;
    [".", "dot", ":"].into_iter().find(|inside| {
        rest.get(..inside.len()).is_some_and(|start| start.eq_ignore_ascii_case(inside))
            && rest[inside.len()..].starts_with([']', ')', '}'])
    })
}

fn refanged(line: &str) -> String {
    let (mut plain, mut rest) = (String::with_capacity(line.len()), line);
    while let Some(c) = rest.chars().next() {
        let inside = defanged(rest);
        plain.push(inside.map_or(c, |inside| if inside == ":" { ':' } else { '.' }));
        rest = &rest[inside.map_or(c.len_utf8(), |inside| inside.len() + 2)..];
    }
    plain
}

fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn is_in_group(byte: u8) -> bool {
    byte.is_ascii_hexdigit() || byte == b':'
}

/// Returns whether text that follows `before` continues a word or a dotted name. An escape such as `\n` in a
/// JSON string is no word, and nor is the sequence that sets a terminal's colour.
fn continues_word(before: &str) -> bool {
    let is_escape = matches!(before.as_bytes(), [.., b'\\', b'n' | b'r' | b't']);
    let is_colour = before.strip_suffix(['m', 'K']).is_some_and(|start| {
        start.trim_end_matches(|c: char| c.is_ascii_digit() || c == ';').ends_with("\x1b[")
    });
    !is_escape && !is_colour && before.strip_suffix('.').unwrap_or(before).ends_with(is_word)
}

fn find(line: &str) -> Option<Found> {
    let bytes = line.as_bytes();
    (0..bytes.len()).filter(|&at| is_in_group(bytes[at])).find_map(|at| {
        let previous = at.checked_sub(1).map_or(b' ', |previous| bytes[previous]);
        let starts_number = bytes[at].is_ascii_digit() && !previous.is_ascii_digit();
        let ipv4 = if starts_number { ipv4_at(line, at) } else { None };
        ipv4.or_else(|| if is_in_group(previous) { None } else { ipv6_at(line, at) })
    })
}

/// Parses the four numbers at the start of a text, and returns the text after them too. They may have leading
/// zeros only if all have three digits.
fn four_numbers(text: &str) -> Option<(Ipv4Addr, &str)> {
    let (mut octets, mut rest, mut is_padded) = ([0; 4], text, false);
    for (at, octet) in octets.iter_mut().enumerate() {
        rest = if at == 0 { rest } else { rest.strip_prefix('.')? };
        let (digits, after) = rest.split_at(rest.bytes().take(4).take_while(u8::is_ascii_digit).count());
        *octet = digits.parse().ok().filter(|_| digits.len() <= 3)?;
        is_padded |= digits.len() > 1 && digits.starts_with('0');
        rest = after;
    }
    (!is_padded || text.len() - rest.len() == PADDED_BYTES).then_some((octets.into(), rest))
}

fn ipv4_at(line: &str, start: usize) -> Option<Found> {
    let (before, text) = line.split_at(start);
    let (address, after) = four_numbers(text)?;
    let is_address = !continues_word(before) && ends_ipv4(before, after) && !is_version(before, after);
    is_address.then_some(Found { address: address.into(), start, end: line.len() - after.len() })
}

/// Returns whether four numbers end before `after`, and do not go on as a host name, an OID or a version.
fn ends_ipv4(before: &str, after: &str) -> bool {
    if let Some(rest) = after.strip_prefix('-') {
        return !rest.starts_with(is_word) || four_numbers(rest).is_some();
    }
    let Some(label) = after.strip_prefix('.').filter(|label| label.starts_with(is_word)) else {
        return !after.starts_with(is_word);
    };
    // tcpdump writes `ADDRESS.PORT > ADDRESS.PORT:`.
    let rest = label.trim_start_matches(|c| is_word(c) || c == '-');
    let is_port = rest.starts_with(" >") || before.ends_with("> ") && !rest.starts_with('.');
    let starts_sentence = label
        .strip_prefix(|c: char| c.is_ascii_uppercase())
        .is_some_and(|rest| rest.trim_start_matches(|c: char| c.is_ascii_lowercase()).starts_with(' '));
    is_port || starts_sentence
}

fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(is_word).len()..]
}

/// Returns whether the text around four numbers shows them to be a version, or another kind of name.
fn is_version(before: &str, after: &str) -> bool {
    if let Some(name) = before.strip_suffix('/') {
        // `Chrome/120.0.0.0` is a product. But Java and OpenVPN write `NAME/ADDRESS:PORT`, and Squid writes
        // `HIER_DIRECT/ADDRESS`.
        let name = last_word(name.strip_suffix('\\').unwrap_or(name));
        let has_port = matches!(after.as_bytes(), [b':', b'0'..=b'9', ..]);
        return !(name.is_empty() || has_port || name.ends_with("DIRECT") || name.ends_with("PARENT"));
    }
    let label = last_word(before.trim_end_matches([' ', '=', ':', '"', '\''])).to_ascii_lowercase();
    label.ends_with("version")
        || VERSION_WORDS.contains(&label.as_str())
        || NOT_BEFORE_ADDRESS.iter().any(|text| before.ends_with(text))
        || matches!(before.as_bytes(), [.., letter, b'-'] if letter.is_ascii_alphabetic())
}

/// Reads the run of hexadecimal digits and colons that starts at `start`.
fn ipv6_at(line: &str, start: usize) -> Option<Found> {
    let (before, text) = line.split_at(start);
    let run = &text[..text.bytes().take_while(|&byte| is_in_group(byte)).count()];
    let first_colon = run.find(':')?;
    // A label such as `IPv6:` or `outside:` ends with characters that an address could have.
    let has_label = continues_word(before) || first_colon == 0 && !run.starts_with("::");
    let from = if has_label { first_colon + 1 } else { 0 };
    let last_group = run.rfind(':')? + 1;
    let with_ipv4 = four_numbers(&text[last_group..]).map(|(_, after)| text.len() - after.len());
    let is_cut_word = text[run.len()..].starts_with(is_word);
    // What follows the last colon may be a port, a word, or nothing.
    let may_drop_group = is_cut_word || run[last_group..].bytes().all(|byte| byte.is_ascii_digit());
    let ends = [with_ipv4, (!is_cut_word).then_some(run.len()), may_drop_group.then_some(last_group - 1)];
    ends.into_iter().flatten().find_map(|end| {
        let address = text.get(from..end)?.parse().ok().filter(is_in_use)?;
        Some(Found { address: IpAddr::V6(address), start: start + from, end: start + end })
    })
}

/// Returns whether an address is global unicast, local, multicast, loopback, IPv4-mapped or NAT64.
fn is_in_use(address: &Ipv6Addr) -> bool {
    matches!(address.segments(), [0x2000..=0x3fff | 0xfc00..=0xffff, ..] | [0x64, 0xff9b, ..])
        || address.is_loopback()
        || address.to_ipv4_mapped().is_some()
}
