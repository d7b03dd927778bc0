//! Cuts sorted rows into blocks, and builds the index above them.
//!
//! A cut depends on the key before it, not on a position, so a small change to the rows alters
//! only the blocks around it.

use std::collections::BTreeMap;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::resource::{Point, Range};
use crate::snapshot::layout::block::Entry;
use crate::snapshot::{Block, BlockId, Child, Mask, Table, TableId};
use crate::text::shared_prefix;
use crate::wire;

/// A leaf lists every range that is open at its start, and must stay under 1 MiB.
pub const MAX_OPEN_ROWS: usize = 10_000;
/// Leaves are handed to the sink this many at a time, so that it can use every core.
const BATCH: usize = 128;

/// Seals and stores raw blocks, and returns their names in the same order.
pub trait BlockSink {
    fn store(&self, raw_blocks: Vec<Vec<u8>>) -> std::io::Result<Vec<BlockId>>;
}

#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    #[error("more than {MAX_OPEN_ROWS} ranges hold {0}, which is over the limit")]
    TooDeep(Point),
    #[error("rows reached the table out of order")]
    Unsorted,
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

#[derive(Clone, Copy, Default)]
pub struct NewRow<'a, 'card> {
    pub key: &'a [u8],
    pub mask: Mask,
    pub value: &'a [u8],
    /// The handle and encoded card of each entity that the value names.
    pub cards: &'a [(&'card str, &'card [u8])],
}

/// As [`NewRow`], for a row that is made before its turn or kept after it.
pub struct OwnedRow<'card> {
    pub key: Vec<u8>,
    pub mask: Mask,
    pub value: Vec<u8>,
    pub cards: Vec<(&'card str, &'card [u8])>,
}

impl<'card> OwnedRow<'card> {
    pub fn borrowed(&self) -> NewRow<'_, 'card> {
        NewRow { key: &self.key, mask: self.mask, value: &self.value, cards: &self.cards }
    }
}

/// A row that later leaves may have to repeat.
#[derive(Default)]
struct OpenRow<'card> {
    range: Range,
    key: Vec<u8>,
    mask: Mask,
    value: Vec<u8>,
    cards: Vec<(&'card str, &'card [u8])>,
}

/// The rows of the block being filled, packed end to end.
#[derive(Default)]
struct Draft {
    bytes: Vec<u8>,
    rows: Vec<Packed>,
    size: usize,
    mask: Mask,
    leaf_rows: u64,
    reach: Option<Point>,
}

struct Packed {
    key_end: usize,
    value_end: usize,
    mask: Mask,
}

/// A finished block as its parent will list it.
struct Fence {
    key: Vec<u8>,
    mask: Mask,
    rows: u64,
    reach: Option<Point>,
}

pub struct TableWriter<'a, K> {
    sink: &'a K,
    block_bytes: usize,
    root_rows: usize,
    leaf: Draft,
    cards: BTreeMap<&'a str, &'a [u8]>,
    /// Rows of finished leaves that may reach the one being filled, and then that leaf's own.
    open: Vec<OpenRow<'a>>,
    carried: usize,
    last_key: Vec<u8>,
    pending: Vec<Vec<u8>>,
    fences: Vec<Fence>,
    ids: Vec<BlockId>,
}

impl<'a, K: BlockSink> TableWriter<'a, K> {
    /// Blocks hold about `block_bytes` before compression.
    pub fn new(sink: &'a K, block_bytes: usize) -> Self {
        TableWriter {
            sink,
            block_bytes: block_bytes.max(2),
            // Every isolate reads all roots at its start, so a root stays smaller than a block.
            root_rows: (block_bytes / 64).max(2),
            leaf: Draft::default(),
            cards: BTreeMap::new(),
            open: Vec::new(),
            carried: 0,
            last_key: Vec::new(),
            pending: Vec::new(),
            fences: Vec::new(),
            ids: Vec::new(),
        }
    }

    /// The most blocks that the root may name. A larger root is larger in the manifest, and a
    /// smaller one may need a level of index blocks.
    pub fn with_root_rows(self, rows: usize) -> Self {
        TableWriter { root_rows: rows.max(2), ..self }
    }

    /// The number of the leaf that takes the next row.
    pub(super) fn leaf_number(&self) -> usize {
        self.fences.len()
    }

    pub fn push(&mut self, row: NewRow<'_, 'a>) -> Result<(), WriteError> {
        if row.key <= &self.last_key[..] {
            return Err(WriteError::Unsorted);
        }
        let range = Range::from_key(row.key);
        if self.leaf.rows.is_empty() {
            self.open.retain(|open| range.is_some_and(|range| open.range.last() >= range.first()));
            self.carried = self.open.len();
            if let Some(range) = range.filter(|_| self.carried > MAX_OPEN_ROWS) {
                return Err(WriteError::TooDeep(range.first()));
            }
        }
        if let Some(range) = range {
            // Most rows end before the next starts, and then hand their buffers on to it.
            let is_own = self.open.len() > self.carried;
            let mut open =
                self.open.pop_if(|it| is_own && it.range.last() < range.first()).unwrap_or_default();
            (open.range, open.mask) = (range, row.mask);
            row.key.clone_into(&mut open.key);
            row.value.clone_into(&mut open.value);
            row.cards.clone_into(&mut open.cards);
            self.open.push(open);
        }
        // Shared key bytes are not stored, but a reader expands them, so they count a little.
        let shared = shared_prefix(&self.last_key, row.key);
        let mut size = row.key.len() - shared + shared / 4 + row.value.len() + 4;
        for &(handle, card) in row.cards {
            if self.cards.insert(handle, card).is_none() {
                size += handle.len() + card.len();
            }
        }
        self.last_key.clear();
        self.last_key.extend_from_slice(row.key);
        self.leaf.add(
            Entry { key: row.key, mask: row.mask, value: row.value },
            size,
            1,
            range.map(Range::last),
        );
        if self.leaf.ends_at(row.key, size, 0, self.block_bytes) {
            self.finish_leaf()?;
        }
        Ok(())
    }

