//! Visits every block of a generation, for the commands that need all of it.

use std::collections::BTreeSet;
use std::sync::Arc;

use futures_util::FutureExt;
use rdap_edge::Store;
use rdap_edge::snapshot::{Block, BlockId, Catalog, Error, Format, Location, Section, Table};

/// Runs the engine on a store that blocks instead of waiting, as all of this crate's do.
pub fn block_on<T>(future: impl Future<Output = T>) -> T {
    let mut future = std::pin::pin!(future);
    loop {
        // Joining many futures may yield once in a while, to be fair to a runtime that is not there.
        if let Some(output) = future.as_mut().now_or_never() {
            return output;
        }
    }
}

pub fn read_block(store: &impl Store, location: Location) -> Result<Arc<Block>, Error> {
    Block::decode(block_on(location.fetch(store))?, location).map(Arc::new)
}

/// Calls `visit` with the name and level of each block below an index block, in key order. It
/// goes into an index block if `visit` says so, and never reads a leaf.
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

pub fn leaves(store: &impl Store, format: Format, table: &Table) -> Result<Vec<Location>, Error> {
    let mut leaves = Vec::new();
    descend(store, format, &table.root, &mut |id, level| {
        leaves.extend((level == 0).then(|| table.root.location().child(id)));
        true
    })?;
    Ok(leaves)
}

/// The blocks of some generations. What they share is read once.
#[derive(Default)]
pub struct Blocks {
    pub ids: BTreeSet<BlockId>,
}

impl Blocks {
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
