//! Cuts sorted rows into leaves, and builds the index blocks above them.
//!
//! A [`TableWriter`] takes rows in key order. It fills one leaf at a time, adds that leaf's open rows and
//! contact cards, and hands it to a [`BlockSink`]. At the end it lists the leaves in index blocks, and
//! those in further index blocks, until one level is small enough to be listed in the root.
//!
//! # Where a block ends
//!
//! If every block ended at a fixed size, one new row would move every later boundary. All later blocks
//! would get new names, and would have to be uploaded and cached again. So the content decides instead.
//! Once a block has half of its target size, the hash of each row's key says whether the block ends after
//! that row. The same keys are likely to end blocks in the next build, so its boundaries soon fall in the
//! old places again:
//!
//! ```text
//! before   [a b c] [d e f g] [h i j]       c, g and j have hashes that end a block
//! after    [a b c] [d e e2 f g] [h i j]    only the middle leaf and the blocks above it are new
//! ```

use std::collections::BTreeMap;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::resource::{Point, Range};
use crate::snapshot::layout::block::Entry;
use crate::snapshot::{Block, BlockId, Child, Mask, Table, TableId};
use crate::text::shared_prefix;
use crate::wire;

/// The most ranges that may be open at the start of a leaf. The leaf lists them all, and must stay under
/// 1 MiB.
pub const MAX_OPEN_ROWS: usize = 10_000;
/// Leaves are handed to the sink this many at a time, so that it can use every core.
const LEAVES_PER_BATCH: usize = 128;

/// The destination of finished blocks.
pub trait BlockSink {
    /// Compresses and stores raw blocks, and returns their names in the same order.
    fn store(&self, raw_blocks: Vec<Vec<u8>>) -> std::io::Result<Vec<BlockId>>;
}

/// A failure to write a table.
#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    /// More than [`MAX_OPEN_ROWS`] ranges are open at this point, where a leaf starts.
    #[error("more than {MAX_OPEN_ROWS} ranges hold {0}, which is over the limit")]
    TooDeep(Point),
    /// A row's key was not greater than the key before it.
    #[error("rows reached the table out of order")]
    Unsorted,
    /// A block could not be compressed or stored.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

/// A row to add to a table. The writer copies its key and value, but borrows its cards for longer.
#[derive(Clone, Copy, Default)]
pub struct NewRow<'a, 'card> {
    /// The key, which must be greater than that of the previous row.
    pub key: &'a [u8],
    /// The flags by which scans filter the row.
    pub mask: Mask,
    /// The encoded value.
    pub value: &'a [u8],
    /// The handle and encoded card of each entity that the value names.
    pub cards: &'a [(&'card str, &'card [u8])],
}

/// A [`NewRow`] that owns its key and value, so that it can be made before its turn or kept after it.
pub struct OwnedRow<'card> {
    /// The key by which the row is sorted.
    pub key: Vec<u8>,
    /// The flags by which scans filter the row.
    pub mask: Mask,
    /// The encoded value.
    pub value: Vec<u8>,
    /// The handle and encoded card of each entity that the value names.
    pub cards: Vec<(&'card str, &'card [u8])>,
}

impl<'card> OwnedRow<'card> {
    /// Returns the row in the form that [`TableWriter::push`] takes.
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
struct BlockDraft {
    bytes: Vec<u8>,
    rows: Vec<PackedRow>,
    /// An estimate of the block's size, which decides where it ends.
    size: usize,
    mask: Mask,
    leaf_rows: u64,
    reach: Option<Point>,
}

/// The mask of a row, and the offsets in [`BlockDraft::bytes`] at which its key and its value end.
struct PackedRow {
    key_end: usize,
    value_end: usize,
    mask: Mask,
}

/// What a parent needs to list a finished block, except the name, which the sink gives later.
struct Listing {
    key: Vec<u8>,
    mask: Mask,
    rows: u64,
    reach: Option<Point>,
}

/// Writes one table from rows that arrive in key order.
pub struct TableWriter<'a, K> {
    sink: &'a K,
    block_bytes: usize,
    root_rows: usize,
    leaf: BlockDraft,
    /// The cards that the rows of the current leaf name, by handle.
    cards: BTreeMap<&'a str, &'a [u8]>,
    /// The rows whose ranges may reach a later leaf: first the current leaf's open rows, and then its
    /// own.
    open: Vec<OpenRow<'a>>,
    /// How many rows at the start of `open` come from earlier leaves.
    inherited: usize,
    last_key: Vec<u8>,
    /// Finished leaves that have not been handed to the sink yet.
    pending: Vec<Vec<u8>>,
    /// One listing for each finished leaf.
    listings: Vec<Listing>,
    /// The names of the leaves that the sink has stored.
    ids: Vec<BlockId>,
}

impl<'a, K: BlockSink> TableWriter<'a, K> {
    /// Starts a table whose leaves hold about `block_bytes` before compression, and its index blocks
    /// twice that.
    pub fn new(sink: &'a K, block_bytes: usize) -> Self {
        TableWriter {
            sink,
            block_bytes: block_bytes.max(2),
            // Every isolate reads all roots at its start, so a root stays smaller than a block.
            root_rows: (block_bytes / 64).max(2),
            leaf: BlockDraft::default(),
            cards: BTreeMap::new(),
            open: Vec::new(),
            inherited: 0,
            last_key: Vec::new(),
            pending: Vec::new(),
            listings: Vec::new(),
            ids: Vec::new(),
        }
    }

