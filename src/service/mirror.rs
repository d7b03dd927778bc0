//! Works out an answer from one generation, or else from another.

use super::generations::{Generations, Metered};
use super::host::Host;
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
    pub const REQUEST: Budget = Budget { each_try: 120, all_tries: 150 };
    /// Stays within 400 reads.
    pub const BATCH: Budget = Budget { each_try: 360, all_tries: 360 };
    /// For a caller whose reads cost nothing.
    pub const UNLIMITED: Budget = Budget { each_try: u32::MAX, all_tries: u32::MAX };
}

pub(super) enum Outcome<T> {
    Live(T),
    /// From another generation, since the first failed like this.
    StandIn(T, Vec<snapshot::Error>),
    Refused(Refusal),
    Unavailable(Vec<snapshot::Error>),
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

    /// KV may show a manifest before its blocks. So a try that fails is thrown away whole, and the
    /// next starts over on an older generation.
    pub async fn read<'h, H: Host, T>(
        &self,
        store: &Metered<'h, H>,
        budget: Budget,
        answer: impl AsyncFn(BlockId, &Reader<'_, Metered<'h, H>>) -> Result<T, Failure>,
    ) -> Outcome<T> {
        let mut tried = Vec::new();
        let mut failures = Vec::new();
        // The second round has a manifest that was read just now, in case ours had gone stale.
        for must_refresh in [false, true] {
            let ids = match self.generations.candidates(store, self.refresh_ms, must_refresh).await {
                Ok(ids) => ids,
                Err(error) => {
                    failures.push(error);
                    break;
                }
            };
            for id in ids {
                if tried.contains(&id) || store.reads() > budget.all_tries {
                    continue;
                }
                tried.push(id);
                let outcome = match self.generations.open(store, id).await {
                    Ok(generation) => {
                        let allowance = budget.each_try.min(budget.all_tries.saturating_sub(store.reads()));
                        answer(
                            generation.id,
                            &Reader::new(store, &self.cache, &generation.catalog, allowance),
                        )
                        .await
                    }
                    Err(error) => Err(error.into()),
                };
                match outcome {
                    Ok(found) if failures.is_empty() => return Outcome::Live(found),
                    Ok(found) => return Outcome::StandIn(found, failures),
                    Err(Failure::Refused(refusal)) => return Outcome::Refused(refusal),
                    Err(Failure::Snapshot(error)) => failures.push(error),
                }
            }
        }
        Outcome::Unavailable(failures)
    }
}
