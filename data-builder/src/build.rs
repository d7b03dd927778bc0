//! A whole build: inputs in, a snapshot and a report out.

use std::path::Path;
use std::time::Instant;

use anyhow::{Result, anyhow};

use crate::input::{self, Input};
use crate::staging::{Intake, Report};
use crate::store::Draft;
use crate::{compile, format, terminal};

pub struct Options {
    pub input: input::Options,
    pub min_peers: u32,
    pub compile: compile::Options,
}

pub fn build(inputs: &[Input], out: &Path, options: &Options) -> Result<Report> {
    let start = Instant::now();
    Draft::check_target(out)?;
    let mut intake = Intake::new(options.min_peers);
    for input in inputs {
        format::read(input, &options.input, &mut intake)?;
        intake.report.ensure_sound(options.compile.strict)?;
    }
    if intake.is_empty() {
        return Err(nothing_to_serve(&intake.report));
    }

    let draft = Draft::start(out)?;
    let catalog = compile::compile(&mut intake, &draft, &options.compile)?;
    let mut report = intake.report;
    // Some records show their fault only beside others.
    if report.malformed.count > 0 && report.kept == 0 {
        return Err(nothing_to_serve(&report));
    }
    let written = draft.commit(&catalog)?;
    (report.generation, report.blocks, report.bytes) =
        (written.generation.to_string(), written.blocks, written.bytes);
    report.seconds = start.elapsed().as_secs_f64();
    Ok(report)
}

fn nothing_to_serve(report: &Report) -> anyhow::Error {
    report.messages().into_iter().for_each(terminal::say);
    anyhow!("the inputs have nothing to serve: all of their {} records were skipped", report.read)
}
