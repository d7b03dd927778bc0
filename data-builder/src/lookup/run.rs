//! Gathers the rows of the input into batches, and hands them to the sink that answers or counts them.
//!
//! [`run`] is the entry point. It waits for input only when it has no whole row left to answer, so an answer
//! is never held back for the sake of a fuller batch.

use std::io::{Read, Write};
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::mpsc::sync_channel;

use anyhow::{Context, Result};
use encoding_rs::Encoding;
use indicatif::ProgressBar;

use super::batch::{Batch, Query, Reader, Record};
use super::count::Counter;
use super::detect::detect;
use super::enrich::Enricher;
use super::list::{ListReader, TextReader};
use super::output::OutputOptions;
use super::read_ahead::ReadAhead;
use super::shape::{Kind, Names, Shape};
use super::sink::{Counts, Sink};
use super::summaries::{Asked, Summaries};

/// How many bytes of a list or of CSV to take for each row of a full batch. Longer rows make the batch
/// smaller.
const SHORT_ROW_BYTES: usize = 16;
/// The same for a log. Its rows are longer, but they are not copied, as the cells of CSV are.
const LONG_ROW_BYTES: usize = 64;
/// The bounds on the bytes of a full batch.
const BATCH_BYTES: RangeInclusive<usize> = 1 << 20..=32 << 20;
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
        /// Where each row has its values.
        selection: Selection,
    },
}

/// Where the rows of a stream have their values.
#[derive(Clone)]
pub enum Selection {
    /// Each line is a value.
    Lines,
    /// The value is the first address of each line.
    FirstAddress,
    /// The values are in the columns with these names, of which there must be at least one.
    Columns(Vec<String>),
}

/// The state of one run.
struct Lookup<'a> {
    sink: Box<dyn Sink + 'a>,
    progress: &'a ProgressBar,
    members: Vec<&'static str>,
    batch_rows: usize,
    counts: Counts,
}

/// Returns the names of the members that each answer from this source has, in their order.
pub fn member_names(summaries: &dyn Summaries) -> Vec<&'static str> {
    let asked = summaries.asks_registries().then_some(Asked::MEMBER);
    rdap_edge::summary::member_names().into_iter().chain(asked).collect()
}

/// Writes each row of `source` to `out` with its answers, in the same order, or else the counts that the
/// options ask for. A value that cannot be read or answered gets its error, and does not make the run fail.
pub fn run(
    summaries: &dyn Summaries,
    source: Source,
    options: &OutputOptions,
    mut out: impl Write + Send,
    progress: &ProgressBar,
) -> Result<Counts> {
    let (texts, unwritten) = sync_channel::<Vec<u8>>(PARTS_UNWRITTEN);
    std::thread::scope(|scope| {
        let writer = scope.spawn(move || {
            unwritten.iter().try_for_each(|text| out.write_all(&text).and_then(|()| out.flush()))
        });
        let sink: Box<dyn Sink> = match options.count_by.is_empty() {
            true => Box::new(Enricher::new(summaries, options, texts)),
            false => Box::new(Counter::new(summaries, options, texts)),
        };
        let (members, batch_rows) = (member_names(summaries), summaries.batch_rows());
        let counts =
            Lookup { sink, progress, members, batch_rows, counts: Counts::default() }.answer_all(source);
        // If writing failed, the lookup saw only a closed channel, so the writer's error comes first.
        writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        counts
    })
}

fn wait_for_input(input: &mut ReadAhead, name: &str) -> Result<()> {
    input.wait().with_context(|| format!("cannot read {name}"))
}

impl Lookup<'_> {
    fn answer_all(mut self, source: Source) -> Result<Counts> {
        match source {
            Source::Values(values) => {
                let mut batch = Batch::default();
                values.iter().for_each(|value| batch.push(Record::Value, [Query::Text(value.into())]));
                self.answer_batch(&batch, &Shape::of_lines(Kind::List, &self.members).into())?;
                self.sink.finish(&mut self.counts)?;
            }
            Source::Stream { name, bytes, encoding, selection } => {
                let mut input = ReadAhead::start(bytes, encoding);
                let mut reader = self.reader_for(selection, &mut input, &name)?;
                self.answer_stream(&mut *reader, &mut input, &name)?;
                self.sink.finish(&mut self.counts)?;
                reader.finish().context(name)?;
            }
        }
        Ok(self.counts)
    }

    /// Returns the reader for a stream, of which it consumes nothing.
    fn reader_for(&self, selection: Selection, input: &mut ReadAhead, name: &str) -> Result<Box<dyn Reader>> {
        let names = match selection {
            Selection::Lines => return Ok(Box::new(ListReader::new(&self.members))),
            Selection::FirstAddress => return Ok(Box::new(TextReader::new(&self.members))),
            Selection::Columns(columns) => Names { columns, members: self.members.clone() },
        };
        loop {
            wait_for_input(input, name)?;
            let found = detect(input.pending(), input.has_byte_order_mark, &names);
            if let Some(reader) = found.with_context(|| name.to_owned())? {
                return Ok(reader);
            }
        }
    }

    fn answer_stream(&mut self, reader: &mut dyn Reader, input: &mut ReadAhead, name: &str) -> Result<()> {
        let is_short = matches!(reader.shape().kind, Kind::List | Kind::Csv { .. });
        let batch_bytes =
            self.batch_rows.saturating_mul(if is_short { SHORT_ROW_BYTES } else { LONG_ROW_BYTES });
        let batch_bytes = batch_bytes.clamp(*BATCH_BYTES.start(), *BATCH_BYTES.end());
        let mut wants_more = true;
        loop {
            // Taking more moves what is pending, which would be slow for a log with many short sections.
            if wants_more {
                input.take_available(batch_bytes);
            }
            let (pending, mut batch, mut taken) = (input.pending(), Batch::default(), 0);
            while batch.records.len() < self.batch_rows && taken < batch_bytes {
                match reader.read(pending.after(taken), &mut batch).with_context(|| name.to_owned())? {
                    0 => break,
                    length => taken += length,
                }
            }
            self.answer_batch(&batch, reader.shape())?;
            wants_more =
                taken == 0 || taken * 2 >= pending.bytes.len() || batch.records.len() == self.batch_rows;
            match taken {
                0 if pending.has_ended => return Ok(()),
                0 => wait_for_input(input, name)?,
                _ => input.consume(taken),
            }
        }
    }

    fn answer_batch(&mut self, batch: &Batch, shape: &Arc<Shape>) -> Result<()> {
        self.sink.take(batch, shape, &mut self.counts)?;
        self.counts.values += batch.values();
        self.counts.non_utf8_rows += batch.non_utf8_rows;
        self.progress.set_position(self.counts.values);
        Ok(())
    }
}
