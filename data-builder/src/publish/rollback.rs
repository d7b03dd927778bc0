//! `rollback`: makes the previous generation live again.

use anyhow::{Context, Result, bail, ensure};
use rdap_edge::snapshot::Manifest;

use super::Target;
use super::lease::PURGING;
use crate::store::walk::{Blocks, now};

impl Target {
    /// Needs no claim: the live manifest names the previous generation, so only a purge takes it.
    pub fn rollback(&self) -> Result<String> {
        self.settle()?;
        let live = self.manifest()?;
        let (&generation, older) =
            live.previous.split_first().context("there is no previous generation to return to")?;
        let mut needed = Blocks::default();
        needed.add_generation(&self.store(), generation).context("the previous generation is not whole")?;
        if let Some(missing) = needed.ids.difference(&self.stored_blocks()?).next() {
            bail!("the previous generation is not whole: block {missing} is missing");
        }
        // The generation that goes is left out, so that the Worker never falls back on it.
        let catalog = now(generation.fetch_sealed(&self.store()))?;
        self.wait_for_leases(PURGING)?;
        ensure!(
            self.manifest()? == live,
            "another command has changed the mirror meanwhile, so nothing was rolled back"
        );
        self.switch(Some(&live), &Manifest::new(generation, &catalog, older.to_vec())?)?;
        Ok(format!("Generation {generation} is live again, in place of {}.", live.generation))
    }
}
