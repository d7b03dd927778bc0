//! Values as registries write them, for all readers.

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

/// Two upper-case letters, or nothing: `ZZ` is the statistics files' word for no country.
pub fn country(text: &str) -> String {
    let code = text.split([' ', ',']).next().unwrap_or_default().to_ascii_uppercase();
    if code.len() == 2 && code != "ZZ" && code.bytes().all(|it| it.is_ascii_uppercase()) {
        code
    } else {
        String::new()
    }
}

/// A well-formed language tag, or nothing.
pub fn language(text: &str) -> String {
    let is_subtag =
        |part: &str| (1..=8).contains(&part.len()) && part.bytes().all(|it| it.is_ascii_alphanumeric());
    let (first, rest) = text.split_at(text.find('-').unwrap_or(text.len()));
    let is_tag = text.len() <= 64
        && text.split('-').all(is_subtag)
        && first.bytes().all(|it| it.is_ascii_alphabetic());
    if is_tag { first.to_ascii_lowercase() + rest } else { String::new() }
}

/// A jCard has its country as the last line of an address.
pub fn add_country(card: &mut Card, code: &str) {
    match card.addresses.last_mut() {
        _ if code.is_empty() => {}
        Some(address) if address.lines().last() == Some(code) => {}
        Some(address) => address.extend(["\n", code]),
        None => card.addresses.push(code.to_owned()),
    }
}

/// Also takes zero-padded octets (ARIN, IANA), omitted ones (LACNIC's `24.232.16/24`), and one
/// colon for two at the end (ARIN's `2001:DB8:140:`).
pub fn ip_range(text: &str) -> Parsed<Range> {
    let is_prefix = text.contains('/');
    let lenient = |address: &str| -> Option<IpAddr> {
        let mut octets = [0; 4];
        let mut parts = address.trim().split('.');
        let given = octets
            .iter_mut()
            .zip(parts.by_ref())
            .map(|(octet, part)| part.parse().map(|it| *octet = it).ok());
        let count = given.collect::<Option<Vec<()>>>()?.len();
        (parts.next().is_none() && (count == 4 || is_prefix)).then(|| Ipv4Addr::from(octets).into())
    };
    let address = |text: &str| -> Result<IpAddr, Malformed> {
        let with_two_colons = || format!("{}::", text.trim().strip_suffix(':')?).parse().ok();
        parse_address(text).or_else(|error| lenient(text).or_else(with_two_colons).ok_or(error))
    };
    Ok(Range::parse_ip_with(text, address)?)
}

/// Also takes asdot, as in `AS1.10`.
pub fn asn_range(text: &str) -> Parsed<Range> {
    let plain = |end: &str| {
        let (high, low) = end.trim().trim_start_matches(['A', 'S', 'a', 's']).split_once('.')?;
        Some((u32::from(high.parse::<u16>().ok()?) << 16 | u32::from(low.parse::<u16>().ok()?)).to_string())
    };
    let ends: Vec<_> = text.split('-').map(|end| plain(end).unwrap_or_else(|| end.to_owned())).collect();
    Ok(Range::parse_asns(&ends.join("-"))?)
}

/// Seconds since 1970, or `None` for the ways in which registries write "unknown".
/// A time without an offset is UTC.
pub fn time(text: &str) -> Parsed<Option<i64>> {
    let text = text.trim();
    if text.bytes().all(|byte| byte == b'0') || text.eq_ignore_ascii_case("n/a") {
        return Ok(None);
    }
    let civil =
        |text: &str| text.parse::<DateTime>().ok().or_else(|| Some(text.parse::<Date>().ok()?.into()));
    let with_month_name = || DateTime::strptime("%d %b %Y %H:%M:%S", text).ok();
    let respelled = || {
        let (date, clock) = text.split_once(' ').unwrap_or((text, "0:00"));
        let numbers = |text: &str| {
            text.split(['-', '/', '.', ':']).map(|it| it.parse().ok()).collect::<Option<Vec<i16>>>()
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
                .map(|it| i8::try_from(it).unwrap_or(-1));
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

/// Sets the time of an action, and keeps the latest if there are several.
pub fn add_event(record: &mut Record, action: Action, date: &str, sink: &mut dyn Sink) {
    let Some(time) = sink.or_warn("a date", time(date)).flatten() else { return };
    match record.events.iter_mut().find(|event| event.action == action && !matches!(action, Action::Other(_)))
    {
        Some(event) => event.time = event.time.max(time),
        None => record.events.push(Event { action, time }),
    }
}

/// Appends to the remark with this title.
pub fn add_remark(record: &mut Record, title: &str, text: &str) {
    let lines = text.split('\n').map(clean);
    match record.remarks.iter_mut().find(|remark| remark.title == title) {
        Some(remark) => remark.lines.extend(lines),
        None if text.trim().is_empty() => {}
        None => record.remarks.push(Remark { title: title.to_owned(), lines: lines.collect() }),
    }
}

pub fn add_contact(record: &mut Record, contact: Contact) -> Parsed {
    record.add_contact(contact);
    within_references(record.contacts.len(), "contacts")
}

pub fn within_references(count: usize, what: &str) -> Parsed {
    if count > limits::REFERENCES {
        return Err(bad(format_args!("it has over {} {what}, which is the limit", limits::REFERENCES)));
    }
    Ok(())
}

pub fn url(text: &str) -> Parsed<String> {
    match is_safe_url(text.trim()) {
        // A link is a URI, and so ASCII.
        true => {
            Ok(percent_encoding::utf8_percent_encode(text.trim(), percent_encoding::CONTROLS).to_string())
        }
        false => Err(bad(format_args!("{} is not an http, https or rsync URL", quote(text)))),
    }
}

/// Links a network's geofeed: the one given, else one from a remark as RFC 9632 writes it.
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

/// Compares a header's count with what followed it. Whole files are often slightly off.
pub fn check_count(declared: u64, found: u64, sink: &mut dyn Sink) -> Result<()> {
    if found + 2 < declared && found < declared - declared / 10 {
        bail!("the file is truncated: its header declares {declared} records, and it has {found}");
    }
    if found > declared.saturating_mul(2).saturating_add(100) {
        bail!(
            "the file is torn, or several were joined: its header declares {declared} records, and it has {found}"
        );
    }
    if found != declared {
        sink.warn(format_args!("the header declares {declared} records, and the file has {found}"));
    }
    Ok(())
}

/// A number that fits `T`, given as a number or a string.
pub fn number<T: std::str::FromStr>(object: &serde_json::Value, name: &str) -> Parsed<T> {
    json::text(&object[name])
        .parse()
        .map_err(|_| bad(format_args!("{name} is missing, or not a number in range")))
}

/// A handle that stays the same from build to build as long as `identity` does.
pub fn handle_of(identity: &[u8]) -> String {
    hex::encode(&Sha256::digest(identity)[..16])
}

/// How the handles start that readers make for entities without one. No registry knows them.
pub const INVENTED_OWNER: &str = "OWNER-";
pub const INVENTED_ENTITY: &str = "ENTITY-";

pub fn is_invented_handle(handle: &str) -> bool {
    let hash =
        [INVENTED_OWNER, INVENTED_ENTITY].iter().find_map(|start| handle.strip_prefix(start)?.get(..12));
    hash.is_some_and(|hash| hash.bytes().all(|byte| byte.is_ascii_hexdigit()))
}
