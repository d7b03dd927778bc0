//! A whole build: inputs in, a snapshot and a report out.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::Instant;

use anyhow::{Result, bail};
use rdap_edge::record::Class;
use rdap_edge::snapshot::{BlockSink, Catalog};

use crate::input::{self, Input};
use crate::link::{self, Linker};
use crate::staging::Report;
use crate::staging::{Intake, Origin};
use crate::store::Draft;
use crate::{compile, terminal};

pub struct Options {
    pub input: input::Options,
    pub strict: bool,
    pub keep_personal_data: bool,
    pub block_bytes: usize,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            input: input::Options::default(),
            strict: false,
            keep_personal_data: false,
            block_bytes: compile::BLOCK_BYTES,
        }
    }
}

pub fn build(inputs: &[Input], out: &Path, options: &Options) -> Result<Report> {
    let start = Instant::now();
    Draft::check_target(out)?;
    let mut intake = Intake::default();
    for input in inputs {
        input::read(input, &options.input, &mut intake)?;
        let malformed = &intake.report.malformed;
        if let Some(first) = malformed.first.first().filter(|_| options.strict) {
            bail!("{first} (--strict allows no bad records, and there are {})", malformed.count);
        }
    }
    let has_records = intake.shelves.iter().any(|shelf| !shelf.is_empty());
    if !has_records
        && intake.rpki.objects.is_empty()
        && intake.rpki.payloads.is_empty()
        && intake.delegations.is_empty()
    {
        intake.report.messages().into_iter().for_each(terminal::say);
        bail!("the inputs have nothing to serve: all of their {} records were skipped", intake.report.read);
    }

    let draft = Draft::start(out)?;
    let catalog = compile(&mut intake, &draft, options)?;
    let mut report = intake.report;
    let written = draft.commit(&catalog)?;
    (report.generation, report.blocks, report.bytes) =
        (written.generation.to_string(), written.blocks, written.bytes);
    report.seconds = start.elapsed().as_secs_f64();
    Ok(report)
}

/// Links all that was read, and writes its tables.
pub fn compile(intake: &mut Intake, sink: &(impl BlockSink + Sync), options: &Options) -> Result<Catalog> {
    let sorting = terminal::count_progress("Sorting", intake.report.read);
    let settled = link::settle(intake)?;
    let linker = Linker::new(&settled, options.keep_personal_data)?;
    drop(sorting);

    let counts = Class::ALL.map(|class| linker.count(class) as u64);
    intake.report.objects = Class::ALL.map(Class::name).into_iter().zip(counts).collect();
    intake.report.kept = counts.iter().sum();
    intake.report.redacted_individuals = linker.redacted_individuals();
    let active =
        settled.of(Class::Network).iter().chain(settled.of(Class::Autnum)).filter(|it| it.is_active());
    let held: BTreeSet<_> = active
        .filter_map(|it| if let Origin::Registry(registry) = it.origin { Some(registry) } else { None })
        .collect();
    Ok(Catalog {
        sources: intake.sources(),
        counts,
        delegations: std::mem::take(&mut intake.delegations),
        held: held.into_iter().collect(),
        tables: compile::tables(&linker, sink, options.block_bytes)?,
    })
}
