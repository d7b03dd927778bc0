//! The `rollback` command, which makes the previous generation live again.
//!
//! It must claim that generation before it waits, but only after the wait is its read of the manifest sure to
//! be current. So it claims the one that an early read shows, and starts over if that turns out to be wrong.

use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use rdap_edge::snapshot::{BlockId, Catalog, Location, Manifest};

use super::Target;
use super::claims::{ClaimState, PUBLISH_LEASE};
use super::disclosure::{Consent, Disclosure};
use super::lease::PURGING;
use crate::store::walk::block_on;

/// What a rollback finds once it has waited.
enum Prepared {
    /// The claimed generation is whole, and the manifest can be replaced.
    Switch { from: Manifest, to: Manifest },
    /// The previous generation is this one, and not the one that was claimed.
    Another(BlockId),
}

fn previous_generation(live: &Manifest) -> Result<BlockId> {
    live.previous.first().copied().context("there is no previous generation to return to")
}

impl Target {
    /// Makes the previous generation live, drops the one that was live from the manifest, and returns a line
    /// that names both.
    pub fn rollback(&self, consent: Consent) -> Result<String> {
        let mut wanted = self.read_early(|| previous_generation(&self.manifest()?), |_| false)?;
        // That may have been a stale read, so the choice can change once.
        for _ in 0..2 {
            // No prune deletes a generation that the manifest names, but a purge would.
            self.claim(wanted, ClaimState::Pending)?;
            match self.prepare_rollback(wanted, consent) {
                Ok(Prepared::Switch { from, to }) => {
                    self.switch(Some(&from), &to)?;
                    return Ok(format!(
                        "Generation {wanted} is live again, in place of {}.",
                        from.generation
                    ));
                }
                Ok(Prepared::Another(generation)) => {
                    self.claim(std::mem::replace(&mut wanted, generation), ClaimState::Ended)?
                }
                Err(error) => return self.claim(wanted, ClaimState::Ended).and(Err(error)),
            }
        }
        bail!("another command has changed the mirror meanwhile, so nothing was rolled back")
    }

    /// Waits until the claim shows everywhere and no purge is running, and then makes the new manifest.
    fn prepare_rollback(&self, claimed: BlockId, consent: Consent) -> Result<Prepared> {
        let started = Instant::now();
        self.let_writes_spread();
        self.wait_for_leases(PURGING)?;
        let from = self.manifest()?;
        let generation = previous_generation(&from)?;
        if generation != claimed {
            return Ok(Prepared::Another(generation));
        }
        self.whole_generation(generation).context("the previous generation is not whole")?;
        if !consent.allow_more_personal_data {
            let catalog = block_on(Catalog::fetch(&self.store(), generation))?;
            Disclosure::of(&self.store(), &catalog)?.check_against_live(&self.store(), &from)?;
        }
        // The generation that was live is left out, so that the Worker never falls back on it.
        let to = Manifest::new(
            generation,
            &block_on(Location::Catalog(generation).fetch_compressed(&self.store()))?,
            from.previous.iter().skip(1).copied().collect(),
        )?;
        ensure!(
            started.elapsed() < PUBLISH_LEASE / 2,
            "this ran too slowly to be safe, and stopped: run it again"
        );
        Ok(Prepared::Switch { from, to })
    }
}
