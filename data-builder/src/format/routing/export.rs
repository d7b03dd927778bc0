//! What `export --format routes` writes: a header, then one route or AS name to a line.

use anyhow::{Result, bail};
use rdap_edge::record::AsName;
use serde_json::Value;

use super::found::{ObservedRoute, SeenIn};
use super::parse;
use crate::format::reader::{Format, JsonRead, Sequence};
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, bad};
use crate::format::value;
use crate::registry::Source;
use crate::syntax::json::{Document, items, text};

/// The only member of the header.
pub const ROUTES_HEADER: &str = "rdapEdge_routes";

pub const FORMAT: Format =
    Format::json("an export of routes", |document| document.has(ROUTES_HEADER), JsonRead::Header(start));

struct Routes {
    declared: u64,
    found: std::cell::Cell<u64>,
}

fn start(document: &Document, sink: &mut dyn Sink) -> Result<Box<dyn Sequence>> {
    let header = document.member(ROUTES_HEADER);
    for source in items(&header["sources"]) {
        sink.note_routing_source(
            &Source::of_routing(text(&source["name"])),
            value::time(&text(&source["date"])).ok().flatten(),
        );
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
        });
    }
    let prefix = parse::prefix(&text(&row["prefix"]))?;
    let peers = (!row["peers"].is_null()).then(|| value::number(row, "peers")).transpose()?;
    let registries: Vec<String> = items(&row["irr"]).iter().map(text).collect();
    let table = (row["bgp"] == true).then_some(SeenIn::Table { peers });
    let witnesses = table.into_iter().chain(registries.iter().map(|name| SeenIn::Registry(name)));
    parse::keep_all(witnesses.map(|seen_in| ObservedRoute { prefix, origin, seen_in }), sink)
}
