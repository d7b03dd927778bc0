//! Ranges as people and URLs write them.

use std::fmt::{self, Write};
use std::net::IpAddr;

use super::{Malformed, Point, Range, Space};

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

/// Digits alone: `parse` would also take a sign.
pub(super) fn decimal<T: std::str::FromStr>(digits: &str) -> Option<T> {
    digits.parse().ok().filter(|_| !digits.starts_with('+'))
}

impl Range {
    /// Reads an address, a prefix (host bits are dropped) or `FIRST-LAST`.
    pub fn parse_ip(text: &str) -> Result<Range, Malformed> {
        Range::parse_ip_with(text, parse_address)
    }

    /// As [`Range::parse_ip`], for a dialect with its own way to write an address.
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

    /// `FIRST/LENGTH`, for a range that is a prefix.
    pub fn prefix_text(self) -> String {
        let mut text = String::with_capacity(24);
        self.first().write_to(&mut text);
        text.extend(["/", itoa::Buffer::new().format(self.prefix_length().unwrap_or_default())]);
        text
    }

    /// The handle of an object whose source gives it none.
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
    /// Appends the usual text. Builds and answers both write so many that `fmt` would show in a profile.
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

/// The form that follows `ip/` or `autnum/` in a URL.
impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (self.space(), self.prefix_length()) {
            (Space::Asn, Some(32)) => write!(f, "{}", self.first()),
            (Space::Asn, _) | (_, None) => write!(f, "{}-{}", self.first(), self.last()),
            (_, Some(length)) => write!(f, "{}/{length}", self.first()),
        }
    }
}
