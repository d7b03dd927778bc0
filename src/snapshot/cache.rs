//! Decoded blocks, least recently used out first, bounded in bytes.
//!
//! Blocks are named by content, so one cache serves every generation.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lru::LruCache;

use super::{Block, BlockId};

pub struct Cache {
    capacity: usize,
    shelves: Mutex<Shelves>,
}

/// Index blocks are kept apart, so that a flood of leaves cannot push them out.
struct Shelves {
    leaves: Shelf,
    indexes: Shelf,
}

struct Shelf {
    blocks: LruCache<BlockId, Arc<Block>>,
    bytes: usize,
}

impl Cache {
    pub fn new(capacity: usize) -> Cache {
        let shelf = || Shelf { blocks: LruCache::unbounded(), bytes: 0 };
        Cache { capacity, shelves: Mutex::new(Shelves { leaves: shelf(), indexes: shelf() }) }
    }

    fn lock(&self) -> MutexGuard<'_, Shelves> {
        self.shelves.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn get(&self, id: BlockId, level: u8) -> Option<Arc<Block>> {
        self.lock().of(level).blocks.get(&id).cloned()
    }

    pub(super) fn insert(&self, id: BlockId, block: Block) -> Arc<Block> {
        let (mut shelves, block) = (self.lock(), Arc::new(block));
        let shelf = shelves.of(block.level());
        shelf.bytes += block.weight();
        shelf.bytes -= shelf.blocks.put(id, block.clone()).map_or(0, |same| same.weight());
        while shelves.leaves.bytes + shelves.indexes.bytes > self.capacity {
            let indexes_over_share = shelves.indexes.bytes > self.capacity / 2;
            let shelf = if indexes_over_share { &mut shelves.indexes } else { &mut shelves.leaves };
            let Some((_, oldest)) = shelf.blocks.pop_lru() else { break };
            shelf.bytes -= oldest.weight();
        }
        block
    }
}

impl Shelves {
    fn of(&mut self, level: u8) -> &mut Shelf {
        if level == 0 { &mut self.leaves } else { &mut self.indexes }
    }
}
