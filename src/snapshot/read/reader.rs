//! One request's access to one generation: lookups of single keys, and the budget that all reads share.
//!
//! # The read budget
//!
//! A request may make only so many KV reads, and use only so much CPU. So a [`Reader`] counts the blocks
//! that it touches:
//!
//! - Each block that is read from the store counts.
//! - A leaf that is found in the cache counts once, however often it is used, since it still costs CPU.
//! - Roots and cached index blocks are free.
//!
//! The reader itself never refuses a read, so a single lookup always finishes. It is up to work of
//! unbounded length to ask [`Reader::is_out_of_budget`], and to stop at a point from which a later
//! request can go on. A search then returns a short page with a cursor. Such work always takes its first
//! step, or the client would get the same cursor for ever. Work that cannot stop halfway, such as validating
//! one route, fails instead once it is [far over the budget](Reader::is_far_over_budget).

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::sync::Arc;

use futures_util::future::try_join_all;

use crate::record::Class;
use crate::resource::{Point, Range};
use crate::snapshot::{
    Block, BlockId, Cache, Catalog, Error, Format, Location, Mask, Object, Row, Section, Store, TableId,
    decompress_block,
};

/// The number of KV reads that one request can have in flight, and so the reads of one round trip.
pub(crate) const PARALLEL_READS: usize = 6;

/// The blocks beyond the budget that work may take if it cannot pause.
const SPARE_BLOCKS: u32 = 20;

/// A reference from an index block to a block below it, which may not have been read yet.
#[derive(Clone, PartialEq)]
pub(super) struct ChildRef {
    /// The name of the block.
    pub id: BlockId,
    /// The level that the block must have, which is 0 for a leaf.
    pub level: u8,
    location: Location,
}

/// The leaf in which a key belongs.
pub(super) struct FoundLeaf {
    /// The leaf itself.
    pub block: Arc<Block>,
    /// The point at which the next leaf starts. It is `None` for a table's last leaf, and where keys are
    /// not ranges.
    pub next_leaf_start: Option<Point>,
}

/// Reads the tables of one generation for one attempt at a request, and counts the blocks that it
/// touches.
pub struct Reader<'a, S> {
    store: &'a S,
    cache: &'a Cache,
    /// The catalog of the generation that is being read.
    pub catalog: &'a Catalog,
    budget: u32,
    spent: Cell<u32>,
    /// The blocks that `spent` includes, so that a cached leaf is not counted twice.
    counted: RefCell<BTreeSet<BlockId>>,
}

impl<'a, S: Store> Reader<'a, S> {
    /// Makes a reader that is out of budget once it has touched `budget` blocks.
    pub fn new(store: &'a S, cache: &'a Cache, catalog: &'a Catalog, budget: u32) -> Self {
        Reader { store, cache, catalog, budget, spent: Cell::new(0), counted: RefCell::default() }
    }

    /// Returns whether the budget is spent, so that long work should pause.
    pub fn is_out_of_budget(&self) -> bool {
        self.spent.get() >= self.budget
    }

    /// Returns how many blocks were touched beyond the budget.
    pub fn blocks_over_budget(&self) -> u32 {
        self.spent.get().saturating_sub(self.budget)
    }

    /// Returns whether half of the budget is spent, so that the first of two steps should leave the rest.
    pub fn has_spent_half(&self) -> bool {
        self.spent.get() >= self.budget / 2
    }

    /// Returns whether even work that cannot pause must read no more.
    pub fn is_far_over_budget(&self) -> bool {
        self.blocks_over_budget() > SPARE_BLOCKS
    }

    /// Returns the format of the generation, which decodes its rows.
    pub fn format(&self) -> Format {
        self.catalog.format
    }

    /// Returns whether the catalog lists a table. This is for tables that answers can do without.
    pub fn has(&self, table: &TableId) -> bool {
        self.catalog.tables.iter().any(|listed| listed.id == *table)
    }

    /// Returns the root of a table, or `None` if the table is empty.
    pub(super) fn root(&self, table: &TableId) -> Result<Option<Arc<Block>>, Error> {
        let table = self.catalog.table(table)?;
        Ok((!table.is_empty()).then(|| table.root.clone()))
    }

    /// Returns a reference to the block that a row of an index block names.
    pub(super) fn child_ref(&self, parent: &Block, at: usize) -> Result<ChildRef, Error> {
        let (level, id) = (parent.child_level()?, self.format().child(parent, at)?.id);
        Ok(ChildRef { id, level, location: parent.location().child(id) })
    }

    /// Returns a block if it is cached, without counting it. This is for planning reads.
    pub(super) fn peek(&self, child: &ChildRef) -> Option<Arc<Block>> {
        self.cache.get(child.id, child.level).filter(|block| block.level() == child.level)
    }

    /// Returns a block if it is cached, and counts it against the budget.
    pub(super) fn follow_cached(&self, child: &ChildRef) -> Option<Arc<Block>> {
        let block = self.peek(child)?;
        // A cached leaf costs no read but still costs CPU, so it counts once.
        let is_new_leaf = child.level == 0 && self.counted.borrow_mut().insert(child.id);
        self.spent.set(self.spent.get() + u32::from(is_new_leaf));
        Some(block)
    }

    /// Returns a block from the cache or else from the store, and counts it against the budget.
    pub(super) async fn follow(&self, child: ChildRef) -> Result<Arc<Block>, Error> {
        if let Some(block) = self.follow_cached(&child) {
            return Ok(block);
        }
        let ChildRef { id, level, location } = child;
        self.counted.borrow_mut().insert(id);
        self.spent.set(self.spent.get() + 1);
        let compressed = location.fetch_compressed(self.store).await?;
        // Requests that read one block at the same time share one copy of it.
        let block = match self.cache.get(id, level) {
            Some(block) => block,
            None => {
                self.cache.insert(id, Block::decode(decompress_block(&location, &compressed)?, location)?)
            }
        };
        block.expect_level(level)?;
        Ok(block)
    }

