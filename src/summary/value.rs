//! Reads a value as logs and reports write it, so that nobody has to clean it first.
//!
//! `"192.0.2.1",`, `192.0.2.1:443`, `::ffff:192.0.2.1` and `hxxps://192.0.2[.]1/login` all mean 192.0.2.1.
//! Nothing is guessed beyond that: host names are not resolved, and no address is picked out of a longer
//! line.

use std::net::{IpAddr, Ipv4Addr};

use super::embedded::embedded_ipv4;
use crate::resource::{Range, Space, parse_address, parse_asn};
use crate::text::{authority, quote};

/// The spellings that reports use to keep an address from becoming a link, each with what it stands for.
const DEFANGED: [(&str, &str); 7] = [
    ("[.]", "."),
    ("(.)", "."),
    ("{.}", "."),
    ("[dot]", "."),
    ("(dot)", "."),
    ("[:]", ":"),
    ("[://]", "://"),
];
/// The quotes, separators and invisible characters that are trimmed from a value, besides white space.
const SURROUNDING: &str = "\"'`<>,;\u{2018}\u{2019}\u{201c}\u{201d}\u{feff}\u{200b}";
/// The integers that are read as IPv4 addresses, from 1.0.0.0 to 223.255.255.255. Databases and flow records
/// store addresses so, and no AS number in this range has been handed out.
const INTEGER_ADDRESSES: std::ops::RangeInclusive<u32> = 0x0100_0000..=0xdfff_ffff;

/// Parses a range of addresses or one AS number. The error is a sentence for the user.
pub fn parse_value(text: &str) -> Result<Range, String> {
    // Nearly every line of a long list is just this.
    if let Ok(address) = text.parse::<Ipv4Addr>() {
        return Ok(IpAddr::V4(address).into());
    }
    let mut bare =
        text.trim_matches(|c: char| c.is_whitespace() || SURROUNDING.contains(c)).to_ascii_lowercase();
    for (defanged, plain) in DEFANGED {
        if bare.contains(defanged) {
            bare = bare.replace(defanged, plain);
        }
    }
    // A URL further into a line is not its value: it may be a Referer, which the client chooses.
    let is_scheme =
        |text: &str| text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-[]".contains(&byte));
    let found = match bare.split_once("://") {
        Some((scheme, _)) if !is_scheme(scheme) => None,
        // A browser ends the host at a backslash.
        Some(_) => authority(&bare)
            .split('\\')
            .next()
            .and_then(|authority| authority.rsplit('@').next())
            .and_then(parse_host),
        None if bare.contains(['.', ':']) => parse_host(&bare).or_else(|| Range::parse_ip(&bare).ok()),
        None => parse_number(&bare),
    };
    found.map(|value| embedded_ipv4(value).unwrap_or(value)).ok_or_else(|| explain(text, &bare))
}

/// Parses an address, which may be in brackets or have a port. BIND writes the port after `#`.
fn parse_host(text: &str) -> Option<Range> {
    let address = |text: &str| {
        let inside = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        parse_address(inside.unwrap_or(text)).ok()
    };
    let before_port = || {
        let (before, port) = text.rsplit_once([':', '#'])?;
        // Without brackets, the last group of a malformed IPv6 address would pass for a port.
        let is_unambiguous =
            before.ends_with(']') || !before.contains(':') || before.contains('.') || text.contains('#');
        address(before).filter(|_| is_unambiguous && port.parse::<u16>().is_ok())
    };
    address(text).or_else(before_port).map(Range::from)
}

/// Parses an AS number, or a bare integer that stands for an IPv4 address.
fn parse_number(text: &str) -> Option<Range> {
    let number = parse_asn(&text.replacen("as ", "as", 1)).ok()?;
    let is_address = !text.starts_with("as") && INTEGER_ADDRESSES.contains(&number);
    Some(if is_address { IpAddr::V4(number.into()).into() } else { Range::asn(number) })
}

/// Returns a value as text that [`parse_value`] reads as the same value.
pub fn value_text(value: Range) -> String {
    let looks_like_an_address =
        value.space() == Space::Asn && INTEGER_ADDRESSES.contains(&(value.first().value as u32));
    if looks_like_an_address { format!("AS{value}") } else { value.to_string() }
}

fn explain(text: &str, bare: &str) -> String {
    let is_name = bare.contains('.') && bare.contains(|c: char| c.is_alphabetic() && !c.is_ascii_hexdigit());
    let hint = if is_name { " Host names are not resolved." } else { "" };
    format!("{} is not an address, a prefix or an AS number.{hint}", quote(text))
}
