//! Reads NRTMv4 snapshots, with which routing registries and RIRs mirror each other's databases.
//!
//! A snapshot is a sequence of JSON objects. The first is a header, and each of the others has the text
//! of one RPSL object in its member `object`.

use anyhow::{Result, bail};

use super::object::{DEFAULT_SOURCE, read_object};
use crate::format::reader::{Format, JsonRead, Sequence};
use crate::format::records::attributes;
use crate::format::sink::Sink;
use crate::format::skip::bad;
use crate::syntax::json::Document;
use crate::syntax::lines::clean;

/// The format of NRTMv4 files. A delta is recognised too, so that it can be refused with a reason.
pub const FORMAT: Format =
    Format::json("an NRTMv4 snapshot", |document| document.has("nrtm_version"), JsonRead::Header(header));

/// The reader of the objects that follow a snapshot's header.
struct Snapshot {
    /// The source that the header names, for the objects that name none.
    source: String,
}

fn header(document: &Document, _: &mut dyn Sink) -> Result<Box<dyn Sequence>> {
    let header = document.whole()?;
    if header["type"] != "snapshot" {
        bail!("this NRTMv4 file is a {}, and only a snapshot holds a whole database", header["type"]);
    }
    Ok(Box::new(Snapshot {
        source: clean(header["source"].as_str().unwrap_or(DEFAULT_SOURCE)).to_uppercase(),
    }))
}

impl Sequence for Snapshot {
    fn read(&self, document: &Document, sink: &mut dyn Sink) -> bool {
        if !document.has("object") {
            return false;
        }
        sink.record(document.line, |sink| {
            let entry = document.whole().map_err(bad)?;
            let text = entry["object"].as_str().ok_or_else(|| bad("the record has no `object` string"))?;
            read_object(&attributes(text.trim_start(), sink)?, &self.source, sink)
        });
        true
    }
}
