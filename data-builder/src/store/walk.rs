//! Visits every block of a generation, for the commands that need all of it.

use std::any::Any;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use futures_util::FutureExt;
use rdap_edge::Store;
use rdap_edge::snapshot::{Block, BlockId, Catalog, Error, Format, Location, Section, Table};

thread_local! {
    /// What the calls of [`block_on`] that are running on this thread must drop when they end.
    static KEPT: RefCell<Vec<Box<dyn Any>>> = RefCell::default();
}

/// Keeps a guard until the innermost running [`block_on`] ends. The engine does not tell a store when a
/// request is over, but each request is one such call.
pub(super) fn keep_for_request(guard: impl Any) {
    KEPT.with_borrow_mut(|kept| kept.push(Box::new(guard)));
}

/// Runs one of the engine's futures to its end. There is no runtime, so the future must read from a store
/// that blocks the thread rather than return `Pending`, as all of this crate's stores do.
pub fn block_on<T>(future: impl Future<Output = T>) -> T {
    let mut future = std::pin::pin!(future);
    let kept_before = KEPT.with_borrow(Vec::len);
    loop {
        // Joining many futures may yield once in a while, to be fair to a runtime that is not there.
        if let Some(output) = future.as_mut().now_or_never() {
            drop(KEPT.with_borrow_mut(|kept| kept.split_off(kept_before)));
            return output;
        }
    }
}

/// Reads, checks and decodes the block at a location, without a cache.
pub fn read_block(store: &impl Store, location: Location) -> Result<Arc<Block>, Error> {
    Block::decode(block_on(location.fetch(store))?, location).map(Arc::new)
}

/// Calls `visit` with the name and level of each block below an index block, in key order. It goes into a
/// lower index block only if `visit` returns true, and never reads a leaf.
pub fn descend(
    store: &impl Store,
    format: Format,
    block: &Block,
    visit: &mut impl FnMut(BlockId, u8) -> bool,
) -> Result<(), Error> {
    let level = block.child_level()?;
    for at in block.section(Section::Rows) {
        let id = format.child(block, at)?.id;
        if visit(id, level) && level > 0 {
            let child = read_block(store, block.location().child(id))?;
            child.expect_level(level)?;
            descend(store, format, &child, visit)?;
        }
    }
    Ok(())
}

/// Returns the locations of all leaves of a table, in key order.
pub fn leaves(store: &impl Store, format: Format, table: &Table) -> Result<Vec<Location>, Error> {
    let mut leaves = Vec::new();
    descend(store, format, &table.root, &mut |id, level| {
        leaves.extend((level == 0).then(|| table.root.location().child(id)));
        true
    })?;
    Ok(leaves)
}

/// The set of blocks that some generations use. An index block that they share is read only once.
#[derive(Default)]
pub struct Blocks {
    /// The names of the blocks, including the catalogs.
    pub ids: BTreeSet<BlockId>,
}

impl Blocks {
    /// Adds the catalog and all blocks of a generation. After an error, the set may lack blocks below
    /// those that it has.
    pub fn add_generation(&mut self, store: &impl Store, generation: BlockId) -> Result<(), Error> {
        if self.ids.insert(generation) {
            let catalog = block_on(Catalog::fetch(store, generation))?;
            for table in &catalog.tables {
                descend(store, catalog.format, &table.root, &mut |id, _| self.ids.insert(id))?;
            }
        }
        Ok(())
    }
}
