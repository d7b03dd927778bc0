//! Finds the top-level values in a stream: one document, an array, JSON Lines or a text sequence.

use anyhow::{Result, bail, ensure};

use crate::limits;
use crate::syntax::lines::Text;

const RECORD_SEPARATOR: u8 = 0x1e;
const LARGE_BYTES: usize = 4 << 20;

pub struct Frames<'a> {
    pub text: Text<'a>,
    in_array: bool,
    /// The last value stood on one line, so a brace that starts a line starts a value.
    one_per_line: bool,
    /// The last value nests deeper than the limit.
    pub is_too_deep: bool,
}

#[derive(Default)]
struct Position {
    depth: usize,
    in_string: bool,
    escaped: bool,
}

pub fn too_deep() -> String {
    format!("the JSON nests deeper than the limit of {}", limits::NESTING)
}

impl<'a> Frames<'a> {
    pub fn new(text: Text<'a>) -> Self {
        Frames { text, in_array: false, one_per_line: false, is_too_deep: false }
    }

    /// Replaces `frame` by the next value, and returns its first line. A broken value is cut off
    /// where the next one must start, and left for the parser to refuse.
    pub fn next(&mut self, frame: &mut Vec<u8>) -> Result<Option<u64>> {
        frame.clear();
        self.is_too_deep = false;
        if !self.skip_separators()? {
            return if self.in_array {
                bail!("the JSON is truncated: its array is not closed")
            } else {
                Ok(None)
            };
        }
        let first_line = self.text.line + 1;
        let (mut at, mut previous) = (Position::default(), 0);
        loop {
            let buffer = self.text.bytes.fill_buf()?;
            if buffer.is_empty() && at.depth > 0 {
                ensure!(!self.is_too_deep, "line {first_line}: {}", too_deep());
                bail!("the JSON is truncated: the value at line {first_line} does not end");
            }
            let mut end = buffer.is_empty().then_some(0);
            let mut index = 0;
            while let Some(&byte) = buffer.get(index) {
                // Most of a large document is in strings, where few bytes matter.
                if at.in_string && !at.escaped && is_plain(byte) {
                    index += buffer[index..].iter().take_while(|&&byte| is_plain(byte)).count();
                    previous = byte;
                    continue;
                }
                let starts_next =
                    byte == RECORD_SEPARATOR || self.one_per_line && byte == b'{' && previous == b'\n';
                if starts_next || byte == b'\n' && (at.in_string && self.one_per_line || at.depth == 0) {
                    end = Some(index);
                    break;
                }
                previous = byte;
                self.text.line += u64::from(byte == b'\n');
                if at.closes_with(byte) {
                    end = Some(index + 1);
                    break;
                }
                self.is_too_deep |= at.depth > limits::NESTING;
                index += 1;
            }
            let used = end.unwrap_or(buffer.len());
            if frame.len() + used > frame.capacity().max(LARGE_BYTES) {
                // Memory costs only once it is touched, and each doubling would touch as much again.
                let _ = frame.try_reserve(frame.len().saturating_mul(31));
            }
            frame.extend_from_slice(&buffer[..used]);
            self.text.bytes.consume(used);
            if frame.len() > limits::DOCUMENT_BYTES {
                bail!(
                    "the JSON value at line {first_line} is over the limit of {} bytes",
                    limits::DOCUMENT_BYTES
                );
            }
            if end.is_some() {
                self.one_per_line |= first_line == self.text.line + 1 && !self.in_array;
                return Ok(Some(first_line));
            }
        }
    }

    /// False at the end of the stream.
    fn skip_separators(&mut self) -> Result<bool> {
        loop {
            match self.text.bytes.fill_buf()?.first() {
                None => return Ok(false),
                Some(b'\n') => self.text.line += 1,
                Some(b' ' | b'\t' | b'\r' | b',' | &RECORD_SEPARATOR) => {}
                Some(b'[') if !self.in_array => self.in_array = true,
                Some(b']') if self.in_array => self.in_array = false,
                Some(_) => return Ok(true),
            }
            self.text.bytes.consume(1);
        }
    }
}

fn is_plain(byte: u8) -> bool {
    byte > b'"' && byte != b'\\'
}

impl Position {
    /// Moves past a byte, and says whether it closes the top-level value.
    fn closes_with(&mut self, byte: u8) -> bool {
        match byte {
            _ if self.escaped => self.escaped = false,
            b'\\' => self.escaped = self.in_string,
            b'"' => self.in_string = !self.in_string,
            _ if self.in_string => {}
            b'{' | b'[' => self.depth += 1,
            b'}' | b']' => {
                self.depth = self.depth.saturating_sub(1);
                return self.depth == 0;
            }
            _ => {}
        }
        false
    }
}
