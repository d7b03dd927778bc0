//! One request's view of one generation: point reads, counted against its budget.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::sync::Arc;

use futures_util::future::try_join_all;

use super::{
    Block, BlockId, Cache, Catalog, Error, Format, Mask, Object, Row, Section, Store, TableId, unseal,
};
use crate::record::Class;
use crate::resource::{Point, Range};

/// KV has this many reads in flight for one request.
pub(crate) const PARALLEL_READS: usize = 6;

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

    pub fn is_spent(&self) -> bool {
        self.spent.get() >= self.allowance
    }

    /// How many blocks were touched past the allowance.
    pub fn overdraft(&self) -> u32 {
        self.spent.get().saturating_sub(self.allowance)
    }

    pub fn format(&self) -> Format {
        self.catalog.format
    }

    /// `None` for an empty table.
    pub(super) fn root(&self, table: &TableId) -> Result<Option<Arc<Block>>, Error> {
        let table = self.catalog.table(table)?;
        Ok((!table.is_empty()).then(|| table.root.clone()))
    }

    /// Reads the block that a row of an index block names.
    pub(super) async fn child(&self, parent: &Block, at: usize) -> Result<Arc<Block>, Error> {
        let id = self.format().child(parent, at)?.id;
        let level = parent.level().checked_sub(1).ok_or(Error::Inconsistent)?;
        let cached = self.cache.get(id, level);
        // A cached leaf costs no read but still costs CPU, so it counts once.
        let is_new_leaf = level == 0 && self.seen.borrow_mut().insert(id);
        self.spent.set(self.spent.get() + u32::from(is_new_leaf || cached.is_none()));
        let block = match cached {
            Some(block) => block,
            None => {
                let sealed = id.fetch_sealed(self.store).await?;
                // Requests that read one block at the same time share one copy of it.
                match self.cache.get(id, level) {
                    Some(block) => block,
                    None => self.cache.insert(id, Block::decode(unseal(id, &sealed)?)?),
                }
            }
        };
        if block.level() == level { Ok(block) } else { Err(Error::Inconsistent) }
    }

    /// Brings the blocks that these rows name into the cache. Holding them instead could take megabytes.
    pub(super) async fn cache_children(
        &self,
        rows: impl Iterator<Item = (&Block, usize)>,
    ) -> Result<(), Error> {
        try_join_all(rows.map(async |(parent, at)| self.child(parent, at).await.map(drop))).await.map(drop)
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

    /// Brings the leaves of several keys into the cache, reading each level together.
    pub async fn prefetch(&self, table: &TableId, keys: &[&[u8]]) -> Result<(), Error> {
        let Some(root) = self.root(table)? else { return Ok(()) };
        let mut blocks = vec![root; keys.len()];
        while blocks.first().is_some_and(|block| block.level() > 0) {
            let mut distinct: Vec<(&Arc<Block>, usize)> = Vec::new();
            let mut choices = Vec::with_capacity(keys.len());
            for (block, key) in blocks.iter().zip(keys) {
                let at = block.child_for(key);
                let known = distinct.iter().position(|it| Arc::ptr_eq(it.0, block) && it.1 == at);
                choices.push(known.unwrap_or(distinct.len()));
                distinct.extend(known.is_none().then_some((block, at)));
            }
            if blocks[0].level() == 1 {
                return self.cache_children(distinct.iter().map(|&(block, at)| (&**block, at))).await;
            }
            let children = try_join_all(distinct.iter().map(|&(block, at)| self.child(block, at))).await?;
            blocks = choices.iter().map(|&choice| children[choice].clone()).collect();
        }
        Ok(())
    }

    pub async fn get(&self, table: &TableId, key: &[u8]) -> Result<Option<Row>, Error> {
        let leaf = self.leaf(table, key).await?;
        Ok(leaf.and_then(|block| block.find(Section::Rows, key).map(|at| Row { block, at })))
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
        let row = self.get(&TableId::Records(class), key).await?.ok_or(Error::Inconsistent)?;
        match row.mask().meets(Mask::POINTER) {
            true => Err(Error::Inconsistent),
            false => self.format().object(&row),
        }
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
