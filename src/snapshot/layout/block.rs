//! A block: one node of a table's B-tree.
//!
//! ```text
//! block = level:u8  rows:varint  open:varint  cards:varint  head*  value*
//! head  = shared:varint  rest:varint  key-rest  mask:varint  value-length:varint
//! ```
//!
//! The three counts divide the rows into [`Section`]s. A key shares its first `shared` bytes with the key
//! before it. All heads come before all values, because similar bytes compress better side by side.
//! Decoding a block expands only its keys, so a value costs nothing until a request needs it.
//!
//! # Open rows
//!
//! Ranges sort by their first address, so a large range may lie many leaves before an address that it
//! covers. Each leaf therefore repeats the earlier rows whose ranges have not ended where the leaf
//! starts:
//!
//! ```text
//! leaf 1   rows: 192.0.2.0/24, 192.0.2.0/26, 192.0.2.64/26
//! leaf 2   rows: 192.0.2.128/26, 192.0.2.224/27            open: 192.0.2.0/24
//! ```
//!
//! A lookup of 192.0.2.200 reads only leaf 2. None of that leaf's own rows covers the address, but its
//! open row does. To bound the size of a leaf, an open row may have an empty value. The value is then
//! read from the row's own leaf, under the same key.

use std::ops::Range as Span;

use super::envelope::MAX_RAW_BYTES;
use crate::resource::Range;
use crate::snapshot::{Error, Location, Mask, TableId};
use crate::text::shared_prefix;
use crate::wire::{put_varint, take_varint};

/// One of the three sorted lists of rows in a block. Index blocks have only the first.
#[derive(Clone, Copy, Debug)]
pub enum Section {
    /// The block's own rows: records or postings in a leaf, and one [`Child`](crate::snapshot::Child) for
    /// each block below an index block.
    Rows,
    /// Copies of the rows of earlier leaves whose ranges reach this leaf's first row.
    Open,
    /// The contact card of each entity that the other sections name, by handle. In the table of routes,
    /// these are the names of origins instead.
    Cards,
}

/// A decoded block, which can be searched by key.
///
/// A row is identified by its position `at`, which counts through all three sections. Positions must come
/// from this block's own methods, such as [`Block::section`] or [`Block::find`].
#[derive(Debug)]
pub struct Block {
    /// The decompressed bytes, from which values are read in place.
    raw: Vec<u8>,
    /// The expanded keys, end to end.
    keys: Vec<u8>,
    /// One slot for each row and a final one, so that each row ends where the next slot starts.
    slots: Vec<Slot>,
    /// The position of each section's first row, and then the total number of rows.
    bounds: [usize; 4],
    values_start: usize,
    /// Where the block was first read. Two tables may share a block, and then both have its faults.
    location: Location,
}

/// The mask of a row, and the offsets at which it starts among the keys and among the values.
#[derive(Debug)]
struct Slot {
    key: u32,
    value: u32,
    mask: Mask,
}

/// A row as [`Block::encode`] takes it.
#[derive(Clone, Copy)]
pub(in crate::snapshot) struct Entry<'a> {
    /// The whole key, including what it shares with the previous one.
    pub key: &'a [u8],
    /// The flags of the row.
    pub mask: Mask,
    /// The encoded value.
    pub value: &'a [u8],
}

/// The default is an index block without rows, which is the root of an empty table.
impl Default for Block {
    fn default() -> Block {
        Block {
            raw: Block::encode(1, [&[]; 3]),
            keys: Vec::new(),
            slots: Vec::new(),
            bounds: [0; 4],
            values_start: 0,
            location: Location::Root(TableId::default()),
        }
    }
}

impl Block {
    /// Returns the uncompressed bytes of a block. The sections are given in the order of [`Section`].
    pub(in crate::snapshot) fn encode(level: u8, sections: [&[Entry]; 3]) -> Vec<u8> {
        let entries = || sections.iter().copied().flatten();
        let mut raw =
            Vec::with_capacity(entries().map(|entry| entry.key.len() + entry.value.len() + 8).sum());
        raw.push(level);
        for section in sections {
            put_varint(&mut raw, section.len() as u64);
        }
        let mut previous: &[u8] = &[];
        for &Entry { key, mask, value } in entries() {
            let shared = shared_prefix(previous, key);
            put_varint(&mut raw, shared as u64);
            put_varint(&mut raw, (key.len() - shared) as u64);
            raw.extend_from_slice(&key[shared..]);
            put_varint(&mut raw, mask.0);
            put_varint(&mut raw, value.len() as u64);
            previous = key;
        }
        for Entry { value, .. } in entries() {
            raw.extend_from_slice(value);
        }
        raw
    }

    /// Expands the keys of a block that has been decompressed.
    pub fn decode(raw: Vec<u8>, location: Location) -> Result<Block, Error> {
        Block::parse(raw, &location)
            .ok_or_else(|| Error::inconsistent(location, "row heads that account for all of its bytes"))
    }

    /// Returns the place of the block in its generation.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// Reports that this block does not hold what the format requires.
    #[cold]
    pub fn inconsistent(&self, expected: &'static str) -> Error {
        Error::inconsistent(self.location.clone(), expected)
    }

