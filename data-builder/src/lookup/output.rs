//! Writes whole rows: what the input had, and then the answer for each column that was looked up.
//!
//! An answer has two parts. The members `query` and `error` are written here, in the order of the input. The
//! members that were looked up come ready from `rendered.rs`.

use std::borrow::Cow;
use std::sync::Arc;

use rdap_edge::summary::{Member, leading_members};

use super::batch::Record;
use super::cell::{printable_with_tabs, write_line, write_verbatim};
use super::dialect::Dialect;
use super::rendered::{MemberWriter, Rendered};
use super::shape::{CLASH_PREFIX, JSON_SUFFIX, Kind, LINE, Shape};
use super::syntax::{Format, Syntax, close_object, write_json_text};
use crate::terminal::{is_steering, printable, printable_json};

/// How the answers are to be written.
#[derive(Clone, Default)]
pub struct OutputOptions {
    /// The format that the user chose. With `None`, an input that has columns comes back in its own format,
    /// and any other gives text on a terminal and otherwise JSON Lines.
    pub format: Option<Format>,
    /// Whether they go to a terminal, where even the user's own cells must have control characters escaped.
    pub is_terminal: bool,
    /// The members to count the values by. Without any, each row is written with its answers.
    pub count_by: Vec<String>,
}

impl OutputOptions {
    /// Returns the format for an input of this kind. For a log it is the nearest one to the log's own.
    pub(super) fn format_for(&self, kind: &Kind) -> Format {
        self.format.unwrap_or(match kind {
            Kind::Csv { .. } | Kind::Log(_) => Format::Csv,
            Kind::List | Kind::Text if self.is_terminal => Format::Text,
            _ => Format::Jsonl,
        })
    }
}

/// The renderer of the rows of one shape. It appends to buffers, so that many threads can share it.
pub struct Output {
    /// The shape of the rows.
    pub shape: Arc<Shape>,
    /// The writer of their answers.
    pub members: MemberWriter,
    /// Whether the rows are the elements of a JSON array. Each then starts with the comma before it.
    pub is_array: bool,
    is_terminal: bool,
    /// For each of the input's own columns, whether an earlier one has the same name.
    is_repeated: Vec<bool>,
}

/// The answer for one column of one row.
pub struct Answered<'a> {
    /// The text that was looked up, if the row has any.
    pub query: Option<&'a str>,
    /// Why there is no summary. It is empty if there is one, or if the row has no value.
    pub error: Cow<'a, str>,
    /// The members that follow `error`, as [`Rendered`] has them.
    pub members: &'a [u8],
}

impl<'a> Answered<'a> {
    /// Returns the answer of a value that was looked up.
    pub fn of(query: &'a str, Rendered { error, members }: Rendered<'a>) -> Answered<'a> {
        Answered { query: Some(query), error: error.into(), members }
    }
}

impl Output {
    /// Returns a renderer for rows of this shape.
    pub fn new(options: &OutputOptions, shape: Arc<Shape>) -> Output {
        let syntax = match (options.format_for(&shape.kind), &shape.kind) {
            (_, Kind::Log(dialect)) if options.format.is_none() => Syntax::Log(dialect.clone()),
            (Format::Csv, Kind::Csv { delimiter, .. }) => Syntax::Csv(*delimiter),
            (Format::Csv, _) => Syntax::Csv(b','),
            (Format::Jsonl, _) => Syntax::Json,
            (Format::Text, _) => Syntax::Text,
        };
        let mut seen = foldhash::HashSet::default();
        Output {
            is_repeated: shape.heading.iter().map(|name| !seen.insert(name.clone())).collect(),
            members: MemberWriter::new(syntax, &shape),
            is_array: options.format.is_none() && shape.kind == Kind::JsonArray,
            is_terminal: options.is_terminal,
            shape,
        }
    }

