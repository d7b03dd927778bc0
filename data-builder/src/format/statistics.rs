//! Reads RIR statistics files: plain, extended, and the NRO's combined one.
//!
//! A file has a header, a summary line for each type of resource, and then a row for each delegation:
//!
//! ```text
//! version|registry|serial|records|first date|last date|offset
//! registry|*|type|*|records|summary
//! registry|country|type|start|count or length|date|status[|opaque id[|...]]
//! ```
//!
//! Each row becomes a network or an autnum. The opaque id of an extended file is the same in all rows of one
//! holder, and says nothing else. It becomes the row's registrant, an entity that has only a handle.

use std::collections::HashSet;

use anyhow::{Result, bail};
use rdap_edge::record::{
    Action, Body, Contact, Entity, Record, Registration, Roles, Statuses, UndelegatedReason,
};
use rdap_edge::resource::{Range, Space, parse_address, parse_asn};
use rdap_edge::snapshot::SourceKind;
use rdap_edge::text::quote;

use super::rank::Rank;
use super::reader::{Format, LineReader, Reader};
use super::records::next_line;
use super::sink::Sink;
use super::skip::{Parsed, Skip, bad};
use super::value;
use crate::registry::{Registry, Source};
use crate::syntax::lines::{Text, clean};

/// The format, which a header, a summary line or a row gives away.
pub const FORMAT: Format = Format {
    name: "RIR statistics",
    reader: Reader::Lines(LineReader { starts_at, may_start_at: Some(may_be_a_row), read }),
};

/// The separators in order of preference. A spreadsheet may have replaced the bars.
const SEPARATORS: [char; 4] = ['|', '\t', ';', ','];

enum Line<'a> {
    Header { records: u64, date: &'a str },
    Summary,
    Row,
    Other,
}

fn fields(line: &str) -> Vec<&str> {
    // A spreadsheet pads each line to the width of the widest, which may be a comment.
    let line = line.trim_end().trim_end_matches([',', ';']);
    let separator = SEPARATORS.into_iter().find(|&separator| line.contains(separator)).unwrap_or('|');
    line.split(separator).map(|field| field.trim().trim_matches('"')).collect()
}

fn classify<'a>(fields: &[&'a str]) -> Line<'a> {
    let is_type = |text: &str| ["asn", "ipv4", "ipv6"].iter().any(|kind| kind.eq_ignore_ascii_case(text));
    match *fields {
        [version, _, _, records, _, date, ..] if version == "2" || version.starts_with("2.") => {
            records.parse().map_or(Line::Other, |records| Line::Header { records, date })
        }
        [_, "*", kind, "*", ..] if is_type(kind) => Line::Summary,
        [_, _, kind, _, _, _, _, ..] if is_type(kind) => Line::Row,
        _ => Line::Other,
    }
}

fn starts_at(line: &str) -> bool {
    !matches!(classify(&fields(line.trim())), Line::Other)
}

/// Returns whether a line that precedes the first sound one is a faulty row, rather than a title.
fn may_be_a_row(line: &str) -> bool {
    fields(line.trim()).iter().skip(1).any(|field| parse_address(field).is_ok())
}

fn read(mut text: Text, sink: &mut dyn Sink) -> Result<()> {
    let (mut declared, mut rows, mut file_date) = (None, 0, None);
    let mut seen = Seen::default();
    let mut bytes = Vec::new();
    let mut ends_inside_line = false;
    while next_line(&mut text, &mut bytes, sink)? {
        let line = text.charset.decode(&bytes);
        let fields = fields(line.trim_start_matches('\u{feff}'));
        if fields.iter().all(|field| field.is_empty()) || fields[0].starts_with('#') {
            continue;
        }
        ends_inside_line = !bytes.ends_with(b"\n");
        // An opaque id that was cut short looks like any other.
        if ends_inside_line && fields.len() == 8 {
            sink.warn("the last line has no newline: check that its holder is whole");
        }
        match classify(&fields) {
            // Files may be joined end to end, each with its header.
            Line::Header { records, date } => {
                sink.end_editions();
                declared.map_or(Ok(()), |declared| value::check_count(declared, rows, sink))?;
                (declared, rows, file_date) = (Some(records), 0, value::time(date).ok().flatten());
                seen = Seen::default();
            }
            Line::Summary => {}
            Line::Row | Line::Other => {
                rows += 1;
                sink.record(text.line, |sink| row(&fields, file_date, &mut seen, sink));
                // A whole file may lack its last newline. So a last row counts as cut only if it lacks
                // fields, which the count of rows would not show, or if the header declares more rows.
                ends_inside_line &= fields.len() < 7 || declared > Some(rows);
            }
        }
    }
    if ends_inside_line && declared != Some(0) {
        bail!("the file is truncated: it ends inside line {}", text.line - 1);
    }
    declared.map_or(Ok(()), |declared| value::check_count(declared, rows, sink))
}

