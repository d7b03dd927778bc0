//! Counts the values of a run by members of their summaries, for `--count-by`.
//!
//! Nothing is looked up until the input has ended, and then each distinct value is looked up once. A member
//! that is null makes a group of its own. A value that has an error is in no group, since it is not known to
//! be unknown, unless `error` is one of the members.

use std::cmp::Reverse;
use std::sync::Arc;
use std::sync::mpsc::SyncSender;

use anyhow::Result;
use foldhash::HashMap;
use rayon::prelude::*;
use rdap_edge::resource::Range;
use rdap_edge::summary::{Member, each_member, parse_value};

use super::batch::{Batch, Query, Record};
use super::output::OutputOptions;
use super::shape::{Kind, Shape};
use super::sink::{Counts, Sink, answers_to};
use super::summaries::{Answer, Asked, Summaries};
use super::syntax::{Format, NOT_KNOWN, Syntax, close_object, write_plain};
use super::syslog::repeats;
use crate::terminal::{printable, printable_json};

/// The member that makes the values with an error count too.
pub const ERROR: &str = "error";
/// The member that tells the spellings of a value apart.
const QUERY: &str = "query";
/// The names of the two columns that follow the members.
const TOTALS: [&str; 2] = ["count", "addresses"];

/// The value of a member, kept beyond its summary.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Kept {
    Text(String),
    Number(u32),
    Numbers(Vec<u32>),
    Unknown,
}

impl Kept {
    fn of(member: Member) -> Kept {
        match member {
            Member::Unknown | Member::Text("") => Kept::Unknown,
            Member::Text(text) => Kept::Text(text.to_owned()),
            Member::Number(number) => Kept::Number(number),
            Member::Numbers(numbers) => Kept::Numbers(numbers.to_vec()),
        }
    }

    fn member(&self) -> Member<'_> {
        match self {
            Kept::Unknown => Member::Unknown,
            Kept::Text(text) => Member::Text(text),
            Kept::Number(number) => Member::Number(*number),
            Kept::Numbers(numbers) => Member::Numbers(numbers),
        }
    }
}

/// A distinct value of the input.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Distinct {
    value: Range,
    /// The value's spelling, if `query` is one of the members. Otherwise it is empty.
    query: Box<str>,
}

/// The totals of one combination of members.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Totals {
    count: u64,
    addresses: u64,
}

/// The sink that writes one row for each combination of members.
pub struct Counter<'a> {
    summaries: &'a dyn Summaries,
    options: &'a OutputOptions,
    texts: SyncSender<Vec<u8>>,
    /// The format of the output, once the kind of input is known.
    format: Option<Format>,
    /// How often each value has occurred.
    occurrences: HashMap<Distinct, u64>,
    groups: HashMap<Vec<Kept>, Totals>,
}

impl<'a> Counter<'a> {
    /// Returns a sink that sends its output to `texts`.
    pub fn new(summaries: &'a dyn Summaries, options: &'a OutputOptions, texts: SyncSender<Vec<u8>>) -> Self {
        let (occurrences, groups) = Default::default();
        Counter { summaries, options, texts, format: None, occurrences, groups }
    }

    fn counts_by(&self, member: &str) -> bool {
        self.options.count_by.iter().any(|name| name == member)
    }

    fn add_to_group(&mut self, query: &str, Answer { summary, asked }: &Answer, more: Totals) {
        if summary.is_err() && !self.counts_by(ERROR) {
            return;
        }
        let names = &self.options.count_by;
        let mut key = vec![Kept::Unknown; names.len()];
        let mut keep = |name: &str, member: Member| {
            if let Some(at) = names.iter().position(|wanted| wanted == name) {
                key[at] = Kept::of(member);
            }
        };
        each_member(query, summary.as_ref().map_err(String::as_str), &mut keep);
        keep(Asked::MEMBER, asked.map_or(Member::Unknown, |asked| Member::Text(asked.name())));
        let totals = self.groups.entry(key).or_default();
        *totals = Totals { count: totals.count + more.count, addresses: totals.addresses + more.addresses };
    }

    fn look_up_all(&mut self, counts: &mut Counts) -> Result<()> {
        let mut sorted: Vec<(Distinct, u64)> = std::mem::take(&mut self.occurrences).into_iter().collect();
        sorted.par_sort_unstable_by_key(|(distinct, _)| (distinct.value.first(), distinct.value));
        let mut spellings = sorted.chunk_by(|(a, _), (b, _)| a.value == b.value).peekable();
        let summaries = self.summaries;
        while spellings.peek().is_some() {
            let batch: Vec<_> = spellings.by_ref().take(summaries.batch_rows()).collect();
            let values: Vec<Range> = batch.iter().map(|spellings| spellings[0].0.value).collect();
            let parts = values.par_chunks(summaries.part_values()).map(|part| answers_to(part, summaries));
            for (spellings, answer) in batch.iter().zip(parts.collect::<Result<Vec<_>>>()?.iter().flatten()) {
                for (Distinct { query, .. }, count) in *spellings {
                    answer.summary.as_ref().err().inspect(|error| counts.add_failed(*count, error));
                    self.add_to_group(query, answer, Totals { count: *count, addresses: 1 });
                }
            }
        }
        Ok(())
    }

