//! Reads the rows of a CSV file whose layout is known.

use std::sync::Arc;

use anyhow::Result;

use super::batch::{Batch, Pending, Query, Reader, Record, Step};
use super::layout::CsvLayout;
use super::rows::{Row, RowParser};
use super::shape::{Column, Kind, Names, Shape};

/// A reader of CSV.
pub struct CsvReader {
    rows: RowParser,
    shape: Arc<Shape>,
    /// How many of the titles and the heading are still to be passed over. The shape has them already.
    leading_rows: usize,
}

impl CsvReader {
    /// Returns a reader for the start of a file. Fails if the heading lacks one of the columns.
    pub fn new(layout: CsvLayout, has_byte_order_mark: bool, names: &Names) -> Result<CsvReader> {
        let CsvLayout { delimiter, titles, heading } = layout;
        let leading_rows = titles.len() + 1;
        let shape = Shape::new(Kind::Csv { delimiter, titles, has_byte_order_mark }, heading, names);
        shape.check_columns()?;
        Ok(CsvReader { rows: RowParser::new(delimiter), shape: shape.into(), leading_rows })
    }

    fn add(&self, Row { mut cells, is_cut, .. }: Row, batch: &mut Batch) {
        let shape = &self.shape;
        match cells.as_slice() {
            _ if is_cut => {
                cells.truncate(shape.heading.len());
                batch.push_alike(Record::Cells(cells), Query::oversized(), shape);
            }
            [] => batch.push_alike(Record::Blank, Query::Absent, shape),
            [cell] if cell.starts_with('#') || cell.trim().is_empty() => {
                batch.push_alike(Record::Cells(cells), Query::Absent, shape)
            }
            _ => {
                let cell =
                    |column: &Column| column.at.and_then(|at| cells.get(at)).cloned().unwrap_or_default();
                batch.queries.extend(shape.columns.iter().map(|column| Query::Text(cell(column).into())));
                batch.records.push(Record::Cells(cells));
            }
        }
    }
}

impl Reader for CsvReader {
    fn read<'a>(&mut self, input: Pending<'a>, batch: &mut Batch<'a>) -> Result<usize> {
        let Some(Step { found, length }) = self.rows.next(input) else { return Ok(0) };
        if let Some(row) = found {
            batch.non_utf8_rows += u64::from(!row.is_utf8);
            match self.leading_rows {
                0 => self.add(row, batch),
                _ => self.leading_rows -= 1,
            }
        }
        Ok(length)
    }

    fn shape(&self) -> &Arc<Shape> {
        &self.shape
    }
}
