//! Runs a whole build: reads the inputs, writes a snapshot, and returns the report.
//!
//! [`format`](mod@format) reads each input into an [`Intake`]. [`compile`](mod@compile) links the records
//! and writes them to a [`Draft`], which replaces the previous snapshot only once it is whole.

use std::path::Path;
use std::time::Instant;

use anyhow::{Result, anyhow};

use crate::input::{self, Input};
use crate::staging::{Intake, Report};
use crate::store::Draft;
use crate::{compile, format, terminal};

/// The choices of one build.
pub struct Options {
    /// How inputs are opened and decoded.
    pub input: input::Options,
    /// The fewest peers that must have seen an announced route for it to be kept.
    pub min_peers: u32,
    /// How the records become a snapshot.
    pub compile: compile::Options,
}

/// Builds a snapshot of `inputs` in the directory `out`. Of two equal records, the one from the newer edition
/// wins, or else the one from the later input. A build that fails leaves the previous snapshot whole.
pub fn build(inputs: &[Input], out: &Path, options: &Options) -> Result<Report> {
    let start = Instant::now();
    Draft::check_target(out)?;
    let mut intake = Intake::new(options.min_peers);
    for input in inputs {
        format::read(input, &options.input, &mut intake)?;
        if options.compile.strict {
            intake.report.ensure_no_bad_records()?;
        }
    }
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

/// Prints why the records were skipped, and returns the error for a build that kept none.
fn nothing_to_serve(report: &Report) -> anyhow::Error {
    report.messages().into_iter().for_each(terminal::say);
    anyhow!("the inputs have nothing to serve: all of their {} records were skipped", report.read)
}
