//! One request's view of one generation: point reads, counted against its budget.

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

/// KV has this many reads in flight for one request.
pub(crate) const PARALLEL_READS: usize = 6;

/// A block as its parent names it.
#[derive(Clone, PartialEq)]
pub(super) struct Link {
    pub id: BlockId,
    pub level: u8,
    location: Location,
}

pub struct Reader<'a, S> {
    store: &'a S,
    cache: &'a Cache,
    pub catalog: &'a Catalog,
    allowance: u32,
    spent: Cell<u32>,
    seen: RefCell<BTreeSet<BlockId>>,
}

impl<'a, S: Store> Reader<'a, S> {
    /// Scans pause once they have touched `allowance` blocks.
    pub fn new(store: &'a S, cache: &'a Cache, catalog: &'a Catalog, allowance: u32) -> Self {
        Reader { store, cache, catalog, allowance, spent: Cell::new(0), seen: RefCell::default() }
    }

    pub fn is_out_of_budget(&self) -> bool {
        self.spent.get() >= self.allowance
    }

    /// How many blocks were touched past the allowance.
    pub fn blocks_over_budget(&self) -> u32 {
        self.spent.get().saturating_sub(self.allowance)
    }

    pub fn format(&self) -> Format {
        self.catalog.format
    }

    /// Whether the snapshot has a table that answers can do without.
    pub fn has(&self, table: &TableId) -> bool {
        self.catalog.tables.iter().any(|it| it.id == *table)
    }

    /// `None` for an empty table.
    pub(super) fn root(&self, table: &TableId) -> Result<Option<Arc<Block>>, Error> {
        let table = self.catalog.table(table)?;
        Ok((!table.is_empty()).then(|| table.root.clone()))
    }

    /// The block that a row of an index block names.
    pub(super) fn link(&self, parent: &Block, at: usize) -> Result<Link, Error> {
        let (level, id) = (parent.child_level()?, self.format().child(parent, at)?.id);
        Ok(Link { id, level, location: parent.location().child(id) })
    }

    /// For planning reads, so it is not counted.
    pub(super) fn peek(&self, link: &Link) -> Option<Arc<Block>> {
        self.cache.get(link.id, link.level).filter(|block| block.level() == link.level)
    }

    /// `None` if it has to be read.
    pub(super) fn follow_cached(&self, link: &Link) -> Option<Arc<Block>> {
        let block = self.peek(link)?;
        // A cached leaf costs no read but still costs CPU, so it counts once.
        let is_new_leaf = link.level == 0 && self.seen.borrow_mut().insert(link.id);
        self.spent.set(self.spent.get() + u32::from(is_new_leaf));
        Some(block)
    }

    pub(super) async fn follow(&self, link: Link) -> Result<Arc<Block>, Error> {
        if let Some(block) = self.follow_cached(&link) {
            return Ok(block);
        }
        let Link { id, level, location } = link;
        self.seen.borrow_mut().insert(id);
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

    async fn child(&self, parent: &Block, at: usize) -> Result<Arc<Block>, Error> {
        self.follow(self.link(parent, at)?).await
    }

    /// Brings blocks into the cache. Holding them instead could take megabytes.
    pub(super) async fn cache_all(&self, links: &[Link]) -> Result<(), Error> {
        try_join_all(links.iter().map(async |link| self.follow(link.clone()).await.map(drop))).await.map(drop)
    }

    /// Caches the index blocks below a table's root, if they fit beside one other read. That saves
    /// a wait where the keys to look up are still to be found.
    pub async fn prefetch_small_index(&self, table: &TableId) -> Result<(), Error> {
        let Some(root) = self.root(table)? else { return Ok(()) };
        let rows = root.section(Section::Rows);
        if root.level() < 2 || rows.len() >= PARALLEL_READS {
            return Ok(());
        }
        self.cache_all(&rows.map(|at| self.link(&root, at)).collect::<Result<Vec<_>, _>>()?).await
    }

    /// The leaf where a key is, or would be.
    async fn leaf(&self, table: &TableId, key: &[u8]) -> Result<Option<Arc<Block>>, Error> {
        Ok(self.fenced_leaf(table, key).await?.0)
    }

    /// Also gives the point where the next leaf starts.
    pub(super) async fn fenced_leaf(
        &self,
        table: &TableId,
        key: &[u8],
    ) -> Result<(Option<Arc<Block>>, Option<Point>), Error> {
        let Some(mut block) = self.root(table)? else { return Ok((None, None)) };
        let mut fence = None;
        while block.level() > 0 {
            let at = block.child_for(key);
            if at + 1 < block.section(Section::Rows).end {
                fence = Point::from_key(block.key(at + 1));
            }
            block = self.child(&block, at).await?;
        }
        Ok((Some(block), fence))
    }

    pub async fn get(&self, table: &TableId, key: &[u8]) -> Result<Option<Row>, Error> {
        let leaf = self.leaf(table, key).await?;
        Ok(leaf.and_then(|block| block.find(Section::Rows, key).map(|at| Row { block, at })))
    }

    /// Reads the row of `table` that `referrer` says is there.
    pub async fn get_referred(&self, table: &TableId, key: &[u8], referrer: &Row) -> Result<Row, Error> {
        let row = self.get(table, key).await?;
        row.ok_or_else(|| referrer.block.inconsistent("that each row which it refers to exists"))
    }

    /// How many rows sort before a key.
    pub async fn rank(&self, table: &TableId, key: &[u8]) -> Result<u64, Error> {
        let Some(mut block) = self.root(table)? else { return Ok(0) };
        let mut rank = 0u64;
        while block.level() > 0 {
            let at = block.child_for(key);
            for earlier in 0..at {
                rank = rank.saturating_add(self.format().child(&block, earlier)?.rows);
            }
            block = self.child(&block, at).await?;
        }
        Ok(rank.saturating_add(block.lower_bound(Section::Rows, key) as u64))
    }

    /// Every row whose range covers `range`, in key order. One leaf knows them all.
    pub async fn covering(&self, class: Class, range: Range) -> Result<Vec<(Range, Row)>, Error> {
        self.covering_in(&TableId::Records(class), range).await
    }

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

    /// The object under a key that another row refers to.
    pub async fn object_at(&self, class: Class, key: &[u8]) -> Result<Object, Error> {
        let table = TableId::Records(class);
        let leaf = self.leaf(&table, key).await?;
        let leaf = leaf
            .ok_or_else(|| Error::inconsistent(Location::Root(table), "the rows that other rows refer to"))?;
        self.format().object_in(&leaf, key)
    }

    /// The object that a row holds, points to, or stands for as an open row without a value.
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
