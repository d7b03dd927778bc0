//! `rollback`: makes the previous generation live again.

use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use rdap_edge::snapshot::{BlockId, Location, Manifest};

use super::Target;
use super::claims::PUBLISH_LEASE;
use super::lease::PURGING;
use crate::store::walk::block_on;

enum Found {
    Switch {
        from: Manifest,
        to: Manifest,
    },
    /// The previous generation is not the one that was claimed.
    Another(BlockId),
}

fn previous(live: &Manifest) -> Result<(BlockId, &[BlockId])> {
    let (&generation, older) =
        live.previous.split_first().context("there is no previous generation to return to")?;
    Ok((generation, older))
}

impl Target {
    pub fn rollback(&self) -> Result<String> {
        let mut wanted = self.look(|| Ok(previous(&self.manifest()?)?.0), |_| false)?;
        // That may have been a late read, so the choice can change once.
        for _ in 0..2 {
            // No prune takes a generation that the manifest names, but a purge would.
            self.claim(wanted, true)?;
            match self.prepare_return(wanted) {
                Ok(Found::Switch { from, to }) => {
                    self.switch(Some(&from), &to)?;
                    return Ok(format!(
                        "Generation {wanted} is live again, in place of {}.",
                        from.generation
                    ));
                }
                Ok(Found::Another(generation)) => {
                    self.claim(std::mem::replace(&mut wanted, generation), false)?
                }
                Err(error) => return self.claim(wanted, false).and(Err(error)),
            }
        }
        bail!("another command has changed the mirror meanwhile, so nothing was rolled back")
    }

    fn prepare_return(&self, claimed: BlockId) -> Result<Found> {
        let started = Instant::now();
        self.let_writes_spread();
        self.wait_for_leases(PURGING)?;
        let from = self.manifest()?;
        let (generation, older) = previous(&from)?;
        if generation != claimed {
            return Ok(Found::Another(generation));
        }
        self.whole_generation(generation).context("the previous generation is not whole")?;
        // The generation that goes is left out, so that the Worker never falls back on it.
        let to = Manifest::new(
            generation,
            &block_on(Location::Catalog(generation).fetch_compressed(&self.store()))?,
            older.to_vec(),
        )?;
        ensure!(
            started.elapsed() < PUBLISH_LEASE / 2,
            "this ran too slowly to be safe, and stopped: run it again"
        );
        Ok(Found::Switch { from, to })
    }
}
