//! Finds where each top-level JSON value of a stream starts and ends, without parsing it.
//!
//! The text of one such value is a frame. A stream may be one document, an array of values, JSON Lines, or a
//! JSON text sequence (RFC 7464). [`Frames`] reads them all alike: it passes over what separates values, and
//! then counts brackets outside strings until the value closes.
//!
//! A broken value may never close, and must not swallow those after it. So a frame also ends at a record
//! separator. Once the stream has shown itself to have one value to a line, a frame ends as well at a newline
//! inside a string, and before a `{` that starts a line.

use std::fmt;

use anyhow::{Result, bail, ensure};

use crate::limits;
use crate::syntax::lines::Text;

/// The byte that precedes each value of a JSON text sequence.
const RECORD_SEPARATOR: u8 = 0x1e;
/// The size past which a frame no longer grows by doubling.
const LARGE_BYTES: usize = 4 << 20;

/// A reader of the top-level values of one stream.
pub struct Frames<'a> {
    text: Text<'a>,
    /// Whether the values are the elements of an array that has not been closed yet.
    in_array: bool,
    /// Whether a value outside an array has stood on one line, so that the stream is taken for JSON Lines.
    one_per_line: bool,
    /// Whether the value that was returned last nests deeper than [`limits::NESTING`].
    pub is_too_deep: bool,
}

/// Where a scan stands in the structure of one value.
#[derive(Default)]
struct Position {
    depth: usize,
    in_string: bool,
    /// Whether the previous byte was a backslash that escapes the next one.
    escaped: bool,
}

/// The error for a stream that ends inside a value.
#[derive(Debug)]
pub struct Unclosed {
    /// The number of the line on which the value starts.
    pub line: u64,
}

impl fmt::Display for Unclosed {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "the JSON is truncated: the value at line {} does not end", self.line)
    }
}

/// Returns the message for a value that nests too deeply.
pub fn too_deep_message() -> String {
    format!("the JSON nests deeper than the limit of {}", limits::NESTING)
}

impl<'a> Frames<'a> {
    /// Starts to read values at the current position of `text`.
    pub fn new(text: Text<'a>) -> Self {
        Frames { text, in_array: false, one_per_line: false, is_too_deep: false }
    }

    /// Replaces `frame` by the next value, and returns the number of its first line, or `None` at the end. A
    /// broken value is cut off where the next one must start, and left for the parser to refuse.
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
        let (mut position, mut previous) = (Position::default(), 0);
        loop {
            let buffer = self.text.bytes.fill_buf()?;
            if buffer.is_empty() && position.depth > 0 {
                ensure!(!self.is_too_deep, "line {first_line}: {}", too_deep_message());
                bail!(Unclosed { line: first_line });
            }
            let mut end = buffer.is_empty().then_some(0);
            let mut index = 0;
            while let Some(&byte) = buffer.get(index) {
                // Most of a large document is in strings, where few bytes matter.
                if position.in_string && !position.escaped && is_plain(byte) {
                    index += buffer[index..].iter().take_while(|&&byte| is_plain(byte)).count();
                    previous = byte;
                    continue;
                }
                let starts_next =
                    byte == RECORD_SEPARATOR || self.one_per_line && byte == b'{' && previous == b'\n';
                if starts_next
                    || byte == b'\n' && (position.in_string && self.one_per_line || position.depth == 0)
                {
                    end = Some(index);
                    break;
                }
                previous = byte;
                self.text.line += u64::from(byte == b'\n');
                if position.closes_with(byte) {
                    end = Some(index + 1);
                    break;
                }
                self.is_too_deep |= position.depth > limits::NESTING;
                index += 1;
            }
            let used = end.unwrap_or(buffer.len());
            if frame.len() + used > frame.capacity().max(LARGE_BYTES) {
                // A large frame grows 32-fold at once. Memory costs only once it is touched, and the copy
                // at each doubling would touch as much again.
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

    /// Moves to the start of the next value. Returns false at the end of the stream.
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

/// Returns whether a byte in a string can neither end it, escape the next byte, nor end the frame. One
/// comparison rules out the quote and all control characters, and with them the harmless space and `!`.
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::lines::with_text;

    /// Returns `LINE: TEXT` for each frame.
    fn frames(input: &str) -> Result<Vec<String>> {
        with_text(input, |text| {
            let (mut frames, mut frame, mut found) = (Frames::new(text), Vec::new(), Vec::new());
            while let Some(line) = frames.next(&mut frame)? {
                let text = if frames.is_too_deep { "too deep" } else { str::from_utf8(&frame)?.trim_end() };
                found.push(format!("{line}: {text}"));
            }
            Ok(found)
        })
    }

    #[test]
    fn arrays_lines_and_text_sequences_give_the_same_frames() {
        for input in ["[{\"a\":[1]},\n{}]", "{\"a\":[1]}\r\n{}", "\x1e{\"a\":[1]}\n\x1e{}\n"] {
            assert_eq!(frames(input).unwrap(), ["1: {\"a\":[1]}", "2: {}"]);
        }
    }

    #[test]
    fn a_value_may_span_lines_and_have_brackets_in_its_strings() {
        let value = "{\"a\":\n{\"b\": \"}\\\"}\\\\\"}\n}";
        assert_eq!(frames(&format!("{value}\n{{}}")).unwrap(), [&format!("1: {value}"), "4: {}"]);
    }

    #[test]
    fn a_broken_value_does_not_swallow_the_next() {
        assert_eq!(frames("{}\n{\"a\n{\"b\":\n{}\n").unwrap(), ["1: {}", "2: {\"a", "3: {\"b\":", "4: {}"]);
        assert_eq!(frames("\x1e{\"a\x1e{}").unwrap(), ["1: {\"a", "1: {}"]);
    }

    #[test]
    fn a_value_that_nests_past_the_limit_is_marked() {
        let nested = |depth| "{\"a\":".repeat(depth) + "1" + &"}".repeat(depth);
        let found = frames(&[nested(65), nested(64)].join("\n")).unwrap();
        assert_eq!(found, ["1: too deep", &format!("2: {}", nested(64))]);
    }

    #[test]
    fn a_stream_that_ends_early_is_truncated() {
        let error = |input| frames(input).unwrap_err().to_string();
        assert_eq!(error("{}\n{\"a\":"), "the JSON is truncated: the value at line 2 does not end");
        assert_eq!(error("[{},"), "the JSON is truncated: its array is not closed");
    }
}
