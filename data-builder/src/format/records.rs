//! Turns the units that `syntax/` frames into records that the sink counts.
//!
//! A unit is a line, a paragraph, an XML element or an element of a JSON array. One that is malformed or
//! over a limit becomes a bad record here, so a reader only has to parse the sound ones. Paragraphs and
//! array elements are parsed on every core.

use anyhow::Result;
use serde::de::DeserializeOwned;

use super::sink::Sink;
use super::skip::{Parsed, Skip, bad};
use crate::limits;
use crate::syntax::attributes::Attributes;
use crate::syntax::json::{self, Document};
use crate::syntax::lines::{Line, Text};
use crate::syntax::paragraphs::{self, Ending, StartsAt};
use crate::syntax::xml::Element;

/// How many elements of a JSON array make one part for [`Sink::in_parts`].
const ELEMENTS_AT_ONCE: usize = 4096;

/// Splits a paragraph into its attributes. Warns of each line that has neither a name nor an indent.
pub fn attributes<'a>(paragraph: &'a str, sink: &mut dyn Sink) -> Parsed<Attributes<'a>> {
    let on_stray = |name: &str| sink.warn(format_args!("a line without a name was read as more of {name}"));
    Attributes::parse(paragraph, on_stray)
        .ok_or_else(|| bad("the paragraph does not start with `name: value`"))
}

fn too_long(what: &str) -> Skip {
    bad(format_args!("the {what} is over the limit of {} bytes", limits::RECORD_BYTES))
}

/// Reads the next line into `line`, and returns false at the end of the file. A line that is too long is
/// counted as a bad record and passed over.
pub fn next_line(text: &mut Text, line: &mut Vec<u8>, sink: &mut dyn Sink) -> Result<bool> {
    loop {
        match text.next_line(line)? {
            Line::TooLong => sink.record(text.line, |_| Err(too_long("line"))),
            read => return Ok(read == Line::Read),
        }
    }
}

/// Reads an XML element as one record. If the element is over a limit, `parse` is not called.
pub fn element(element: &Element, sink: &mut dyn Sink, parse: impl FnOnce(&mut dyn Sink) -> Parsed) {
    sink.record(element.line, |sink| {
        element.fault.as_ref().map_or_else(|| parse(sink), |fault| Err(bad(fault)))
    });
}

/// Reads each paragraph of a text as one record. `starts_at` recognises the first line of a record, which
/// separates two records that have no empty line between them.
pub fn each_paragraph(
    text: Text,
    starts_at: StartsAt,
    sink: &mut dyn Sink,
    parse: impl Fn(&Attributes, &mut dyn Sink) -> Parsed + Sync,
) -> Result<()> {
    let charset = text.charset;
    let ending = paragraphs::read(text, starts_at, |chunks| {
        sink.in_parts(chunks.len(), &|part, sink| {
            if let Some(line) = chunks[part].oversized_line() {
                return sink.record(line, |_| Err(too_long("record")));
            }
            chunks[part].paragraphs(starts_at, |paragraph, line| {
                let paragraph = charset.decode(paragraph);
                sink.record(line, |sink| parse(&attributes(&paragraph, sink)?, sink));
            })
        })
    })?;
    if let Ending::Doubtful = ending {
        sink.warn("the last line has no newline: check that the file is whole");
    }
    Ok(())
}

/// Reads each element of the array `member` as one record. An absent member counts as an empty array.
pub fn each_element<T: DeserializeOwned>(
    document: &Document,
    member: &str,
    sink: &mut dyn Sink,
    parse: impl Fn(&T, &mut dyn Sink) -> Parsed + Sync,
) -> Result<()> {
    let elements = document.elements(member)?;
    let parts: Vec<_> = elements.chunks(ELEMENTS_AT_ONCE).collect();
    sink.in_parts(parts.len(), &|part, sink| {
        for element in parts[part] {
            sink.record(element.line, |sink| parse(&json::object(element.text).map_err(bad)?, sink));
        }
    });
    Ok(())
}
