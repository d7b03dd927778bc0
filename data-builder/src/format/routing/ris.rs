//! Reads the dump of RIS's whois service, whose rows are `ORIGIN PREFIX PEERS`.
//!
//! Its comments give its date. A dump that opens with `% Full dump` also closes with `% End of dump`, which
//! shows that the file is whole.

use anyhow::{Result, bail};
use jiff::civil::DateTime;
use rdap_edge::snapshot::SourceKind;

use super::found::{ObservedRoute, SeenIn};
use super::parse;
use super::rows::{LastRow, each_row, fields, is_number, is_origin, is_prefix, words};
use crate::format::reader::Format;
use crate::format::sink::Sink;
use crate::format::value;
use crate::registry::Source;
use crate::syntax::lines::Text;

/// The format, which is known by the shape of its rows.
pub const FORMAT: Format = Format::rows("a RIS BGP table", is_row, read);

fn is_row(line: &str) -> bool {
    words(line)
        .is_some_and(|[origin, prefix, peers]| is_origin(origin) && is_prefix(prefix) && is_number(peers))
}

/// Parses a comment such as `This file was generated at Tue Dec 1 00:00:00 UTC 2026.`
fn date(comment: &str) -> Option<i64> {
    let written = comment.strip_prefix("This file was generated at ")?.trim_end_matches('.');
    value::time(&DateTime::strptime("%a %b %e %H:%M:%S UTC %Y", written).ok()?.to_string()).ok()?
}

fn read(text: Text, sink: &mut dyn Sink) -> Result<()> {
    let (mut time, mut awaits_end) = (None, false);
    let comment = |comment: &str| {
        time = time.max(date(comment));
        awaits_end = comment.starts_with("Full dump") || awaits_end && comment != "End of dump";
    };
    let last_row = each_row(text, sink, comment, |line, sink| {
        let [origin, prefix, peers] = fields(line, "ORIGIN PREFIX PEERS")?;
        let seen_in = SeenIn::Table { peers: Some(parse::peers(peers)?) };
        sink.keep_route(ObservedRoute {
            prefix: parse::prefix(prefix)?,
            origin: parse::origin(origin)?,
            seen_in,
        })
    })?;
    if awaits_end && last_row == LastRow::Unterminated {
        bail!("the file is truncated: it ends inside a line, before `% End of dump`");
    }
    if awaits_end {
        sink.warn("the table has no `% End of dump`: check that the file is whole");
    }
    sink.declare_edition(&Source::new(SourceKind::BgpTable, "RIS BGP table"), time);
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::format::recorder::{RecordedRoute, read, refusal};

    #[test]
    fn a_row_is_an_origin_a_prefix_and_its_peers() {
        let found =
            read("% Full dump\n\n64496\t2001:db8::/32\t310\n{64496,64497}\t192.0.2.0/24\t9\n% End of dump\n");
        assert_eq!(found.routes, [RecordedRoute::announced("2001:db8::/32", 64496, Some(310))]);
        assert_eq!(found.unserved, ["routes whose origin is an AS set"]);
        assert!(found.warnings.is_empty());
    }

    #[test]
    fn a_bad_row_is_named() {
        let found = read("64496 192.0.2.0/24 9\n64496 192.0.2.0/24 many\n64496\n");
        assert_eq!(
            found.bad,
            ["2: 'many' is not a number of peers", "3: the line is not ORIGIN PREFIX PEERS"]
        );
    }

    #[test]
    fn a_dump_without_its_end_is_a_warning_and_is_refused_if_it_ends_inside_a_line() {
        let cut = "% Full dump\n64496 192.0.2.0/24 31";
        assert_eq!(
            read(format!("{cut}\n")).warnings,
            ["the table has no `% End of dump`: check that the file is whole"]
        );
        assert!(refusal(cut).ends_with("it ends inside a line, before `% End of dump`"));
    }
}
