//! How `publish`, `rollback` and `prune` keep out of each other's way, in a store without locks.
//!
//! Each writes its own key, waits for KV to spread it, and then looks for the other's. So of two
//! that overlap, at least one sees the other. A prune that sees a claim keeps that generation's
//! blocks. A publish that sees a prune waits for it to end, and then looks again at what is there.

use std::collections::BTreeSet;
use std::time::Duration;

use anyhow::Result;
use rdap_edge::snapshot::{BlockId, MANIFEST_KEY, Manifest};

use super::Target;
use super::namespace::Pair;
use crate::terminal;

/// Then a generation's name. Its stamp is the last time that the generation was wanted.
pub const CLAIM: &str = "rdap-edge-claim-";
/// Then a random number.
pub const PRUNING: &str = "rdap-edge-pruning-";
/// A prune renews its key as it works. After this long without, it counts as dead.
pub const PRUNE_LEASE: Duration = Duration::from_secs(600);

/// A publish that has not ended after this long counts as dead.
pub const PUBLISH_LEASE: Duration = Duration::from_secs(3600);

impl Target {
    /// A pending claim protects a generation whatever a prune's grace period.
    pub(super) fn claim(&self, generation: BlockId, pending: bool) -> Result<()> {
        self.namespace.put(&[Pair::new(format!("{CLAIM}{generation}"), b"1").pending(pending)])
    }

    /// First claims the generation that goes, since some locations will serve it for a while yet.
    pub(super) fn switch(&self, from: Option<&Manifest>, to: &Manifest) -> Result<()> {
        if let Some(from) = from.filter(|from| from.generation != to.generation) {
            self.claim(from.generation, false)?;
        }
        self.namespace.put(&[Pair::new(MANIFEST_KEY.into(), &to.encode())])
    }

    /// Waits until what was written can be seen everywhere.
    pub(super) fn let_writes_spread(&self) {
        if !self.propagation.is_zero() {
            terminal::say(format!(
                "Waiting {} s for KV to spread the writes.",
                self.propagation.as_secs_f64()
            ));
            std::thread::sleep(self.propagation);
        }
    }

    pub(super) fn wait_for_prunes(&self) -> Result<()> {
        let mut has_waited = false;
        while self.namespace.list(PRUNING)?.iter().any(|key| key.is_younger_than(PRUNE_LEASE)) {
            if !std::mem::replace(&mut has_waited, true) {
                terminal::say("Waiting for a prune to end. One that was killed holds on for ten minutes.");
            }
            std::thread::sleep((self.propagation / 10).max(Duration::from_millis(100)));
        }
        Ok(())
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
