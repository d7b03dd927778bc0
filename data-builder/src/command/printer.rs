//! Prints rows of JSON objects as a table for people, as CSV or as JSON Lines.
//!
//! The rows may come from any mirror, so each format escapes their text as `lookup` does.

use std::io::{IsTerminal, Write};

use anyhow::Result;
use serde_json::{Map, Value};

use crate::lookup::{Format, write_untrusted};
use crate::terminal::{printable, printable_json};

/// What the table for people shows in a cell that is null or empty.
const NOTHING: &str = "-";

/// The flag `--format` of a command that prints rows.
#[derive(clap::Args)]
pub struct FormatArgument {
    /// By default text on a terminal, and otherwise JSON Lines
    #[arg(long, value_enum)]
    format: Option<Format>,
}

impl FormatArgument {
    /// Returns a printer of these members, in the format that was chosen or else the default one.
    pub fn printer(&self, columns: &'static [&'static str]) -> Printer {
        let default = if std::io::stdout().is_terminal() { Format::Text } else { Format::Jsonl };
        Printer::new(self.format.unwrap_or(default), columns)
    }
}

/// Writes rows to standard output as they arrive.
pub struct Printer {
    format: Format,
    columns: &'static [&'static str],
    /// The characters in the widest cell so far of each column of the table for people.
    widths: Vec<usize>,
    has_rows: bool,
}

impl Printer {
    /// Returns a printer of these members of each row. A member that a row lacks is null.
    pub fn new(format: Format, columns: &'static [&'static str]) -> Printer {
        Printer { format, columns, widths: columns.iter().map(|name| name.len()).collect(), has_rows: false }
    }

    /// Prints some rows, after the heading if they are the first.
    pub fn print(&mut self, rows: &[Value]) -> Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        let (columns, mut out) = (self.columns, Vec::new());
        let is_first = !std::mem::replace(&mut self.has_rows, true);
        let heading = is_first.then(|| columns.iter().map(|&name| name.to_owned()).collect());
        let cells = |row: &Value| columns.iter().map(|&name| cell(&row[name])).collect::<Vec<_>>();
        let lines = heading.into_iter().chain(rows.iter().map(cells));
        match self.format {
            Format::Text => self.write_table(lines, &mut out)?,
            Format::Csv => lines.for_each(|line| write_csv(&line, &mut out)),
            Format::Jsonl => {
                for row in rows {
                    let members = columns.iter().map(|&name| (name.to_owned(), row[name].clone()));
                    serde_json::to_writer(&mut out, &members.collect::<Map<_, _>>())?;
                    out.push(b'\n');
                }
                out = printable_json(out);
            }
        }
        Ok(std::io::stdout().write_all(&out)?)
    }

    /// Ends the output, and returns whether it had any row. CSV has its heading even without one.
    pub fn finish(self) -> Result<bool> {
        if self.format == Format::Csv && !self.has_rows {
            writeln!(std::io::stdout(), "{}", self.columns.join(","))?;
        }
        Ok(self.has_rows)
    }

    fn write_table(&mut self, lines: impl Iterator<Item = Vec<String>>, out: &mut Vec<u8>) -> Result<()> {
        let shown = |cell: &String| if cell.is_empty() { NOTHING.to_owned() } else { printable(cell) };
        let lines: Vec<Vec<String>> = lines.map(|line| line.iter().map(shown).collect()).collect();
        for line in &lines {
            for (width, cell) in self.widths.iter_mut().zip(line) {
                // `format!` panics on a width that does not fit 16 bits.
                *width = cell.chars().count().clamp(*width, u8::MAX.into());
            }
        }
        for line in &lines {
            let padded = line.iter().zip(&self.widths).map(|(cell, &width)| format!("{cell:width$}"));
            writeln!(out, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        Ok(())
    }
}

/// Returns the text of a cell. Null is empty, and the elements of an array have spaces between them.
fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(elements) => elements.iter().map(cell).collect::<Vec<_>>().join(" "),
        other => other.to_string(),
    }
}

fn write_csv(cells: &[String], out: &mut Vec<u8>) {
    for (at, cell) in cells.iter().enumerate() {
        out.extend((at > 0).then_some(b','));
        write_untrusted(cell, out);
    }
    out.push(b'\n');
}
