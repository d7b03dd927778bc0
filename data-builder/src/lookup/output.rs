//! Writes summaries as text, CSV or JSON Lines.
//!
//! An answer has up to three parts: the cells of its row if the input is CSV, the members `query` and
//! `error`, and the members that were looked up. The last part is rendered first, by
//! [`Output::render_summaries`], while the values are still sorted: neighbours then often share their
//! members, which are rendered only once. [`Output::row`] later joins the parts, in the order of the input.

use std::collections::BTreeMap;

use rdap_edge::summary::{Member, Summary, leading_members, member_names};

use super::cell::{write_untrusted, write_verbatim};
use super::layout::CsvLayout;
use super::summaries::{Answer, Asked};
use crate::terminal::{is_steering, printable, printable_json};

/// The members that the text format shows even when they are unknown, so that nobody takes silence for
/// "none".
const ALWAYS_SHOWN: [&str; 3] = ["holder", "abuse", "asn"];

/// The format of the output.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// For people
    Text,
    /// With a heading
    Csv,
    /// JSON Lines
    Jsonl,
}

/// How the answers are to be written.
#[derive(Clone, Copy)]
pub struct OutputOptions {
    /// The format of the answers.
    pub format: Format,
    /// Whether they go to a terminal, where even the user's own cells must have control characters escaped.
    pub is_terminal: bool,
}

/// The renderer of one run's answers. It appends to buffers, so that many threads can share it.
pub struct Output {
    format: Format,
    is_terminal: bool,
    has_asked: bool,
    /// The layout of the input, if that is CSV.
    pub layout: Option<CsvLayout>,
    /// Whether the input is CSV with a byte-order mark. CSV output then keeps the mark, which a spreadsheet
    /// needs to read the file as UTF-8.
    pub has_byte_order_mark: bool,
}

/// The looked-up members of several summaries, rendered end to end in one buffer.
pub struct RenderedSummaries {
    bytes: Vec<u8>,
    /// A zero, and then the offset at which each summary ends.
    ends: Vec<usize>,
    /// The errors of the answers that have no summary, by position.
    errors: BTreeMap<usize, String>,
}

/// One answer of [`RenderedSummaries`].
#[derive(Clone, Copy, Default)]
pub struct Rendered<'a> {
    /// Why the value has no summary. It is empty if it has one.
    pub error: &'a str,
    /// The members that follow `error`.
    pub members: &'a [u8],
}

impl RenderedSummaries {
    /// Returns each answer, in order.
    pub fn iter(&self) -> impl Iterator<Item = Rendered<'_>> {
        self.ends.windows(2).enumerate().map(|(at, span)| Rendered {
            error: self.errors.get(&at).map_or("", String::as_str),
            members: &self.bytes[span[0]..span[1]],
        })
    }
}

fn write_numbers(numbers: &[u32], separator: u8, out: &mut Vec<u8>) {
    for (at, &number) in numbers.iter().enumerate() {
        out.extend((at > 0).then_some(separator));
        out.extend(itoa::Buffer::new().format(number).bytes());
    }
}

fn write_json_text(text: &str, out: &mut Vec<u8>) {
    // Writing to a vector cannot fail.
    let _ = serde_json::to_writer(out, text);
}

impl Output {
    /// Returns a renderer for input that has no columns of its own.
    pub fn new(OutputOptions { format, is_terminal }: OutputOptions, has_asked: bool) -> Output {
        Output { format, is_terminal, has_asked, layout: None, has_byte_order_mark: false }
    }

