//! Reads and writes addresses, AS numbers and ranges as people and URLs spell them.

use std::fmt::{self, Write};
use std::net::IpAddr;

use super::{Malformed, Point, Range, Space};

/// Reads one IPv4 or IPv6 address, ignoring white space around it.
pub fn parse_address(text: &str) -> Result<IpAddr, Malformed> {
    // RFC 9082, 3.1.1: servers ignore an IPv6 zone.
    let bare = text.split_once('%').map(|(bare, _)| bare).filter(|bare| bare.contains(':')).unwrap_or(text);
    bare.trim().parse().map_err(|_| Malformed::new(text, "is not an IPv4 or IPv6 address"))
}

/// Reads `64496` or `AS64496`.
pub fn parse_asn(text: &str) -> Result<u32, Malformed> {
    let text = text.trim();
    let has_prefix = text.get(..2).is_some_and(|start| start.eq_ignore_ascii_case("as"));
    decimal(if has_prefix { &text[2..] } else { text })
        .ok_or_else(|| Malformed::new(text, "is not an AS number from 0 to 4294967295"))
}

/// Reads an unsigned number from digits alone. `str::parse` would also take a plus sign.
pub(super) fn decimal<T: std::str::FromStr>(digits: &str) -> Option<T> {
    digits.parse().ok().filter(|_| !digits.starts_with('+'))
}

impl Range {
    /// Reads an address, a prefix (host bits are dropped) or `FIRST-LAST`.
    pub fn parse_ip(text: &str) -> Result<Range, Malformed> {
        Range::parse_ip_with(text, parse_address)
    }

    /// Does the same as [`Range::parse_ip`], for an input format with its own way to write an address.
    pub fn parse_ip_with(
        text: &str,
        address: impl Fn(&str) -> Result<IpAddr, Malformed>,
    ) -> Result<Range, Malformed> {
        if let Some((first, length)) = text.split_once('/') {
            let first = address(first)?;
            decimal(length.trim())
                .and_then(|length| Range::prefix(first, length))
                .ok_or_else(|| Malformed::new(text, "has an impossible prefix length"))
        } else if let Some((first, last)) = text.split_once('-') {
            ordered(text, address(first)?.into(), address(last)?.into())
        } else {
            address(text).map(Range::from)
        }
    }

    /// Reads an AS number or `FIRST-LAST`.
    pub fn parse_asns(text: &str) -> Result<Range, Malformed> {
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        ordered(text, Range::asn(parse_asn(first)?).first(), Range::asn(parse_asn(last)?).first())
    }

    /// Returns `FIRST/LENGTH`. The range must be a prefix, or the length is given as 0.
    pub fn prefix_text(self) -> String {
        let mut text = String::with_capacity(24);
        self.first().write_to(&mut text);
        text.extend(["/", itoa::Buffer::new().format(self.prefix_length().unwrap_or_default())]);
        text
    }

    /// Returns the handle for an object whose source gives it none: `192.0.2.0 - 192.0.2.255`,
    /// `2001:db8::/32`, `AS64496` or `AS64496 - AS64511`.
    pub fn default_handle(self) -> String {
        if self.space() == Space::V6 && self.prefix_length().is_some() {
            return self.to_string();
        }
        let prefix = if self.space() == Space::Asn { "AS" } else { "" };
        let mut handle = String::with_capacity(40);
        handle.push_str(prefix);
        self.first().write_to(&mut handle);
        if self.space() != Space::Asn || self.span() > 0 {
            handle.extend([" - ", prefix]);
            self.last().write_to(&mut handle);
        }
        handle
    }
}

impl Point {
    /// Appends the address, or the AS number without `AS`. Builds and answers both write so many of these
    /// that going through `fmt` would show in a profile.
    pub fn write_to(self, text: &mut String) {
        let mut digits = itoa::Buffer::new();
        match (self.space, self.address()) {
            (Space::Asn, _) => text.push_str(digits.format(self.value as u32)),
            (_, IpAddr::V4(address)) => {
                for octet in address.octets() {
                    text.extend([digits.format(octet), "."]);
                }
                text.pop();
            }
            (_, IpAddr::V6(address)) => _ = write!(text, "{address}"),
        }
    }
}

/// Returns the range between two points, or an error about `text` that says why there is none.
fn ordered(text: &str, first: Point, last: Point) -> Result<Range, Malformed> {
    let problem = if first.space == last.space { "ends before it starts" } else { "mixes IPv4 and IPv6" };
    Range::between(first, last).ok_or_else(|| Malformed::new(text, problem))
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut text = String::with_capacity(40);
        self.write_to(&mut text);
        f.write_str(&text)
    }
}

/// Writes the form that follows `ip/` or `autnum/` in a URL: a prefix, one AS number, or `FIRST-LAST`.
impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (self.space(), self.prefix_length()) {
            (Space::Asn, Some(32)) => write!(f, "{}", self.first()),
            (Space::Asn, _) | (_, None) => write!(f, "{}-{}", self.first(), self.last()),
            (_, Some(length)) => write!(f, "{}/{length}", self.first()),
        }
    }
}
