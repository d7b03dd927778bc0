//! CAIDA's pfx2as: `ADDRESS LENGTH ORIGIN`, with `1_2` for two origins and `1,2` for a set.

use anyhow::Result;
use rdap_edge::snapshot::SourceKind;

use super::found::{ObservedRoute, SeenIn};
use super::parse;
use super::rows::{each_row, fields, is_address, is_number, is_origin, words};
use crate::format::reader::Format;
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, Skip};
use crate::format::value;
use crate::registry::Source;
use crate::syntax::lines::Text;

pub const FORMAT: Format = Format::rows("a pfx2as BGP table", is_row, read);

fn is_row(line: &str) -> bool {
    words(line).is_some_and(|[address, length, origins]| {
        is_address(address) && is_number(length) && is_origin(origins)
    })
}

fn read(text: Text, sink: &mut dyn Sink) -> Result<()> {
    each_row(text, sink, |_| {}, row)?;
    sink.note_routing_source(&Source::new(SourceKind::BgpTable, "pfx2as BGP table"), None);
    Ok(())
}

fn row(line: &str, sink: &mut dyn Sink) -> Parsed {
    let [address, length, origins] = fields(line, "ADDRESS LENGTH ORIGIN")?;
    let prefix = parse::prefix(&[address, "/", length].concat())?;
    value::within_references(origins.split('_').count(), "origins")?;
    let (mut observations, mut sets) = (Vec::new(), Vec::new());
    for origin in origins.split('_').map(parse::origin) {
        match origin {
            Ok(origin) => {
                observations.push(ObservedRoute { prefix, origin, seen_in: SeenIn::Table { peers: None } })
            }
            Err(set @ Skip::Unserved(_)) => sets.push(set),
            Err(fault) => return Err(fault),
        }
    }
    if let Some(set) = sets.pop_if(|_| observations.is_empty()) {
        return Err(set);
    }
    parse::keep_all(observations, sink)?;
    sets.into_iter().for_each(|set| sink.skip_derived(set));
    Ok(())
}