    /// Checks that the block is as deep in its table as its parent says.
    pub fn expect_level(&self, level: u8) -> Result<(), Error> {
        if self.level() == level { Ok(()) } else { Err(self.inconsistent("a level one below its parent's")) }
    }

    /// Returns the level of the blocks that this index block lists.
    pub fn child_level(&self) -> Result<u8, Error> {
        self.level().checked_sub(1).ok_or_else(|| self.inconsistent("an index block, not a leaf"))
    }

    /// Reads the heads of the rows. Returns `None` unless they account for exactly the bytes of `raw`.
    fn parse(raw: Vec<u8>, location: &Location) -> Option<Block> {
        let mut rest = raw.get(1..)?;
        let mut bounds = [0; 4];
        for section in 0..3 {
            bounds[section + 1] = bounds[section] + take_length(&mut rest)?;
        }
        // A head is at least four bytes, which bounds what a false count can allocate.
        let count = Some(bounds[3]).filter(|&count| count <= rest.len() / 4)?;
        let mut slots = Vec::with_capacity(count + 1);
        let mut keys = Vec::with_capacity(count * 24);
        let (mut previous, mut value) = (0, 0);
        for _ in 0..count {
            let (shared, length, key) = (take_length(&mut rest)?, take_length(&mut rest)?, keys.len());
            if shared > key - previous || key > MAX_RAW_BYTES || value > raw.len() {
                return None;
            }
            keys.extend_from_within(previous..previous + shared);
            keys.extend_from_slice(rest.split_off(..length)?);
            slots.push(Slot { key: key as u32, value: value as u32, mask: Mask(take_varint(&mut rest)?) });
            value += take_length(&mut rest)?;
            previous = key;
        }
        slots.push(Slot { key: keys.len() as u32, value: value as u32, mask: Mask(0) });
        keys.shrink_to_fit();
        let values_start = raw.len() - rest.len();
        (rest.len() == value).then(|| Block {
            raw,
            keys,
            slots,
            bounds,
            values_start,
            location: location.clone(),
        })
    }

    /// Returns the bytes that the block was decoded from.
    pub fn raw(&self) -> &[u8] {
        &self.raw
    }

    /// Returns 0 for a leaf, and one more than its children's level for an index block.
    pub fn level(&self) -> u8 {
        self.raw[0]
    }

    /// Returns whether the block has no rows of its own.
    pub fn is_empty(&self) -> bool {
        self.section(Section::Rows).is_empty()
    }

    /// Returns the positions of a section's rows.
    pub fn section(&self, section: Section) -> Span<usize> {
        self.bounds[section as usize]..self.bounds[section as usize + 1]
    }

    /// Returns the key of the row at a position.
    pub fn key(&self, at: usize) -> &[u8] {
        &self.keys[self.slots[at].key as usize..self.slots[at + 1].key as usize]
    }

    /// Decodes the range that the key of a row starts with.
    pub fn range(&self, at: usize) -> Result<Range, Error> {
        Range::from_key(self.key(at)).ok_or_else(|| self.inconsistent("a range at the start of each key"))
    }

    /// Returns the mask of the row at a position.
    pub fn mask(&self, at: usize) -> Mask {
        self.slots[at].mask
    }

    /// Returns the encoded value of the row at a position.
    pub fn value(&self, at: usize) -> &[u8] {
        &self.raw[self.values_start..][self.slots[at].value as usize..self.slots[at + 1].value as usize]
    }

    /// Finds the first position in a section whose key is not below `key`, or else the section's end.
    pub fn lower_bound(&self, section: Section, key: &[u8]) -> usize {
        let Span { mut start, mut end } = self.section(section);
        while start < end {
            let middle = start + (end - start) / 2;
            if self.key(middle) < key { start = middle + 1 } else { end = middle }
        }
        start
    }

    /// Finds the position of the row in a section that has exactly this key.
    pub fn find(&self, section: Section, key: &[u8]) -> Option<usize> {
        Some(self.lower_bound(section, key))
            .filter(|&at| at < self.section(section).end && self.key(at) == key)
    }

    /// Finds the row of an index block that leads to `key`: the last child that starts at or before the
    /// key, or else the first child.
    pub(in crate::snapshot) fn child_for(&self, key: &[u8]) -> usize {
        let at = self.lower_bound(Section::Rows, key);
        if at < self.bounds[1] && self.key(at) == key { at } else { at.saturating_sub(1) }
    }

    /// Estimates the bytes that the block occupies in memory.
    pub fn weight(&self) -> usize {
        self.raw.capacity() + self.keys.capacity() + self.slots.capacity() * size_of::<Slot>() + 256
    }
}

/// Reads a count or length. It is bounded, so that the sum of a few cannot overflow a 32-bit `usize`.
#[inline]
fn take_length(rest: &mut &[u8]) -> Option<usize> {
    take_varint(rest).filter(|&length| length <= MAX_RAW_BYTES as u64).map(|length| length as usize)
}