/// What the earlier rows of a file have handed to the sink, so that it is handed over only once.
#[derive(Default)]
struct Seen {
    /// The names of the sources that have been declared. A combined file has one for each registry.
    sources: HashSet<String>,
    /// The handles of the holders that have an entity.
    holders: HashSet<String>,
}

/// Returns an RIR's usual name, such as `RIPE` for `ripencc`, or any other registry's in upper case.
fn registry_name(field: &str) -> String {
    Registry::of_source(field)
        .map_or_else(|| clean(field).to_uppercase(), |registry| registry.name().to_owned())
}

fn source_of(registry: &str) -> Source {
    Source::new(SourceKind::Statistics, &registry_name(registry))
}

/// Keeps one row. `file_date` is the last date in the header above it, in seconds since 1970.
fn row(fields: &[&str], file_date: Option<i64>, seen: &mut Seen, sink: &mut dyn Sink) -> Parsed {
    let &[registry, country, kind, start, size, date, status_word, ref more @ ..] = fields else {
        return Err(bad(format_args!("a row needs 7 fields, and this has {}", fields.len())));
    };
    let range = range(&kind.to_ascii_lowercase(), start, size)?;
    let is_iana = registry.eq_ignore_ascii_case("iana");
    let source = source_of(registry);
    if !seen.sources.contains(&source.name) {
        sink.declare_edition(&source, file_date);
        seen.sources.insert(source.name.clone());
    }
    let status = match status_word.to_ascii_lowercase().as_str() {
        "available" | "ianapool" => {
            sink.note_undelegated(range, UndelegatedReason::Unallocated, &source);
            return Err(Skip::Unserved("available space in statistics files".into()));
        }
        "reserved" if !is_iana => Statuses::RESERVED,
        "reserved" | "ietf" => {
            // The file does not say what is reachable. Nearly nothing is, and IANA's own registries, if they
            // are read too, list the exceptions. In IPv6, most of this space is only kept for future use, and
            // the file does not say which.
            if range.space() != Space::V6 {
                sink.note_undelegated(range, UndelegatedReason::LocalUse, &source);
            }
            Statuses::RESERVED
        }
        // IANA's own file names the registry that it delegated to.
        _ if is_iana => Statuses::ADMINISTRATIVE,
        "allocated" | "assigned" => Statuses::ACTIVE,
        _ => return Err(bad(format_args!("{} is not a status of a statistics row", quote(status_word)))),
    };

    let registration = Registration {
        range,
        kind: clean(status_word),
        country: value::country(country),
        ..Default::default()
    };

    let mut record = Record { status, ..Record::new(Body::of(registration), &source.name) };
    value::add_event(&mut record, Action::Registration, date, sink);
    let opaque_id = more.first().filter(|id| !id.is_empty() && !is_iana);
    let holder = opaque_id.map(|id| format!("{}-{}", clean(id), registry_name(registry)));
    if let Some(handle) = &holder {
        record.add_contact(Contact::new(handle, Roles::REGISTRANT));
    }
    sink.keep(record, if is_iana { Rank::Iana } else { Rank::Statistics }, &source)?;

    if let Some(handle) = holder.filter(|handle| seen.holders.insert(handle.clone())) {
        sink.derive(
            Record::new(Body::Entity(Entity::default()), &source.name).with_handle(handle),
            Rank::Statistics,
            &source,
        );
    }
    Ok(())
}

/// Parses the resources of a row. `size` is a prefix length for IPv6. For IPv4 and AS numbers it is a count,
/// which need not be a power of two.
fn range(kind: &str, start: &str, size: &str) -> Parsed<Range> {
    let size: u64 =
        size.parse().map_err(|_| bad(format_args!("the size {} is not a whole number", quote(size))))?;
    let counted =
        |space, first: u128| Range::new(space, first, first.checked_add(u128::from(size).checked_sub(1)?)?);
    let range = match kind {
        "asn" => counted(Space::Asn, parse_asn(start)?.into()),
        "ipv4" => Some(value::ip_range(start)?.first())
            .filter(|first| first.space == Space::V4)
            .and_then(|first| counted(first.space, first.value)),
        "ipv6" => Some(parse_address(start)?)
            .filter(|address| address.is_ipv6())
            .and_then(|address| Range::prefix(address, size.try_into().ok()?)),
        _ => return Err(bad(format_args!("{} is not asn, ipv4 or ipv6", quote(kind)))),
    };
    range.ok_or_else(|| bad(format_args!("{} with size {size} is no {kind} range", quote(start))))
}

