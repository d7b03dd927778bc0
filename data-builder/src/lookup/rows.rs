//! Parses rows of CSV from input that may not have arrived in full, and decodes their text.
//!
//! The syntax is that of RFC 4180, with any one-byte delimiter, with CR, LF or CRLF after a row, and with
//! spaces allowed around a quoted cell. It differs in how it treats a stray quote, which logs often have. The
//! libraries' parsers take one at the start of a cell for an opening quote, and the rows after it for the
//! cell's text. This parser looks ahead to the next quote that is not doubled. The two enclose a cell only if
//! the cell ends there, and otherwise the first is plain text:
//!
//! | Input | Cells |
//! | --- | --- |
//! | `"a,b",c` | `a,b` and `c` |
//! | `"a,"b"` | `"a` and `b` |
//!
//! So a stray opening quote does swallow rows if that next quote happens to end a cell, since that cannot be
//! told from a cell with line breaks. And its row is not returned until the next quote or the end of the
//! input has arrived, or [`ROW_BYTES`] without either.

use super::batch::{Pending, ROW_BYTES, ROW_CELLS, Step, decode, decode_windows_1252};

/// A parser of the successive rows of one file.
pub struct RowParser {
    delimiter: u8,
    /// Whether the last row ended with a carriage return, so that a line feed now would belong to it.
    is_after_return: bool,
    /// Whether the next bytes are the rest of a row that is over a limit, up to the end of its line.
    is_skipping: bool,
}

/// One parsed row.
pub struct Row {
    /// The text of each cell, without its quotes. A blank line has no cells.
    pub cells: Vec<String>,
    /// Whether the row is over a limit, so that `cells` has only those before the limit.
    pub is_cut: bool,
    /// Whether the row is UTF-8. If not, it was read as Windows-1252.
    pub is_utf8: bool,
}

/// A cell before decoding, without the quotes around it.
struct RawCell<'a> {
    bytes: &'a [u8],
    is_quoted: bool,
}

/// Whether a cell is enclosed in quotes.
enum Quotes {
    /// The text between the quotes is `start..end`, and the cell ends at `cell_end`, after any spaces.
    Around { start: usize, end: usize, cell_end: usize },
    /// The cell has no quote at its start, or that quote is part of its text.
    Plain,
}

impl RowParser {
    /// Returns a parser for the start of a file whose cells are separated by `delimiter`.
    pub fn new(delimiter: u8) -> RowParser {
        RowParser { delimiter, is_after_return: false, is_skipping: false }
    }

    /// Parses the row at the start of the input. Returns `None` if there is no whole row.
    pub fn next(&mut self, input: Pending) -> Option<Step<Row>> {
        let step = match input.bytes.first()? {
            b'\n' if self.is_after_return => Step { found: None, length: 1 },
            _ if self.is_skipping => {
                let end = memchr::memchr2(b'\n', b'\r', input.bytes);
                self.is_skipping = end.is_none();
                Step { found: None, length: end.map_or(input.bytes.len(), |end| end + 1) }
            }
            b'\n' | b'\r' => {
                Step { found: Some(Row { cells: Vec::new(), is_cut: false, is_utf8: true }), length: 1 }
            }
            _ => self.parse_cells(input)?,
        };
        self.is_after_return = input.bytes[..step.length].ends_with(b"\r");
        Some(step)
    }

    fn parse_cells(&mut self, Pending { bytes, has_ended }: Pending) -> Option<Step<Row>> {
        // Nothing past the limit is looked at, so the result does not depend on how much has arrived.
        let is_at_limit = bytes.len() > ROW_BYTES;
        let (bytes, has_ended) = (&bytes[..bytes.len().min(ROW_BYTES)], has_ended && !is_at_limit);
        let (mut cells, mut at) = (Vec::new(), 0);
        let is_cut = loop {
            let rest = &bytes[at..];
            let end = match self.quotes(rest, has_ended).or(is_at_limit.then_some(Quotes::Plain))? {
                _ if cells.len() == ROW_CELLS => break true,
                Quotes::Around { start, end, cell_end } => {
                    cells.push(RawCell { bytes: &rest[start..end], is_quoted: true });
                    cell_end
                }
                Quotes::Plain => {
                    let end = match memchr::memchr3(self.delimiter, b'\n', b'\r', rest) {
                        None if is_at_limit => break true,
                        end => end.or(has_ended.then_some(rest.len()))?,
                    };
                    cells.push(RawCell { bytes: &rest[..end], is_quoted: false });
                    end
                }
            };
            at = bytes.len().min(at + end + 1);
            if rest.get(end) != Some(&self.delimiter) {
                break false;
            }
        };
        self.is_skipping = is_cut;
        // The encoding is chosen for the whole row, since a short cell in Windows-1252 can pass for UTF-8.
        let is_utf8 = str::from_utf8(&bytes[..at]).is_ok();
        let text = |RawCell { bytes, is_quoted }| {
            let text = if is_utf8 { decode(bytes) } else { decode_windows_1252(bytes) };
            if is_quoted { text.replace("\"\"", "\"") } else { text.into_owned() }
        };
        let row = Row { cells: cells.into_iter().map(text).collect(), is_cut, is_utf8 };
        Some(Step { found: Some(row), length: at.max(1) })
    }

