//! Defines where a run gets its summaries from, and gives them from a snapshot.

use std::ops::{Deref, RangeInclusive};

use anyhow::Result;
use rdap_edge::resource::Range;
use rdap_edge::summary::Summary;
use rdap_edge::{Host, Service};

use crate::store::walk::block_on;

/// The bounds on the size of a full batch, which is otherwise the snapshot's number of networks. A batch
/// makes one pass over the tables, so large tables need large batches, which take more memory.
const BATCH_ROWS: RangeInclusive<u64> = 1 << 17..=1 << 19;
/// How many values one thread looks up in a snapshot at a time.
const PART_VALUES: usize = 1 << 12;

/// What came of asking a registry about a value. It is the member `asked`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Asked {
    /// The registry answered during this run.
    Answered,
    /// An answer that the registry gave earlier was used.
    Cached,
    /// The registry declined to answer.
    Refused,
    /// No usable answer arrived.
    Failed,
}

/// What was found for one value.
#[derive(Clone)]
pub struct Answer {
    /// The summary, or the text of `error` if the value could not be answered.
    pub summary: Result<Summary, String>,
    /// What came of asking the registry, or `None` if it was not asked.
    pub asked: Option<Asked>,
}

/// A source of summaries.
pub trait Summaries: Sync {
    /// Returns the most rows that one batch should have.
    fn batch_rows(&self) -> usize;

    /// Returns the most values to give to one call of [`Summaries::answer`]. The parts of a batch are
    /// answered side by side, so a source that must see a whole batch at once returns `usize::MAX`.
    fn part_values(&self) -> usize;

    /// Returns whether the answers have the member `asked`.
    fn asks_registries(&self) -> bool {
        false
    }

    /// Returns one answer for each value, in the same order. The values are sorted by their first address,
    /// and may repeat. An error ends the run, so a failure of some values belongs in their answers.
    fn answer(&self, values: &[Range]) -> Result<Vec<Answer>>;
}

/// A snapshot on this machine. Its parts may be boxed or borrowed.
pub struct Snapshot<S, H> {
    /// The engine, with its cache of blocks.
    pub service: S,
    /// The store that holds the snapshot.
    pub host: H,
    /// How many networks the snapshot has. This only decides the size of a batch.
    pub networks: u64,
}

impl<S: Deref<Target = Service> + Sync, H: Deref<Target: Host + Sized> + Sync> Summaries for Snapshot<S, H> {
    fn batch_rows(&self) -> usize {
        self.networks.clamp(*BATCH_ROWS.start(), *BATCH_ROWS.end()) as usize
    }

    fn part_values(&self) -> usize {
        PART_VALUES
    }

    fn answer(&self, values: &[Range]) -> Result<Vec<Answer>> {
        let summaries = block_on(self.service.summarise(values, &*self.host))?;
        Ok(summaries.into_iter().map(|summary| Answer { summary: Ok(summary), asked: None }).collect())
    }
}

impl Asked {
    /// The name of the member.
    pub const MEMBER: &str = "asked";

    /// Returns the value of the member.
    pub fn name(self) -> &'static str {
        match self {
            Asked::Answered => "answered",
            Asked::Cached => "cached",
            Asked::Refused => "refused",
            Asked::Failed => "failed",
        }
    }
}
