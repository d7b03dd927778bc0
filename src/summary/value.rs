//! Reads a value as logs and reports write it, so that nobody has to clean it first.
//!
//! `"192.0.2.1",`, `192.0.2.1:443`, `::ffff:192.0.2.1` and `hxxps://192.0.2[.]1/login` all mean 192.0.2.1.
//! Nothing is guessed beyond that: host names are not resolved, and no address is picked out of a longer
//! line. `host` reads an address with its port, and `cause` says why a text is no value.

mod cause;
mod host;

use std::net::{IpAddr, Ipv4Addr};

use self::cause::cause;
use self::host::{parse_host, parse_plain};
use super::embedded::embedded_ipv4;
use crate::resource::{DomainName, Range, Space, parse_address, parse_asn};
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
    let bare = undecorated(text);
    // A URL further into a line is not its value: it may be a Referer, which the client chooses.
    let is_scheme =
        |text: &str| text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-[]".contains(&byte));
    let found = match bare.split_once("://") {
        Some((scheme, _)) if !is_scheme(scheme) => None,
        Some(_) => parse_url_host(&bare),
        None => parse_number(&bare)
            .or_else(|| parse_host(&bare).map(Range::from))
            .or_else(|| parse_block(&bare))
            .or_else(|| parse_forwarded_for(&bare)),
    };
    found.map(|value| embedded_ipv4(value).unwrap_or(value)).ok_or_else(|| {
        let cause = cause(&bare).map(|cause| format!(" {cause}")).unwrap_or_default();
        format!("{} is not an address, a prefix or an AS number.{cause}", quote(text))
    })
}

/// Returns the text in lower case, without defanging, and without the punctuation of a sentence around it.
fn undecorated(text: &str) -> String {
    let is_surrounding = |c: char| c.is_whitespace() || SURROUNDING.contains(c);
    let mut plain: String = text.chars().map(|c| ascii_form(c).to_ascii_lowercase()).collect();
    for (defanged, meant) in DEFANGED {
        if plain.contains(defanged) {
            plain = plain.split(defanged).map(str::trim).collect::<Vec<_>>().join(meant);
        }
    }
    let bare = plain.trim_matches(is_surrounding);
    let bare = bare.strip_suffix('.').unwrap_or(bare);
    let bare = bare.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(bare);
    bare.trim_matches(is_surrounding).to_owned()
}

/// Returns the ASCII character that a full-width form or a dash stands for. Unicode's own normalisation goes
/// too far, since it would make a footnote's superscript the last digit of an address.
fn ascii_form(c: char) -> char {
    match c {
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(c) - 0xfee0) as u8),
        '\u{3002}' => '.',
        '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
        _ => c,
    }
}

fn parse_url_host(url: &str) -> Option<Range> {
    // A browser ends the host at a backslash.
    let host = authority(url).split('\\').next()?.rsplit('@').next()?;
    // It also reads a number with a leading zero as octal, however regular the padding is.
    let may_be_octal =
        |number: &str| number.len() > 2 && number.starts_with('0') && !number.starts_with("00");
    let is_ambiguous = !host.starts_with('[') && host.split(['.', ':']).take(4).any(may_be_octal);
    parse_host(host).filter(|address| address.is_ipv6() || !is_ambiguous).map(Range::from)
}

/// Parses a prefix, a range, an address with a netmask, or a name in reverse DNS.
fn parse_block(text: &str) -> Option<Range> {
    if text.ends_with(".arpa") {
        return DomainName::parse(text).ok()?.range();
    }
    if let Some((first, mask)) = text.split_once('/')
        && let Some(IpAddr::V4(mask)) = parse_plain(mask)
    {
        let length = mask.to_bits().leading_ones();
        let first =
            parse_plain(first).filter(|first| first.is_ipv4() && length == mask.to_bits().count_ones());
        return Range::prefix(first?, length as u8);
    }
    let address = |text: &str| parse_plain(text).map_or_else(|| parse_address(text), Ok);
    Range::parse_ip_with(text, address).ok()
}

/// Parses the addresses of an `X-Forwarded-For` header, and returns the first, which is the client's. A proxy
/// writes `unknown` for a client that it does not name.
fn parse_forwarded_for(text: &str) -> Option<Range> {
    let mut hosts = text.split(',').map(str::trim).filter(|&host| host != "unknown").map(parse_host);
    let first = hosts.next()??;
    hosts.all(|host| host.is_some()).then(|| first.into())
}

/// Parses an AS number, or a bare integer that stands for an IPv4 address.
fn parse_number(text: &str) -> Option<Range> {
    let digits = |text: &str| parse_asn(text).ok().filter(|_| text.bytes().all(|byte| byte.is_ascii_digit()));
    let Some(number) = text.strip_prefix("asn").or(text.strip_prefix("as")).map(str::trim_start) else {
        // A table of floating-point numbers adds `.0`. A small number with it might be in asdot notation.
        let whole = || digits(text.strip_suffix(".0")?).filter(|&number| number > u32::from(u16::MAX));
        let number = digits(text).or_else(whole)?;
        let is_address = INTEGER_ADDRESSES.contains(&number);
        return Some(if is_address { IpAddr::V4(number.into()).into() } else { Range::asn(number) });
    };
    // The asdot notation of RFC 5396 writes the two halves of the number.
    let half = |text: &str| digits(text).filter(|&half| half <= u32::from(u16::MAX));
    match number.split_once('.') {
        Some((high, low)) => Some(Range::asn(half(high)? << 16 | half(low)?)),
        None => digits(number).map(Range::asn),
    }
}

/// Returns a value as text that [`parse_value`] reads as the same value.
pub fn value_text(value: Range) -> String {
    let looks_like_an_address =
        value.space() == Space::Asn && INTEGER_ADDRESSES.contains(&(value.first().value as u32));
    if looks_like_an_address { format!("AS{value}") } else { value.to_string() }
}
