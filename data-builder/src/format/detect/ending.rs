//! Finds how a file of lines ends, which may be the only sign that a download of it was cut short.

use std::io::{self, Read};

use crate::format::reader::is_comment;
use crate::input::Ending;

/// How much of the end of a file is kept. A closing comment is shorter than this.
const TAIL_BYTES: usize = 512;

/// A reader that remembers the last bytes that passed through it.
pub struct Tail<R> {
    inner: R,
    last: Vec<u8>,
}

impl<R> Tail<R> {
    /// Wraps a reader.
    pub fn new(inner: R) -> Tail<R> {
        Tail { inner, last: Vec::new() }
    }

    /// Returns how the bytes that have been read so far end.
    pub fn ending(&self) -> Ending {
        let text = String::from_utf8_lossy(&self.last);
        match text.trim_end().rsplit_once('\n') {
            Some((_, last_line)) if is_comment(last_line) => Ending::AfterComment,
            _ if text.ends_with('\n') => Ending::AfterLine,
            _ => Ending::InsideLine,
        }
    }
}

impl<R: Read> Read for Tail<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(buffer)?;
        self.last.extend(&buffer[read.saturating_sub(TAIL_BYTES)..read]);
        self.last.drain(..self.last.len().saturating_sub(TAIL_BYTES));
        Ok(read)
    }
}
