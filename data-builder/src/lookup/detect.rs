//! Chooses the reader for an input that has columns, by its first lines.
//!
//! JSON shows at its first character. A Zeek or W3C log has a line that names its fields, and must be
//! recognised by it: read as CSV, that line's first word would count as a column, and every name would be off
//! by one. But such a line may also be a title or part of a cell in CSV, so a heading of CSV that has the
//! column takes precedence. Anything else is CSV too.

use anyhow::Result;
use serde::de::IgnoredAny;

use super::batch::{Pending, ROW_CELLS, Reader, decode};
use super::dialect::{Dialect, FieldsLine, ZeekMarks};
use super::elements::is_comment;
use super::json::{JsonLayout, JsonReader};
use super::layout::{CsvLayout, MAX_TITLE_ROWS, SEARCHED_BYTES};
use super::lines::LineSplitter;
use super::log::LogReader;
use super::shape::{Names, find_column};
use super::table::CsvReader;

/// What the start of the input says about one format.
enum Verdict<T> {
    Yes(T),
    No,
    /// More input is needed to tell.
    Undecided,
}

/// The first line that names a log's fields.
struct LogHeader {
    dialect: Dialect,
    fields: Vec<String>,
    /// How many bytes of the input come before the line.
    offset: usize,
}

/// Returns the reader for the input that starts with these bytes, or `None` if more input is needed to tell.
pub fn detect(input: Pending, has_byte_order_mark: bool, names: &Names) -> Result<Option<Box<dyn Reader>>> {
    let may_wait = !input.has_ended && input.bytes.len() <= SEARCHED_BYTES;
    match json_layout(input) {
        Verdict::Yes(layout) => return Ok(Some(Box::new(JsonReader::new(layout, names)))),
        Verdict::Undecided if may_wait => return Ok(None),
        _ => {}
    }
    let first = names.columns.first().map_or("", String::as_str);
    match log_header(input) {
        Verdict::Yes(header) => {
            return Ok(match csv_despite(&header, input, first) {
                Verdict::Yes(layout) => Some(Box::new(CsvReader::new(layout, has_byte_order_mark, names)?)),
                Verdict::Undecided if may_wait => None,
                _ => Some(Box::new(LogReader::new(header.dialect, names))),
            });
        }
        Verdict::Undecided if may_wait => return Ok(None),
        _ => {}
    }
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
                _ if line.trim_ascii_end() == b"{" => Verdict::Yes(JsonLayout::Indented),
                _ => torn_or_indented(Pending { bytes: start, ..input }),
            }
        }
        _ => Verdict::No,
    }
}

/// Returns the layout of JSON whose first line has some members of an object. That line is torn if the lines
/// below do not complete the object, and one of them is an object by itself.
fn torn_or_indented(Pending { bytes, has_ended }: Pending) -> Verdict<JsonLayout> {
    let lines = || bytes.split(|&byte| byte == b'\n');
    let may_wait = !has_ended && bytes.len() <= SEARCHED_BYTES;
    match serde_json::Deserializer::from_slice(bytes).into_iter::<IgnoredAny>().next() {
        Some(Ok(_)) => Verdict::Yes(JsonLayout::Indented),
        Some(Err(cause)) if cause.is_eof() && may_wait => Verdict::Undecided,
        _ if lines().any(|line| is_object(line.trim_ascii_start())) => Verdict::Yes(JsonLayout::Lines),
        _ if may_wait && lines().nth(MAX_TITLE_ROWS + 1).is_none() => Verdict::Undecided,
        _ => Verdict::Yes(JsonLayout::Indented),
    }
}

/// Returns the layout of an input that is CSV with this column, although a line looks like a log's header.
fn csv_despite(header: &LogHeader, input: Pending, column: &str) -> Verdict<CsvLayout> {
    let is_csv = |layout: &CsvLayout| {
        let start = layout.heading.first().map(|cell| cell.to_ascii_lowercase()).unwrap_or_default();
        !layout.is_among_data() && !["#fields", "#types", "#path"].iter().any(|word| start.starts_with(word))
    };
    let above = Pending { bytes: &input.bytes[..header.offset], has_ended: true };
    match CsvLayout::find(above, column).or_else(|_| CsvLayout::find(input, column)) {
        Ok(Some(layout)) if is_csv(&layout) => Verdict::Yes(layout),
        Ok(None) if find_column(&header.fields, column).is_none() => Verdict::Undecided,
        _ => Verdict::No,
    }
}

fn log_header(mut input: Pending) -> Verdict<LogHeader> {
    let length = input.bytes.len();
    let (mut lines, mut marks, mut other_rows) = (LineSplitter::for_log(), ZeekMarks::default(), 0);
    while other_rows <= MAX_TITLE_ROWS
        && let Some(step) = lines.next(input)
    {
        let offset = length - input.bytes.len();
        input = input.after(step.length);
        let Some(line) = step.found.map(|line| decode(line.bytes)) else { continue };
        if let Some(FieldsLine { dialect, names }) = FieldsLine::parse(&line, &marks) {
            let fields = dialect.cells(names).take(ROW_CELLS).map(String::from).collect();
            return Verdict::Yes(LogHeader { dialect, fields, offset });
        }
        marks.declare(&line);
        other_rows += usize::from(!line.starts_with('#') && !line.trim().is_empty());
    }
    // Without a line feed, a row may have arrived all the same, since CSV also ends one at a carriage return.
    let has_row = other_rows > 0 || input.bytes.first().is_some_and(|&byte| byte != b'#');
    if has_row { Verdict::No } else { Verdict::Undecided }
}