    /// Sets the most blocks that the root may name. A larger root makes the manifest larger, and a
    /// smaller one may need another level of index blocks.
    pub fn with_root_rows(self, rows: usize) -> Self {
        TableWriter { root_rows: rows.max(2), ..self }
    }

    /// Returns the number, from 0, of the leaf that takes the next row.
    pub(super) fn leaf_number(&self) -> usize {
        self.listings.len()
    }

    /// Adds a row, whose key must be greater than all keys before it.
    pub fn push(&mut self, row: NewRow<'_, 'a>) -> Result<(), WriteError> {
        if row.key <= &self.last_key[..] {
            return Err(WriteError::Unsorted);
        }
        let range = Range::from_key(row.key);
        if self.leaf.rows.is_empty() {
            // This row starts a leaf. The earlier rows that reach it are that leaf's open rows.
            self.open.retain(|open| range.is_some_and(|range| open.range.last() >= range.first()));
            self.inherited = self.open.len();
            if let Some(range) = range.filter(|_| self.inherited > MAX_OPEN_ROWS) {
                return Err(WriteError::TooDeep(range.first()));
            }
        }
        if let Some(range) = range {
            // Most rows end before the next starts, and then hand their buffers on to it.
            let is_own = self.open.len() > self.inherited;
            let mut open = self
                .open
                .pop_if(|previous| is_own && previous.range.last() < range.first())
                .unwrap_or_default();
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
        // The innermost open rows answer most lookups, so they keep their values while there is room. A
        // pointer always keeps its value, since no record can be read under its key.
        let mut room = self.block_bytes;
        let mut open: Vec<Entry> = Vec::with_capacity(self.inherited);
        for row in self.open[..self.inherited].iter().rev() {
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
        let (raw, listing) = self.leaf.finish(0, &open, &cards);
        self.pending.push(raw);
        self.listings.push(listing);
        if self.pending.len() >= LEAVES_PER_BATCH {
            self.ids.extend(self.sink.store(std::mem::take(&mut self.pending))?);
        }
        Ok(())
    }

    /// Stores the last leaf and all index blocks, and returns the table with its root. See
    /// [`Table::one_row_per_object`] for what the caller asserts with that flag.
    pub fn finish(mut self, id: TableId, one_row_per_object: bool) -> Result<Table, WriteError> {
        if !self.leaf.rows.is_empty() {
            self.finish_leaf()?;
        }
        let (mut listings, mut ids, mut pending) = (self.listings, self.ids, self.pending);
        let mut level = 0;
        // Each turn stores the blocks of one level, and lists them in the level above.
        loop {
            level += 1;
            ids.extend(self.sink.store(pending)?);
            let is_root = listings.len() <= self.root_rows;
            let (mut node, mut finished) = (BlockDraft::default(), Vec::new());
            for (listing, id) in listings.iter().zip(ids) {
                let child = wire::encode(&Child { id, rows: listing.rows, reach: listing.reach });
                let size = listing.key.len() + child.len();
                node.add(
                    Entry { key: &listing.key, mask: listing.mask, value: &child },
                    size,
                    listing.rows,
                    listing.reach,
                );
                // An index block needs two rows to end, so that each level is smaller than the one below.
                if !is_root
                    && node.rows.len() > 1
                    && node.ends_at(&listing.key, size, level, self.block_bytes * 2)
                {
                    finished.push(node.finish(level, &[], &[]));
                }
            }
            if is_root {
                let (root, _) = node.finish(level, &[], &[]);
                return Ok(Table::new(id, one_row_per_object, root).map_err(std::io::Error::other)?);
            }
            if !node.rows.is_empty() {
                finished.push(node.finish(level, &[], &[]));
            }
            (pending, listings) = finished.into_iter().unzip();
            ids = Vec::new();
        }
    }
}

impl BlockDraft {
    fn add(&mut self, Entry { key, mask, value }: Entry, size: usize, leaf_rows: u64, reach: Option<Point>) {
        self.bytes.extend_from_slice(key);
        let key_end = self.bytes.len();
        self.bytes.extend_from_slice(value);
        self.rows.push(PackedRow { key_end, value_end: self.bytes.len(), mask });
        self.size += size;
        self.mask = self.mask | mask;
        self.leaf_rows += leaf_rows;
        self.reach = self.reach.max(reach);
    }

    /// Returns whether the block ends after the row that was just added.
    ///
    /// Past half the target, each row ends the block with a chance of its size divided by that half. So
    /// blocks average about the target, whatever the size of their rows. At three times the target, any
    /// row ends the block.
    fn ends_at(&self, key: &[u8], row_size: usize, level: u8, target: usize) -> bool {
        let half = target / 2;
        self.size >= target * 3
            || self.size >= half && xxh3_64_with_seed(key, level.into()) % (half as u64) < row_size as u64
    }

    /// Returns the encoded block and its listing, and leaves the draft empty.
    fn finish(&mut self, level: u8, open: &[Entry], cards: &[Entry]) -> (Vec<u8>, Listing) {
        let draft = std::mem::take(self);
        let mut start = 0;
        let entry = |&PackedRow { key_end, value_end, mask }: &PackedRow| Entry {
            key: &draft.bytes[std::mem::replace(&mut start, value_end)..key_end],
            mask,
            value: &draft.bytes[key_end..value_end],
        };
        let rows: Vec<Entry> = draft.rows.iter().map(entry).collect();
        let key = rows.first().map_or(Vec::new(), |first| first.key.to_vec());
        let listing = Listing { key, mask: draft.mask, rows: draft.leaf_rows, reach: draft.reach };
        (Block::encode(level, [&rows, open, cards]), listing)
    }
}
