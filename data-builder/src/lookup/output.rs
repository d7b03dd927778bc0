//! A summary as text, CSV or JSON Lines, after the cells of its row if it has one.

use rdap_edge::summary::{Member, Summary, leading_members, member_names};

use super::cell::{write_foreign, write_own};
use super::sheet::Sheet;
use crate::terminal::{is_steering, printable, printable_json};

/// In text, these are shown even when they are unknown, so that nobody takes silence for "none".
const ALWAYS_SHOWN: [&str; 3] = ["holder", "abuse", "asn"];

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// For people
    Text,
    /// With a heading
    Csv,
    /// JSON Lines
    Jsonl,
}

pub struct Output {
    pub format: Format,
    pub sheet: Option<Sheet>,
    pub is_terminal: bool,
}

/// Texts end to end.
pub struct Tails {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Tails {
    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        self.ends.windows(2).map(|span| &self.bytes[span[0]..span[1]])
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
    fn delimiter(&self) -> u8 {
        self.sheet.as_ref().map_or(b',', |sheet| sheet.delimiter)
    }

    /// All that comes before the first summary.
    pub fn heading(&self, is_marked: bool) -> Vec<u8> {
        let mut out = Vec::new();
        match (self.format, &self.sheet) {
            (Format::Csv, None) => out.extend([member_names().join(","), "\n".into()].concat().bytes()),
            (Format::Csv, Some(sheet)) => {
                out.extend("\u{feff}".bytes().filter(|_| is_marked));
                sheet.titles.iter().for_each(|title| self.own_row(title, &mut out));
                let added = sheet.added.iter().map(|(_, name)| name);
                self.own_row(&sheet.heading.iter().chain(added).cloned().collect::<Vec<_>>(), &mut out);
            }
            _ => {}
        }
        out
    }

    /// The part of each summary that follows its error.
    pub fn tails(&self, sorted: &[Summary]) -> Tails {
        let mut tails = Tails { bytes: Vec::with_capacity(sorted.len() * 200), ends: vec![0] };
        let (mut shared, mut last) = (Vec::new(), None);
        for summary in sorted {
            if !last.replace(summary).is_some_and(|last| last.shares_members_with(summary)) {
                shared.clear();
                summary
                    .members()
                    .into_iter()
                    .for_each(|(name, member)| self.member(name, member, &mut shared));
            }
            tails.bytes.extend_from_slice(&shared);
            summary.with_last_member(|name, member| self.member(name, member, &mut tails.bytes));
            tails.ends.push(tails.bytes.len());
        }
        tails
    }

    /// A row that is too short or too long keeps the added columns under their names.
    pub fn row(&self, cells: &[String], (query, error): (&str, &str), tail: &[u8], out: &mut Vec<u8>) {
        let heading = self.sheet.as_ref().map_or(&[][..], |sheet| &sheet.heading);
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
        out.extend_from_slice(if self.format == Format::Text && !error.is_empty() { &[] } else { tail });
        if self.format == Format::Csv {
            cells.iter().skip(heading.len()).for_each(|cell| self.own_cell(cell, out));
        }
        out.truncate(out.len() - usize::from(self.format != Format::Text));
        out.extend((self.format == Format::Jsonl).then_some(b'}'));
        out.push(b'\n');
    }

    /// Whole rows, as they are to be written.
    pub fn finished(&self, rows: Vec<u8>) -> Vec<u8> {
        if self.format == Format::Jsonl { printable_json(rows) } else { rows }
    }

    /// With the separator that follows it.
    fn member(&self, name: &str, member: Member, out: &mut Vec<u8>) {
        match self.format {
            Format::Csv => {
                write_plain(member, write_foreign, out);
                out.push(self.delimiter());
            }
            Format::Jsonl => {
                let added =
                    self.sheet.iter().flat_map(|sheet| &sheet.added).find(|(member, _)| *member == name);
                write_json_member(added.map_or(name, |(_, column)| column), member, out);
            }
            Format::Text => write_line(name, member, out),
        }
    }

    fn own_cell(&self, text: &str, out: &mut Vec<u8>) {
        match self.is_terminal && text.contains(is_steering) {
            true => write_own(&printable(text), out),
            false => write_own(text, out),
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

fn open_json(heading: &[String], cells: &[String], out: &mut Vec<u8>) {
    out.push(b'{');
    for (at, cell) in cells.iter().enumerate() {
        // An object has room for one member of a name.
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