#[cfg(test)]
mod tests {
    use rdap_edge::record::{Action, Class, Statuses};

    use crate::format::Rank;
    use crate::format::recorder::{range, read, refusal, seconds};

    const ROW: &str = "demo|NL|ipv4|192.0.2.0|256|20150310|allocated";

    fn header(records: u32) -> String {
        format!("2.3|demo|1|{records}|19900101|20260102|+0000\n")
    }

    #[test]
    fn a_row_becomes_an_active_registration_and_the_header_dates_the_source() {
        let found = read(format!("# note\n{}demo|*|ipv4|*|1|summary\n{ROW}\n", header(1)));
        let [record] = &found.records[..] else { panic!("not one record") };
        let network = record.registration().unwrap();
        assert_eq!(
            (network.range, &*network.country, &*network.kind),
            (range("192.0.2.0/24"), "NL", "allocated")
        );
        assert_eq!((record.status, found.ranks[0]), (Statuses::ACTIVE, Rank::Statistics));
        assert_eq!(record.events[0].action, Action::Registration);
        assert_eq!(record.events[0].time, seconds("2015-03-10T00:00:00Z"));
        assert!(matches!(found.dates[..], [(_, Some(date))] if date == seconds("2026-01-02T00:00:00Z")));
        assert!(found.warnings.is_empty());
    }

    #[test]
    fn the_size_is_a_count_except_for_ipv6() {
        for (fields, expected) in [
            ("ipv4|192.0.2.8|100", "192.0.2.8-192.0.2.107"),
            ("asn|64496|4", "64496-64499"),
            ("ipv6|2001:db8::|32", "2001:db8::/32"),
        ] {
            assert_eq!(read(format!("demo|NL|{fields}||assigned\n")).records[0].ranges(), [range(expected)]);
        }
    }

    #[test]
    fn zz_is_no_country_and_zeros_are_no_date() {
        let record = &read("demo|ZZ|asn|64496|1|00000000|reserved|\n").records[0];
        assert_eq!((record.status, &*record.registration().unwrap().country), (Statuses::RESERVED, ""));
        assert!(record.events.is_empty() && record.contacts.is_empty());
    }

    #[test]
    fn rows_with_one_opaque_id_share_one_holder() {
        let records = read(format!("{ROW}|A1\ndemo|NL|asn|64496|1||assigned|A1|e-stats\n")).records;
        let (holders, rows): (Vec<_>, Vec<_>) =
            records.iter().partition(|record| record.class() == Class::Entity);
        assert_eq!((holders.len(), rows.len()), (1, 2));
        assert!(rows.iter().all(|row| row.holder().unwrap().handle == holders[0].handle()));
    }

    #[test]
    fn a_spreadsheet_may_replace_the_bars_and_pad_the_lines() {
        for separator in ["\t", ";", ","] {
            let line = format!("{ROW}||\r\n").replace('|', separator);
            assert_eq!(read(line).records, read(format!("{ROW}\n")).records);
        }
    }

    #[test]
    fn a_bad_row_is_named_and_the_others_are_kept() {
        for (row, cause) in [
            ("asn|64496", "a row needs 7 fields, and this has 4"),
            ("asn|64496|0||assigned", "'64496' with size 0 is no asn range"),
            ("asn|64496|1.5||assigned", "the size '1.5' is not a whole number"),
            ("asn|64496|1||lent", "'lent' is not a status of a statistics row"),
            ("ipv5|64496|1||assigned", "'ipv5' is not asn, ipv4 or ipv6"),
        ] {
            let found = read(format!("{ROW}\ndemo|NL|{row}\n"));
            assert_eq!((found.records.len(), found.bad), (1, vec![format!("2: {cause}")]));
        }
    }

    #[test]
    fn a_count_that_is_slightly_off_is_a_warning_and_a_truncated_file_is_refused() {
        let file = |declared| format!("{}{ROW}\n", header(declared));
        assert_eq!(read(file(2)).warnings, ["the header declares 2 records, and the file has 1"]);
        assert!(refusal(file(100)).ends_with("truncated: its header declares 100 records, and it has 1"));
        assert!(refusal(file(2) + "demo|NL|as").ends_with("truncated: it ends inside line 3"));
        assert!(read(file(1) + file(1).trim_end()).warnings.is_empty());
    }
}
