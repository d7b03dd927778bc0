//! Splits JSON that is not laid out in lines: the elements of an array, or indented objects one after
//! another.
//!
//! The splitter only follows strings and brackets, so that it can pass over an element of any size without
//! holding it, and so that a fault inside one element does not spoil the next. `object.rs` checks the syntax.

use super::batch::{Pending, ROW_BYTES, Step};
use super::lines::{Line, kept_start};

/// A splitter of the successive elements of one input.
#[derive(Default)]
pub struct ElementSplitter {
    /// Whether an array has started and has not ended.
    pub is_in_array: bool,
    /// How many of the pending bytes have been scanned. They are the start of an element.
    scanned: usize,
    /// How many of the element's brackets are open.
    depth: usize,
    /// How many of those are the brackets of arrays.
    arrays: usize,
    place: Place,
    /// Whether the element is too long, and its start was already returned.
    is_skipping: bool,
}

/// Where the next byte lies.
#[derive(Clone, Copy, Default, PartialEq)]
enum Place {
    #[default]
    OutsideString,
    InString,
    AfterBackslash,
    InComment,
}

/// Returns whether a text starts with a comment, or with the fence of a block of Markdown. JSON has neither,
/// but a file that someone has edited or pasted may.
pub fn is_comment(text: &[u8]) -> bool {
    matches!(text.first(), Some(b'#' | b'/' | b'`'))
}

impl ElementSplitter {
    /// Returns the element at the start of the input, or `None` if there is no whole element.
    pub fn next<'a>(&mut self, Pending { bytes, has_ended }: Pending<'a>) -> Option<Step<Line<'a>>> {
        let first = *bytes.first()?;
        if self.scanned == 0 && !self.is_skipping && self.is_between_elements(first) {
            return Some(Step { found: None, length: 1 });
        }
        if self.scanned == 0 && !self.is_skipping && is_comment(bytes) {
            self.place = Place::InComment;
        }
        let end = self.scan(bytes);
        let length = end.unwrap_or(bytes.len());
        let is_cut = length > ROW_BYTES;
        if end.is_none() && !has_ended && !is_cut && !self.is_skipping {
            self.scanned = length;
            return None;
        }
        self.scanned = 0;
        let was_skipping = std::mem::replace(&mut self.is_skipping, end.is_none());
        let bytes = if is_cut { kept_start(bytes) } else { &bytes[..length] };
        Some(Step { found: (!was_skipping).then_some(Line { bytes, is_cut }), length })
    }

    /// Returns whether a byte lies between elements, and takes note of the array's own brackets.
    fn is_between_elements(&mut self, byte: u8) -> bool {
        match byte {
            b'[' if !self.is_in_array => self.is_in_array = true,
            b']' => self.is_in_array = false,
            _ => return byte == b',' || byte.is_ascii_whitespace(),
        }
        true
    }

    /// Returns whether an object that follows this part of an element is the next element. It is if it starts
    /// a line at a point where JSON allows no value.
    fn is_torn_after(&self, part: &[u8]) -> bool {
        part.ends_with(b"\n")
            && match part.trim_ascii_end().last() {
                None | Some(b':' | b'[') => false,
                Some(b',') => self.arrays == 0,
                Some(_) => true,
            }
    }

    /// Scans the bytes that are new, and returns the length of the element if it ends among them.
    fn scan(&mut self, bytes: &[u8]) -> Option<usize> {
        for (at, &byte) in bytes.iter().enumerate().skip(self.scanned) {
            match (self.place, byte) {
                (Place::InComment, b'\n') => {
                    self.place = Place::OutsideString;
                    return Some(at + 1);
                }
                (Place::InComment, _) => {}
                // A string has no line break, so one shows that its closing quote is missing.
                (Place::InString, b'"' | b'\n') => self.place = Place::OutsideString,
                (Place::InString, b'\\') => self.place = Place::AfterBackslash,
                (Place::InString | Place::AfterBackslash, _) | (_, b'"') => self.place = Place::InString,
                (_, b',' | b']' | b'\n' | b'{') if self.depth == 0 && at > 0 => return Some(at),
                (_, b'{') if self.is_torn_after(&bytes[..at]) => {
                    (self.depth, self.arrays) = (0, 0);
                    return Some(at);
                }
                (_, b'{' | b'[') => {
                    self.depth += 1;
                    self.arrays += usize::from(byte == b'[');
                }
                (_, b'}' | b']') if self.depth > 1 => {
                    self.depth -= 1;
                    self.arrays = self.arrays.saturating_sub(usize::from(byte == b']'));
                }
                (_, b'}' | b']') => {
                    (self.depth, self.arrays) = (0, 0);
                    return Some(at + 1);
                }
                _ => {}
            }
        }
        None
    }
}
