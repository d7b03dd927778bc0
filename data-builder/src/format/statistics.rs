//! RIR statistics files: plain, extended, and the NRO's combined one.
//!
//! ```text
//! version|registry|serial|records|first date|last date|offset
//! registry|country|type|start|count or length|date|status[|opaque id[|...]]
//! ```

use std::collections::HashSet;

use anyhow::{Result, bail};
use rdap_edge::record::{Action, Body, Contact, Entity, Record, Registration, Roles, Statuses};
use rdap_edge::resource::{Range, Space, parse_address, parse_asn};
use rdap_edge::snapshot::SourceKind;
use rdap_edge::text::quote;

use super::rank::Rank;
use super::reader::Format;
use super::records::next_line;
use super::sink::Sink;
use super::skip::{Parsed, Skip, bad};
use super::value;
use crate::registry::{Registry, Source};
use crate::syntax::lines::{Text, clean};

pub const FORMAT: Format = Format::lines("RIR statistics", starts_at, read);

/// A spreadsheet may have replaced the bars.
const SEPARATORS: [char; 4] = ['|', '\t', ';', ','];

enum Line<'a> {
    Header { registry: &'a str, records: u64, date: &'a str },
    Summary,
    Row,
    Other,
}

fn fields(line: &str) -> Vec<&str> {
    // A spreadsheet pads each line to the width of the widest, which may be a comment.
    let line = line.trim_end().trim_end_matches([',', ';']);
    let separator = SEPARATORS.into_iter().find(|&it| line.contains(it)).unwrap_or('|');
    line.split(separator).map(|field| field.trim().trim_matches('"')).collect()
}

fn classify<'a>(fields: &[&'a str]) -> Line<'a> {
    let is_type = |text: &str| ["asn", "ipv4", "ipv6"].iter().any(|it| it.eq_ignore_ascii_case(text));
    match *fields {
        [version, registry, _, records, _, date, ..] if version == "2" || version.starts_with("2.") => {
            records.parse().map_or(Line::Other, |records| Line::Header { registry, records, date })
        }
        [_, "*", kind, "*", ..] if is_type(kind) => Line::Summary,
        [_, _, kind, _, _, _, _, ..] if is_type(kind) => Line::Row,
        _ => Line::Other,
    }
}

fn starts_at(line: &str) -> bool {
    !matches!(classify(&fields(line.trim())), Line::Other)
}

fn read(mut text: Text, sink: &mut dyn Sink) -> Result<()> {
    let (mut declared, mut rows, mut produced) = (None, 0, None);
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
        if ends_inside_line && fields.len() == 8 {
            sink.warn("the last line has no newline: check that its holder is whole");
        }
        match classify(&fields) {
            // Files may be joined end to end, each with its header.
            Line::Header { registry, records, date } => {
                declared.map_or(Ok(()), |declared| value::check_count(declared, rows, sink))?;
                (declared, rows, produced) = (Some(records), 0, value::time(date).ok().flatten());
                seen.sources.remove(&source_of(registry).name);
            }
            Line::Summary => {}
            Line::Row | Line::Other => {
                rows += 1;
                sink.record(text.line, |sink| row(&fields, produced, &mut seen, sink));
                // Cut inside its last row, a file has as many rows as it declares.
                ends_inside_line &= fields.len() < 7 || declared > Some(rows);
            }
        }
    }
    if ends_inside_line && declared != Some(0) {
        bail!("the file is truncated: it ends inside line {}", text.line - 1);
    }
    declared.map_or(Ok(()), |declared| value::check_count(declared, rows, sink))
}

#[derive(Default)]
struct Seen {
    sources: HashSet<String>,
    holders: HashSet<String>,
}

fn registry_name(word: &str) -> String {
    Registry::named_in(word).map_or_else(|| clean(word).to_uppercase(), |it| it.name().to_owned())
}

fn source_of(registry: &str) -> Source {
    Source::new(SourceKind::Statistics, &registry_name(registry))
}

fn row(fields: &[&str], produced: Option<i64>, seen: &mut Seen, sink: &mut dyn Sink) -> Parsed {
    let &[registry, country, kind, start, size, date, word, ref more @ ..] = fields else {
        return Err(bad(format_args!("a row needs 7 fields, and this has {}", fields.len())));
    };
    let range = range(&kind.to_ascii_lowercase(), start, size)?;
    let is_iana = registry.eq_ignore_ascii_case("iana");
    let status = match word.to_ascii_lowercase().as_str() {
        "available" | "ianapool" => return Err(Skip::Unserved("available space in statistics files".into())),
        "reserved" | "ietf" => Statuses::RESERVED,
        // IANA's own file names the registry that it delegated to.
        _ if is_iana => Statuses::ADMINISTRATIVE,
        "allocated" | "assigned" => Statuses::ACTIVE,
        _ => return Err(bad(format_args!("{} is not a status of a statistics row", quote(word)))),
    };

    let source = source_of(registry);
    let registration =
        Registration { range, kind: clean(word), country: value::country(country), ..Default::default() };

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
    if produced.is_some() && !seen.sources.contains(&source.name) {
        sink.declare_source(&source, produced);
        seen.sources.insert(source.name);
    }
    Ok(())
}

fn range(kind: &str, start: &str, size: &str) -> Parsed<Range> {
    let size: u64 =
        size.parse().map_err(|_| bad(format_args!("the size {} is not a whole number", quote(size))))?;
    let counted =
        |space, first: u128| Range::new(space, first, first.checked_add(u128::from(size).checked_sub(1)?)?);
    let range = match kind {
        "asn" => counted(Space::Asn, parse_asn(start)?.into()),
        "ipv4" => Some(value::ip_range(start)?.first())
            .filter(|it| it.space == Space::V4)
            .and_then(|it| counted(it.space, it.value)),
        "ipv6" => Some(parse_address(start)?)
            .filter(|it| it.is_ipv6())
            .and_then(|it| Range::prefix(it, size.try_into().ok()?)),
        _ => return Err(bad(format_args!("{} is not asn, ipv4 or ipv6", quote(kind)))),
    };
    range.ok_or_else(|| bad(format_args!("{} with size {size} is no {kind} range", quote(start))))
}
