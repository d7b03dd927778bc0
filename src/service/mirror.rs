//! Computes an answer from the live generation, or from the previous one while blocks are late.
//!
//! KV promises no order between writes, so it may show a new manifest before the blocks that it names. An
//! answer never mixes generations: an attempt that finds a block missing is thrown away whole, and
//! [`Mirror::read`] goes on to the next [`Step`].

use super::generations::{Generations, ManifestRead};
use super::host::Host;
use super::metered::Metered;
use crate::query::Refusal;
use crate::search::Failure;
use crate::snapshot::{self, BlockId, Cache, Reader};

/// How many blocks a request may touch. Finishing the step under way takes some more.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    /// The blocks after which an attempt on one generation stops looking further.
    per_attempt: u32,
    /// The reads that all attempts share. No further generation is tried once they are exceeded.
    total: u32,
}

impl Budget {
    /// The budget that keeps an ordinary request within 200 reads.
    pub const REQUEST: Budget = Budget { per_attempt: 140, total: 150 };
    /// The budget that keeps a batch within 400 reads.
    pub const BATCH: Budget = Budget { per_attempt: 360, total: 360 };
    /// The budget of a caller whose reads cost nothing.
    pub const UNLIMITED: Budget = Budget { per_attempt: u32::MAX, total: u32::MAX };
}

/// The result of [`Mirror::read`].
pub(super) enum Outcome<T> {
    /// The live generation answered.
    Live(T),
    /// The previous generation answered, because the live one lacks blocks.
    Fallback {
        /// The previous generation's answer.
        answer: T,
        /// The blocks that were missing.
        failures: Vec<snapshot::Error>,
    },
    /// The live generation could be read, but the query was refused.
    Refused(Refusal),
    /// No generation could answer, for these reasons, the earliest first.
    Unavailable(Vec<snapshot::Error>),
}

/// The generations that are tried, in order. A step is skipped if its generation has been tried already.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    /// The live generation of the manifest that is known.
    Live,
    /// The live generation after the manifest is read again. The known manifest may have been stale, and
    /// its blocks pruned.
    LiveAfterRefresh,
    /// The generation before the live one.
    Previous,
}

/// What all requests share of the published snapshot.
pub(super) struct Mirror {
    /// The manifest and the open catalogs.
    generations: Generations,
    /// The block cache, which serves all generations.
    cache: Cache,
    /// How often the manifest is read again.
    refresh_ms: u64,
}

impl Mirror {
    /// Makes a mirror that has read nothing yet.
    pub fn new(cache_bytes: usize, refresh_ms: u64) -> Mirror {
        Mirror { generations: Generations::default(), cache: Cache::new(cache_bytes), refresh_ms }
    }

    /// Reads the manifest now.
    pub async fn refresh<H: Host>(&self, store: &Metered<'_, H>) {
        // A request that needs the manifest reports the failure.
        let _ = self.generations.published(store, self.refresh_ms, ManifestRead::Background).await;
    }

    /// Runs `answer` on one generation after another, until one has all the blocks that it needs.
    ///
    /// Only a missing block leads to the next generation. A damaged one is read again once, past the
    /// store's cache, and any other failure is final. The previous generation's answer counts only if
    /// `accepts_fallback` says so: its "not found", for instance, may be untrue of the live one.
    pub async fn read<'h, H: Host, T>(
        &self,
        store: &Metered<'h, H>,
        budget: Budget,
        answer: impl AsyncFn(BlockId, &Reader<'_, Metered<'h, H>>) -> Result<T, Failure>,
        accepts_fallback: impl Fn(&T) -> bool,
    ) -> Outcome<T> {
        let (mut tried, mut failures) = (Vec::new(), Vec::new());
        for step in [Step::Live, Step::LiveAfterRefresh, Step::Previous] {
            let when = if step == Step::LiveAfterRefresh { ManifestRead::Now } else { ManifestRead::IfDue };
            let id = match self.generations.published(store, self.refresh_ms, when).await {
                Ok(published) if step == Step::Previous => published.previous,
                Ok(published) => Some(published.live),
                Err(error) => {
                    failures.push(error);
                    break;
                }
            };
            let Some(id) = id.filter(|id| !tried.contains(id) && store.reads() <= budget.total) else {
                continue;
            };
            tried.push(id);
            let outcome = loop {
                let outcome = match self.generations.open(store, id).await {
                    Ok(generation) => {
                        let allowance = budget.per_attempt.min(budget.total.saturating_sub(store.reads()));
                        answer(id, &Reader::new(store, &self.cache, &generation.catalog, allowance)).await
                    }
                    Err(error) => Err(error.into()),
                };
                match outcome {
                    Err(Failure::Snapshot(snapshot::Error::Damaged(ref location)))
                        if location.id().is_some_and(|block| store.bypass_cache(block)) => {}
                    outcome => break outcome,
                }
            };
            match outcome {
                Ok(found) if step != Step::Previous => return Outcome::Live(found),
                Ok(found) if accepts_fallback(&found) => {
                    return Outcome::Fallback { answer: found, failures };
                }
                Err(Failure::Refused(refusal)) if step != Step::Previous => return Outcome::Refused(refusal),
                Ok(_) | Err(Failure::Refused(_)) => break,
                Err(Failure::Snapshot(error @ snapshot::Error::Missing(_))) => failures.push(error),
                Err(Failure::Snapshot(error)) => {
                    failures.push(error);
                    break;
                }
            }
        }
        Outcome::Unavailable(failures)
    }
}
