//! bgp.tools' JSON Lines: `CIDR`, `ASN`, and `Hits` for the peers that saw the route.

use anyhow::Result;
use rdap_edge::snapshot::SourceKind;

use super::found::{ObservedRoute, SeenIn};
use super::parse;
use crate::format::reader::{Format, JsonRead};
use crate::format::sink::Sink;
use crate::registry::Source;
use crate::syntax::json::{Document, text};

pub const FORMAT: Format =
    Format::json("bgp.tools' JSON Lines", |document| document.has("CIDR"), JsonRead::Whole(read));

fn read(document: &Document, sink: &mut dyn Sink) -> Result<()> {
    let member = |name| text(&document.member(name));
    sink.record(document.line, |sink| {
        let peers = Some(member("Hits")).filter(|hits| !hits.is_empty()).map(|hits| parse::peers(&hits));
        let seen_in = SeenIn::Table { peers: peers.transpose()? };
        sink.keep_route(ObservedRoute {
            prefix: parse::prefix(&member("CIDR"))?,
            origin: parse::origin(&member("ASN"))?,
            seen_in,
        })
    });
    sink.note_routing_source(&Source::new(SourceKind::BgpTable, "bgp.tools BGP table"), None);
    Ok(())
}
