//! The list of all formats, and what detection can say about a stream.

use crate::format::reader::{Format, Reader};
use crate::format::{arin, bootstrap, iana, rdap, routing, rpki, rpsl, statistics};

/// Every format. Where several of one syntax recognise the same content, the first in this list reads it.
pub const FORMATS: &[Format] = &[
    statistics::FORMAT,
    rpki::csv::FORMAT,
    arin::text::FORMAT,
    arin::xml::FORMAT,
    rpsl::text::FORMAT,
    rpsl::nrtm::FORMAT,
    rdap::bulk::FORMAT,
    rdap::answer::FORMAT,
    iana::FORMAT,
    bootstrap::FORMAT,
    rpki::signed::FORMAT,
    rpki::rrdp::FORMAT,
    rpki::metadata::FORMAT,
    rpki::export::FORMAT,
    routing::ris::FORMAT,
    routing::pyasn::FORMAT,
    routing::pfx2as::FORMAT,
    routing::bgp_tools::FORMAT,
    routing::organisations::FORMAT,
    routing::names::FORMAT,
    routing::export::FORMAT,
];

/// What became of a stream that caused no error.
pub enum Outcome {
    /// A reader recognised the stream, and has read it.
    Read,
    /// The stream has nothing but white space, or an empty JSON array.
    Empty,
    /// The stream has content that no reader recognises.
    Unrecognised,
}

/// Returns the reader of each format, in the order of [`FORMATS`].
pub fn readers() -> impl Iterator<Item = &'static Reader> {
    FORMATS.iter().map(|format| &format.reader)
}

/// Returns the part of a message that lists all formats: "expected A, B or C".
pub fn expected_formats() -> String {
    let mut names: Vec<&str> = Vec::new();
    for format in FORMATS {
        if !names.contains(&format.name) {
            names.push(format.name);
        }
    }
    let last = names.pop().unwrap_or_default();
    format!("expected {} or {last}", names.join(", "))
}

/// Returns the error for a file that fits two formats.
pub fn ambiguous(one: &Format, other: &Format) -> anyhow::Error {
    anyhow::anyhow!("the file could be {} or {}: give each format a file of its own", one.name, other.name)
}
