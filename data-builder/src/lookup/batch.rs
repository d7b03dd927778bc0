//! Defines what the readers of all kinds of input give to a run.
//!
//! A [`Reader`] adds rows to a [`Batch`]. Each row is a [`Record`], which is what the output must repeat, and
//! one [`Query`] for each column that is looked up. The reader's [`Shape`] has what all the rows share.

use std::borrow::Cow;
use std::sync::Arc;

use anyhow::Result;
use encoding_rs::WINDOWS_1252;

use super::shape::Shape;
use crate::limits;

/// The most bytes that a row of a log may have.
pub const ROW_BYTES: usize = limits::RECORD_BYTES;
/// The most cells that a row may have. This is four times what a spreadsheet allows.
pub const ROW_CELLS: usize = 1 << 16;
/// How much is kept of a line that is too long.
pub const KEPT_BYTES: usize = 8 << 10;

/// A row of the input, as far as the output repeats it.
pub enum Record<'a> {
    /// A line of a list, or an argument. The output has only its query.
    Value,
    /// A blank line of a file with columns.
    Blank,
    /// A line of text, a row of a Zeek or W3C log, or text in a JSON log that is no object.
    Line(Cow<'a, str>),
    /// A row of CSV.
    Cells(Vec<String>),
    /// A JSON object.
    Object {
        /// The object, on one line and without white space around it.
        text: Cow<'a, str>,
        /// How many prefixes the added members need, to differ from the object's own.
        prefixes: u32,
    },
    /// A comment or a header line of a log, as it is to be written. Only the log's own format has it.
    Directive(Cow<'a, str>),
}

/// What a row has in a column that is looked up.
#[derive(Clone)]
pub enum Query<'a> {
    /// The row has no value there, and that is no fault.
    Absent,
    /// The text that should be a value.
    Text(Cow<'a, str>),
    /// The row cannot be read, for this reason.
    Refused(String),
}

impl Query<'_> {
    /// Returns the query of a row that is over a limit.
    pub fn oversized() -> Query<'static> {
        Query::Refused(format!(
            "The row is over the limit of {} MiB or {ROW_CELLS} cells, so only its start is kept.",
            ROW_BYTES >> 20
        ))
    }
}

/// Rows that are answered together.
#[derive(Default)]
pub struct Batch<'a> {
    /// The rows, in the order of the input.
    pub records: Vec<Record<'a>>,
    /// The queries of the first row, then those of the second, and so on.
    pub queries: Vec<Query<'a>>,
    /// How many of the rows were not UTF-8, and were read as Windows-1252.
    pub non_utf8_rows: u64,
}

impl<'a> Batch<'a> {
    /// Adds a row, which must have one query for each column of its reader's shape.
    pub fn push(&mut self, record: Record<'a>, queries: impl IntoIterator<Item = Query<'a>>) {
        self.records.push(record);
        self.queries.extend(queries);
    }

    /// Adds a row that has the same query in each column of `shape`.
    pub fn push_alike(&mut self, record: Record<'a>, query: Query<'a>, shape: &Shape) {
        self.push(record, std::iter::repeat_n(query, shape.columns.len()));
    }

    /// Returns how many of the queries are not absent.
    pub fn values(&self) -> u64 {
        self.queries.iter().filter(|query| !matches!(query, Query::Absent)).count() as u64
    }

    /// Decodes a row as [`decode`] does, and counts it if it is not UTF-8.
    pub fn decode(&mut self, bytes: &'a [u8]) -> Cow<'a, str> {
        let text = decode(bytes);
        self.non_utf8_rows += u64::from(matches!(text, Cow::Owned(_)));
        text
    }
}

/// Decodes bytes as UTF-8 if they are valid, and otherwise as Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| decode_windows_1252(bytes), Cow::Borrowed)
}

/// Decodes what a spreadsheet on Windows saves. Every byte is valid in that encoding.
pub fn decode_windows_1252(bytes: &[u8]) -> Cow<'_, str> {
    WINDOWS_1252.decode_without_bom_handling(bytes).0
}

/// Applies a function that picks part of a text, and copies that part only if the text is not borrowed.
pub fn part_of<'a>(text: &Cow<'a, str>, pick: impl FnOnce(&str) -> Option<&str>) -> Option<Cow<'a, str>> {
    match text {
        Cow::Borrowed(text) => pick(text).map(Cow::Borrowed),
        Cow::Owned(text) => pick(text).map(|part| part.to_owned().into()),
    }
}

/// The input that has arrived and has not been read.
#[derive(Clone, Copy)]
pub struct Pending<'a> {
    /// The bytes, which may end anywhere.
    pub bytes: &'a [u8],
    /// Whether no input follows them, so that the last row needs no line break.
    pub has_ended: bool,
}

impl<'a> Pending<'a> {
    /// Returns the input that follows the first `length` bytes.
    pub fn after(self, length: usize) -> Pending<'a> {
        Pending { bytes: &self.bytes[length..], ..self }
    }
}

/// What a splitter found at the start of the pending input.
pub struct Step<T> {
    /// The row, or `None` for bytes that belong to no new row, such as the rest of one that was too long.
    pub found: Option<T>,
    /// How many bytes the caller must consume. It is never zero.
    pub length: usize,
}

/// A reader of one kind of input.
pub trait Reader {
    /// Adds at most one row to the batch, and returns how many bytes it has read. Zero ends the batch. For an
    /// empty batch it means that more input is needed.
    fn read<'a>(&mut self, input: Pending<'a>, batch: &mut Batch<'a>) -> Result<usize>;

    /// Returns the shape of the rows in the latest batch.
    fn shape(&self) -> &Arc<Shape>;

    /// Reports a fault that shows only once the whole input has been read.
    fn finish(&self) -> Result<()> {
        Ok(())
    }
}
