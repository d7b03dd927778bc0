//! Works out an answer from the live generation, or from the previous one while blocks are late.

use super::generations::Generations;
use super::host::Host;
use super::metered::Metered;
use crate::query::Refusal;
use crate::search::Failure;
use crate::snapshot::{self, BlockId, Cache, Reader};

/// How many blocks a request may touch. Finishing the step under way takes some more.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    /// A search stops looking further after this many.
    each_try: u32,
    all_tries: u32,
}

impl Budget {
    /// Stays within 200 reads.
    pub const REQUEST: Budget = Budget { each_try: 140, all_tries: 150 };
    /// Stays within 400 reads.
    pub const BATCH: Budget = Budget { each_try: 360, all_tries: 360 };
    /// For a caller whose reads cost nothing.
    pub const UNLIMITED: Budget = Budget { each_try: u32::MAX, all_tries: u32::MAX };
}

pub(super) enum Outcome<T> {
    Live(T),
    /// From the previous generation, since the live one lacks these blocks.
    StandIn(T, Vec<snapshot::Error>),
    Refused(Refusal),
    Unavailable(Vec<snapshot::Error>),
}

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Live,
    /// Our manifest may have gone stale, and its blocks been pruned.
    LiveAfterRefresh,
    Previous,
}

pub(super) struct Mirror {
    generations: Generations,
    cache: Cache,
    refresh_ms: u64,
}

impl Mirror {
    pub fn new(cache_bytes: usize, refresh_ms: u64) -> Mirror {
        Mirror { generations: Generations::default(), cache: Cache::new(cache_bytes), refresh_ms }
    }

    pub async fn refresh<H: Host>(&self, store: &Metered<'_, H>) {
        // A request that needs the manifest reports the failure.
        let _ = self.generations.published(store, self.refresh_ms, true).await;
    }

    /// KV may show a manifest before its blocks. So a try that finds one absent is thrown away whole,
    /// and the previous generation answers if it `may_stand_in`. Any other failure is final.
    pub async fn read<'h, H: Host, T>(
        &self,
        store: &Metered<'h, H>,
        budget: Budget,
        answer: impl AsyncFn(BlockId, &Reader<'_, Metered<'h, H>>) -> Result<T, Failure>,
        may_stand_in: impl Fn(&T) -> bool,
    ) -> Outcome<T> {
        let (mut tried, mut failures) = (Vec::new(), Vec::new());
        for step in [Step::Live, Step::LiveAfterRefresh, Step::Previous] {
            let id = match self
                .generations
                .published(store, self.refresh_ms, step == Step::LiveAfterRefresh)
                .await
            {
                Ok(published) if step == Step::Previous => published.previous,
                Ok(published) => Some(published.live),
                Err(error) => {
                    failures.push(error);
                    break;
                }
            };
            let Some(id) = id.filter(|id| !tried.contains(id) && store.reads() <= budget.all_tries) else {
                continue;
            };
            tried.push(id);
            let outcome = loop {
                let outcome = match self.generations.open(store, id).await {
                    Ok(generation) => {
                        let allowance = budget.each_try.min(budget.all_tries.saturating_sub(store.reads()));
                        answer(id, &Reader::new(store, &self.cache, &generation.catalog, allowance)).await
                    }
                    Err(error) => Err(error.into()),
                };
                match outcome {
                    Err(Failure::Snapshot(snapshot::Error::Damaged(ref location)))
                        if location.id().is_some_and(|block| store.distrust_cache(block)) => {}
                    outcome => break outcome,
                }
            };
            match outcome {
                Ok(found) if step != Step::Previous => return Outcome::Live(found),
                Ok(found) if may_stand_in(&found) => return Outcome::StandIn(found, failures),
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
