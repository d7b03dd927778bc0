//! `purge`: leaves the live generation alone in the namespace, for when the others must not be kept.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use rdap_edge::snapshot::BlockId;

use super::Target;
use super::claims::is_being_published;
use super::lease::PURGING;
use super::prune::Plan;

impl Target {
    /// With `force`, a publish or rollback that has not ended is taken for dead.
    pub fn purge(&self, force: bool) -> Result<String> {
        self.under_lease(PURGING, |lease| {
            let live = self.manifest()?;
            for generation in self.others_being_published(live.generation)? {
                ensure!(force, unfinished(generation));
                self.claim(generation, false)?;
            }
            // The previous generations must not go for one that cannot be read.
            let mut kept = self
                .whole_generation(live.generation)
                .context("nothing was removed, since the live generation is not whole: publish it again")?;
            lease.renew()?;
            let sole = live.alone();
            self.switch(None, &sole)?;
            self.let_writes_spread();
            let unused = match self.plan(Duration::ZERO, &mut kept)? {
                Plan::Delete(unused) => unused,
                Plan::Defer(generation) => bail!(unfinished(generation)),
            };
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

    fn others_being_published(&self, live: BlockId) -> Result<Vec<BlockId>> {
        let pending = self.claims()?.into_iter().filter(|(_, claim)| is_being_published(claim));
        Ok(pending.map(|(generation, _)| generation).filter(|&generation| generation != live).collect())
    }
}

fn unfinished(generation: BlockId) -> String {
    format!(
        "nothing was deleted, since generation {generation} is being published or returned to: \
         run this again when that has ended, or with --force if it was interrupted"
    )
}