    async fn follow_row(&self, parent: &Block, at: usize) -> Result<Arc<Block>, Error> {
        self.follow(self.child_ref(parent, at)?).await
    }

    /// Reads blocks side by side into the cache. They are not returned, since holding them could take
    /// megabytes.
    pub(super) async fn cache_all(&self, children: &[ChildRef]) -> Result<(), Error> {
        try_join_all(children.iter().map(async |child| self.follow(child.clone()).await.map(drop)))
            .await
            .map(drop)
    }

    /// Caches the index blocks below a table's root, if they fit in one round trip beside one other read.
    /// That saves a round trip when the keys to look up in the table are still to be found.
    pub async fn prefetch_small_index(&self, table: &TableId) -> Result<(), Error> {
        let Some(root) = self.root(table)? else { return Ok(()) };
        let rows = root.section(Section::Rows);
        if root.level() < 2 || rows.len() >= PARALLEL_READS {
            return Ok(());
        }
        self.cache_all(&rows.map(|at| self.child_ref(&root, at)).collect::<Result<Vec<_>, _>>()?).await
    }

    /// Reads the leaf where a key is, or would be. Returns `None` if the table is empty.
    async fn leaf(&self, table: &TableId, key: &[u8]) -> Result<Option<Arc<Block>>, Error> {
        Ok(self.find_leaf(table, key).await?.map(|leaf| leaf.block))
    }

    /// Reads the leaf where a key is, or would be, and notes where the next leaf starts. Returns `None`
    /// if the table is empty.
    pub(super) async fn find_leaf(&self, table: &TableId, key: &[u8]) -> Result<Option<FoundLeaf>, Error> {
        let Some(mut block) = self.root(table)? else { return Ok(None) };
        let mut next_leaf_start = None;
        while block.level() > 0 {
            let at = block.child_for(key);
            if at + 1 < block.section(Section::Rows).end {
                next_leaf_start = Point::from_key(block.key(at + 1));
            }
            block = self.follow_row(&block, at).await?;
        }
        Ok(Some(FoundLeaf { block, next_leaf_start }))
    }

    /// Finds the row that has exactly this key.
    pub async fn get(&self, table: &TableId, key: &[u8]) -> Result<Option<Row>, Error> {
        let leaf = self.leaf(table, key).await?;
        Ok(leaf.and_then(|block| block.find(Section::Rows, key).map(|at| Row { block, at })))
    }

    /// Reads the row of `table` that `referrer` says is there.
    pub async fn get_referred(&self, table: &TableId, key: &[u8], referrer: &Row) -> Result<Row, Error> {
        let row = self.get(table, key).await?;
        row.ok_or_else(|| referrer.block.inconsistent("that each row which it refers to exists"))
    }

    /// Returns how many rows sort before a key. It adds up the counts in index blocks, and reads one
    /// leaf.
    pub async fn rank(&self, table: &TableId, key: &[u8]) -> Result<u64, Error> {
        let Some(mut block) = self.root(table)? else { return Ok(0) };
        let mut rank = 0u64;
        while block.level() > 0 {
            let at = block.child_for(key);
            for earlier in 0..at {
                rank = rank.saturating_add(self.format().child(&block, earlier)?.rows);
            }
            block = self.follow_row(&block, at).await?;
        }
        Ok(rank.saturating_add(block.lower_bound(Section::Rows, key) as u64))
    }

    /// Finds every row among a class's records whose range covers `range`, as [`Reader::covering_in`]
    /// does.
    pub async fn covering(&self, class: Class, range: Range) -> Result<Vec<(Range, Row)>, Error> {
        self.covering_in(&TableId::Records(class), range).await
    }

    /// Finds every row of a table whose range covers `range`. Returns each with its range, in key order.
    ///
    /// One leaf has them all, as its own rows or as open rows. An open row may lack its value, which
    /// [`Reader::object`] then reads.
    pub async fn covering_in(&self, table: &TableId, range: Range) -> Result<Vec<(Range, Row)>, Error> {
        let after = range.first().key_after();
        let Some(block) = self.leaf(table, &after).await? else { return Ok(Vec::new()) };
        let candidates = block.section(Section::Open).chain(0..block.lower_bound(Section::Rows, &after));
        let covering = candidates.filter_map(|at| {
            let found = Range::from_key(block.key(at)).filter(|found| found.covers(range))?;
            Some((found, Row { block: block.clone(), at }))
        });
        Ok(covering.collect())
    }

    /// Reads the object under a key that another row refers to. It is an error if there is none.
    pub async fn object_at(&self, class: Class, key: &[u8]) -> Result<Object, Error> {
        let table = TableId::Records(class);
        let leaf = self.leaf(&table, key).await?;
        let leaf = leaf
            .ok_or_else(|| Error::inconsistent(Location::Root(table), "the rows that other rows refer to"))?;
        self.format().object_in(&leaf, key)
    }

    /// Returns the object of any row of records. For a pointer, or an open row without a value, this
    /// reads the leaf that has the object's own row.
    pub async fn object(&self, class: Class, row: &Row) -> Result<Object, Error> {
        if row.mask().meets(Mask::POINTER) {
            self.object_at(class, &self.format().pointer(row)?.target).await
        } else if row.value().is_empty() {
            self.object_at(class, row.key()).await
        } else {
            self.format().object(row)
        }
    }
}
