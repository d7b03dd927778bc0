//! Domain names, and the address ranges that reverse zones stand for.
//!
//! A reverse zone spells a prefix backwards, with one label for each octet of IPv4 or each nibble of IPv6:
//! `2.0.192.in-addr.arpa` is 192.0.2.0/24, and `8.b.d.0.1.0.0.2.ip6.arpa` is 2001:db8::/32. A *classless*
//! zone (RFC 2317) has a label for part of an octet's values: `0-127.2.0.192.in-addr.arpa` and
//! `0/25.2.0.192.in-addr.arpa` are both 192.0.2.0/25.

use unicode_normalization::UnicodeNormalization;

use super::notation::decimal;
use super::{Malformed, Range, Space};
use crate::wire::{Raw, stored_as};

/// A domain name in lower-case A-labels, without the trailing dot.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DomainName(pub(crate) String);

stored_as!(DomainName, |name| Raw::Bytes(name.as_str().as_bytes()), |raw| String::read(raw).map(DomainName));

impl DomainName {
    /// Reads a name in any case, with or without a trailing dot, in A-labels or U-labels. `/` and `_` occur
    /// in real zones, so they are allowed.
    pub fn parse(text: &str) -> Result<DomainName, Malformed> {
        let malformed = || Malformed::new(text, "is not a domain name");
        if text.len() > 1024 {
            return Err(malformed());
        }
        let lower = text.trim().nfkc().collect::<String>().to_lowercase().replace('。', ".");
        let mut name = String::with_capacity(lower.len());
        for label in lower.strip_suffix('.').unwrap_or(&lower).split('.') {
            let allowed = |c: char| match c.is_ascii() {
                true => c.is_ascii_alphanumeric() || "-_/".contains(c),
                false => !c.is_control() && !c.is_whitespace(),
            };
            let ascii = match label.is_ascii() {
                true => label.to_owned(),
                false => format!("xn--{}", idna::punycode::encode_str(label).ok_or_else(malformed)?),
            };
            if !label.chars().all(allowed) || !(1..=63).contains(&ascii.len()) {
                return Err(malformed());
            }
            name.push_str(&ascii);
            name.push('.');
        }
        name.pop();
        if name.len() > 253 { Err(malformed()) } else { Ok(DomainName(name)) }
    }

    /// Returns the reverse zones that together delegate a CIDR block: zones of whole octets or nibbles, or
    /// one classless zone for an IPv4 block from /25 to /31. A range that is no CIDR block has none.
    pub fn zones_of(block: Range) -> Vec<DomainName> {
        let (Some(length), first) = (block.prefix_length().map(u32::from), block.first().value) else {
            return Vec::new();
        };
        if block.space() == Space::V4 && (25..32).contains(&length) {
            let [a, b, c, d] = (first as u32).to_be_bytes();
            return vec![DomainName(format!("{d}/{length}.{c}.{b}.{a}.in-addr.arpa"))];
        }
        let (step, bits) = (if block.space() == Space::V4 { 8 } else { 4 }, block.space().bits());
        let labels = length.div_ceil(step).max(1);
        let zone = |index: u128| {
            let value = (first >> (bits - labels * step)) + index;
            let digits = (0..labels).map(|label| (value >> (label * step)) as u8);
            DomainName(match step {
                8 => digits.map(|octet| format!("{octet}.")).collect::<String>() + "in-addr.arpa",
                _ => digits.map(|nibble| format!("{:x}.", nibble & 15)).collect::<String>() + "ip6.arpa",
            })
        };
        (0..1 << (labels * step - length)).map(zone).collect()
    }

    /// Returns the name in A-labels, which is RDAP's `ldhName`.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Returns the name in U-labels, or `None` if that would be the same text.
    pub fn unicode(&self) -> Option<String> {
        if !self.as_str().contains("xn--") {
            return None;
        }
        let decode = |label: &str| {
            let decoded = label.strip_prefix("xn--").and_then(idna::punycode::decode_to_string);
            decoded.filter(|text| !text.contains(char::is_control)).unwrap_or_else(|| label.to_owned())
        };
        Some(self.as_str().split('.').map(decode).collect::<Vec<_>>().join("."))
            .filter(|name| name != self.as_str())
    }

    /// Returns the addresses that this name stands for, if it is a reverse zone.
    pub fn range(&self) -> Option<Range> {
        zone_range(self.as_str())
    }

    /// Returns the addresses of the closest reverse zone, which is this name or one above it.
    pub fn enclosing_range(&self) -> Option<Range> {
        self.and_ancestors().find_map(|name| name.range())
    }

    /// Returns this name, and then each shorter one that it ends in.
    pub fn and_ancestors(&self) -> impl Iterator<Item = DomainName> {
        let names = std::iter::successors(Some(self.as_str()), |name| Some(name.split_once('.')?.1));
        names.map(|name| DomainName(name.to_owned()))
    }
}

/// Reads the labels from the right. Each narrows the range by one octet or nibble.
fn zone_range(name: &str) -> Option<Range> {
    let mut labels = name.rsplit('.');
    let (space, step) = match (labels.next()?, labels.next()?) {
        ("arpa", "in-addr") => (Space::V4, 8),
        ("arpa", "ip6") => (Space::V6, 4),
        _ => return None,
    };
    let (mut first, mut last, mut host_bits) = (0, space.highest(), space.bits());
    let mut classless = false;
    for label in labels {
        if classless {
            // RFC 2317 puts the host's octet below the classless label.
            let host = first & !0xff | u128::from(decimal::<u8>(label)?);
            if host_bits != 0 || !(first..=last).contains(&host) {
                return None;
            }
            (first, last, classless) = (host, host, false);
            continue;
        }
        host_bits = host_bits.checked_sub(step)?;
        let (low, high) = match space {
            Space::V4 => octets(label, host_bits)?,
            _ => u8::from_str_radix(label, 16).ok().filter(|_| label.len() == 1).map(|n| (n, n))?,
        };
        classless = low != high;
        last = first | u128::from(high) << host_bits | ((1 << host_bits) - 1);
        first |= u128::from(low) << host_bits;
    }
    Range::new(space, first, last)
}

/// Returns the lowest and highest octet of a label such as `5`, `0-127` or `0/25`. `host_bits` is the
/// number of bits below that octet.
fn octets(label: &str, host_bits: u32) -> Option<(u8, u8)> {
    if let Some((low, high)) = label.split_once('-') {
        Some((decimal(low)?, decimal(high)?)).filter(|(low, high)| low <= high)
    } else if let Some((low, length)) = label.split_once('/') {
        let free = (32 - host_bits).checked_sub(decimal(length)?).filter(|&free| free <= 8)?;
        let (low, mask) = (decimal::<u8>(low)?, ((1u16 << free) - 1) as u8);
        Some((low & !mask, low | mask))
    } else {
        decimal(label).map(|octet| (octet, octet))
    }
}
