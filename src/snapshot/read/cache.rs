//! Decoded blocks, least recently used out first, bounded in bytes.
//!
//! Blocks are named by content, so one cache serves every generation.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lru::LruCache;

use crate::snapshot::{Block, BlockId};

/// A leaf of this weight has a very large record.
const LARGE_BYTES: usize = 256 << 10;

pub struct Cache {
    capacity: usize,
    shelves: Mutex<Shelves>,
}

/// Index blocks are kept apart, so that a flood of leaves cannot push them out. Large leaves get a
/// small share: they do not fit the holes that small ones leave, and WASM memory never shrinks.
struct Shelves {
    leaves: Shelf,
    large_leaves: Shelf,
    indexes: Shelf,
}

struct Shelf {
    blocks: LruCache<BlockId, Arc<Block>>,
    bytes: usize,
}

impl Cache {
    pub fn new(capacity: usize) -> Cache {
        let shelf = || Shelf { blocks: LruCache::unbounded(), bytes: 0 };
        Cache {
            capacity,
            shelves: Mutex::new(Shelves { leaves: shelf(), large_leaves: shelf(), indexes: shelf() }),
        }
    }

    fn lock(&self) -> MutexGuard<'_, Shelves> {
        self.shelves.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn get(&self, id: BlockId, level: u8) -> Option<Arc<Block>> {
        let Shelves { leaves, large_leaves, indexes } = &mut *self.lock();
        match level {
            0 => leaves.blocks.get(&id).or_else(|| large_leaves.blocks.get(&id)),
            _ => indexes.blocks.get(&id),
        }
        .cloned()
    }

    pub(super) fn insert(&self, id: BlockId, block: Block) -> Arc<Block> {
        let block = Arc::new(block);
        let Shelves { leaves, large_leaves, indexes } = &mut *self.lock();
        let shelf = match block.level() {
            0 if block.weight() < LARGE_BYTES => &mut *leaves,
            0 => &mut *large_leaves,
            _ => &mut *indexes,
        };
        shelf.bytes += block.weight();
        shelf.bytes -= shelf.blocks.put(id, block.clone()).map_or(0, |same| same.weight());
        while large_leaves.bytes > self.capacity / 4 && large_leaves.drop_oldest() {}
        while leaves.bytes + large_leaves.bytes + indexes.bytes > self.capacity {
            let shelf = if indexes.bytes > self.capacity / 5 * 3 { &mut *indexes } else { &mut *leaves };
            if !shelf.drop_oldest() {
                break;
            }
        }
        block
    }
}

impl Shelf {
    /// False if there is none.
    fn drop_oldest(&mut self) -> bool {
        self.blocks.pop_lru().map(|(_, oldest)| self.bytes -= oldest.weight()).is_some()
    }
}
