//! Reads the inputs that have no columns: a list of values, and the lines of any text.

use std::borrow::Cow;
use std::sync::Arc;

use anyhow::Result;

use super::batch::{Batch, Pending, Query, Reader, Record, Step, decode, part_of};
use super::extract::first_address;
use super::lines::{Line, LineSplitter};
use super::shape::{Kind, Shape};

/// A reader of one value on each line. A line may also be blank, or have a comment.
pub struct ListReader {
    lines: LineSplitter,
    shape: Arc<Shape>,
}

/// A reader of any text, which looks up the first address of each line.
pub struct TextReader {
    lines: LineSplitter,
    shape: Arc<Shape>,
}

/// Returns a line without its comment, or `None` if nothing else is there. A comment starts with `#` or `;`,
/// at the start of the line or after white space, so that `192.0.2.1#53` has none.
fn without_comment(line: &str) -> Option<&str> {
    let starts_comment = |&at: &usize| at == 0 || line.as_bytes()[at - 1].is_ascii_whitespace();
    let comment = memchr::memchr2_iter(b'#', b';', line.as_bytes()).find(starts_comment);
    let value = comment.map_or(line, |at| line[..at].trim_end());
    (!value.trim_start().is_empty()).then_some(value)
}

impl ListReader {
    /// Returns a reader whose answers have these members.
    pub fn new(members: &[&'static str]) -> ListReader {
        ListReader { lines: LineSplitter::for_list(), shape: Shape::of_lines(Kind::List, members).into() }
    }
}

impl Reader for ListReader {
    fn read<'a>(&mut self, input: Pending<'a>, batch: &mut Batch<'a>) -> Result<usize> {
        let Some(Step { found, length }) = self.lines.next(input) else { return Ok(0) };
        if let Some(line) = found {
            let value = part_of(&decode(line.bytes), without_comment);
            batch.push(Record::Value, [value.map_or(Query::Absent, Query::Text)]);
        }
        Ok(length)
    }

    fn shape(&self) -> &Arc<Shape> {
        &self.shape
    }
}

impl TextReader {
    /// Returns a reader whose answers have these members.
    pub fn new(members: &[&'static str]) -> TextReader {
        TextReader { lines: LineSplitter::for_log(), shape: Shape::of_lines(Kind::Text, members).into() }
    }
}

impl Reader for TextReader {
    fn read<'a>(&mut self, input: Pending<'a>, batch: &mut Batch<'a>) -> Result<usize> {
        let Some(Step { found, length }) = self.lines.next(input) else { return Ok(0) };
        if let Some(Line { bytes, is_cut }) = found {
            let line = batch.decode(bytes);
            let address = match &line {
                Cow::Borrowed(line) => first_address(line),
                Cow::Owned(line) => first_address(line).map(|address| address.into_owned().into()),
            };
            let query = if is_cut { Query::oversized() } else { address.map_or(Query::Absent, Query::Text) };
            batch.push(Record::Line(line), [query]);
        }
        Ok(length)
    }

    fn shape(&self) -> &Arc<Shape> {
        &self.shape
    }
}
