//! `PREFIX ORIGIN`: pyasn's layout, and without its comments bgp.tools' text.

use anyhow::Result;
use jiff::civil::DateTime;
use rdap_edge::snapshot::SourceKind;

use super::found::{ObservedRoute, SeenIn};
use super::parse;
use super::rows::{each_row, fields, is_origin, is_prefix, words};
use crate::format::reader::Format;
use crate::format::sink::Sink;
use crate::format::value;
use crate::registry::Source;
use crate::syntax::lines::Text;

pub const FORMAT: Format = Format::rows("a pyasn or bgp.tools BGP table", is_row, read);

fn is_row(line: &str) -> bool {
    words(line)
        .is_some_and(|[prefix, origin]| is_prefix(prefix) && is_origin(origin.trim_start_matches("AS")))
}

/// The table is as old as the RIB that it was made from, such as `rib.20151101.0600.bz2`.
fn date(file: &str) -> Option<i64> {
    let found =
        (0..file.len()).find_map(|at| DateTime::strptime(".%Y%m%d.%H%M", file.get(at..at + 14)?).ok());
    value::time(&found?.to_string()).ok()?
}

fn read(text: Text, sink: &mut dyn Sink) -> Result<()> {
    let (mut time, mut declared, read_before) = (None, None::<u64>, sink.records_read());
    let comment =
        |comment: &str| match comment.split_once(':').map(|(name, value)| (name.trim(), value.trim())) {
            Some(("Original file" | "Original source", file)) => time = time.max(date(file)),
            Some(("Prefixes-v4" | "Prefixes-v6" | "Prefixes", count)) => {
                declared =
                    count.parse().ok().map(|count| declared.unwrap_or(0).saturating_add(count)).or(declared)
            }
            _ => {}
        };
    each_row(text, sink, comment, |line, sink| {
        let [prefix, origin] = fields(line, "PREFIX ORIGIN")?;
        let seen_in = SeenIn::Table { peers: None };
        sink.keep_route(ObservedRoute {
            prefix: parse::prefix(prefix)?,
            origin: parse::origin(origin)?,
            seen_in,
        })
    })?;
    sink.note_routing_source(&Source::new(SourceKind::BgpTable, "BGP table"), time);
    declared.map_or(Ok(()), |declared| value::check_count(declared, sink.records_read() - read_before, sink))
}
