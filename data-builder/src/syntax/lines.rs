//! A text stream that knows its line number.

use std::io::{BufRead, Read};

use anyhow::{Result, bail};
use rdap_edge::text::is_printable_ascii;

use crate::input::charset::{Charset, decode_hz};
use crate::limits;

pub struct Text<'a> {
    pub bytes: &'a mut dyn BufRead,
    pub charset: &'a Charset,
    /// How many lines have been read.
    pub line: u64,
}

#[derive(PartialEq, Eq)]
pub enum Line {
    Read,
    /// It was passed over.
    TooLong,
    End,
}

impl Text<'_> {
    /// Replaces `line` by the next one, with its newline if it has one.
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

    pub fn skip(mut self, lines: usize) -> Result<Self> {
        for _ in 0..lines {
            self.next_line(&mut Vec::new())?;
        }
        Ok(self)
    }
}

pub fn count_newlines(bytes: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', bytes).count() as u64
}

/// One trimmed line, with a space for each control character or no-break space. HZ is decoded.
pub fn clean(text: &str) -> String {
    let text = decode_hz(text);
    match is_printable_ascii(&text) {
        true => text.trim_ascii().to_owned(),
        false => text.replace(|c: char| c.is_control() || c == '\u{a0}', " ").trim().to_owned(),
    }
}
