//! `purge`: leaves the live generation alone in the namespace, for when the others must not be kept.

use std::time::Duration;

use anyhow::{Result, bail, ensure};
use rdap_edge::snapshot::BlockId;

use super::Target;
use super::claims::is_being_published;
use super::lease::PURGING;
use super::prune::Plan;
use crate::store::walk::Blocks;

impl Target {
    /// With `force`, a publish that has not ended is taken for dead.
    pub fn purge(&self, force: bool) -> Result<String> {
        self.under_lease(PURGING, |lease| {
            let live = self.manifest()?;
            for (generation, claim) in self.claims()? {
                if generation != live.generation && is_being_published(&claim) {
                    ensure!(force, unfinished(generation));
                    self.claim(generation, false)?;
                }
            }
            // The previous generations must not go for one that cannot be read.
            let mut kept = Blocks::default();
            kept.add_generation(&self.store(), live.generation)?;
            if let Some(missing) = kept.ids.difference(&self.stored_blocks()?).next() {
                bail!(
                    "nothing was removed, since the live generation lacks block {missing}: publish it again"
                );
            }
            lease.renew()?;
            let sole = live.alone();
            self.switch(None, &sole)?;
            self.let_writes_spread();
            let unused = match self.plan(Duration::ZERO, &mut kept)? {
                Plan::Delete(unused) => unused,
                Plan::Defer(generation) => bail!(unfinished(generation)),
            };
            ensure!(
                self.manifest()? == sole,
                "another command has changed the mirror meanwhile: run this again"
            );
            Ok(format!("{} Only generation {} is left.", self.delete(&unused, lease)?, sole.generation))
        })
    }
}

fn unfinished(generation: BlockId) -> String {
    format!(
        "nothing was deleted, since generation {generation} is being published: \
         run this again when that has ended, or with --force if it was interrupted"
    )
}
