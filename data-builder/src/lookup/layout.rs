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
use rdap_edge::text::{fold, quote};

use super::rows::RowParser;

const DELIMITERS: [u8; 4] = *b",;\t|";
/// The most rows that may stand above the heading.
const MAX_TITLE_ROWS: usize = 20;
const CLASH_PREFIX: &str = "rdap_";

/// The layout of a CSV file, and the columns that are added to it.
pub struct CsvLayout {
    /// The byte between cells, which the output uses too.
    pub delimiter: u8,
    /// The rows above the heading.
    pub titles: Vec<Vec<String>>,
    /// The names of the file's own columns.
    pub heading: Vec<String>,
    /// The index of the column that has the values.
    pub column: usize,
    /// One column for each member of a summary, in their order.
    pub added: Vec<AddedColumn>,
}

/// A column that the output adds to the file.
pub struct AddedColumn {
    /// The member of the summary that fills the column.
    pub member: &'static str,
    /// The member's name, with as many prefixes as it takes to differ from the file's own columns.
    pub name: String,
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

fn is_same_name(a: &str, b: &str) -> bool {
    fold(a.trim()) == fold(b.trim())
}

fn filled(cells: &[String]) -> usize {
    cells.iter().filter(|cell| !cell.trim().is_empty()).count()
}

/// Returns whether a row has an address. An AS number does not count, since a heading could have a number.
fn is_data(cells: &[String]) -> bool {
    cells.iter().any(|cell| cell.contains(['.', ':']) && parse_value(cell).is_ok())
}

impl Reading {
    fn new(bytes: &[u8], has_ended: bool, delimiter: u8) -> Reading {
        let (mut parser, mut rest) = (RowParser::new(delimiter), bytes);
        let next =
            || parser.next(rest, has_ended).inspect(|row| rest = &rest[row.length..]).map(|row| row.cells);
        Reading { delimiter, rows: std::iter::from_fn(next).take(MAX_TITLE_ROWS + 1).collect() }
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
    /// Finds the cell with exactly this name, or else one that differs only in case or surrounding space.
    fn column(&self, name: &str) -> Option<usize> {
        let exact = self.cells.iter().position(|cell| cell == name);
        exact.or_else(|| self.cells.iter().position(|cell| is_same_name(cell, name)))
    }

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
    /// Finds the layout in which the file that starts with `bytes` has a column called `name`. Returns `None`
    /// if more input is needed to tell. If there is no such column, the error lists the likeliest heading.
    pub fn find(
        bytes: &[u8],
        has_ended: bool,
        name: &str,
        members: &[&'static str],
    ) -> Result<Option<CsvLayout>> {
        let readings = DELIMITERS.map(|delimiter| Reading::new(bytes, has_ended, delimiter));
        let candidates = || readings.iter().flat_map(Reading::candidates);
        let with_column = candidates().filter_map(|row| row.column(name).map(|column| (row, column)));
        if let Some((heading, column)) = with_column.min_by_key(|(row, _)| row.rank()) {
            return Ok(Some(CsvLayout {
                delimiter: heading.reading.delimiter,
                titles: heading.titles.to_vec(),
                heading: heading.cells.to_vec(),
                column,
                added: added_columns(heading.cells, members),
            }));
        }
        if !has_ended && readings.iter().all(|reading| reading.rows.len() <= MAX_TITLE_ROWS) {
            return Ok(None);
        }
        // The delimiter that gives an address a cell of its own is the right one.
        let filled_rows = candidates().filter(|row| filled(row.cells) > 0);
        match filled_rows.min_by_key(|row| (!row.reading.has_data(), row.rank())) {
            Some(heading) => {
                let found: Vec<String> = heading.cells.iter().map(|cell| quote(cell)).collect();
                bail!("there is no column {}: the columns are {}", quote(name), found.join(", "))
            }
            None => bail!("there is no column {}: the input is empty", quote(name)),
        }
    }
}

fn added_columns(heading: &[String], members: &[&'static str]) -> Vec<AddedColumn> {
    let unused_name = |member: &str| {
        let mut name = member.to_owned();
        while heading.iter().any(|taken| is_same_name(taken, &name)) {
            name.insert_str(0, CLASH_PREFIX);
        }
        name
    };
    members.iter().map(|&member| AddedColumn { member, name: unused_name(member) }).collect()
}
