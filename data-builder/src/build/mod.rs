//! Runs a whole build: reads the inputs, writes a snapshot, and returns the report.
//!
//! A [`Config`] has the [`Source`]s and the [`Options`]. The URLs among the sources are fetched first. Each
//! source is then read into an [`Intake`], and `downloaded` decides which copy of a URL that is.
//! [`compile`](mod@compile) links the records and writes them to a [`Draft`], which replaces the previous
//! snapshot only once it is whole.

mod config;
mod downloaded;
mod options;
mod setting;
mod source;

use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, anyhow};

pub use self::config::Config;
use self::downloaded::Downloaded;
pub use self::options::Options;
pub use self::source::Source;
use crate::input::{Address, Cache, Download, Downloader, Request};
use crate::staging::{Intake, Report};
use crate::store::Draft;
use crate::{compile, terminal};

/// Builds a snapshot of `sources` in the directory `out`. Of two equal records, the one from the newer edition
/// wins, or else the one from the later input. A build that fails leaves the previous snapshot whole.
pub fn build(sources: &[Source], out: &Path, options: &Options) -> Result<Report> {
    let start = Instant::now();
    Draft::check_target(out)?;
    let mut intake = read_all(sources, options)?;
    intake.choose_editions();
    if intake.is_empty() {
        return Err(nothing_to_serve(&intake.report));
    }

    let draft = Draft::start(out)?;
    let catalog = compile::compile(&mut intake, &draft, &options.compile)?;
    let mut report = intake.report;
    // Some records show their fault only beside others, so linking may have skipped all that were left.
    if report.malformed.count > 0 && report.kept == 0 {
        return Err(nothing_to_serve(&report));
    }
    let written = draft.commit(&catalog)?;
    (report.generation, report.blocks, report.bytes) =
        (written.generation.to_string(), written.blocks, written.bytes);
    report.seconds = start.elapsed().as_secs_f64();
    Ok(report)
}

/// Downloads the sources that are URLs, and reads all sources in order.
fn read_all(sources: &[Source], options: &Options) -> Result<Intake> {
    let requests: Vec<_> = sources
        .iter()
        .filter_map(|source| match &source.address {
            Address::Url(url) => Some(Request { url, max_stale: options.max_stale_of(source) }),
            Address::Local(_) => None,
        })
        .collect();
    let downloader = Downloader::new(options.timeouts);
    let mut downloads = match requests.is_empty() {
        true => Vec::new(),
        false => downloader.fetch_all(&Cache::open(options.downloads.as_deref())?, &requests)?,
    }
    .into_iter();

    let mut intake = Intake::new(options.min_peers);
    let mut outcome = Ok(());
    for source in sources {
        let part = match &source.address {
            Address::Local(_) if outcome.is_err() => continue,
            Address::Local(input) => source.read(input, &options.input, &intake),
            // A download is read even if the build has failed, since only that makes it the good copy.
            // Otherwise one long outage would let the copies of all later sources grow too old to use.
            Address::Url(url) => {
                let Download { entry, answer } =
                    downloads.next().with_context(|| format!("{url} was not fetched"))?;
                Downloaded { source, entry, options, whole: &intake }.read(answer, &downloader)
            }
        };
        outcome = outcome.and_then(|()| {
            intake.absorb_input(part?);
            if options.compile.strict { intake.report.ensure_no_bad_records() } else { Ok(()) }
        });
    }
    outcome.map(|()| intake)
}

/// Prints why the records were skipped, and returns the error for a build that kept none.
fn nothing_to_serve(report: &Report) -> anyhow::Error {
    report.messages().into_iter().for_each(terminal::say);
    anyhow!("the inputs have nothing to serve: all of their {} records were skipped", report.read)
}
