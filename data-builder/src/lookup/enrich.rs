//! Looks each batch up on every core, and writes its rows with their answers.
//!
//! The values are sorted, so that they read the tables in one pass, and the answers are put back in the order
//! of the input.

use std::sync::Arc;
use std::sync::mpsc::SyncSender;

use anyhow::{Result, ensure};
use rayon::prelude::*;
use rdap_edge::resource::Range;
use rdap_edge::summary::parse_value;

use super::batch::{Batch, Query, Record};
use super::output::{Answered, Output, OutputOptions};
use super::rendered::{Rendered, RenderedSummaries};
use super::shape::{Kind, Shape};
use super::sink::{Counts, Sink, answers_to};
use super::summaries::{Answer, Summaries};
use super::syntax::Syntax;

/// How many rows one thread takes at a time.
const PART_ROWS: usize = 1 << 12;
/// How many bytes to set aside for an answer's `query` and `error`, and for the syntax around it.
const LEADING_BYTES: usize = 48;

/// A value that could be read.
struct Parsed {
    value: Range,
    /// The index of its query in the batch.
    at: usize,
}

/// The sink that writes every row with its answers.
pub struct Enricher<'a> {
    summaries: &'a dyn Summaries,
    options: &'a OutputOptions,
    /// The channel to the thread that writes, so that the next batch need not wait for the output.
    texts: SyncSender<Vec<u8>>,
    /// The renderer for the latest shape.
    output: Option<Output>,
    /// Whether the output is a JSON array whose opening bracket has been written.
    is_in_array: bool,
}

impl<'a> Enricher<'a> {
    /// Returns a sink that sends its output to `texts`.
    pub fn new(summaries: &'a dyn Summaries, options: &'a OutputOptions, texts: SyncSender<Vec<u8>>) -> Self {
        Enricher { summaries, options, texts, output: None, is_in_array: false }
    }

    /// Returns the renderer for a shape, and writes the heading if this is the first.
    fn output_for(&mut self, shape: &Arc<Shape>) -> Result<Output> {
        let last = match self.output.take() {
            Some(last) if last.shape == *shape => return Ok(last),
            last => last.filter(|last| !last.shape.heading.is_empty()),
        };
        let output = Output::new(self.options, shape.clone());
        match last {
            Some(last) => ensure!(
                !matches!(output.members.syntax, Syntax::Csv(_)) || last.shape.heading == shape.heading,
                "the log's fields change, and CSV has only one heading: use --format jsonl, or no --format"
            ),
            None if shape.heading.is_empty() && shape.kind != Kind::List => {}
            None => self.texts.send(output.heading())?,
        }
        Ok(output)
    }

    /// Writes the rows. `answers` has one entry for each query, which is `None` if it is no value.
    fn write(&mut self, output: &Output, batch: &Batch, answers: &[Option<Rendered>]) -> Result<()> {
        let width = output.shape.columns.len();
        let blank = vec![Answer { summary: Err(String::new()), asked: None }; width];
        let blank = output.members.render(&blank, 0..width);
        let blank: Vec<Rendered> = blank.iter().collect();
        let render = |first: usize| {
            let records = &batch.records[first..batch.records.len().min(first + PART_ROWS)];
            let own_bytes: usize = records.iter().map(own_bytes).sum();
            let found = answers[first * width..][..records.len() * width].iter();
            let added_bytes: usize =
                found.map(|found| LEADING_BYTES + found.unwrap_or(blank[0]).members.len()).sum();
            let mut text = Vec::with_capacity(own_bytes + added_bytes);
            let mut row = Vec::with_capacity(width);
            for (record, at) in records.iter().zip((first * width..).step_by(width)) {
                row.clear();
                row.extend((0..width).map(|column| {
                    answered(&batch.queries[at + column], answers[at + column], blank[column].members)
                }));
                output.row(record, &row, &mut text);
            }
            output.finished(text)
        };
        // Each thread renders only two parts at a time, which bounds the output that is held in memory.
        let firsts: Vec<usize> = (0..batch.records.len()).step_by(PART_ROWS).collect();
        for firsts in firsts.chunks(2 * rayon::current_num_threads()) {
            for mut text in firsts.par_iter().copied().map(render).collect::<Vec<_>>() {
                if output.is_array && !self.is_in_array && text.starts_with(b",") {
                    text[0] = b'[';
                    self.is_in_array = true;
                }
                self.texts.send(text)?;
            }
        }
        Ok(())
    }
}

/// Returns about how many bytes the output takes to repeat a record.
fn own_bytes(record: &Record) -> usize {
    match record {
        Record::Line(text) | Record::Object { text, .. } => text.len(),
        _ => 0,
    }
}

/// Returns the answer for a query. `blank` has the members of a row without a summary.
fn answered<'a>(query: &'a Query, found: Option<Rendered<'a>>, blank: &'a [u8]) -> Answered<'a> {
    match (query, found) {
        (Query::Text(text), Some(found)) => Answered::of(text, found),
        (Query::Text(text), None) => Answered {
            query: Some(text),
            error: parse_value(text).err().unwrap_or_default().into(),
            members: blank,
        },
        (Query::Refused(error), _) => Answered { query: None, error: error.into(), members: blank },
        (Query::Absent, _) => Answered { query: None, error: "".into(), members: blank },
    }
}

impl Sink for Enricher<'_> {
    fn take(&mut self, batch: &Batch, shape: &Arc<Shape>, counts: &mut Counts) -> Result<()> {
        let output = self.output_for(shape)?;
        let parse = |(at, query): (usize, &Query)| match query {
            Query::Text(text) => Some(Parsed { value: parse_value(text).ok()?, at }),
            _ => None,
        };
        let mut sorted: Vec<Parsed> =
            batch.queries.par_iter().with_min_len(PART_ROWS).enumerate().filter_map(parse).collect();
        sorted.par_sort_unstable_by_key(|parsed| parsed.value.first());
        counts.unreadable += batch.values() - sorted.len() as u64;

        let summaries = self.summaries;
        let look_up = |part: &[Parsed]| {
            let values: Vec<Range> = part.iter().map(|parsed| parsed.value).collect();
            let columns = part.iter().map(|parsed| parsed.at % shape.columns.len());
            answers_to(&values, summaries).map(|answers| output.members.render(&answers, columns))
        };
        let parts = sorted.par_chunks(summaries.part_values()).map(look_up).collect::<Result<Vec<_>>>()?;
        parts.iter().flat_map(|part| part.errors.values()).for_each(|error| counts.add_failed(1, error));
        let mut answers = vec![None; batch.queries.len()];
        for (parsed, answer) in sorted.iter().zip(parts.iter().flat_map(RenderedSummaries::iter)) {
            answers[parsed.at] = Some(answer);
        }
        self.write(&output, batch, &answers)?;
        self.output = Some(output);
        Ok(())
    }

    fn finish(&mut self, _: &mut Counts) -> Result<()> {
        if self.output.as_ref().is_some_and(|output| output.is_array) {
            self.texts.send(if self.is_in_array { "\n]\n" } else { "[]\n" }.into())?;
        }
        Ok(())
    }
}
