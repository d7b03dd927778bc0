//! The `prune` command, which deletes the blocks that no kept generation uses.
//!
//! It makes a [`Plan`] twice. Most runs find nothing to delete in the first, and so need no lease and hold up
//! no publish. Only the second plan is carried out, because only one that is made under the lease is sure to
//! see the claim of every publish that would not wait for it.

use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::HumanCount;
use rdap_edge::snapshot::{BlockId, Error};

use super::Target;
use super::lease::{self, Lease, PRUNING};
use super::namespace::BATCH_KEYS;
use crate::store::walk::Blocks;
use crate::terminal;

/// The keys that a prune may delete.
pub(super) struct Unused {
    blocks: Vec<String>,
    /// The keys of claims and leases that have expired.
    expired_keys: Vec<String>,
}

/// What a prune has decided to do.
pub(super) enum Plan {
    /// Delete these keys, of which there may be none.
    Delete(Unused),
    /// Delete nothing. This claimed generation is not fully uploaded, so which blocks it needs is not known.
    Defer(BlockId),
}

impl Target {
    /// Deletes all blocks but those of the manifest's generations, those of a generation that is being
    /// published or was claimed within `grace`, and those written within `grace`. Returns a line that says
    /// what was done.
    pub fn prune(&self, grace: Duration, dry_run: bool) -> Result<String> {
        self.wait_for_earlier_writes()?;
        // The second plan reuses what the first has read, so that the lease is held only briefly.
        let mut kept = Blocks::default();
        match self.plan(grace, &mut kept)? {
            Plan::Defer(generation) => Ok(deferred(generation)),
            Plan::Delete(Unused { blocks, expired_keys })
                if dry_run || blocks.is_empty() && expired_keys.is_empty() =>
            {
                Ok(format!(
                    "{} blocks are unused and past the grace period. None was deleted.",
                    HumanCount(blocks.len() as u64)
                ))
            }
            Plan::Delete(_) => self.under_lease(PRUNING, |lease| match self.plan(grace, &mut kept)? {
                Plan::Defer(generation) => Ok(deferred(generation)),
                Plan::Delete(unused) => self.delete(&unused, lease),
            }),
        }
    }

    /// Deletes the blocks and then the expired keys, and returns a line that counts the blocks.
    pub(super) fn delete(&self, Unused { blocks, expired_keys }: &Unused, lease: &Lease) -> Result<String> {
        let progress = terminal::count_progress("Deleting", (blocks.len() + expired_keys.len()) as u64);
        for batch in blocks.chunks(BATCH_KEYS).chain(expired_keys.chunks(BATCH_KEYS)) {
            self.namespace.delete(batch, lease)?;
            progress.inc(batch.len() as u64);
        }
        Ok(format!("Deleted {} blocks.", HumanCount(blocks.len() as u64)))
    }

    /// Decides what to delete, and adds the blocks that must stay to `kept`.
    ///
    /// After an error or [`Plan::Defer`], `kept` must not be used again. It then has a catalog or index block
    /// without the blocks below it, which a later call would skip, and so take for unused.
    pub(super) fn plan(&self, grace: Duration, kept: &mut Blocks) -> Result<Plan> {
        let manifest = self.manifest().context("without a manifest, nothing is known to be unused")?;
        let stored = self.namespace.list(BlockId::PREFIX)?;
        for generation in manifest.generations() {
            kept.add_generation(&self.store(), generation)
                .with_context(|| format!("nothing was deleted: cannot read generation {generation}"))?;
        }

        let mut expired_keys = Vec::new();
        for claim in self.claims()? {
            let generation = claim.generation;
            if !claim.key.is_younger_than(grace) && !claim.is_being_published() {
                if !manifest.generations().any(|named| named == generation) {
                    expired_keys.push(claim.key.name);
                }
                continue;
            }
            match kept.add_generation(&self.store(), generation) {
                Err(Error::Missing(_)) => return Ok(Plan::Defer(generation)),
                added => added?,
            }
        }
        let dead_prunes = self.namespace.list(PRUNING)?.into_iter().filter(|key| !lease::is_held(key));
        expired_keys.extend(dead_prunes.map(|key| key.name));
        let is_unused = |name: &str| BlockId::from_key(name).is_some_and(|id| !kept.ids.contains(&id));
        let blocks = stored.into_iter().filter(|key| is_unused(&key.name) && !key.is_younger_than(grace));
        Ok(Plan::Delete(Unused { blocks: blocks.map(|key| key.name).collect(), expired_keys }))
    }
}

fn deferred(generation: BlockId) -> String {
    format!("Generation {generation} is being published, or was interrupted. Nothing was deleted.")
}