    fn finish_leaf(&mut self) -> Result<(), WriteError> {
        // The innermost open rows answer most lookups, so they keep their values while there is room.
        let mut room = self.block_bytes;
        let mut open: Vec<Entry> = Vec::with_capacity(self.carried);
        for row in self.open[..self.carried].iter().rev() {
            let size = row.value.len() + row.cards.iter().map(|(_, card)| card.len()).sum::<usize>();
            let keeps_value = size <= room || row.mask.meets(Mask::POINTER);
            if keeps_value {
                room = room.saturating_sub(size);
                self.cards.extend(row.cards.iter().copied());
            }
            open.push(Entry {
                key: &row.key,
                mask: row.mask,
                value: if keeps_value { &row.value } else { &[] },
            });
        }
        open.reverse();
        let cards = std::mem::take(&mut self.cards);
        let cards: Vec<Entry> = cards
            .into_iter()
            .map(|(handle, card)| Entry { key: handle.as_bytes(), mask: Mask(0), value: card })
            .collect();
        let (raw, fence) = self.leaf.finish(0, &open, &cards);
        self.pending.push(raw);
        self.fences.push(fence);
        if self.pending.len() >= BATCH {
            self.ids.extend(self.sink.store(std::mem::take(&mut self.pending))?);
        }
        Ok(())
    }

    pub fn finish(mut self, id: TableId, one_row_per_object: bool) -> Result<Table, WriteError> {
        if !self.leaf.rows.is_empty() {
            self.finish_leaf()?;
        }
        let (mut fences, mut ids, mut pending) = (self.fences, self.ids, self.pending);
        let mut level = 0;
        loop {
            level += 1;
            ids.extend(self.sink.store(pending)?);
            let is_root = fences.len() <= self.root_rows;
            let (mut node, mut finished) = (Draft::default(), Vec::new());
            for (fence, id) in fences.iter().zip(ids) {
                let child = wire::encode(&Child { id, rows: fence.rows, reach: fence.reach });
                let size = fence.key.len() + child.len();
                node.add(
                    Entry { key: &fence.key, mask: fence.mask, value: &child },
                    size,
                    fence.rows,
                    fence.reach,
                );
                if !is_root
                    && node.rows.len() > 1
                    && node.ends_at(&fence.key, size, level, self.block_bytes * 2)
                {
                    finished.push(node.finish(level, &[], &[]));
                }
            }
            if is_root {
                let root = node.finish(level, &[], &[]).0;
                return Ok(Table::new(id, one_row_per_object, root).map_err(std::io::Error::other)?);
            }
            if !node.rows.is_empty() {
                finished.push(node.finish(level, &[], &[]));
            }
            (pending, fences) = finished.into_iter().unzip();
            ids = Vec::new();
        }
    }
}

impl Draft {
    fn add(&mut self, Entry { key, mask, value }: Entry, size: usize, leaf_rows: u64, reach: Option<Point>) {
        self.bytes.extend_from_slice(key);
        let key_end = self.bytes.len();
        self.bytes.extend_from_slice(value);
        self.rows.push(Packed { key_end, value_end: self.bytes.len(), mask });
        self.size += size;
        self.mask = self.mask | mask;
        self.leaf_rows += leaf_rows;
        self.reach = self.reach.max(reach);
    }

    /// Past half the target, each row ends the block with a chance in proportion to its size.
    fn ends_at(&self, key: &[u8], row_size: usize, level: u8, target: usize) -> bool {
        let half = target / 2;
        self.size >= target * 3
            || self.size >= half && xxh3_64_with_seed(key, level.into()) % (half as u64) < row_size as u64
    }

    fn finish(&mut self, level: u8, open: &[Entry], cards: &[Entry]) -> (Vec<u8>, Fence) {
        let draft = std::mem::take(self);
        let mut start = 0;
        let entry = |&Packed { key_end, value_end, mask }: &Packed| Entry {
            key: &draft.bytes[std::mem::replace(&mut start, value_end)..key_end],
            mask,
            value: &draft.bytes[key_end..value_end],
        };
        let rows: Vec<Entry> = draft.rows.iter().map(entry).collect();
        let key = rows.first().map_or(Vec::new(), |first| first.key.to_vec());
        let fence = Fence { key, mask: draft.mask, rows: draft.leaf_rows, reach: draft.reach };
        (Block::encode(level, [&rows, open, cards]), fence)
    }
}