    /// Returns the groups in CSV or JSON Lines.
    fn rows(&self, groups: &[(Vec<Kept>, Totals)], syntax: &Syntax) -> Vec<u8> {
        let (names, mut out) = (&self.options.count_by, Vec::new());
        let ([count_name, addresses_name], is_json) = (TOTALS, *syntax == Syntax::Json);
        if !is_json {
            out.extend(format!("{},{count_name},{addresses_name}\n", names.join(",")).bytes());
        }
        for (key, Totals { count, addresses }) in groups {
            out.extend(is_json.then_some(b'{'));
            names.iter().zip(key).for_each(|(name, kept)| syntax.write_member(name, kept.member(), &mut out));
            if is_json {
                out.extend(format!("\"{count_name}\":{count},\"{addresses_name}\":{addresses},").bytes());
                close_object(&mut out);
            } else {
                out.extend(format!("{count},{addresses}").bytes());
            }
            out.push(b'\n');
        }
        if is_json { printable_json(out) } else { out }
    }

    /// Returns the groups as a table for people. The numbers come first, since a name may be of any width.
    fn table(&self, groups: &[(Vec<Kept>, Totals)]) -> Vec<u8> {
        let names = &self.options.count_by;
        let mut rows = vec![TOTALS.map(String::from).into_iter().chain(names.clone()).collect::<Vec<_>>()];
        for (key, Totals { count, addresses }) in groups {
            let has_error = names.iter().zip(key).any(|(name, kept)| name == ERROR && *kept != Kept::Unknown);
            let cells = names.iter().zip(key).map(|(name, kept)| match kept {
                Kept::Unknown if has_error || name == ERROR || name == Asked::MEMBER => "-".to_owned(),
                Kept::Unknown => NOT_KNOWN.to_owned(),
                known => {
                    let mut cell = Vec::new();
                    write_plain(known.member(), |text, out| out.extend(printable(text).bytes()), &mut cell);
                    String::from_utf8_lossy(&cell).into_owned()
                }
            });
            rows.push([count.to_string(), addresses.to_string()].into_iter().chain(cells).collect());
        }
        let width = |at: usize| rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0).min(80);
        let widths: Vec<usize> = (0..TOTALS.len() + names.len()).map(width).collect();
        let line = |row: &Vec<String>| {
            let padded =
                row.iter().zip(&widths).enumerate().map(|(at, (cell, &width))| match at < TOTALS.len() {
                    true => format!("{cell:>width$}  "),
                    false => format!("{cell:width$}  "),
                });
            padded.collect::<String>().trim_end().to_owned() + "\n"
        };
        rows.iter().map(line).collect::<String>().into()
    }
}

impl Sink for Counter<'_> {
    fn take(&mut self, batch: &Batch, shape: &Arc<Shape>, counts: &mut Counts) -> Result<()> {
        self.format = Some(self.options.format_for(&shape.kind));
        let keeps_spelling = self.counts_by(QUERY);
        for (at, query) in batch.queries.iter().enumerate() {
            let (text, parsed) = match query {
                Query::Absent => continue,
                Query::Text(text) => (text.as_ref(), parse_value(text)),
                Query::Refused(error) => ("", Err(error.clone())),
            };
            match parsed {
                Ok(value) => {
                    let query = if keeps_spelling { text } else { "" }.into();
                    // A line of text has one query, so both have the same index.
                    let times = match (&shape.kind, batch.records.get(at)) {
                        (Kind::Text, Some(Record::Line(line))) => repeats(line),
                        _ => 1,
                    };
                    // The run counts each row once, and its warnings compare the failures with that total.
                    counts.values += times - 1;
                    *self.occurrences.entry(Distinct { value, query }).or_default() += times;
                }
                Err(error) => {
                    counts.unreadable += 1;
                    let answer = Answer { summary: Err(error), asked: None };
                    self.add_to_group(text, &answer, Totals { count: 1, addresses: 0 });
                }
            }
        }
        Ok(())
    }

    fn finish(&mut self, counts: &mut Counts) -> Result<()> {
        self.look_up_all(counts)?;
        let mut groups: Vec<_> = std::mem::take(&mut self.groups).into_iter().collect();
        groups.sort_unstable_by(|(a, a_totals), (b, b_totals)| {
            (Reverse(a_totals), a).cmp(&(Reverse(b_totals), b))
        });
        Ok(self.texts.send(match self.format {
            Some(Format::Text) => self.table(&groups),
            Some(Format::Csv) => self.rows(&groups, &Syntax::Csv(b',')),
            _ => self.rows(&groups, &Syntax::Json),
        })?)
    }
}
