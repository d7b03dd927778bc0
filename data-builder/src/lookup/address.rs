//! Tells an address from the text in a log that only looks like one.
//!
//! Four numbers may be a version, or part of an OID or a host name, so the text on either side of them
//! decides. Groups with colons may be a time, a MAC address or a fingerprint, so they count only if they lie
//! in a block of IPv6 that is in use.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

/// The words that come before a version, besides those that end with `version`.
const VERSION_WORDS: [&str; 7] = ["v", "ver", "rv", "build", "release", "revision", "firmware"];
/// The products whose version may follow after a space. After any other word, that is how an address looks.
const PRODUCTS: [&str; 11] = [
    "Linux",
    "Opera",
    "Chrome",
    "Firefox",
    "Safari",
    "MSIE",
    "Thunderbird",
    "Exim",
    "OpenSSL",
    "PHP",
    "Java",
];
/// The texts that come directly before a version, or before a name that a client chose.
const NOT_BEFORE_ADDRESS: [&str; 2] = [" id ", "nvalid user "];
/// The starts of the messages that OpenVPN writes after `NAME/ADDRESS`.
const OPENVPN_MESSAGES: [&str; 6] =
    [" MULTI", " PUSH:", " SENT CONTROL", " TLS:", " VERIFY ", " Data Channel"];
/// The length of an IPv4 address whose numbers are all padded with zeros.
pub const PADDED_BYTES: usize = "000.000.000.000".len();

/// An address in a text.
#[derive(Clone, Copy)]
pub struct Found {
    /// The address, which may be IPv4-mapped.
    pub address: IpAddr,
    /// The offset of its first byte.
    pub start: usize,
    /// The offset after its last byte.
    pub end: usize,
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

/// Returns the first address of a text.
pub fn find(line: &str) -> Option<Found> {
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
        let is_openvpn = OPENVPN_MESSAGES.iter().any(|message| after.starts_with(message));
        return !(name.is_empty()
            || has_port
            || is_openvpn
            || name.ends_with("DIRECT")
            || name.ends_with("PARENT"));
    }
    // sshd writes `user NAME ADDRESS port N`, and a user may be called `build`.
    if after.starts_with(" port ") && before.rsplit(' ').nth(2) == Some("user") {
        return false;
    }
    let label = last_word(before.trim_end_matches([' ', '=', ':', '"', '\''])).to_ascii_lowercase();
    label.ends_with("version")
        || VERSION_WORDS.contains(&label.as_str())
        || before.strip_suffix(' ').is_some_and(|start| PRODUCTS.contains(&last_word(start)))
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
