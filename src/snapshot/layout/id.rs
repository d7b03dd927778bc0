//! The names under which blocks and catalogs are stored.

use std::fmt;

use crate::wire::{Raw, stored_as};

/// The name of a stored value: the first 128 bits of the BLAKE3 hash of its compressed bytes.
///
/// Registrants write some of those bytes, so the hash must resist crafted collisions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockId(pub(in crate::snapshot) [u8; 16]);

stored_as!(BlockId, |id| Raw::Bytes(&id.0), |raw| raw.bytes()?.try_into().ok().map(BlockId));

impl BlockId {
    /// The start of every block's key in a store.
    pub const PREFIX: &str = "b-";

    /// Returns the name of a value, given its bytes as they are stored.
    pub fn of(compressed: &[u8]) -> BlockId {
        let mut id = [0; 16];
        id.copy_from_slice(&blake3::hash(compressed).as_bytes()[..16]);
        BlockId(id)
    }

    /// Parses a key of a store. Only the exact spelling of a block's key is accepted, so that a key
    /// written by another program is never taken for one.
    pub fn from_key(key: &str) -> Option<BlockId> {
        let mut id = [0; 16];
        hex::decode_to_slice(key.strip_prefix(BlockId::PREFIX)?, &mut id).ok()?;
        Some(BlockId(id)).filter(|id| id.to_string() == key)
    }
}

/// Writes the block's key in a store.
impl fmt::Display for BlockId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", BlockId::PREFIX, hex::encode(self.0))
    }
}
