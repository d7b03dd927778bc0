//! Splits input that may not have arrived in full into lines, of which each holds one value.

/// The most of a line that is kept. No value is this long, so the rest is dropped as it arrives.
const LINE_BYTES: usize = 8 << 10;

/// A splitter of the successive lines of one input.
#[derive(Default)]
pub struct LineSplitter {
    /// Whether the next bytes are the rest of a line whose start was already returned.
    is_skipping: bool,
}

/// One line, which may be blank.
pub struct Line<'a> {
    /// The line without its line break, cut at [`LINE_BYTES`].
    pub bytes: &'a [u8],
    /// How many bytes of input the line takes.
    pub length: usize,
}

impl LineSplitter {
    /// Returns the line at the start of `bytes`, which the caller must then consume, or `None` if there is no
    /// whole line. `has_ended` says that no input follows `bytes`. The LF of a CRLF, and the rest of a line
    /// that was cut, come back as blank lines.
    pub fn next<'a>(&mut self, bytes: &'a [u8], has_ended: bool) -> Option<Line<'a>> {
        let end = memchr::memchr2(b'\n', b'\r', bytes);
        if end.is_none() && (bytes.is_empty() || !has_ended && bytes.len() <= LINE_BYTES) {
            return None;
        }
        let line = &bytes[..end.unwrap_or(bytes.len()).min(LINE_BYTES)];
        let was_skipping = std::mem::replace(&mut self.is_skipping, end.is_none());
        Some(Line {
            bytes: if was_skipping { &[] } else { line },
            length: end.map_or(bytes.len(), |end| end + 1),
        })
    }
}
