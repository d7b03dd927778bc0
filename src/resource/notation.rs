//! Ranges as people and URLs write them.

use std::fmt;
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

    /// The handle of an object whose source gives it none.
    pub fn default_handle(self) -> String {
        match self.space() {
            Space::Asn if self.span() == 0 => format!("AS{}", self.first()),
            Space::Asn => format!("AS{} - AS{}", self.first(), self.last()),
            Space::V6 if self.prefix_length().is_some() => self.to_string(),
            _ => format!("{} - {}", self.first(), self.last()),
        }
    }
}

fn ordered(text: &str, first: Point, last: Point) -> Result<Range, Malformed> {
    let problem = if first.space == last.space { "ends before it starts" } else { "mixes IPv4 and IPv6" };
    Range::between(first, last).ok_or_else(|| Malformed::new(text, problem))
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.space {
            Space::Asn => (self.value as u32).fmt(f),
            _ => self.address().fmt(f),
        }
    }
}

/// The form that follows `ip/` or `autnum/` in a URL.
impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (self.space(), self.prefix_length()) {
            (Space::Asn, Some(32)) => self.first().fmt(f),
            (Space::Asn, _) | (_, None) => write!(f, "{}-{}", self.first(), self.last()),
            (_, Some(length)) => write!(f, "{}/{length}", self.first()),
        }
    }
}
