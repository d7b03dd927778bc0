//! Tells how many leaves a span of keys lies in, without reading any, so that a search can choose its way.

use std::ops::Range as Span;

use futures_util::future::try_join_all;

use crate::snapshot::{Error, Reader, Section, Store, TableId};

/// The most index blocks of one level that are read. A span in more has all the leaves of at least one.
const MAX_INDEX_BLOCKS: usize = 2;

impl<S: Store> Reader<'_, S> {
    /// Counts the leaves that a scan of `keys` would read, or returns `usize::MAX` if they lie below more than
    /// two index blocks. It reads only index blocks that such a scan needs too.
    pub async fn count_leaves(&self, table: &TableId, keys: &Span<Vec<u8>>) -> Result<usize, Error> {
        let mut blocks: Vec<_> = self.root(table)?.into_iter().collect();
        loop {
            let rows = blocks.iter().flat_map(|block| {
                let rows = block.child_for(&keys.start)..block.lower_bound(Section::Rows, &keys.end);
                rows.map(move |at| (block, at))
            });
            if blocks.iter().all(|block| block.level() <= 1) {
                return Ok(rows.count());
            }
            if rows.clone().count() > MAX_INDEX_BLOCKS {
                return Ok(usize::MAX);
            }
            let children =
                rows.map(|(block, at)| self.child_ref(block, at)).collect::<Result<Vec<_>, _>>()?;
            blocks = try_join_all(children.into_iter().map(|child| self.follow(child))).await?;
        }
    }
}
