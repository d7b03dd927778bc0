//! `prune`: deletes the blocks that no kept generation uses.

use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::HumanCount;
use rdap_edge::snapshot::{BlockId, Error};

use super::Target;
use super::claims::is_being_published;
use super::lease::{self, Lease, PRUNING};
use super::namespace::BATCH_KEYS;
use crate::store::walk::Blocks;
use crate::terminal;

pub(super) struct Unused {
    blocks: Vec<String>,
    /// Claims and leases that have run out.
    notes: Vec<String>,
}

pub(super) enum Plan {
    Delete(Unused),
    /// Which blocks a generation needs cannot be told while it is being uploaded.
    Defer(BlockId),
}

impl Target {
    /// Keeps the manifest's generations, any other that was wanted within `grace`, and any block
    /// written within it.
    pub fn prune(&self, grace: Duration, dry_run: bool) -> Result<String> {
        self.settle()?;
        // Most runs find nothing, and then need not hold up a publish. The others keep what this
        // first look read, so that their second is quick.
        let mut kept = Blocks::default();
        match self.plan(grace, &mut kept)? {
            Plan::Defer(generation) => Ok(deferred(generation)),
            Plan::Delete(Unused { blocks, notes }) if dry_run || blocks.is_empty() && notes.is_empty() => {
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

    pub(super) fn delete(&self, Unused { blocks, notes }: &Unused, lease: &Lease) -> Result<String> {
        let progress = terminal::count_progress("Deleting", (blocks.len() + notes.len()) as u64);
        for batch in blocks.chunks(BATCH_KEYS).chain(notes.chunks(BATCH_KEYS)) {
            self.namespace.delete(batch, lease)?;
            progress.inc(batch.len() as u64);
        }
        Ok(format!("Deleted {} blocks.", HumanCount(blocks.len() as u64)))
    }

    pub(super) fn plan(&self, grace: Duration, kept: &mut Blocks) -> Result<Plan> {
        let manifest = self.manifest().context("without a manifest, nothing is known to be unused")?;
        let stored = self.namespace.list(BlockId::PREFIX)?;
        for generation in manifest.generations() {
            kept.add_generation(&self.store(), generation)
                .with_context(|| format!("nothing was deleted: cannot read generation {generation}"))?;
        }

        let mut notes = Vec::new();
        for (generation, claim) in self.claims()? {
            if !claim.is_younger_than(grace) && !is_being_published(&claim) {
                notes.extend((!manifest.generations().any(|it| it == generation)).then_some(claim.name));
                continue;
            }
            match kept.add_generation(&self.store(), generation) {
                Err(Error::Missing(_)) => return Ok(Plan::Defer(generation)),
                added => added?,
            }
        }
        let dead_prunes = self.namespace.list(PRUNING)?.into_iter().filter(|key| !lease::is_held(key));
        notes.extend(dead_prunes.map(|key| key.name));
        let is_unused = |name: &str| BlockId::from_key(name).is_some_and(|id| !kept.ids.contains(&id));
        let blocks = stored.into_iter().filter(|key| is_unused(&key.name) && !key.is_younger_than(grace));
        Ok(Plan::Delete(Unused { blocks: blocks.map(|key| key.name).collect(), notes }))
    }
}

fn deferred(generation: BlockId) -> String {
    format!("Generation {generation} is being published, or was interrupted. Nothing was deleted.")
}
