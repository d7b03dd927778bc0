//! Claims, by which a publish or rollback asks prunes to keep a generation's blocks.
//!
//! Each generation has one claim key, and every write of it renews its date. A prune keeps the generation
//! while that date is within its grace period. A pending claim also holds for [`PUBLISH_LEASE`], however
//! short the grace period is. The [parent module](super) explains why a claim and a lease cannot miss each
//! other.

use std::time::Duration;

use anyhow::Result;
use rdap_edge::snapshot::{BlockId, MANIFEST_KEY, Manifest};

use super::Target;
use super::namespace::{KeyValue, ListedKey};

/// The start of a claim's key. The generation's name follows it.
const CLAIM: &str = "rdap-edge-claim-";
/// How long a pending claim holds. A publish that has not ended by then counts as dead.
pub const PUBLISH_LEASE: Duration = Duration::from_secs(3600);

/// What a claim says about its generation.
#[derive(Clone, Copy)]
pub(super) enum ClaimState {
    /// A command is making the generation live. Success leaves the claim in this state.
    Pending,
    /// The generation has been replaced, or the command has given up on it.
    Ended,
}

/// A claim that was found in the namespace.
pub(super) struct Claim {
    /// The generation whose blocks are to be kept.
    pub generation: BlockId,
    /// The claim's key, whose date is the last time that the generation was wanted.
    pub key: ListedKey,
}

impl Claim {
    /// Returns whether the claim is pending and has not expired.
    pub fn is_being_published(&self) -> bool {
        self.key.is_pending() && self.key.is_younger_than(PUBLISH_LEASE)
    }
}

impl Target {
    /// Returns all claims, including those that have expired.
    pub(super) fn claims(&self) -> Result<Vec<Claim>> {
        let parse = |key: ListedKey| {
            Some(Claim { generation: BlockId::from_key(key.name.strip_prefix(CLAIM)?)?, key })
        };
        Ok(self.namespace.list(CLAIM)?.into_iter().filter_map(parse).collect())
    }

    /// Writes the claim on a generation, dated now, in place of any earlier one.
    pub(super) fn claim(&self, generation: BlockId, state: ClaimState) -> Result<()> {
        let claim = KeyValue::new(format!("{CLAIM}{generation}"), b"1");
        self.namespace.put(&[match state {
            ClaimState::Pending => claim.pending(),
            ClaimState::Ended => claim,
        }])
    }

    /// Writes the manifest `to`. It first claims the generation that was live in `from`, since some locations
    /// will serve that for a while yet.
    pub(super) fn switch(&self, from: Option<&Manifest>, to: &Manifest) -> Result<()> {
        if let Some(from) = from.filter(|from| from.generation != to.generation) {
            self.claim(from.generation, ClaimState::Ended)?;
        }
        self.namespace.put(&[KeyValue::new(MANIFEST_KEY.into(), &to.encode())])
    }
}
