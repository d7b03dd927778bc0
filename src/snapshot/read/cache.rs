//! The cache of decoded blocks that all requests share.
//!
//! Blocks are named by their content, so one cache serves every generation and nothing in it goes stale.
//! It is bounded in bytes, and has three partitions, each of which drops its least recently used block
//! first:
//!
//! - Index blocks give way only while they fill more than three fifths of the cache, so that a flood of
//!   leaves cannot push them out.
//! - Large leaves get at most a quarter. They do not fit the holes that small ones leave in the heap, and
//!   WASM memory never shrinks.
//! - Other leaves have the rest.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lru::LruCache;

use crate::snapshot::{Block, BlockId};

/// The weight from which a leaf counts as large. Such a leaf has a very large record.
const LARGE_BYTES: usize = 256 << 10;

/// A cache of decoded blocks, bounded in bytes.
pub struct Cache {
    capacity: usize,
    partitions: Mutex<Partitions>,
}

struct Partitions {
    leaves: Partition,
    large_leaves: Partition,
    indexes: Partition,
}

struct Partition {
    blocks: LruCache<BlockId, Arc<Block>>,
    bytes: usize,
}

impl Cache {
    /// Makes an empty cache that holds up to `capacity` bytes, as [`Block::weight`] measures them.
    pub fn new(capacity: usize) -> Cache {
        let empty = || Partition { blocks: LruCache::unbounded(), bytes: 0 };
        Cache {
            capacity,
            partitions: Mutex::new(Partitions { leaves: empty(), large_leaves: empty(), indexes: empty() }),
        }
    }

    fn lock(&self) -> MutexGuard<'_, Partitions> {
        self.partitions.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Finds a block, and marks it as recently used. The level says which partitions to look in.
    pub(super) fn get(&self, id: BlockId, level: u8) -> Option<Arc<Block>> {
        let Partitions { leaves, large_leaves, indexes } = &mut *self.lock();
        match level {
            0 => leaves.blocks.get(&id).or_else(|| large_leaves.blocks.get(&id)),
            _ => indexes.blocks.get(&id),
        }
        .cloned()
    }

    /// Adds a block, and drops others to make room. Returns the block even if it was dropped itself.
    pub(super) fn insert(&self, id: BlockId, block: Block) -> Arc<Block> {
        let block = Arc::new(block);
        let Partitions { leaves, large_leaves, indexes } = &mut *self.lock();
        let partition = match block.level() {
            0 if block.weight() < LARGE_BYTES => &mut *leaves,
            0 => &mut *large_leaves,
            _ => &mut *indexes,
        };
        partition.bytes += block.weight();
        partition.bytes -= partition.blocks.put(id, block.clone()).map_or(0, |replaced| replaced.weight());
        while large_leaves.bytes > self.capacity / 4 && large_leaves.drop_oldest() {}
        while leaves.bytes + large_leaves.bytes + indexes.bytes > self.capacity {
            let partition = if indexes.bytes > self.capacity / 5 * 3 { &mut *indexes } else { &mut *leaves };
            if !partition.drop_oldest() {
                break;
            }
        }
        block
    }
}

impl Partition {
    /// Drops the least recently used block. Returns false if the partition is empty.
    fn drop_oldest(&mut self) -> bool {
        self.blocks.pop_lru().map(|(_, oldest)| self.bytes -= oldest.weight()).is_some()
    }
}
