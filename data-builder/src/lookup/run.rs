//! Gathers values into batches, looks each batch up on every core, and hands the answers to a writing thread.
//!
//! [`run`] is the entry point. The loops in [`Lookup`] wait for input only when they have no whole line or
//! row left to answer, so an answer is never held back for the sake of a fuller batch.

use std::borrow::Cow;
use std::io::{Read, Write};
use std::sync::mpsc::{SyncSender, sync_channel};

use anyhow::{Context, Result, ensure};
use encoding_rs::Encoding;
use indicatif::ProgressBar;
use rayon::prelude::*;
use rdap_edge::resource::Range;
use rdap_edge::summary::{Summary, parse_value};

use super::layout::CsvLayout;
use super::lines::{Line, LineSplitter};
use super::output::{Output, OutputOptions, Rendered, RenderedSummaries};
use super::read_ahead::ReadAhead;
use super::rows::{Row, RowParser, decode};
use super::summaries::{Answer, Summaries};
use crate::limits;

/// How many bytes of input to take for each row of a full batch. Longer rows make the batch smaller.
const ROW_BYTES: usize = 16;
/// How many rows one thread takes at a time.
const PART_ROWS: usize = 1 << 12;
/// How many rendered parts may wait for the writing thread.
const PARTS_UNWRITTEN: usize = 16;

/// Where the values come from.
pub enum Source {
    /// The values are arguments of the command.
    Values(Vec<String>),
    /// The values are in a file, or on standard input.
    Stream {
        /// What error messages call the stream.
        name: String,
        /// The stream, which may be gzipped.
        bytes: Box<dyn Read + Send>,
        /// The encoding that the user named. With `None`, it is detected.
        encoding: Option<&'static Encoding>,
        /// The name of the CSV column that has the values. With `None`, each line is a value.
        column: Option<String>,
    },
}

/// The totals of a run, for its warnings.
#[derive(Default)]
pub struct Counts {
    /// How many values were answered. Blank lines do not count.
    pub values: u64,
    /// How many of those were no address, prefix, range or AS number.
    pub unreadable: u64,
    /// How many rows of CSV were not UTF-8, and were read as Windows-1252.
    pub non_utf8_rows: u64,
}

/// One value of a batch.
struct Entry<'a> {
    query: Cow<'a, str>,
    /// The value's row, if the input is CSV.
    cells: Vec<String>,
}

/// A value that could be read.
struct Parsed {
    value: Range,
    /// The index of its entry in the batch.
    at: usize,
}

/// The state of one run.
struct Lookup<'a> {
    summaries: &'a dyn Summaries,
    output: Output,
    /// The channel to the thread that writes, so that the next batch need not wait for the output.
    texts: SyncSender<Vec<u8>>,
    progress: &'a ProgressBar,
    batch_rows: usize,
    counts: Counts,
}

/// Writes an answer to `out` for each value of `source`, in the same order. A value that cannot be read is
/// answered with its error, and does not make the run fail.
pub fn run(
    summaries: &dyn Summaries,
    source: Source,
    options: OutputOptions,
    mut out: impl Write + Send,
    progress: &ProgressBar,
) -> Result<Counts> {
    let output = Output::new(options, summaries.asks_registries());
    let batch_rows = summaries.batch_rows();
    let (texts, unwritten) = sync_channel::<Vec<u8>>(PARTS_UNWRITTEN);
    std::thread::scope(|scope| {
        let writer = scope.spawn(move || {
            unwritten.iter().try_for_each(|text| out.write_all(&text).and_then(|()| out.flush()))
        });
        let counts = Lookup { summaries, output, texts, progress, batch_rows, counts: Counts::default() }
            .answer_all(source);
        // If writing failed, the lookup saw only a closed channel, so the writer's error comes first.
        writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        counts
    })
}

/// Waits for more input, when what is pending holds no whole row. Fails if that row is already too long.
fn wait_for_input(input: &mut ReadAhead, name: &str) -> Result<()> {
    let mut wait = || {
        ensure!(
            input.pending().len() <= limits::RECORD_BYTES,
            "a row is over the limit of {} bytes: is a quote left open?",
            limits::RECORD_BYTES
        );
        Ok(input.wait()?)
    };
    wait().with_context(|| format!("cannot read {name}"))
}

