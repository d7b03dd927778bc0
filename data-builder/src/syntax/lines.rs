//! Reads a stream line by line, and cleans the values that are found in it.

use std::io::{BufRead, Read};

use anyhow::{Result, bail};
use rdap_edge::text::is_printable_ascii;

use crate::input::charset::{Charset, decode_hz};
use crate::limits;

/// A stream of text that knows its line number. Whoever reads `bytes` directly keeps `line` up to date.
pub struct Text<'a> {
    /// The bytes that are still to be read. They are compatible with ASCII, but need not be UTF-8.
    pub bytes: &'a mut dyn BufRead,
    /// The decoder for each record that is cut from the bytes.
    pub charset: &'a Charset,
    /// How many lines have been read.
    pub line: u64,
}

/// What [`Text::next_line`] found.
#[derive(PartialEq, Eq)]
pub enum Line {
    /// A line was read.
    Read,
    /// The line was over [`limits::RECORD_BYTES`], and was passed over.
    TooLong,
    /// The stream has no more lines.
    End,
}

impl Text<'_> {
    /// Replaces `line` by the next one, with its newline if it has one. The line number advances even at the
    /// end of the stream.
    pub fn next_line(&mut self, line: &mut Vec<u8>) -> Result<Line> {
        line.clear();
        self.line += 1;
        match self.bytes.take(limits::RECORD_BYTES as u64 + 1).read_until(b'\n', line)? {
            0 => return Ok(Line::End),
            1..=limits::RECORD_BYTES => return Ok(Line::Read),
            _ => {}
        }
        while !line.ends_with(b"\n") {
            line.clear();
            if self.bytes.take(1 << 20).read_until(b'\n', line)? == 0 {
                bail!(
                    "line {} is over the limit of {} bytes, and does not end",
                    self.line,
                    limits::RECORD_BYTES
                );
            }
        }
        Ok(Line::TooLong)
    }

    /// Passes over a number of lines.
    pub fn skip(mut self, lines: usize) -> Result<Self> {
        for _ in 0..lines {
            self.next_line(&mut Vec::new())?;
        }
        Ok(self)
    }
}

/// Calls `read` with a [`Text`] of bytes in memory.
#[cfg(test)]
pub fn with_text<T>(input: impl AsRef<[u8]>, read: impl FnOnce(Text) -> T) -> T {
    read(Text { bytes: &mut input.as_ref(), charset: &Charset::new(None), line: 0 })
}

/// Returns how many lines end in `bytes`.
pub fn count_newlines(bytes: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', bytes).count() as u64
}

/// Returns a value as one trimmed line, with a space for each control character or no-break space. Chinese in
/// HZ is decoded.
pub fn clean(text: &str) -> String {
    let text = decode_hz(text);
    match is_printable_ascii(&text) {
        true => text.trim_ascii().to_owned(),
        false => text.replace(|c: char| c.is_control() || c == '\u{a0}', " ").trim().to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_numbered_and_keep_their_newline() {
        with_text("title\none\r\ntwo", |text| {
            let (mut text, mut line) = (text.skip(1).unwrap(), Vec::new());
            for (number, expected) in [(2, "one\r\n"), (3, "two")] {
                assert!(text.next_line(&mut line).unwrap() == Line::Read);
                assert_eq!((text.line, &line[..]), (number, expected.as_bytes()));
            }
            assert!(text.next_line(&mut line).unwrap() == Line::End);
        });
    }

    #[test]
    fn a_line_over_the_limit_is_passed_over_unless_it_never_ends() {
        let long = "x".repeat(limits::RECORD_BYTES + 1);
        with_text(format!("{long}\nnext\n{long}"), |mut text| {
            let mut line = Vec::new();
            assert!(text.next_line(&mut line).unwrap() == Line::TooLong);
            assert!(text.next_line(&mut line).unwrap() == Line::Read && line == b"next\n");
            let error = text.next_line(&mut line).err().unwrap().to_string();
            assert_eq!(error, "line 3 is over the limit of 16777216 bytes, and does not end");
        });
    }

    #[test]
    fn a_clean_value_is_trimmed_and_has_no_control_characters() {
        assert_eq!(clean("  Acme Networks "), "Acme Networks");
        assert_eq!(clean("\tCafé\u{a0}du\x1bParc\r\n"), "Café du Parc");
    }
}
