//! Chooses the reader for an input that has columns, by its first lines.
//!
//! JSON shows at its first character. A Zeek or W3C log has a line that names its fields, and must be
//! recognised by it: read as CSV, that line's first word would count as a column, and every name would be off
//! by one. Anything else is CSV.

use anyhow::Result;
use serde::de::IgnoredAny;

use super::batch::{Pending, Reader, decode};
use super::dialect::{FieldsLine, ZeekMarks};
use super::elements::is_comment;
use super::json::{JsonLayout, JsonReader};
use super::layout::{CsvLayout, MAX_TITLE_ROWS, SEARCHED_BYTES};
use super::lines::LineSplitter;
use super::log::LogReader;
use super::shape::Names;
use super::table::CsvReader;

/// What the start of the input says about one format.
enum Verdict<T> {
    Yes(T),
    No,
    /// More input is needed to tell.
    Undecided,
}

/// Returns the reader for the input that starts with these bytes, or `None` if more input is needed to tell.
pub fn detect(input: Pending, has_byte_order_mark: bool, names: &Names) -> Result<Option<Box<dyn Reader>>> {
    let may_wait = !input.has_ended && input.bytes.len() <= SEARCHED_BYTES;
    match json_layout(input) {
        Verdict::Yes(layout) => return Ok(Some(Box::new(JsonReader::new(layout, names)))),
        Verdict::Undecided if may_wait => return Ok(None),
        _ => {}
    }
    match log_reader(input, names) {
        Verdict::Yes(reader) => return Ok(Some(Box::new(reader))),
        Verdict::Undecided if may_wait => return Ok(None),
        _ => {}
    }
    let first = names.columns.first().map_or("", String::as_str);
    match CsvLayout::find(input, first) {
        Ok(Some(layout)) => Ok(Some(Box::new(CsvReader::new(layout, has_byte_order_mark, names)?))),
        // A JSON log may start with a banner, or in the middle of a line.
        _ if input.bytes.split(|&byte| byte == b'\n').take(MAX_TITLE_ROWS + 1).any(is_object) => {
            Ok(Some(Box::new(JsonReader::new(JsonLayout::Lines, names))))
        }
        undecided => undecided.map(|_| None),
    }
}

fn is_object(line: &[u8]) -> bool {
    line.starts_with(b"{") && serde_json::from_str::<IgnoredAny>(&decode(line)).is_ok()
}

fn json_layout(input: Pending) -> Verdict<JsonLayout> {
    let mut start = input.bytes.trim_ascii_start();
    while is_comment(start) {
        start = start[memchr::memchr(b'\n', start).unwrap_or(start.len())..].trim_ascii_start();
    }
    let Some((first, rest)) = start.split_first() else { return Verdict::Undecided };
    // A heading of CSV may start with a bracket too, as in `[time],ip`.
    match (first, rest.trim_ascii_start().first()) {
        (b'[' | b'{', None) => Verdict::Undecided,
        (b'[', Some(b'{' | b']')) => Verdict::Yes(JsonLayout::Array),
        (b'{', Some(b'"' | b'}')) => {
            let (line, below) = start.split_at(memchr::memchr(b'\n', start).unwrap_or(start.len()));
            let (space, next) = below.split_at(below.len() - below.trim_ascii_start().len());
            // A first line that is no whole object is either damaged, or the start of an indented one.
            match next.first() {
                _ if is_object(line) => Verdict::Yes(JsonLayout::Lines),
                None if !input.has_ended && line.len() <= SEARCHED_BYTES => Verdict::Undecided,
                Some(b'{') if space.ends_with(b"\n") => Verdict::Yes(JsonLayout::Lines),
                _ => Verdict::Yes(JsonLayout::Indented),
            }
        }
        _ => Verdict::No,
    }
}

fn log_reader(mut input: Pending, names: &Names) -> Verdict<LogReader> {
    let (mut lines, mut marks, mut other_rows) = (LineSplitter::for_log(), ZeekMarks::default(), 0);
    while other_rows <= MAX_TITLE_ROWS
        && let Some(step) = lines.next(input)
    {
        input = input.after(step.length);
        let Some(line) = step.found.map(|line| decode(line.bytes)) else { continue };
        if let Some(FieldsLine { dialect, .. }) = FieldsLine::parse(&line, &marks) {
            return Verdict::Yes(LogReader::new(dialect, names));
        }
        marks.declare(&line);
        other_rows += usize::from(!line.starts_with('#') && !line.trim().is_empty());
    }
    // Without a line feed, a row may have arrived all the same, since CSV also ends one at a carriage return.
    let has_row = other_rows > 0 || input.bytes.first().is_some_and(|&byte| byte != b'#');
    if has_row { Verdict::No } else { Verdict::Undecided }
}