impl Lookup<'_> {
    fn answer_all(mut self, source: Source) -> Result<Counts> {
        match source {
            Source::Values(values) => {
                self.write_heading()?;
                let entry = |value: String| Entry { query: value.into(), cells: Vec::new() };
                self.answer_batch(&values.into_iter().map(entry).collect::<Vec<_>>())?;
            }
            Source::Stream { name, bytes, encoding, column: None } => {
                self.answer_lines(ReadAhead::start(bytes, encoding), &name)?
            }
            Source::Stream { name, bytes, encoding, column: Some(column) } => {
                self.answer_csv(ReadAhead::start(bytes, encoding), &name, &column)?
            }
        }
        Ok(self.counts)
    }

    fn write_heading(&mut self) -> Result<()> {
        Ok(self.texts.send(self.output.heading())?)
    }

    fn batch_bytes(&self) -> usize {
        self.batch_rows * ROW_BYTES
    }

    fn answer_lines(&mut self, mut input: ReadAhead, name: &str) -> Result<()> {
        self.write_heading()?;
        let (mut lines, mut taken) = (LineSplitter::default(), 0);
        while taken > 0 || !input.has_ended {
            if taken == 0 {
                wait_for_input(&mut input, name)?;
            }
            input.take_available(self.batch_bytes());
            let mut entries = Vec::new();
            taken = 0;
            while entries.len() < self.batch_rows
                && let Some(Line { bytes, length }) = lines.next(&input.pending()[taken..], input.has_ended)
            {
                taken += length;
                let query = decode(bytes);
                entries.extend((!query.trim().is_empty()).then(|| Entry { query, cells: Vec::new() }));
            }
            self.answer_batch(&entries)?;
            input.consume(taken);
        }
        Ok(())
    }

    fn answer_csv(&mut self, mut input: ReadAhead, name: &str, column: &str) -> Result<()> {
        let layout = loop {
            wait_for_input(&mut input, name)?;
            input.take_available(self.batch_bytes());
            let found =
                CsvLayout::find(input.pending(), input.has_ended, column, &self.output.member_names())
                    .with_context(|| name.to_owned())?;
            if let Some(layout) = found {
                break layout;
            }
        };
        let (mut rows, column) = (RowParser::new(layout.delimiter), layout.column);
        // The layout has the titles and the heading already.
        for _ in 0..=layout.titles.len() {
            let length = rows.next(input.pending(), input.has_ended).map_or(0, |row| row.length);
            input.consume(length);
        }
        self.output.layout = Some(layout);
        self.output.has_byte_order_mark = input.has_byte_order_mark;
        self.write_heading()?;
        loop {
            let mut entries = Vec::new();
            while entries.len() < self.batch_rows
                && let Some(Row { cells, length }) = rows.next(input.pending(), input.has_ended)
            {
                input.consume(length);
                entries.push(Entry { query: cells.get(column).cloned().unwrap_or_default().into(), cells });
            }
            if entries.is_empty() && input.has_ended {
                self.counts.non_utf8_rows = rows.non_utf8_rows;
                return Ok(());
            }
            self.answer_batch(&entries)?;
            if entries.is_empty() {
                wait_for_input(&mut input, name)?;
            }
            input.take_available(self.batch_bytes());
        }
    }

    /// Looks the entries up in the order of their values, and writes the answers in the order of the entries.
    fn answer_batch(&mut self, entries: &[Entry]) -> Result<()> {
        let parse =
            |(at, entry): (usize, &Entry)| Some(Parsed { value: parse_value(&entry.query).ok()?, at });
        let mut sorted: Vec<Parsed> =
            entries.par_iter().with_min_len(PART_ROWS).enumerate().filter_map(parse).collect();
        sorted.par_sort_unstable_by_key(|parsed| parsed.value.first());

        let (source, output) = (self.summaries, &self.output);
        let look_up = |part: &[Parsed]| {
            let values: Vec<Range> = part.iter().map(|parsed| parsed.value).collect();
            source.answer(&values).map(|answers| output.render_summaries(&answers))
        };
        let parts = sorted.par_chunks(source.part_values()).map(look_up).collect::<Result<Vec<_>, _>>()?;
        // An entry that could not be read is left with `None`.
        let mut summaries = vec![None; entries.len()];
        sorted
            .iter()
            .zip(parts.iter().flat_map(RenderedSummaries::iter))
            .for_each(|(parsed, summary)| summaries[parsed.at] = Some(summary));

        let blank = output.render_summaries(&[Answer { summary: Ok(Summary::default()), asked: None }]);
        let render = |(entries, summaries): (&[Entry], &[Option<Rendered>])| {
            let mut text = Vec::with_capacity(entries.len() * 256);
            for (Entry { query, cells }, summary) in entries.iter().zip(summaries) {
                let unreadable = if summary.is_none() { parse_value(query).err() } else { None };
                let Rendered { error, members } = summary.or(blank.iter().next()).unwrap_or_default();
                output.row(cells, query, unreadable.as_deref().unwrap_or(error), members, &mut text);
            }
            output.finished(text)
        };
        // Each thread renders only two parts at a time, which bounds the output that is held in memory.
        let at_once = PART_ROWS * 2 * rayon::current_num_threads();
        for (entries, summaries) in entries.chunks(at_once).zip(summaries.chunks(at_once)) {
            let texts: Vec<_> =
                entries.par_chunks(PART_ROWS).zip(summaries.par_chunks(PART_ROWS)).map(render).collect();
            texts.into_iter().try_for_each(|text| self.texts.send(text))?;
        }

        let blank_rows =
            entries.iter().filter(|entry| output.layout.is_some() && entry.cells.is_empty()).count();
        self.counts.values += (entries.len() - blank_rows) as u64;
        self.counts.unreadable += (entries.len() - blank_rows - sorted.len()) as u64;
        self.progress.set_position(self.counts.values);
        Ok(())
    }
}
