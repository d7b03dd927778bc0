//! Bulk RDAP: a metadata object, then one object per record.

use anyhow::{Result, bail};
use rdap_edge::response::BULK_EXTRAS;
use serde_json::Value;

use super::context::{Author, Producer, source_name};
use super::object::object;
use crate::format::reader::{Format, JsonRead, Sequence};
use crate::format::sink::Sink;
use crate::format::skip::bad;
use crate::format::{bootstrap, value};
use crate::registry::Source;
use crate::syntax::json::{Document, items, text};

pub const FORMAT: Format =
    Format::json("RDAP JSON", |document| document.has("objectCount"), JsonRead::Header(start));

struct Bulk {
    producer: Producer,
    declared: u64,
    read_before: u64,
}

fn start(document: &Document, sink: &mut dyn Sink) -> Result<Box<dyn Sequence>> {
    let metadata = document.whole()?;
    let date = |date: &Value| value::time(&text(date)).ok().flatten();
    let extras = &metadata[BULK_EXTRAS];
    let author = match extras {
        Value::Object(members) if members.contains_key("format") => Author::Export,
        Value::Object(_) => Author::EarlierExport,
        _ => Author::Other,
    };
    let producer = Producer { name: source_name(&text(&metadata["producer"])), author };
    if author != Author::Other {
        for source in items(&extras["sources"]) {
            sink.declare_source(&Source::of_objects(text(&source["name"])), date(&source["date"]));
        }
        if extras["services"].is_array() {
            bootstrap::read(&extras["services"], sink)?;
        }
    } else if let Some(time) = date(&metadata["productionDate"]) {
        sink.declare_source(&Source::of_objects(&producer.name), Some(time));
    }
    let declared = text(&metadata["objectCount"]).parse().unwrap_or(0);
    Ok(Box::new(Bulk { producer, declared, read_before: sink.records_read() }))
}

impl Sequence for Bulk {
    fn read(&self, document: &Document, sink: &mut dyn Sink) -> bool {
        if !document.has("objectClassName") {
            return false;
        }
        sink.set_exported(self.producer.author == Author::Export);
        sink.record(document.line, |sink| {
            object(&document.whole().map_err(bad)?, Some(&self.producer), sink)
        });
        sink.set_exported(false);
        true
    }

    fn finish(&self, sink: &mut dyn Sink) -> Result<()> {
        let found = sink.records_read() - self.read_before;
        if self.producer.author != Author::Other && found < self.declared {
            bail!("the export is truncated: it declares {} records, and has {found}", self.declared);
        }
        value::check_count(self.declared, found, sink)
    }
}
