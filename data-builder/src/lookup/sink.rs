//! Defines what receives the batches of a run, and the totals that it keeps.

use std::sync::Arc;

use anyhow::{Result, ensure};
use rdap_edge::resource::Range;

use super::batch::Batch;
use super::shape::Shape;
use super::summaries::{Answer, Summaries};

/// The totals of a run, for its warnings.
#[derive(Default)]
pub struct Counts {
    /// How many values the input has. Blank lines, comments and lines without an address have none.
    pub values: u64,
    /// How many of those were no address, prefix, range or AS number, or were in a row that was refused.
    pub unreadable: u64,
    /// How many were read, but got an error in place of a summary.
    pub failed: u64,
    /// The error of one of the values that failed.
    pub failure: Option<String>,
    /// How many rows were not UTF-8, and were read as Windows-1252.
    pub non_utf8_rows: u64,
}

impl Counts {
    /// Counts values that got this error in place of a summary.
    pub(super) fn add_failed(&mut self, values: u64, error: &str) {
        self.failed += values;
        self.failure.get_or_insert_with(|| error.to_owned());
    }
}

/// What receives the batches of a run, and writes its output.
pub trait Sink {
    /// Takes a batch, which may be empty, and counts its values that are unreadable or that failed.
    fn take(&mut self, batch: &Batch, shape: &Arc<Shape>, counts: &mut Counts) -> Result<()>;

    /// Writes what follows the last row.
    fn finish(&mut self, counts: &mut Counts) -> Result<()>;
}

/// Returns the answers to sorted values. It checks their number, since one too few would give a row the
/// holder of another.
pub fn answers_to(values: &[Range], summaries: &dyn Summaries) -> Result<Vec<Answer>> {
    let answers = summaries.answer(values)?;
    ensure!(answers.len() == values.len(), "{} values got {} answers", values.len(), answers.len());
    Ok(answers)
}