    /// Returns the names of the members that each answer has, in their order.
    pub fn member_names(&self) -> Vec<&'static str> {
        member_names().into_iter().chain(self.has_asked.then_some(Asked::MEMBER)).collect()
    }

    fn delimiter(&self) -> u8 {
        self.layout.as_ref().map_or(b',', |layout| layout.delimiter)
    }

    /// Returns all that comes before the first answer: in CSV the titles and the heading, and otherwise
    /// nothing.
    pub fn heading(&self) -> Vec<u8> {
        let mut out = Vec::new();
        match (self.format, &self.layout) {
            (Format::Csv, None) => out.extend([self.member_names().join(","), "\n".into()].concat().bytes()),
            (Format::Csv, Some(layout)) => {
                out.extend("\u{feff}".bytes().filter(|_| self.has_byte_order_mark));
                layout.titles.iter().for_each(|title| self.own_row(title, &mut out));
                let added = layout.added.iter().map(|column| &column.name);
                self.own_row(&layout.heading.iter().chain(added).cloned().collect::<Vec<_>>(), &mut out);
            }
            _ => {}
        }
        out
    }

    /// Renders the members that follow `error`, for each of these summaries.
    pub fn render_summaries(&self, sorted: &[Answer]) -> RenderedSummaries {
        let mut rendered = RenderedSummaries {
            bytes: Vec::with_capacity(sorted.len() * 200),
            ends: vec![0],
            errors: BTreeMap::new(),
        };
        let (mut shared, mut trailing, mut last) = (Vec::new(), Vec::new(), None);
        let blank = Summary::default();
        for (at, Answer { summary, asked }) in sorted.iter().enumerate() {
            rendered.errors.extend(summary.as_ref().err().map(|error| (at, error.clone())));
            let summary = summary.as_ref().unwrap_or(&blank);
            if !last.replace(summary).is_some_and(|last| last.shares_members_with(summary)) {
                shared.clear();
                summary
                    .members()
                    .into_iter()
                    .for_each(|(name, member)| self.member(name, member, &mut shared));
                trailing.clear();
                summary
                    .trailing_members()
                    .into_iter()
                    .for_each(|(name, member)| self.member(name, member, &mut trailing));
            }
            rendered.bytes.extend_from_slice(&shared);
            summary.with_authority(|name, member| self.member(name, member, &mut rendered.bytes));
            rendered.bytes.extend_from_slice(&trailing);
            if self.has_asked {
                let asked = asked.map_or(Member::Unknown, |asked| Member::Text(asked.name()));
                self.member(Asked::MEMBER, asked, &mut rendered.bytes);
            }
            rendered.ends.push(rendered.bytes.len());
        }
        rendered
    }

    /// Appends one answer. `cells` is its row of the input, `error` is empty if the query could be read, and
    /// `summary` is from [`Output::render_summaries`].
    ///
    /// In CSV, a short row is padded and the extra cells of a long one go last, so that the added columns
    /// stay under their names. A blank row stays blank in CSV, and is left out of the other formats.
    pub fn row(&self, cells: &[String], query: &str, error: &str, summary: &[u8], out: &mut Vec<u8>) {
        let heading = self.layout.as_ref().map_or(&[][..], |layout| &layout.heading);
        if cells.is_empty() && !heading.is_empty() {
            return out.extend((self.format == Format::Csv).then_some(b'\n'));
        }
        match self.format {
            Format::Csv => {
                (0..heading.len()).for_each(|at| self.own_cell(cells.get(at).map_or("", String::as_str), out))
            }
            Format::Jsonl => open_json(heading, cells, out),
            Format::Text => {}
        }
        leading_members(query, error).into_iter().for_each(|(name, member)| self.member(name, member, out));
        out.extend_from_slice(if self.format == Format::Text && !error.is_empty() { &[] } else { summary });
        if self.format == Format::Csv {
            cells.iter().skip(heading.len()).for_each(|cell| self.own_cell(cell, out));
        }
        // In CSV and JSON, the last cell or member has left a separator.
        out.truncate(out.len() - usize::from(self.format != Format::Text));
        out.extend((self.format == Format::Jsonl).then_some(b'}'));
        out.push(b'\n');
    }

    /// Returns whole rows as they are to be written. JSON still needs the characters escaped that could steer
    /// a terminal.
    pub fn finished(&self, rows: Vec<u8>) -> Vec<u8> {
        if self.format == Format::Jsonl { printable_json(rows) } else { rows }
    }

    /// Appends one member, and the separator that follows it.
    fn member(&self, name: &str, member: Member, out: &mut Vec<u8>) {
        match self.format {
            Format::Csv => {
                write_plain(member, write_untrusted, out);
                out.push(self.delimiter());
            }
            Format::Jsonl => {
                let added =
                    self.layout.iter().flat_map(|layout| &layout.added).find(|column| column.member == name);
                write_json_member(added.map_or(name, |column| &column.name), member, out);
            }
            Format::Text => write_line(name, member, out),
        }
    }

    /// Appends a cell of the user's file, and a delimiter.
    fn own_cell(&self, text: &str, out: &mut Vec<u8>) {
        match self.is_terminal && text.contains(is_steering) {
            true => write_verbatim(&printable(text), out),
            false => write_verbatim(text, out),
        }
        out.push(self.delimiter());
    }

    fn own_row(&self, cells: &[String], out: &mut Vec<u8>) {
        cells.iter().for_each(|cell| self.own_cell(cell, out));
        out.truncate(out.len() - cells.len().min(1));
        out.push(b'\n');
    }
}

fn write_plain(member: Member, write_text: impl Fn(&str, &mut Vec<u8>), out: &mut Vec<u8>) {
    match member {
        Member::Unknown => {}
        Member::Text(text) => write_text(text, out),
        Member::Number(number) => write_numbers(&[number], b' ', out),
        Member::Numbers(numbers) => write_numbers(numbers, b' ', out),
    }
}

fn write_line(name: &str, member: Member, out: &mut Vec<u8>) {
    let member = match member {
        Member::Unknown if ALWAYS_SHOWN.contains(&name) => Member::Text("(not known to this mirror)"),
        Member::Unknown | Member::Numbers([]) => return,
        known => known,
    };
    out.extend(format!("{name:15}").bytes());
    write_plain(member, |text, out| out.extend(printable(text).bytes()), out);
    out.push(b'\n');
}

/// Opens a JSON object, with a member for each cell of the user's row.
fn open_json(heading: &[String], cells: &[String], out: &mut Vec<u8>) {
    out.push(b'{');
    for (at, cell) in cells.iter().enumerate() {
        // A name may occur only once in an object, so a repeated or missing one gives way to a number.
        let name = heading.get(at).filter(|name| !heading[..at].contains(name));
        write_json_member(
            &name.cloned().unwrap_or_else(|| format!("column {}", at + 1)),
            Member::Text(cell),
            out,
        );
    }
}

fn write_json_member(name: &str, member: Member, out: &mut Vec<u8>) {
    write_json_text(name, out);
    out.push(b':');
    match member {
        Member::Unknown => out.extend(b"null"),
        Member::Numbers(numbers) => {
            out.push(b'[');
            write_numbers(numbers, b',', out);
            out.push(b']');
        }
        _ => write_plain(member, write_json_text, out),
    }
    out.push(b',');
}
