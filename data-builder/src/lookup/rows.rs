//! The lines or the CSV rows at the start of some bytes, as far as they are whole.

use std::borrow::Cow;

use encoding_rs::WINDOWS_1252;

/// A longer line is no value, and only its start is shown.
const LINE_BYTES: usize = 8 << 10;

#[derive(Default)]
pub struct Lines {
    /// Inside a line that was too long.
    is_skipping: bool,
}

impl Lines {
    /// The next line, which may be blank, and how many bytes it takes.
    pub fn next<'a>(&mut self, bytes: &'a [u8], has_ended: bool) -> Option<(&'a [u8], usize)> {
        let end = memchr::memchr2(b'\n', b'\r', bytes);
        if end.is_none() && (bytes.is_empty() || !has_ended && bytes.len() <= LINE_BYTES) {
            return None;
        }
        let line = &bytes[..end.unwrap_or(bytes.len()).min(LINE_BYTES)];
        let was_skipping = std::mem::replace(&mut self.is_skipping, end.is_none());
        Some((if was_skipping { &[] } else { line }, end.map_or(bytes.len(), |end| end + 1)))
    }
}

/// UTF-8, or else what a spreadsheet on Windows saves.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
}

/// Not a library's reader: those take a stray quote for the start of a cell, and the rows after it for its text.
pub struct Rows {
    delimiter: u8,
    /// A line feed now would belong to the row before.
    is_after_return: bool,
    /// How many rows were not UTF-8.
    pub guesses: u64,
}

enum Quotes {
    /// Where the text between them starts and ends, and where the cell ends.
    Around { start: usize, end: usize, cell_end: usize },
    /// The cell has none at its start, or they are part of its text.
    Plain,
}

impl Rows {
    pub fn new(delimiter: u8) -> Rows {
        Rows { delimiter, is_after_return: false, guesses: 0 }
    }

    /// The cells of the next row, which a blank line has none of, and how many bytes it takes.
    pub fn next(&mut self, bytes: &[u8], has_ended: bool) -> Option<(Vec<String>, usize)> {
        let start = usize::from(self.is_after_return && bytes.first() == Some(&b'\n'));
        let (cells, length) = match bytes.get(start)? {
            b'\n' | b'\r' => (Vec::new(), 1),
            _ => self.record(&bytes[start..], has_ended)?,
        };
        self.is_after_return = bytes[..start + length].ends_with(b"\r");
        Some((cells, start + length))
    }

    fn record(&mut self, bytes: &[u8], has_ended: bool) -> Option<(Vec<String>, usize)> {
        let (mut cells, mut at) = (Vec::new(), 0);
        let length = loop {
            let rest = &bytes[at..];
            let end = match self.quotes(rest, has_ended)? {
                Quotes::Around { start, end, cell_end } => {
                    cells.push((&rest[start..end], true));
                    cell_end
                }
                Quotes::Plain => {
                    let end = memchr::memchr3(self.delimiter, b'\n', b'\r', rest)
                        .or(has_ended.then_some(rest.len()))?;
                    cells.push((&rest[..end], false));
                    end
                }
            };
            at += end + 1;
            if rest.get(end) != Some(&self.delimiter) {
                break at.min(bytes.len());
            }
        };
        // By the row, since a short cell in Windows-1252 can pass for UTF-8.
        let is_utf8 = str::from_utf8(&bytes[..length]).is_ok();
        self.guesses += u64::from(!is_utf8);
        let text = |(cell, is_quoted): (&[u8], bool)| {
            let text = if is_utf8 { decode(cell) } else { WINDOWS_1252.decode_without_bom_handling(cell).0 };
            if is_quoted { text.replace("\"\"", "\"") } else { text.into_owned() }
        };
        Some((cells.into_iter().map(text).collect(), length))
    }

    /// Quotes are around a cell only if it ends where they do. `None` if more has to come first.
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
