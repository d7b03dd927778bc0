//! How the commands keep out of each other's way, in a store without locks.
//!
//! Each writes its own key, waits for KV to spread it, and then looks for the other's. So of two
//! that overlap, at least one sees the other. A prune that sees a claim keeps that generation's
//! blocks. A publish that sees a prune waits for it to end, and then looks again at what is there.

use std::collections::BTreeSet;
use std::time::Duration;

use anyhow::{Result, bail};
use rdap_edge::snapshot::{BlockId, MANIFEST_KEY, Manifest};

use super::Target;
use super::namespace::{Listed, PrefixOrigin};
use crate::store::walk::Blocks;

/// Then a generation's name. Its stamp is the last time that the generation was wanted.
const CLAIM: &str = "rdap-edge-claim-";
/// A publish that has not ended after this long counts as dead.
pub const PUBLISH_LEASE: Duration = Duration::from_secs(3600);

pub fn is_being_published(claim: &Listed) -> bool {
    claim.is_pending() && claim.is_younger_than(PUBLISH_LEASE)
}

impl Target {
    pub(super) fn claims(&self) -> Result<Vec<(BlockId, Listed)>> {
        let named = |claim: Listed| Some((BlockId::from_key(claim.name.strip_prefix(CLAIM)?)?, claim));
        Ok(self.namespace.list(CLAIM)?.into_iter().filter_map(named).collect())
    }

    /// A pending claim protects a generation whatever a prune's grace period.
    pub(super) fn claim(&self, generation: BlockId, pending: bool) -> Result<()> {
        self.namespace.put(&[PrefixOrigin::new(format!("{CLAIM}{generation}"), b"1").pending(pending)])
    }

    /// First claims the generation that goes, since some locations will serve it for a while yet.
    pub(super) fn switch(&self, from: Option<&Manifest>, to: &Manifest) -> Result<()> {
        if let Some(from) = from.filter(|from| from.generation != to.generation) {
            self.claim(from.generation, false)?;
        }
        self.namespace.put(&[PrefixOrigin::new(MANIFEST_KEY.into(), &to.encode())])
    }

    /// The blocks of a generation, all of which are there.
    pub(super) fn whole_generation(&self, generation: BlockId) -> Result<Blocks> {
        let mut needed = Blocks::default();
        needed.add_generation(&self.store(), generation)?;
        if let Some(missing) = needed.ids.difference(&self.stored_blocks()?).next() {
            bail!("block {missing} is missing");
        }
        Ok(needed)
    }

    pub(super) fn stored_blocks(&self) -> Result<BTreeSet<BlockId>> {
        Ok(self
            .namespace
            .list(BlockId::PREFIX)?
            .iter()
            .filter_map(|key| BlockId::from_key(&key.name))
            .collect())
    }
}
