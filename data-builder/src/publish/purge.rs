//! The `purge` command, which removes every generation but the live one. It is for data that was published by
//! mistake, and that a prune would keep as a previous generation.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use rdap_edge::snapshot::BlockId;

use super::Target;
use super::claims::ClaimState;
use super::lease::PURGING;
use super::prune::Plan;

impl Target {
    /// Drops the previous generations from the manifest, deletes every block that the live one does not use,
    /// and returns a line that says so. With `force`, a publish or rollback that has not ended is taken for
    /// dead.
    pub fn purge(&self, force: bool) -> Result<String> {
        self.under_lease(PURGING, |lease| {
            let live = self.manifest()?;
            for generation in self.others_being_published(live.generation)? {
                ensure!(force, unfinished(generation));
                self.claim(generation, ClaimState::Ended)?;
            }
            // The previous generations are the only fallback if the live one cannot be read.
            let mut kept = self
                .whole_generation(live.generation)
                .context("nothing was removed, since the live generation is not whole: publish it again")?;
            // That walk may have been slow, and the manifest may be written only while the lease holds.
            lease.renew()?;
            let sole = live.alone();
            self.switch(None, &sole)?;
            self.let_writes_spread();
            let unused = match self.plan(Duration::ZERO, &mut kept)? {
                Plan::Delete(unused) => unused,
                Plan::Defer(generation) => bail!(unfinished(generation)),
            };
            // A publish or rollback may have started meanwhile, and the plan would keep its generation.
            if let Some(&generation) = self.others_being_published(sole.generation)?.first() {
                bail!(unfinished(generation));
            }
            ensure!(
                self.manifest()? == sole,
                "another command has changed the mirror meanwhile: run this again"
            );
            Ok(format!("{} Only generation {} is left.", self.delete(&unused, lease)?, sole.generation))
        })
    }

    /// Returns the generations with a pending claim, except the live one, whose claim stays pending after its
    /// publish.
    fn others_being_published(&self, live: BlockId) -> Result<Vec<BlockId>> {
        let pending = self.claims()?.into_iter().filter(|claim| claim.is_being_published());
        Ok(pending.map(|claim| claim.generation).filter(|&generation| generation != live).collect())
    }
}

fn unfinished(generation: BlockId) -> String {
    format!(
        "nothing was deleted, since generation {generation} is being published or returned to: \
         run this again when that has ended, or with --force if it was interrupted"
    )
}
