//! Splits input that may not have arrived in full into lines.

use super::batch::{KEPT_BYTES, Pending, ROW_BYTES, Step};

/// A splitter of the successive lines of one input.
pub struct LineSplitter {
    /// The most bytes of a line. The rest of a longer one is dropped as it arrives.
    limit: usize,
    /// A byte that ends a line, as a line feed does.
    other_end: u8,
    /// Whether the next bytes are the rest of a line whose start was already returned.
    is_skipping: bool,
    /// Whether the last line ended with a carriage return, so that a line feed now would belong to it.
    is_after_return: bool,
}

/// One line, which may be blank.
pub struct Line<'a> {
    /// The line without its line break.
    pub bytes: &'a [u8],
    /// Whether the line is over the limit, so that `bytes` is only its start.
    pub is_cut: bool,
}

/// Returns the start of a row that is too long. It splits no character of UTF-8.
pub fn kept_start(bytes: &[u8]) -> &[u8] {
    let is_boundary = |&at: &usize| bytes.get(at).is_none_or(|byte| byte & 0xc0 != 0x80);
    &bytes[..(KEPT_BYTES - 3..=KEPT_BYTES).rfind(is_boundary).unwrap_or(KEPT_BYTES).min(bytes.len())]
}

impl LineSplitter {
    /// Returns a splitter for a list of values, which are short, and may end with a carriage return alone.
    pub fn for_list() -> LineSplitter {
        LineSplitter { limit: KEPT_BYTES, other_end: b'\r', is_skipping: false, is_after_return: false }
    }

    /// Returns a splitter for a log. A carriage return inside a line is text there, since a client may have
    /// sent it.
    pub fn for_log() -> LineSplitter {
        LineSplitter { limit: ROW_BYTES, other_end: b'\n', is_skipping: false, is_after_return: false }
    }

    /// Returns the line at the start of the input, or `None` if there is no whole line.
    pub fn next<'a>(&mut self, Pending { bytes, has_ended }: Pending<'a>) -> Option<Step<Line<'a>>> {
        if *bytes.first()? == b'\n' && std::mem::take(&mut self.is_after_return) {
            return Some(Step { found: None, length: 1 });
        }
        let end = memchr::memchr2(b'\n', self.other_end, bytes);
        if end.is_none() && !has_ended && !self.is_skipping && bytes.len() <= self.limit {
            return None;
        }
        let line = &bytes[..end.unwrap_or(bytes.len())];
        let is_cut = line.len() > self.limit;
        let line = if is_cut { kept_start(line) } else { line.strip_suffix(b"\r").unwrap_or(line) };
        self.is_after_return = end.is_some_and(|end| bytes[end] == b'\r');
        let was_skipping = std::mem::replace(&mut self.is_skipping, end.is_none());
        Some(Step {
            found: (!was_skipping).then_some(Line { bytes: line, is_cut }),
            length: end.map_or(bytes.len(), |end| end + 1),
        })
    }
}