    /// Returns what CSV has before its first row: any titles, and the heading. Other formats have nothing.
    pub fn heading(&self) -> Vec<u8> {
        let mut out = Vec::new();
        let Syntax::Csv(delimiter) = self.members.syntax else { return out };
        if let Kind::Csv { titles, has_byte_order_mark, .. } = &self.shape.kind {
            out.extend("\u{feff}".bytes().filter(|_| *has_byte_order_mark));
            titles.iter().for_each(|title| self.own_row(title, delimiter, &mut out));
        }
        let added = self.shape.added().map(|column| &column.name);
        self.own_row(
            &self.shape.heading.iter().chain(added).cloned().collect::<Vec<_>>(),
            delimiter,
            &mut out,
        );
        out
    }

    /// Appends one row, with one answer for each column that is looked up.
    pub fn row(&self, record: &Record, answers: &[Answered], out: &mut Vec<u8>) {
        match (&self.members.syntax, record) {
            (Syntax::Log(_), Record::Directive(line)) => self.own_text(line, out),
            (_, Record::Directive(_)) => return,
            (Syntax::Json, Record::Blank) if self.shape.is_json() => {}
            (Syntax::Json, _) if self.is_array => {
                out.extend(b",\n");
                return self.json_log_row(record, answers, out);
            }
            (Syntax::Json, _) if self.shape.is_json() => self.json_log_row(record, answers, out),
            (Syntax::Json, _) => self.flat_json_row(record, answers, out),
            (Syntax::Log(dialect), Record::Line(line)) => self.log_row(dialect, line, answers, out),
            (Syntax::Log(_), _) | (_, Record::Blank) => {}
            (Syntax::Csv(delimiter), _) => self.csv_row(*delimiter, record, answers, out),
            (Syntax::Text, _) => self.text_row(record, answers, out),
        }
        out.push(b'\n');
    }

    /// Returns whole rows as they are to be written. JSON still needs the characters escaped that could steer
    /// a terminal.
    pub fn finished(&self, rows: Vec<u8>) -> Vec<u8> {
        if self.members.syntax == Syntax::Json { printable_json(rows) } else { rows }
    }

    fn answer(&self, column: usize, Answered { query, error, members }: &Answered, out: &mut Vec<u8>) {
        let [(query_name, text), (error_name, error)] = leading_members(query.unwrap_or_default(), error);
        self.members.write(column, query_name, if query.is_some() { text } else { Member::Unknown }, out);
        self.members.write(column, error_name, error, out);
        out.extend_from_slice(members);
    }

    fn answers(&self, answers: &[Answered], out: &mut Vec<u8>) {
        answers.iter().enumerate().for_each(|(column, answer)| self.answer(column, answer, out));
    }

