//! Chooses among the text formats that are neither XML nor JSON, by the lines at the start of a file.
//!
//! Formats of plain rows are tried first, and need the evidence of many lines. Any other format needs only
//! one line that gives it away, and what precedes that line is passed over as a title.

use anyhow::{Result, bail};

use super::formats::{Formats, Outcome, ambiguous};
use crate::format::reader::{Format, Reader, RowReader, is_comment};
use crate::format::sink::Sink;
use crate::syntax::lines::Text;
use crate::syntax::xml::IS_HTML;

/// A line at the start of a file that is neither blank nor a comment.
pub struct ContentLine<'a> {
    /// How many lines of the file precede this one.
    pub index: usize,
    /// The line, without its newline.
    pub text: &'a str,
}

/// Returns the lines of `head` that are not blank, and start with neither `#` nor `%`.
pub fn content_lines(head: &str) -> impl Iterator<Item = ContentLine<'_>> {
    let lines = head.split('\n').enumerate().map(|(index, text)| ContentLine { index, text });
    lines.filter(|line| !line.text.trim().is_empty() && !line.text.trim().starts_with(['#', '%']))
}

/// Reads a file with the reader that its first lines call for. `head` is a copy of the start of `text`.
pub fn read(head: &str, text: Text, formats: Formats, sink: &mut dyn Sink) -> Result<Outcome> {
    let rows: Vec<&str> =
        content_lines(head).map(|line| line.text).filter(|line| !is_comment(line)).collect();
    if let Some(reader) = row_reader(&rows, formats)? {
        return (reader.read)(text, sink).map(|()| Outcome::Read);
    }
    for line in content_lines(head) {
        for reader in formats.readers() {
            if let Reader::Lines(reader) = reader
                && (reader.starts_at)(line.text)
            {
                let earlier = reader
                    .may_start_at
                    .and_then(|is_data| content_lines(head).find(|line| is_data(line.text)));
                let start = earlier.map_or(line.index, |earlier| earlier.index.min(line.index));
                return (reader.read)(text.skip(start)?, sink).map(|()| Outcome::Read);
            }
        }
        if line.text.trim().to_ascii_lowercase().starts_with("<html") {
            bail!(IS_HTML);
        }
    }
    Ok(Outcome::Unrecognised)
}

/// Returns the reader of a format of rows, if the file has one.
///
/// The candidate is the format of the first line that any format claims. One row proves little, since a
/// README or a title may have such a line. So the candidate must claim half of all lines. Failing that, it
/// must claim the very first line, and more lines than any format that a single line gives away. If another
/// format then claims half as many lines as the candidate or more, the file is refused as ambiguous.
fn row_reader(lines: &[&str], formats: Formats) -> Result<Option<&'static RowReader>> {
    let claimed = |format: &Format| lines.iter().filter(|line| format.claims(line)).count();
    let first_claim = lines.iter().find_map(|line| formats.iter().find(|format| format.claims(line)));
    let Some(format @ Format { reader: Reader::Rows(reader), .. }) = first_claim else { return Ok(None) };
    let own = claimed(format);
    let is_likelier = |other: &Format| matches!(other.reader, Reader::Lines(_)) && claimed(other) >= own;
    let is_stray =
        || !lines.first().is_some_and(|line| format.claims(line)) || formats.iter().any(is_likelier);
    if own * 2 < lines.len() && is_stray() {
        return Ok(None);
    }
    match formats.iter().find(|other| other.name != format.name && claimed(other) * 2 >= own) {
        Some(other) => Err(ambiguous(format, other)),
        None => Ok(Some(reader)),
    }
}
