//! Helpers that the readers share: parsers for single values, and functions that add them to a record.
//!
//! The parsers accept the spellings that real registry files have, and so are more lenient than those for
//! a query. As in a [`Record`], an empty string stands for an absent value.

use std::net::{IpAddr, Ipv4Addr};

use anyhow::{Result, bail};
use jiff::civil::{Date, DateTime};
use jiff::tz::Offset;
use rdap_edge::record::{Action, Card, Contact, Event, Link, Record, Remark};
use rdap_edge::resource::{Malformed, Range, parse_address};
use rdap_edge::text::{is_safe_url, quote};
use sha2::{Digest, Sha256};

use super::sink::Sink;
use super::skip::{Parsed, bad};
use crate::limits;
use crate::syntax::json;
use crate::syntax::lines::clean;

/// Returns the country code that a text starts with, in upper case, or an empty string if it has none.
/// `ZZ` is the statistics files' code for no country.
pub fn country(text: &str) -> String {
    let code = text.split([' ', ',']).next().unwrap_or_default().to_ascii_uppercase();
    if code.len() == 2 && code != "ZZ" && code.bytes().all(|byte| byte.is_ascii_uppercase()) {
        code
    } else {
        String::new()
    }
}

/// Returns a language tag with its first subtag in lower case, or an empty string if it is malformed.
pub fn language(text: &str) -> String {
    let is_subtag =
        |part: &str| (1..=8).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_alphanumeric());
    let (first, rest) = text.split_at(text.find('-').unwrap_or(text.len()));
    let is_tag = text.len() <= 64
        && text.split('-').all(is_subtag)
        && first.bytes().all(|byte| byte.is_ascii_alphabetic());
    if is_tag { first.to_ascii_lowercase() + rest } else { String::new() }
}

/// Makes a country code the last line of a card's last address, which is where a card keeps its country.
pub fn add_country(card: &mut Card, code: &str) {
    match card.addresses.last_mut() {
        _ if code.is_empty() => {}
        Some(address) if address.lines().last() == Some(code) => {}
        Some(address) => address.extend(["\n", code]),
        None => card.addresses.push(code.to_owned()),
    }
}

/// Parses an IP address, prefix or range.
///
/// Besides the usual notations, this accepts zero-padded octets (ARIN and IANA), omitted octets in a
/// prefix (LACNIC's `192.0.2/24`), and one colon for two at the end (ARIN's `2001:DB8:140:`).
pub fn ip_range(text: &str) -> Parsed<Range> {
    let is_prefix = text.contains('/');
    let lenient_ipv4 = |address: &str| -> Option<IpAddr> {
        let mut octets = [0; 4];
        let mut parts = address.trim().split('.');
        let given = octets
            .iter_mut()
            .zip(parts.by_ref())
            .map(|(octet, part)| part.parse().map(|number| *octet = number).ok());
        let count = given.collect::<Option<Vec<()>>>()?.len();
        (parts.next().is_none() && (count == 4 || is_prefix)).then(|| Ipv4Addr::from(octets).into())
    };
    let address = |text: &str| -> Result<IpAddr, Malformed> {
        let with_two_colons = || format!("{}::", text.trim().strip_suffix(':')?).parse().ok();
        parse_address(text).or_else(|error| lenient_ipv4(text).or_else(with_two_colons).ok_or(error))
    };
    Ok(Range::parse_ip_with(text, address)?)
}

/// Parses an AS number or a range of them. This also accepts asdot (RFC 5396), in which `AS1.10` is
/// 65546.
pub fn asn_range(text: &str) -> Parsed<Range> {
    let from_asdot = |end: &str| {
        let (high, low) = end.trim().trim_start_matches(['A', 'S', 'a', 's']).split_once('.')?;
        Some((u32::from(high.parse::<u16>().ok()?) << 16 | u32::from(low.parse::<u16>().ok()?)).to_string())
    };
    let ends: Vec<_> = text.split('-').map(|end| from_asdot(end).unwrap_or_else(|| end.to_owned())).collect();
    Ok(Range::parse_asns(&ends.join("-"))?)
}

