//! From values to their summaries, one batch after another.

use std::borrow::Cow;
use std::io::{Read, Write};
use std::ops::RangeInclusive;
use std::sync::mpsc::{SyncSender, sync_channel};

use anyhow::{Context, Result, ensure};
use encoding_rs::Encoding;
use indicatif::ProgressBar;
use rayon::prelude::*;
use rdap_edge::resource::Range;
use rdap_edge::summary::{Summary, parse_value};
use rdap_edge::{Host, Service};

use super::feed::Feed;
use super::output::{Format, Output, Tails};
use super::rows::{Lines, Rows, decode};
use super::sheet::Sheet;
use crate::limits;
use crate::store::walk::block_on;

/// A batch sweeps the tables once, so large tables need large batches, which take more memory.
const BATCH_ROWS: RangeInclusive<u64> = 1 << 17..=1 << 19;
/// The input that a batch takes for each of its rows, at most.
const ROW_BYTES: usize = 16;
/// What one thread takes at a time.
const PART_ROWS: usize = 1 << 12;
const PARTS_UNWRITTEN: usize = 16;

pub enum Source {
    Values(Vec<String>),
    Stream {
        name: String,
        bytes: Box<dyn Read + Send>,
        encoding: Option<&'static Encoding>,
        column: Option<String>,
    },
}

#[derive(Default)]
pub struct Counts {
    pub values: u64,
    pub unreadable: u64,
    /// Rows of CSV that were not UTF-8.
    pub guesses: u64,
}

struct Entry<'a> {
    query: Cow<'a, str>,
    cells: Vec<String>,
}

struct Lookup<'a, H> {
    service: &'a Service,
    host: &'a H,
    output: Output,
    /// To the thread that writes, so that the next batch need not wait for it.
    texts: SyncSender<Vec<u8>>,
    progress: &'a ProgressBar,
    batch_rows: usize,
    counts: Counts,
}

/// `networks` is how many the snapshot has.
pub fn run(
    (service, host, networks): (&Service, &(impl Host + Sync), u64),
    source: Source,
    (format, is_terminal): (Format, bool),
    mut out: impl Write + Send,
    progress: &ProgressBar,
) -> Result<Counts> {
    let output = Output { format, sheet: None, is_terminal };
    let batch_rows = networks.clamp(*BATCH_ROWS.start(), *BATCH_ROWS.end()) as usize;
    let (texts, unwritten) = sync_channel::<Vec<u8>>(PARTS_UNWRITTEN);
    std::thread::scope(|scope| {
        let writer = scope.spawn(move || {
            unwritten.iter().try_for_each(|text| out.write_all(&text).and_then(|()| out.flush()))
        });
        let counts = Lookup { service, host, output, texts, progress, batch_rows, counts: Counts::default() }
            .all(source);
        // If writing failed, that is why the lookup did.
        writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        counts
    })
}

/// Waits for input if the last batch found nothing whole, and otherwise takes only what has come.
fn refill(feed: &mut Feed, was_dry: bool, rows: usize, name: &str) -> Result<()> {
    let mut read = || {
        ensure!(
            !was_dry || feed.pending().len() <= limits::RECORD_BYTES,
            "a row is over the limit of {} bytes: is a quote left open?",
            limits::RECORD_BYTES
        );
        if was_dry {
            feed.wait()?;
        }
        feed.top_up(rows * ROW_BYTES);
        Ok(())
    };
    read().with_context(|| format!("cannot read {name}"))
}

