//! The shape of a CSV file: its delimiter, its heading, and the column with the values.

use std::cmp::Reverse;

use anyhow::{Result, bail};
use rdap_edge::summary::{member_names, parse_value};
use rdap_edge::text::{fold, quote};

use super::rows::Rows;

const DELIMITERS: [u8; 4] = *b",;\t|";
/// How far down the heading may be.
const MAX_TITLE_ROWS: usize = 20;
const CLASH_PREFIX: &str = "rdap_";

pub struct Sheet {
    pub delimiter: u8,
    /// The rows above the heading.
    pub titles: Vec<Vec<String>>,
    pub heading: Vec<String>,
    pub column: usize,
    /// Each member, and the name of its column.
    pub added: Vec<(&'static str, String)>,
}

fn is_same_name(a: &str, b: &str) -> bool {
    fold(a.trim()) == fold(b.trim())
}

fn filled(cells: &[String]) -> usize {
    cells.iter().filter(|cell| !cell.trim().is_empty()).count()
}

/// It has an address. A number could be part of a heading.
fn is_data(cells: &[String]) -> bool {
    cells.iter().any(|cell| cell.contains(['.', ':']) && parse_value(cell).is_ok())
}

fn first_rows(bytes: &[u8], has_ended: bool, delimiter: u8) -> Vec<Vec<String>> {
    let (mut rows, mut rest) = (Rows::new(delimiter), bytes);
    let next = || rows.next(rest, has_ended).inspect(|(_, length)| rest = &rest[*length..]).map(|row| row.0);
    std::iter::from_fn(next).take(MAX_TITLE_ROWS + 1).collect()
}

impl Sheet {
    /// `None` if more of the file has to come first.
    pub fn find(bytes: &[u8], has_ended: bool, name: &str) -> Result<Option<Sheet>> {
        let readings = DELIMITERS.map(|delimiter| (delimiter, first_rows(bytes, has_ended, delimiter)));
        let rows = || {
            readings.iter().flat_map(|(delimiter, rows)| {
                (0..rows.len()).map(move |at| (*delimiter, &rows[..=at], &rows[at]))
            })
        };
        let column = |cells: &[String]| {
            cells
                .iter()
                .position(|cell| cell == name)
                .or_else(|| cells.iter().position(|cell| is_same_name(cell, name)))
        };
        let headings =
            rows().filter_map(|(delimiter, rows, cells)| Some((delimiter, rows, cells, column(cells)?)));
        // A title may have the column's name too, but it has fewer cells than the heading below it.
        let rank = |rows: &[Vec<String>], cells: &[String]| {
            (rows.iter().any(|row| is_data(row)), Reverse(filled(cells)), rows.len(), Reverse(cells.len()))
        };
        if let Some((delimiter, rows, heading, column)) =
            headings.min_by_key(|(_, rows, cells, _)| rank(rows, cells))
        {
            let titles = rows[..rows.len() - 1].to_vec();
            return Ok(Some(Sheet {
                delimiter,
                titles,
                added: added_names(heading),
                heading: heading.clone(),
                column,
            }));
        }
        if !has_ended && readings.iter().all(|(_, rows)| rows.len() <= MAX_TITLE_ROWS) {
            return Ok(None);
        }
        // The delimiter that sets an address apart is the right one.
        let has_data = |wanted: u8| {
            readings.iter().any(|(it, rows)| *it == wanted && rows.iter().any(|row| is_data(row)))
        };
        let filled_rows = rows().filter(|(.., cells)| filled(cells) > 0);
        match filled_rows.min_by_key(|&(delimiter, rows, cells)| (!has_data(delimiter), rank(rows, cells))) {
            Some((.., cells)) => {
                let found: Vec<String> = cells.iter().map(|cell| quote(cell)).collect();
                bail!("there is no column {}: the columns are {}", quote(name), found.join(", "))
            }
            None => bail!("there is no column {}: the input is empty", quote(name)),
        }
    }
}

fn added_names(heading: &[String]) -> Vec<(&'static str, String)> {
    let free = |member: &str| {
        let mut name = member.to_owned();
        while heading.iter().any(|taken| is_same_name(taken, &name)) {
            name.insert_str(0, CLASH_PREFIX);
        }
        name
    };
    member_names().into_iter().map(|member| (member, free(member))).collect()
}
