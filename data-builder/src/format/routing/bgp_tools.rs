//! Reads bgp.tools' JSON Lines. Each line is a route, with `CIDR`, `ASN`, and `Hits` for the peers that saw
//! it.

use anyhow::Result;
use rdap_edge::snapshot::SourceKind;

use super::found::{ObservedRoute, SeenIn};
use super::parse;
use crate::format::reader::{Format, JsonRead, JsonReader, Overlap, Reader};
use crate::format::sink::Sink;
use crate::registry::Source;
use crate::syntax::json::{Document, text};

/// The format, which is known by its member `CIDR`. No other format has that member, so an object that has it
/// is not left to an earlier format.
pub const FORMAT: Format = Format {
    name: "bgp.tools' JSON Lines",
    reader: Reader::Json(JsonReader {
        recognises: |document| document.has("CIDR"),
        read: JsonRead::Whole(read),
        overlap: Overlap::Refused,
    }),
};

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
    sink.declare_edition(&Source::new(SourceKind::BgpTable, "bgp.tools BGP table"), None);
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::format::recorder::{RecordedRoute, read, refusal};

    #[test]
    fn a_line_is_a_route_whose_hits_are_its_peers() {
        for (hits, peers) in [(r#", "Hits": 500"#, Some(500)), ("", None)] {
            let found = read(format!(r#"{{"CIDR": "192.0.2.0/24", "ASN": 64496{hits}}}"#));
            assert_eq!(found.routes, [RecordedRoute::announced("192.0.2.0/24", 64496, peers)]);
        }
    }

    #[test]
    fn a_bad_line_is_named() {
        let found = read(r#"{"CIDR": "192.0.2.0/24", "ASN": 64496, "Hits": -1}"#);
        assert_eq!(found.bad, ["1: '-1' is not a number of peers"]);
    }

    #[test]
    fn an_object_that_fits_another_format_too_is_refused() {
        let error = refusal(r#"{"CIDR": "192.0.2.0/24", "ASN": 64496, "roas": []}"#);
        assert!(error.contains("could be a validator's export or bgp.tools' JSON Lines"), "{error}");
    }
}