impl<H: Host + Sync> Lookup<'_, H> {
    fn all(mut self, source: Source) -> Result<Counts> {
        match source {
            Source::Values(values) => {
                self.start(false)?;
                let entry = |value: String| Entry { query: value.into(), cells: Vec::new() };
                self.answer(&values.into_iter().map(entry).collect::<Vec<_>>())?;
            }
            Source::Stream { name, bytes, encoding, column: None } => {
                self.lines(Feed::start(bytes, encoding), &name)?
            }
            Source::Stream { name, bytes, encoding, column: Some(column) } => {
                self.sheet(Feed::start(bytes, encoding), &name, &column)?
            }
        }
        Ok(self.counts)
    }

    fn start(&mut self, is_marked: bool) -> Result<()> {
        Ok(self.texts.send(self.output.heading(is_marked))?)
    }

    fn lines(&mut self, mut feed: Feed, name: &str) -> Result<()> {
        self.start(false)?;
        let (mut lines, mut taken) = (Lines::default(), 0);
        while taken > 0 || !feed.has_ended {
            refill(&mut feed, taken == 0, self.batch_rows, name)?;
            let mut entries = Vec::new();
            taken = 0;
            while entries.len() < self.batch_rows
                && let Some((line, length)) = lines.next(&feed.pending()[taken..], feed.has_ended)
            {
                taken += length;
                let query = decode(line);
                entries.extend((!query.trim().is_empty()).then(|| Entry { query, cells: Vec::new() }));
            }
            self.answer(&entries)?;
            feed.consume(taken);
        }
        Ok(())
    }

    fn sheet(&mut self, mut feed: Feed, name: &str, column: &str) -> Result<()> {
        let sheet = loop {
            refill(&mut feed, true, self.batch_rows, name)?;
            let found =
                Sheet::find(feed.pending(), feed.has_ended, column).with_context(|| name.to_owned())?;
            if let Some(sheet) = found {
                break sheet;
            }
        };
        let (mut rows, column) = (Rows::new(sheet.delimiter), sheet.column);
        for _ in 0..=sheet.titles.len() {
            let length = rows.next(feed.pending(), feed.has_ended).map_or(0, |(_, length)| length);
            feed.consume(length);
        }
        self.output.sheet = Some(sheet);
        self.start(feed.is_marked)?;
        loop {
            let mut entries = Vec::new();
            while entries.len() < self.batch_rows
                && let Some((cells, length)) = rows.next(feed.pending(), feed.has_ended)
            {
                feed.consume(length);
                entries.push(Entry { query: cells.get(column).cloned().unwrap_or_default().into(), cells });
            }
            if entries.is_empty() && feed.has_ended {
                self.counts.guesses = rows.guesses;
                return Ok(());
            }
            self.answer(&entries)?;
            refill(&mut feed, entries.is_empty(), self.batch_rows, name)?;
        }
    }

    fn answer(&mut self, entries: &[Entry]) -> Result<()> {
        let parse = |(at, entry): (usize, &Entry)| Some((parse_value(&entry.query).ok()?, at));
        let mut sorted: Vec<(Range, usize)> =
            entries.par_iter().with_min_len(PART_ROWS).enumerate().filter_map(parse).collect();
        sorted.par_sort_unstable_by_key(|(value, _)| value.first());

        let (service, host, output) = (self.service, self.host, &self.output);
        let sweep = |part: &[(Range, usize)]| {
            let values: Vec<Range> = part.iter().map(|(value, _)| *value).collect();
            block_on(service.summarise(&values, host)).map(|summary| output.tails(&summary))
        };
        let parts = sorted.par_chunks(PART_ROWS).map(sweep).collect::<Result<Vec<_>, _>>()?;
        let mut tails = vec![None; entries.len()];
        sorted
            .iter()
            .zip(parts.iter().flat_map(Tails::iter))
            .for_each(|(&(_, at), tail)| tails[at] = Some(tail));

        let blank = output.tails(&[Summary::default()]);
        let render = |(entries, tails): (&[Entry], &[Option<&[u8]>])| {
            let mut text = Vec::with_capacity(entries.len() * 256);
            for (Entry { query, cells }, tail) in entries.iter().zip(tails) {
                let error = if tail.is_none() { parse_value(query).err() } else { None };
                let tail = tail.or(blank.iter().next()).unwrap_or_default();
                output.row(cells, (query, &error.unwrap_or_default()), tail, &mut text);
            }
            output.finished(text)
        };
        let at_once = PART_ROWS * 2 * rayon::current_num_threads();
        for (entries, tails) in entries.chunks(at_once).zip(tails.chunks(at_once)) {
            let texts: Vec<_> =
                entries.par_chunks(PART_ROWS).zip(tails.par_chunks(PART_ROWS)).map(render).collect();
            texts.into_iter().try_for_each(|text| self.texts.send(text))?;
        }

        let blank_rows = entries.iter().filter(|it| output.sheet.is_some() && it.cells.is_empty()).count();
        self.counts.values += (entries.len() - blank_rows) as u64;
        self.counts.unreadable += (entries.len() - blank_rows - sorted.len()) as u64;
        self.progress.set_position(self.counts.values);
        Ok(())
    }
}
