//! Reads a Zeek or W3C log, and extends its header lines by the added fields.
//!
//! A log may name its fields again at any point, as IIS does when it restarts, and as rotated files do when
//! they are joined. The rows below are then read by the new names.

use std::borrow::Cow;
use std::sync::Arc;

use anyhow::{Result, ensure};
use rdap_edge::text::{clip, quote};

use super::batch::{Batch, KEPT_BYTES, Pending, Query, ROW_CELLS, Reader, Record, Step, part_of};
use super::dialect::{Dialect, FieldsLine, ZeekMarks, zeek_type};
use super::lines::{Line, LineSplitter};
use super::shape::{Column, Kind, Names, Shape};

/// A reader of a Zeek or W3C log.
pub struct LogReader {
    lines: LineSplitter,
    names: Names,
    marks: ZeekMarks,
    dialect: Dialect,
    /// The shape that the latest fields give. Until the log has named any, its heading is empty.
    shape: Arc<Shape>,
    /// Whether a row has been read. After that, a fault in the header is an error of the rows below it, so
    /// that the rest of the log is still answered.
    has_rows: bool,
}

/// Returns a line with further cells at its end.
fn extended<'a>(line: &str, separator: char, cells: impl Iterator<Item = &'a str>) -> String {
    cells.fold(line.trim_end_matches(' ').to_owned(), |line, cell| format!("{line}{separator}{cell}"))
}

impl LogReader {
    /// Returns a reader for the start of a log.
    pub fn new(dialect: Dialect, names: &Names) -> LogReader {
        LogReader {
            lines: LineSplitter::for_log(),
            names: names.clone(),
            marks: ZeekMarks::default(),
            shape: Shape::new(Kind::Log(dialect.clone()), Vec::new(), names).into(),
            dialect,
            has_rows: false,
        }
    }

    /// Takes note of a comment or a header line, and returns it as the output is to have it.
    fn directive<'a>(&mut self, line: Cow<'a, str>) -> Result<Cow<'a, str>> {
        if let Some(FieldsLine { dialect, names }) = FieldsLine::parse(&line, &self.marks) {
            let heading = dialect.cells(names).take(ROW_CELLS).map(String::from).collect();
            self.shape = Shape::new(Kind::Log(dialect.clone()), heading, &self.names).into();
            if !self.has_rows {
                self.shape.check_columns()?;
            }
            let separator = dialect.separator(names);
            self.dialect = dialect;
            return Ok(extended(&line, separator, self.shape.added().map(|added| added.name.as_str())).into());
        }
        if let Dialect::Zeek(ZeekMarks { separator, .. }) = self.dialect
            && let Some(("#types", types)) = line.split_once(separator)
        {
            for Column { name, at, .. } in self.shape.columns.iter().filter(|_| !self.has_rows) {
                let is_port = at.and_then(|at| types.split(separator).nth(at)) == Some("port");
                ensure!(
                    !is_port,
                    "the column {} has ports, which would be taken for AS numbers",
                    quote(name)
                );
            }
            return Ok(
                extended(&line, separator, self.shape.added().map(|added| zeek_type(added.member))).into()
            );
        }
        self.marks.declare(&line);
        Ok(line)
    }

    fn add_row<'a>(&mut self, line: Cow<'a, str>, is_cut: bool, batch: &mut Batch<'a>) {
        self.has_rows = true;
        let (shape, dialect) = (&self.shape, &self.dialect);
        let cells = dialect.cells(&line).take(ROW_CELLS + 1).count();
        if is_cut || cells > ROW_CELLS {
            let start = clip(&line, KEPT_BYTES).trim_end().to_owned();
            return batch.push_alike(Record::Line(start.into()), Query::oversized(), shape);
        }
        let query = |column: &Column| match column.at {
            None => Query::Refused(format!("This part of the log has no field {}.", quote(&column.name))),
            // The cell in the column's place may be another field's, or may have been cut short.
            Some(_) if cells != shape.heading.len() => Query::Refused(format!(
                "The row has {cells} fields, but the header names {}.",
                shape.heading.len()
            )),
            Some(at) => part_of(&line, |line| dialect.cells(line).nth(at))
                .filter(|cell| !dialect.is_absent(&dialect.unquoted(cell)))
                .map_or(Query::Absent, Query::Text),
        };
        batch.queries.extend(shape.columns.iter().map(query));
        batch.records.push(Record::Line(line));
    }
}

impl Reader for LogReader {
    fn read<'a>(&mut self, input: Pending<'a>, batch: &mut Batch<'a>) -> Result<usize> {
        // A header may change the shape, which all the rows of a batch must share.
        let is_after_row = matches!(batch.records.last(), Some(Record::Line(_) | Record::Blank));
        if is_after_row && input.bytes.starts_with(b"#") {
            return Ok(0);
        }
        let Some(Step { found, length }) = self.lines.next(input) else { return Ok(0) };
        let Some(Line { bytes, is_cut }) = found else { return Ok(length) };
        let line = batch.decode(bytes);
        if line.starts_with('#') || self.shape.heading.is_empty() {
            let line = self.directive(line)?;
            batch.push_alike(Record::Directive(line), Query::Absent, &self.shape);
        } else if line.trim().is_empty() && !is_cut {
            batch.push_alike(Record::Blank, Query::Absent, &self.shape);
        } else {
            self.add_row(line, is_cut, batch);
        }
        Ok(length)
    }

    fn shape(&self) -> &Arc<Shape> {
        &self.shape
    }
}