/// Parses a date or a time into seconds since 1970. A time without an offset is taken as UTC.
///
/// Returns `None` for the ways in which registries write "unknown": nothing, zeros, `n/a`, or a time no
/// later than the start of 1970.
pub fn time(text: &str) -> Parsed<Option<i64>> {
    let text = text.trim();
    if text.bytes().all(|byte| byte == b'0') || text.eq_ignore_ascii_case("n/a") {
        return Ok(None);
    }
    let civil =
        |text: &str| text.parse::<DateTime>().ok().or_else(|| Some(text.parse::<Date>().ok()?.into()));
    let with_month_name = || DateTime::strptime("%d %b %Y %H:%M:%S", text).ok();
    // A spreadsheet may have rewritten the date, as `2024/1/2 3:04` or `2.1.2024`.
    let respelled = || {
        let (date, clock) = text.split_once(' ').unwrap_or((text, "0:00"));
        let numbers = |text: &str| {
            text.split(['-', '/', '.', ':']).map(|part| part.parse().ok()).collect::<Option<Vec<i16>>>()
        };
        let (year, month, day) = match numbers(date)?[..] {
            [year @ 1900..=9999, month] => (year, month, 1),
            [year @ 1900..=9999, month, day] => (year, month, day),
            // With slashes, nothing says whether the day or the month comes first.
            [day, month, year @ 1900..=9999] if date.contains('.') => (year, month, day),
            _ => return None,
        };
        let clock = numbers(clock)?;
        let [month, day, hour, minute, second] =
            [month, day, clock[0], *clock.get(1)?, *clock.get(2).unwrap_or(&0)]
                .map(|number| i8::try_from(number).unwrap_or(-1));
        DateTime::new(year, month, day, hour, minute, second, 0).ok()
    };
    let stamp = text
        .parse::<jiff::Timestamp>()
        .ok()
        .or_else(|| Offset::UTC.to_timestamp(civil(text).or_else(respelled).or_else(with_month_name)?).ok());
    let seconds = stamp
        .ok_or_else(|| bad(format_args!("{} is not a date such as 2024-12-31 23:59:59", quote(text))))?
        .as_second();
    Ok(Some(seconds).filter(|&seconds| seconds > 0))
}

/// Adds an event to a record. Of several registrations or last changes, only the latest is kept. A
/// malformed date is a warning, and an unknown one adds nothing.
pub fn add_event(record: &mut Record, action: Action, date: &str, sink: &mut dyn Sink) {
    let Some(time) = sink.or_warn("a date", time(date)).flatten() else { return };
    match record.events.iter_mut().find(|event| event.action == action && !matches!(action, Action::Other(_)))
    {
        Some(event) => event.time = event.time.max(time),
        None => record.events.push(Event { action, time }),
    }
}

/// Appends lines to the record's remark with this title. If there is no such remark, starts one, unless
/// the text is blank.
pub fn add_remark(record: &mut Record, title: &str, text: &str) {
    let lines = text.split('\n').map(clean);
    match record.remarks.iter_mut().find(|remark| remark.title == title) {
        Some(remark) => remark.lines.extend(lines),
        None if text.trim().is_empty() => {}
        None => record.remarks.push(Remark { title: title.to_owned(), lines: lines.collect() }),
    }
}

/// Adds a contact to a record, and fails if the record then has more contacts than the limit.
pub fn add_contact(record: &mut Record, contact: Contact) -> Parsed {
    record.add_contact(contact);
    check_reference_limit(record.contacts.len(), "contacts")
}

/// Fails if `count` is over [`limits::REFERENCES`]. `what` names the things counted, in the plural.
pub fn check_reference_limit(count: usize, what: &str) -> Parsed {
    if count > limits::REFERENCES {
        return Err(bad(format_args!("it has over {} {what}, which is the limit", limits::REFERENCES)));
    }
    Ok(())
}

/// Returns an http, https or rsync URL in the form that a link needs, and fails for any other text.
pub fn url(text: &str) -> Parsed<String> {
    match is_safe_url(text.trim()) {
        // A link is a URI, so characters outside ASCII must be percent-encoded.
        true => {
            Ok(percent_encoding::utf8_percent_encode(text.trim(), percent_encoding::CONTROLS).to_string())
        }
        false => Err(bad(format_args!("{} is not an http, https or rsync URL", quote(text)))),
    }
}

