//! The dump of RIS's whois service: `ORIGIN PREFIX PEERS`.

use anyhow::{Result, bail};
use jiff::civil::DateTime;
use rdap_edge::snapshot::SourceKind;

use super::found::{ObservedRoute, SeenIn};
use super::parse;
use super::rows::{each_row, fields, is_number, is_origin, is_prefix, words};
use crate::format::reader::Format;
use crate::format::sink::Sink;
use crate::format::value;
use crate::registry::Source;
use crate::syntax::lines::Text;

pub const FORMAT: Format = Format::rows("a RIS BGP table", is_row, read);

fn is_row(line: &str) -> bool {
    words(line)
        .is_some_and(|[origin, prefix, peers]| is_origin(origin) && is_prefix(prefix) && is_number(peers))
}

fn date(comment: &str) -> Option<i64> {
    let written = comment.strip_prefix("This file was generated at ")?.trim_end_matches('.');
    value::time(&DateTime::strptime("%a %b %e %H:%M:%S UTC %Y", written).ok()?.to_string()).ok()?
}

fn read(text: Text, sink: &mut dyn Sink) -> Result<()> {
    let (mut time, mut is_open) = (None, false);
    let comment = |comment: &str| {
        time = time.max(date(comment));
        is_open = comment.starts_with("Full dump") || is_open && comment != "End of dump";
    };
    let is_ended = each_row(text, sink, comment, |line, sink| {
        let [origin, prefix, peers] = fields(line, "ORIGIN PREFIX PEERS")?;
        let seen_in = SeenIn::Table { peers: Some(parse::peers(peers)?) };
        sink.keep_route(ObservedRoute {
            prefix: parse::prefix(prefix)?,
            origin: parse::origin(origin)?,
            seen_in,
        })
    })?;
    if is_open && !is_ended {
        bail!("the file is truncated: it ends inside a line, before `% End of dump`");
    }
    if is_open {
        sink.warn("the table has no `% End of dump`: check that the file is whole");
    }
    sink.note_routing_source(&Source::new(SourceKind::BgpTable, "RIS BGP table"), time);
    Ok(())
}
