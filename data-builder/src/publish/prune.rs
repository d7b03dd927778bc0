//! `prune`: deletes the blocks that no kept generation uses.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use indicatif::HumanCount;
use rdap_edge::snapshot::{BlockId, Error};

use super::Target;
use super::claims::{CLAIM, PRUNE_LEASE, PRUNING, PUBLISH_LEASE};
use super::namespace::Pair;
use crate::store::walk::Blocks;
use crate::terminal;

const BATCH_KEYS: usize = 5000;

enum Plan {
    Delete {
        blocks: Vec<String>,
        notes: Vec<String>,
    },
    /// Which blocks a generation needs cannot be told while it is being uploaded.
    Defer(BlockId),
}

impl Target {
    /// Keeps the manifest's generations, any other that was wanted within `grace`, and any block
    /// written within it.
    pub fn prune(&self, grace: Duration, dry_run: bool) -> Result<String> {
        // Most runs find nothing, and then need not hold up a publish. The others keep what this
        // first look read, so that their second is quick.
        let mut kept = Blocks::default();
        match self.plan(grace, &mut kept)? {
            Plan::Defer(generation) => return Ok(deferred(generation)),
            Plan::Delete { blocks, notes } if dry_run || blocks.is_empty() && notes.is_empty() => {
                return Ok(format!(
                    "{} blocks are unused and past the grace period. None was deleted.",
                    HumanCount(blocks.len() as u64)
                ));
            }
            Plan::Delete { .. } => {}
        }
        let own_key =
            format!("{PRUNING}{:016x}", getrandom::u64().map_err(|error| anyhow::anyhow!("{error}"))?);
        let outcome = self.prune_announced(&own_key, grace, &mut kept);
        let released = self.namespace.delete(&[own_key]);
        outcome.and_then(|line| released.map(|()| line))
    }

    fn prune_announced(&self, own_key: &str, grace: Duration, kept: &mut Blocks) -> Result<String> {
        let announce = || {
            let started = Instant::now();
            self.namespace.put(&[Pair::new(own_key.into(), b"1")]).map(|()| started)
        };
        let mut announced = announce()?;
        self.let_writes_spread();
        let (blocks, notes) = match self.plan(grace, kept)? {
            Plan::Delete { blocks, notes } => (blocks, notes),
            Plan::Defer(generation) => return Ok(deferred(generation)),
        };
        let progress = terminal::count_progress("Deleting", blocks.len() as u64);
        for batch in blocks.chunks(BATCH_KEYS).chain(notes.chunks(BATCH_KEYS)) {
            ensure!(
                announced.elapsed() < PRUNE_LEASE * 3 / 4,
                "this prune ran too slowly to be safe, and stopped: run it again"
            );
            if announced.elapsed() > PRUNE_LEASE / 10 {
                announced = announce()?;
            }
            self.namespace.delete(batch)?;
            progress.inc(batch.len() as u64);
        }
        drop(progress);
        // A publish that was waiting must not see a deleted block still listed.
        self.let_writes_spread();
        Ok(format!("Deleted {} blocks.", HumanCount(blocks.len() as u64)))
    }

    fn plan(&self, grace: Duration, kept: &mut Blocks) -> Result<Plan> {
        let manifest = self.manifest().context("without a manifest, nothing is known to be unused")?;
        let stored = self.namespace.list(BlockId::PREFIX)?;
        for generation in manifest.generations() {
            kept.add_generation(&self.store(), generation)
                .with_context(|| format!("nothing was deleted: cannot read generation {generation}"))?;
        }

        let mut notes = Vec::new();
        for claim in self.namespace.list(CLAIM)? {
            let Some(generation) = claim.name.strip_prefix(CLAIM).and_then(BlockId::from_key) else {
                continue;
            };
            let is_pending = claim.is_pending() && claim.is_younger_than(PUBLISH_LEASE);
            if !claim.is_younger_than(grace) && !is_pending {
                notes.extend((!manifest.generations().any(|it| it == generation)).then_some(claim.name));
                continue;
            }
            match kept.add_generation(&self.store(), generation) {
                Err(Error::Missing(_)) => return Ok(Plan::Defer(generation)),
                added => added?,
            }
        }
        let dead_prunes =
            self.namespace.list(PRUNING)?.into_iter().filter(|key| !key.is_younger_than(PRUNE_LEASE));
        notes.extend(dead_prunes.map(|key| key.name));
        let is_unused = |name: &str| BlockId::from_key(name).is_some_and(|id| !kept.ids.contains(&id));
        let blocks = stored.into_iter().filter(|key| is_unused(&key.name) && !key.is_younger_than(grace));
        Ok(Plan::Delete { blocks: blocks.map(|key| key.name).collect(), notes })
    }
}

fn deferred(generation: BlockId) -> String {
    format!("Generation {generation} is being published, or was interrupted. Nothing was deleted.")
}
