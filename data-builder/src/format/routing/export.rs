//! Reads what `export --format routes` writes: a header, and then one route or AS name to a line.
//!
//! An exported route is the merger of all its observations. It is taken apart again here, into one for the
//! BGP tables and one for each routing registry, so that a build from the export gives the same snapshot.

use std::cell::Cell;

use anyhow::{Result, bail};
use rdap_edge::record::AsName;
use rdap_edge::response::EXPORTED_LESSER_ORIGIN;
use serde_json::Value;

use super::found::{ObservedRoute, SeenIn};
use super::parse;
use crate::format::reader::{Format, JsonRead, Sequence};
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, bad};
use crate::format::{exported_sources, value};
use crate::registry::Source;
use crate::syntax::json::{Document, items, text};

/// The name of the header's only member, which holds the count of lines and the sources.
pub const ROUTES_HEADER: &str = "rdapEdge_routes";

/// The format, which is known by its header.
pub const FORMAT: Format =
    Format::json("an export of routes", |document| document.has(ROUTES_HEADER), JsonRead::Header(start));

/// The reader of the lines after a header, which counts them against the number that the header declares.
struct Routes {
    declared: u64,
    found: Cell<u64>,
}

fn start(document: &Document, sink: &mut dyn Sink) -> Result<Box<dyn Sequence>> {
    let header = document.member(ROUTES_HEADER);
    for entry in items(&header["sources"]) {
        let source = Source::of_routing(text(&entry["name"]));
        sink.note_change(&source, exported_sources::date(entry));
        sink.declare_parts(&source, exported_sources::parts(entry));
    }
    Ok(Box::new(Routes { declared: header["count"].as_u64().unwrap_or(0), found: 0.into() }))
}

impl Sequence for Routes {
    fn read(&self, document: &Document, sink: &mut dyn Sink) -> bool {
        if !document.has("asn") {
            return false;
        }
        self.found.set(self.found.get() + 1);
        sink.set_exported(true);
        sink.record(document.line, |sink| row(&document.whole().map_err(bad)?, sink));
        sink.set_exported(false);
        true
    }

    fn finish(&self, sink: &mut dyn Sink) -> Result<()> {
        let (declared, found) = (self.declared, self.found.get());
        // Our own count is exact, so even one missing line is a fault.
        if found < declared {
            bail!("the export is truncated: it declares {declared} records, and has {found}");
        }
        value::check_count(declared, found, sink)
    }
}

fn row(row: &Value, sink: &mut dyn Sink) -> Parsed {
    let origin = value::number(row, "asn")?;
    if let Some(name) = Some(text(&row["name"])).filter(|name| !name.is_empty()) {
        return sink.keep_as_name(AsName {
            number: origin,
            name,
            country: value::country(&text(&row["country"])),
            organisation: text(&row["organisation"]),
            is_unlisted: false,
        });
    }
    let prefix = parse::prefix(&text(&row["prefix"]))?;
    let peers = (!row["peers"].is_null()).then(|| value::number(row, "peers")).transpose()?;
    let registries: Vec<String> = items(&row["irr"]).iter().map(text).collect();
    let table = match row[EXPORTED_LESSER_ORIGIN] == true {
        true => Some(SeenIn::TableAsLesserOrigin),
        false => (row["bgp"] == true).then_some(SeenIn::Table { peers }),
    };
    let places = table.into_iter().chain(registries.iter().map(|name| SeenIn::Registry(name)));
    parse::keep_all(places.map(|seen_in| ObservedRoute { prefix, origin, seen_in }), sink)
}

#[cfg(test)]
mod tests {
    use crate::format::recorder::{RecordedRoute, read, refusal};

    fn export(count: u32, line: &str) -> String {
        format!("{{\"rdapEdge_routes\": {{\"count\": {count}}}}}\n{line}\n")
    }

    #[test]
    fn a_route_is_observed_once_in_the_tables_and_once_in_each_registry() {
        let found =
            read(export(1, r#"{"prefix":"192.0.2.0/24","asn":64496,"bgp":true,"peers":9,"irr":["A","B"]}"#));
        let route = |peers| RecordedRoute::announced("192.0.2.0/24", 64496, peers);
        let registered = |name: &str| RecordedRoute { registry: Some(name.into()), ..route(None) };
        assert_eq!(found.routes, [route(Some(9)), registered("A"), registered("B")]);
    }

    #[test]
    fn a_line_with_a_name_is_an_as_name() {
        let name = &read(export(1, r#"{"asn":64496,"name":"ACME","country":"NL"}"#)).as_names[0];
        assert_eq!((name.number, &*name.name, &*name.country), (64496, "ACME", "NL"));
    }

    #[test]
    fn a_route_that_was_seen_nowhere_is_bad_and_one_missing_line_is_refused() {
        let line = r#"{"prefix":"192.0.2.0/24","asn":64496,"bgp":false,"irr":[]}"#;
        assert_eq!(read(export(1, line)).bad, ["2: the route has no origin, or no source"]);
        assert!(
            refusal(export(2, line)).ends_with("the export is truncated: it declares 2 records, and has 1")
        );
    }
}