    /// Finds the quotes around the first cell of `cell`, which runs on to the end of the pending input.
    /// Returns `None` if more input is needed to tell.
    fn quotes(&self, cell: &[u8], has_ended: bool) -> Option<Quotes> {
        let past_spaces = |from: usize| from + cell[from..].iter().take_while(|&&byte| byte == b' ').count();
        let start = past_spaces(0) + 1;
        if cell.get(start - 1) != Some(&b'"') {
            return Some(Quotes::Plain);
        }
        let mut quotes = memchr::memchr_iter(b'"', &cell[start..]).map(|at| start + at);
        while let Some(end) = quotes.next() {
            if cell.get(end + 1) == Some(&b'"') {
                quotes.next();
                continue;
            }
            let cell_end = past_spaces(end + 1);
            return match cell.get(cell_end) {
                None if !has_ended => None,
                Some(byte) if ![self.delimiter, b'\n', b'\r'].contains(byte) => Some(Quotes::Plain),
                _ => Some(Quotes::Around { start, end, cell_end }),
            };
        }
        has_ended.then_some(Quotes::Plain)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Parses a file that arrives in two parts, of which the first has `split` bytes.
    fn parse_split(file: &[u8], split: usize) -> Vec<Vec<String>> {
        let (mut parser, mut at, mut rows) = (RowParser::new(b','), 0, Vec::new());
        for (end, has_ended) in [(split, false), (file.len(), true)] {
            while let Some(step) = parser.next(Pending { bytes: &file[at..end], has_ended }) {
                at += step.length;
                rows.extend(step.found.map(|row| row.cells));
            }
        }
        rows
    }

    /// Checks the rows of a file, wherever its arrival is interrupted.
    #[track_caller]
    fn check(file: &[u8], expected: &[&[&str]]) {
        for split in 0..=file.len() {
            assert_eq!(parse_split(file, split), expected, "split at {split}");
        }
    }

    #[test]
    fn the_examples_of_rfc_4180_are_parsed() {
        let plain: &[&[&str]] = &[&["aaa", "bbb", "ccc"], &["zzz", "yyy", "xxx"]];
        check(b"aaa,bbb,ccc\r\nzzz,yyy,xxx\r\n", plain);
        check(b"aaa,bbb,ccc\r\nzzz,yyy,xxx", plain);
        check(b"\"aaa\",\"bbb\",\"ccc\"\r\nzzz,yyy,xxx", plain);
        check(b"\"aaa\",\"b\r\nbb\",\"ccc\"\r\nzzz", &[&["aaa", "b\r\nbb", "ccc"], &["zzz"]]);
        check(b"\"aaa\",\"b\"\"bb\",\"ccc\"", &[&["aaa", "b\"bb", "ccc"]]);
    }

    #[test]
    fn every_row_and_cell_stays() {
        check(b"a\n\nb\r\r\nc", &[&["a"], &[], &["b"], &[], &["c"]]);
        check(b",\"\", a , \"b,c\" ,", &[&["", "", " a ", "b,c", ""]]);
    }

    #[test]
    fn a_quote_that_does_not_enclose_its_cell_is_text() {
        check(b"5\" disk,\"a\"b\n", &[&["5\" disk", "\"a\"b"]]);
        check(b"\"a,b\nc,d\n", &[&["\"a", "b"], &["c", "d"]]);
        check(b"\"a\n\"\"\n\"b\"\n", &[&["\"a"], &[""], &["b"]]);
    }

    #[test]
    fn a_stray_opening_quote_pairs_with_the_next_quote_if_that_ends_a_cell() {
        check(b"\"a\nb\n5\",c\n", &[&["a\nb\n5", "c"]]);
        check(b"\"a\n\",b\"\n", &[&["a\n", "b\""]]);
    }

    #[test]
    fn an_open_quote_holds_its_row_back_until_the_input_ends() {
        assert!(RowParser::new(b',').next(Pending { bytes: b"\"a\nb\nc\n", has_ended: false }).is_none());
    }

    #[test]
    fn a_row_that_is_not_utf8_is_windows_1252_in_every_cell() {
        check(b"\xc3\xa9,\x80\n\xc3\xa9\n", &[&["Ã©", "€"], &["é"]]);
    }
}
