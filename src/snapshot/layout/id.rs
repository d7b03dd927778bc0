//! The name of a stored value: the first 128 bits of its BLAKE3 hash.
//!
//! Registrants write some of these bytes, so the hash must resist crafted collisions.

use std::fmt;

use crate::wire::{Raw, stored_as};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockId(pub(in crate::snapshot) [u8; 16]);

stored_as!(BlockId, |id| Raw::Bytes(&id.0), |raw| raw.bytes()?.try_into().ok().map(BlockId));

impl BlockId {
    /// What every block's key starts with.
    pub const PREFIX: &str = "b-";

    pub fn of(compressed: &[u8]) -> BlockId {
        let mut id = [0; 16];
        id.copy_from_slice(&blake3::hash(compressed).as_bytes()[..16]);
        BlockId(id)
    }

    /// `None` for every key that is not exactly a block's, so foreign keys are never taken for one.
    pub fn from_key(key: &str) -> Option<BlockId> {
        let mut id = [0; 16];
        hex::decode_to_slice(key.strip_prefix(BlockId::PREFIX)?, &mut id).ok()?;
        Some(BlockId(id)).filter(|id| id.to_string() == key)
    }
}

/// The block's key in a store.
impl fmt::Display for BlockId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", BlockId::PREFIX, hex::encode(self.0))
    }
}
