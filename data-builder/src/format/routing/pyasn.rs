//! Reads BGP tables whose rows are `PREFIX ORIGIN`: pyasn's files, and bgp.tools' text.
//!
//! Only pyasn has comments. They name the RIB that the table was made from, and count its prefixes.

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

/// The format, which is known by the shape of its rows.
pub const FORMAT: Format = Format::rows("a pyasn or bgp.tools BGP table", is_row, read);

fn is_row(line: &str) -> bool {
    words(line)
        .is_some_and(|[prefix, origin]| is_prefix(prefix) && is_origin(origin.trim_start_matches("AS")))
}

/// Finds the time in the name of a RIB, such as `rib.20151101.0600.bz2`. The table is as old as that.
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
    sink.declare_edition(&Source::new(SourceKind::BgpTable, "BGP table"), time);
    declared.map_or(Ok(()), |declared| value::check_count(declared, sink.records_read() - read_before, sink))
}

#[cfg(test)]
mod tests {
    use crate::format::recorder::{RecordedRoute, read, refusal};

    #[test]
    fn a_row_is_a_prefix_and_an_origin_and_the_counts_of_both_families_add_up() {
        let found =
            read("; Prefixes-v4 : 1\n; Prefixes-v6 : 1\n192.0.2.0/24\t64496\n2001:db8::/32 AS64497\n");
        assert_eq!(
            found.routes,
            [
                RecordedRoute::announced("192.0.2.0/24", 64496, None),
                RecordedRoute::announced("2001:db8::/32", 64497, None)
            ]
        );
        assert!(found.warnings.is_empty());
    }

    #[test]
    fn a_bad_row_is_named_and_a_missing_last_newline_is_a_warning() {
        let found = read("192.0.2.0/24 64496\n198.51.100.0/24");
        assert_eq!(found.bad, ["2: the line is not PREFIX ORIGIN"]);
        assert_eq!(found.warnings, ["the last line has no newline: check that the file is whole"]);
    }

    #[test]
    fn a_table_well_short_of_its_declared_count_is_refused() {
        assert!(
            refusal("; Prefixes : 100\n192.0.2.0/24 64496\n").ends_with("declares 100 records, and it has 1")
        );
    }
}