    /// Returns the cells of a row of CSV or of a log, or `None` for a record that has no cells.
    fn cells<'a>(&self, record: &'a Record) -> Option<Cow<'a, [String]>> {
        match (record, &self.shape.kind) {
            (Record::Cells(cells), _) => Some(cells.into()),
            (Record::Line(line), Kind::Log(dialect)) => {
                Some(dialect.cells(line).map(|cell| dialect.unquoted(cell).into_owned()).collect())
            }
            _ => None,
        }
    }

    /// A short row is padded and the extra cells of a long one go last, so that the added columns stay under
    /// their names.
    fn csv_row(&self, delimiter: u8, record: &Record, answers: &[Answered], out: &mut Vec<u8>) {
        let (cells, width) = (self.cells(record), self.shape.heading.len());
        if let Some(cells) = &cells {
            (0..width).for_each(|at| self.own_cell(cells.get(at).map_or("", String::as_str), delimiter, out));
        } else if let Record::Line(text) | Record::Object { text, .. } = record {
            write_line(text, out);
            out.push(delimiter);
        }
        self.answers(answers, out);
        cells
            .iter()
            .flat_map(|cells| cells.iter().skip(width))
            .for_each(|cell| self.own_cell(cell, delimiter, out));
        out.pop();
    }

    /// A row of the wrong length is treated as it is in CSV.
    fn log_row(&self, dialect: &Dialect, line: &str, answers: &[Answered], out: &mut Vec<u8>) {
        let mut buffer = [0; 4];
        let separator = dialect.separator(line).encode_utf8(&mut buffer).as_bytes();
        let own_cell = |cell: &str, out: &mut Vec<u8>| {
            self.own_text(cell, out);
            out.extend_from_slice(separator);
        };
        let mut cells = dialect.cells(line);
        self.shape.heading.iter().for_each(|_| own_cell(cells.next().unwrap_or(dialect.unset()), out));
        let start = out.len();
        self.answers(answers, out);
        if *dialect == Dialect::W3c {
            out[start..].iter_mut().filter(|byte| **byte == b' ').for_each(|byte| *byte = separator[0]);
        }
        cells.for_each(|cell| own_cell(cell, out));
        out.truncate(out.len() - separator.len());
    }

    fn flat_json_row(&self, record: &Record, answers: &[Answered], out: &mut Vec<u8>) {
        out.push(b'{');
        if let Some(cells) = self.cells(record) {
            for (at, cell) in cells.iter().enumerate() {
                // A name may occur only once in an object, so a repeated or missing one gives way to a
                // number.
                let name = self.shape.heading.get(at).filter(|_| !self.is_repeated[at]);
                let name = name.map_or_else(|| Cow::Owned(format!("column {}", at + 1)), Cow::from);
                Syntax::Json.write_member(&name, Member::Text(cell), out);
            }
        } else if let Record::Line(line) = record {
            Syntax::Json.write_member(LINE, Member::Text(line), out);
        }
        self.answers(answers, out);
        close_object(out);
    }

    /// Text that is no object becomes the member `line` of one, so that the output is always JSON.
    fn json_log_row(&self, record: &Record, answers: &[Answered], out: &mut Vec<u8>) {
        let mut prefix = String::new();
        if let Record::Object { text, prefixes } = record {
            let open = text.strip_suffix('}').unwrap_or(text).trim_end();
            out.extend_from_slice(open.as_bytes());
            out.extend((open != "{").then_some(b','));
            prefix = CLASH_PREFIX.repeat(*prefixes as usize);
        } else if let Record::Line(line) = record {
            out.push(b'{');
            Syntax::Json.write_member(LINE, Member::Text(line), out);
        }
        for (at, (column, answer)) in self.shape.columns.iter().zip(answers).enumerate() {
            write_json_text(&[&prefix, &column.name, JSON_SUFFIX].concat(), out);
            if answer.query.is_none() && answer.error.is_empty() {
                out.extend(b":null");
            } else {
                out.extend(b":{");
                self.answer(at, answer, out);
                close_object(out);
            }
            out.push(b',');
        }
        close_object(out);
    }

    fn text_row(&self, record: &Record, answers: &[Answered], out: &mut Vec<u8>) {
        if let (Record::Line(line), Kind::Text) = (record, &self.shape.kind) {
            Syntax::Text.write_member(LINE, Member::Text(line), out);
        }
        for (at, (column, answer)) in self.shape.columns.iter().zip(answers).enumerate() {
            if answers.len() > 1 {
                Syntax::Text.write_member("column", Member::Text(&column.name), out);
            }
            self.answer(at, answer, out);
        }
    }

    /// Appends text of the user's log.
    fn own_text(&self, text: &str, out: &mut Vec<u8>) {
        out.extend_from_slice(
            if self.is_terminal { printable_with_tabs(text) } else { text.into() }.as_bytes(),
        );
    }

    /// Appends a cell of the user's file as CSV, and a delimiter.
    fn own_cell(&self, text: &str, delimiter: u8, out: &mut Vec<u8>) {
        match self.is_terminal && text.contains(is_steering) {
            true => write_verbatim(&printable(text), out),
            false => write_verbatim(text, out),
        }
        out.push(delimiter);
    }

    fn own_row(&self, cells: &[String], delimiter: u8, out: &mut Vec<u8>) {
        cells.iter().for_each(|cell| self.own_cell(cell, delimiter, out));
        out.truncate(out.len() - cells.len().min(1));
        out.push(b'\n');
    }
}
