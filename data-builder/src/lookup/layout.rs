//! Works out the layout of a CSV file: its delimiter, its heading, and the column that has the values.
//!
//! All that is known beforehand is the column's name, and a report may have titles above its heading. So the
//! first rows are parsed with each of the four delimiters, and every row that has a cell of that name is a
//! [`Candidate`] for the heading. [`Rank`] chooses among them. For the column `ip`, the second row here wins,
//! read with semicolons, because it has the most cells:
//!
//! ```text
//! ip
//! time;ip;port
//! 12:00;192.0.2.1;443
//! ```

use std::cmp::Reverse;

use anyhow::{Result, bail};
use rdap_edge::summary::parse_value;
use rdap_edge::text::quote;

use super::batch::{Pending, ROW_BYTES};
use super::rows::RowParser;
use super::shape::{find_column, no_column};

const DELIMITERS: [u8; 4] = *b",;\t|";
/// The most rows that may stand above the heading.
pub const MAX_TITLE_ROWS: usize = 20;
/// The most input that is held while the heading is looked for. It lets a stray quote reach its own limit.
pub const SEARCHED_BYTES: usize = 2 * ROW_BYTES;

/// The layout of a CSV file.
pub struct CsvLayout {
    /// The byte between cells.
    pub delimiter: u8,
    /// The rows above the heading.
    pub titles: Vec<Vec<String>>,
    /// The names of the file's own columns.
    pub heading: Vec<String>,
}

/// The first rows of the file, as they are parsed with one delimiter.
struct Reading {
    delimiter: u8,
    rows: Vec<Vec<String>>,
}

/// A row that might be the heading.
struct Candidate<'a> {
    reading: &'a Reading,
    titles: &'a [Vec<String>],
    cells: &'a [String],
}

/// How unlikely a row is to be the heading. The fields are compared in this order, and the least wins.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    /// Whether this row or one above it has an address.
    is_among_data: bool,
    /// A title may have the column's name too, but it has fewer cells than the heading below it.
    filled_cells: Reverse<usize>,
    rows_above: usize,
    cells: Reverse<usize>,
}

fn filled(cells: &[String]) -> usize {
    cells.iter().filter(|cell| !cell.trim().is_empty()).count()
}

/// Returns whether a row has an address. An AS number does not count, since a heading could have a number.
fn is_data(cells: &[String]) -> bool {
    cells.iter().any(|cell| cell.contains(['.', ':']) && parse_value(cell).is_ok())
}

impl Reading {
    fn new(mut input: Pending, delimiter: u8) -> Reading {
        let mut parser = RowParser::new(delimiter);
        let steps =
            std::iter::from_fn(|| parser.next(input).inspect(|step| input = input.after(step.length)));
        let rows = steps.filter_map(|step| step.found).map(|row| row.cells);
        Reading { delimiter, rows: rows.take(MAX_TITLE_ROWS + 1).collect() }
    }

    fn candidates(&self) -> impl Iterator<Item = Candidate<'_>> {
        self.rows.iter().enumerate().map(|(at, cells)| Candidate {
            reading: self,
            titles: &self.rows[..at],
            cells,
        })
    }

    fn has_data(&self) -> bool {
        self.rows.iter().any(|row| is_data(row))
    }
}

impl Candidate<'_> {
    fn rank(&self) -> Rank {
        Rank {
            is_among_data: self.titles.iter().any(|row| is_data(row)) || is_data(self.cells),
            filled_cells: Reverse(filled(self.cells)),
            rows_above: self.titles.len(),
            cells: Reverse(self.cells.len()),
        }
    }
}

impl CsvLayout {
    /// Returns whether the heading or a row above it has an address.
    pub fn is_among_data(&self) -> bool {
        self.titles.iter().chain([&self.heading]).any(|row| is_data(row))
    }

    /// Finds the layout in which the file has a column called `name`. Returns `None` if more input is needed
    /// to tell. If there is no such column, the error lists the likeliest heading.
    pub fn find(input: Pending, name: &str) -> Result<Option<CsvLayout>> {
        let readings = DELIMITERS.map(|delimiter| Reading::new(input, delimiter));
        let candidates = || readings.iter().flat_map(Reading::candidates);
        let with_column = candidates().filter(|row| find_column(row.cells, name).is_some());
        if let Some(heading) = with_column.min_by_key(Candidate::rank) {
            return Ok(Some(CsvLayout {
                delimiter: heading.reading.delimiter,
                titles: heading.titles.to_vec(),
                heading: heading.cells.to_vec(),
            }));
        }
        let may_follow = !input.has_ended && input.bytes.len() <= SEARCHED_BYTES;
        if may_follow && readings.iter().all(|reading| reading.rows.len() <= MAX_TITLE_ROWS) {
            return Ok(None);
        }
        // The delimiter that gives an address a cell of its own is the right one.
        let filled_rows = candidates().filter(|row| filled(row.cells) > 0);
        match filled_rows.min_by_key(|row| (!row.reading.has_data(), row.rank())) {
            Some(heading) => Err(no_column(name, heading.cells)),
            None if input.bytes.len() > ROW_BYTES => {
                bail!("there is no column {}: the first row is over {} MiB", quote(name), ROW_BYTES >> 20)
            }
            None => bail!("there is no column {}: the input is empty", quote(name)),
        }
    }
}
