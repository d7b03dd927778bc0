//! Reads Bulk RDAP (draft-nro-bulk-rdap): a metadata object, followed by one RDAP object for each record.
//!
//! In a file from `rdap-edge export`, the metadata also has the member [`BULK_EXTRAS`], with the dates of
//! the snapshot's sources, its redirects and its undelegated ranges.

use anyhow::{Result, bail};
use rdap_edge::record::UndelegatedReason;
use rdap_edge::resource::Range;
use rdap_edge::response::BULK_EXTRAS;
use rdap_edge::text::clip;
use serde_json::Value;

use super::context::{Author, Producer, source_name};
use super::object::read_object;
use crate::format::reader::{Format, JsonRead, Sequence};
use crate::format::sink::Sink;
use crate::format::skip::bad;
use crate::format::{bootstrap, exported_sources, value};
use crate::limits;
use crate::registry::Source;
use crate::syntax::json::{Document, items, text};

/// The format of Bulk RDAP, which is recognised by the `objectCount` in its metadata.
pub const FORMAT: Format =
    Format::json("RDAP JSON", |document| document.has("objectCount"), JsonRead::Header(read_metadata));

/// The reader of the objects that follow one metadata object.
struct Bulk {
    producer: Producer,
    /// The number of objects that the metadata announces.
    declared: u64,
    /// The number of records that the sink had counted before the first of them.
    read_before: u64,
}

fn read_metadata(document: &Document, sink: &mut dyn Sink) -> Result<Box<dyn Sequence>> {
    let metadata = document.whole()?;
    let extras = &metadata[BULK_EXTRAS];
    let author = match extras {
        Value::Object(members) if members.contains_key("format") => Author::Export,
        Value::Object(_) => Author::EarlierExport,
        _ => Author::Other,
    };
    let producer = Producer { name: source_name(&text(&metadata["producer"])), author };
    if author != Author::Other {
        for entry in items(&extras["sources"]) {
            let source = Source::of_objects(text(&entry["name"]));
            sink.declare_source(&source, exported_sources::date(entry));
            sink.declare_parts(&source, exported_sources::parts(entry));
        }
        items(&extras["undelegated"]).iter().for_each(|group| note_undelegated(group, sink));
        if extras["services"].is_array() {
            bootstrap::read(&extras["services"], sink)?;
        }
    } else if let Ok(Some(time)) = value::time(&text(&metadata["productionDate"])) {
        sink.declare_source(&Source::of_objects(&producer.name), Some(time));
    }
    let declared = text(&metadata["objectCount"]).parse().unwrap_or(0);
    Ok(Box::new(Bulk { producer, declared, read_before: sink.records_read() }))
}

/// Notes the ranges that an export lists as undelegated for one source and reason.
fn note_undelegated(group: &Value, sink: &mut dyn Sink) {
    let Some(reason) = UndelegatedReason::ALL.into_iter().find(|reason| group["reason"] == reason.name())
    else {
        return sink.warn("undelegated ranges left out: their reason is of a later release");
    };
    let source = Source::of_objects(clip(&text(&group["source"]), limits::SOURCE_BYTES));
    for range in items(&group["ranges"]).iter().map(text) {
        let parsed = Range::parse_asns(&range).or_else(|_| Range::parse_ip(&range)).map_err(bad);
        if let Some(range) = sink.or_warn("an undelegated range", parsed) {
            sink.note_undelegated(range, reason, &source);
        }
    }
}

impl Sequence for Bulk {
    fn read(&self, document: &Document, sink: &mut dyn Sink) -> bool {
        if !document.has("objectClassName") {
            return false;
        }
        sink.set_exported(self.producer.author == Author::Export);
        sink.record(document.line, |sink| {
            read_object(&document.whole().map_err(bad)?, Some(&self.producer), sink)
        });
        sink.set_exported(false);
        true
    }

    fn finish(&self, sink: &mut dyn Sink) -> Result<()> {
        let found = sink.records_read() - self.read_before;
        // An export's count is exact, so it gets none of the leeway that other files do.
        if self.producer.author != Author::Other && found < self.declared {
            bail!("the export is truncated: it declares {} records, and has {found}", self.declared);
        }
        value::check_count(self.declared, found, sink)
    }
}