/// Adds a link to a network's geofeed. The URL is `given`, or else comes from a remark of the form
/// `Geofeed https://...` (RFC 9632). A given URL that is not https is a warning.
pub fn add_geofeed(record: &mut Record, given: Option<&str>, sink: &mut dyn Sink) {
    let remarked = record.remarks.iter().flat_map(|remark| &remark.lines).find_map(|line| {
        let (word, rest) = line.split_at_checked("geofeed".len())?;
        let rest = rest.trim_start_matches([':', ' ']).split(' ').next()?;
        (word.eq_ignore_ascii_case("geofeed") && rest.starts_with("https://")).then_some(rest)
    });
    let Some(text) = given.or(remarked) else { return };
    let href = if text.starts_with("https://") {
        url(text)
    } else {
        Err(bad(format_args!("{} is not an https URL", quote(text))))
    };
    if let Some(href) = sink.or_warn("a geofeed", href) {
        record.links.push(Link::geofeed(href));
    }
}

/// Compares the number of records that a header declares with the number that followed it.
///
/// Whole files are often slightly off, so a small difference is only a warning. The file is refused if
/// over a tenth of its records are missing, or if it has over twice as many. Small files get some leeway.
pub fn check_count(declared: u64, found: u64, sink: &mut dyn Sink) -> Result<()> {
    if found + 2 < declared && found < declared - declared / 10 {
        bail!("the file is truncated: its header declares {declared} records, and it has {found}");
    }
    if found > declared.saturating_mul(2).saturating_add(100) {
        bail!(
            "the file is torn, or several were joined: \
             its header declares {declared} records, and it has {found}"
        );
    }
    if found != declared {
        sink.note_missing(declared.saturating_sub(found));
        sink.warn(format_args!("the header declares {declared} records, and the file has {found}"));
    }
    Ok(())
}

/// Parses the member `name` of a JSON object as a number that fits `T`. It may be written as a string.
pub fn number<T: std::str::FromStr>(object: &serde_json::Value, name: &str) -> Parsed<T> {
    json::text(&object[name])
        .parse()
        .map_err(|_| bad(format_args!("{name} is missing, or not a number in range")))
}

/// Returns a handle of 32 hex digits, which stays the same from build to build as long as `identity`
/// does.
pub fn handle_of(identity: &[u8]) -> String {
    hex::encode(&Sha256::digest(identity)[..16])
}

/// The prefix of the handle that is made up for a LACNIC owner without an `ownerid`.
pub const INVENTED_OWNER: &str = "OWNER-";
/// The prefix of the handle that is made up for an RDAP entity without one.
pub const INVENTED_ENTITY: &str = "ENTITY-";

/// Returns whether a handle has the form of those that the readers make up. No registry knows such a
/// handle.
pub fn is_invented_handle(handle: &str) -> bool {
    let hash =
        [INVENTED_OWNER, INVENTED_ENTITY].iter().find_map(|start| handle.strip_prefix(start)?.get(..12));
    hash.is_some_and(|hash| hash.bytes().all(|byte| byte.is_ascii_hexdigit()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_may_be_written_in_any_unambiguous_way() {
        for text in ["20240102", "2024-01-02", "2024-01-02T01:00:00+01:00", "2024/1/2 0:00", "2.1.2024"] {
            assert_eq!(time(text).unwrap(), Some(1_704_153_600), "{text}");
        }
        assert!(time("07/08/2025").is_err());
    }

    #[test]
    fn an_empty_or_zero_date_is_unknown() {
        for text in ["", "00000000", "N/A", "1970-01-01T00:00:00Z"] {
            assert_eq!(time(text).unwrap(), None, "{text}");
        }
    }

    #[test]
    fn a_country_has_two_letters_and_is_not_zz() {
        assert_eq!(["nl", "EU", "ZZ", "Netherlands"].map(country), ["NL", "EU", "", ""]);
    }

    #[test]
    fn only_a_prefix_may_omit_octets() {
        assert_eq!(ip_range("192.000.002/24").unwrap().to_string(), "192.0.2.0/24");
        assert!(ip_range("192.0.2").is_err());
    }

    #[test]
    fn asdot_gives_the_high_and_the_low_sixteen_bits() {
        assert_eq!(asn_range("AS1.0 - AS1.10").unwrap().to_string(), "65536-65546");
    }
}
