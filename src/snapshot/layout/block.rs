//! A block: one node of a table, searched in place. Only its keys are expanded when it is read.
//!
//! ```text
//! block = level:u8  rows:varint  open:varint  cards:varint  head*  value*
//! head  = shared:varint  rest:varint  key-rest  mask:varint  value-length:varint
//! ```
//!
//! Heads come before all values because like compresses with like. A key shares its first
//! `shared` bytes with the key before it.

use std::ops::Range as Span;

use super::envelope::MAX_RAW_BYTES;
use crate::resource::Range;
use crate::snapshot::{Error, Location, Mask, TableId};
use crate::text::shared_prefix;
use crate::wire::{put_varint, take_varint};

/// The three sorted runs of rows in a block. Index blocks have only the first.
#[derive(Clone, Copy, Debug)]
pub enum Section {
    /// Records or postings at level 0, and one [`Child`](crate::snapshot::Child) per block above that.
    Rows,
    /// Rows of earlier blocks whose range reaches this block's first row.
    Open,
    /// The card of each entity that the other sections name, by handle.
    Cards,
}

#[derive(Debug)]
pub struct Block {
    raw: Vec<u8>,
    keys: Vec<u8>,
    /// One more than there are rows: each row ends where the next slot starts.
    slots: Vec<Slot>,
    /// The first row of each section, and the number of rows.
    bounds: [usize; 4],
    values_start: usize,
    /// Where the block was first read. Two tables may share a block, and then both have its faults.
    location: Location,
}

#[derive(Debug)]
struct Slot {
    key: u32,
    value: u32,
    mask: Mask,
}

#[derive(Clone, Copy)]
pub(in crate::snapshot) struct Entry<'a> {
    pub key: &'a [u8],
    pub mask: Mask,
    pub value: &'a [u8],
}

/// An index block without rows: the root of an empty table.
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

    pub fn raw(&self) -> &[u8] {
        &self.raw
    }

    /// 0 for a leaf, and one more than its children's for an index block.
    pub fn level(&self) -> u8 {
        self.raw[0]
    }

    pub fn is_empty(&self) -> bool {
        self.section(Section::Rows).is_empty()
    }

    /// The positions of a section's rows.
    pub fn section(&self, section: Section) -> Span<usize> {
        self.bounds[section as usize]..self.bounds[section as usize + 1]
    }

    pub fn key(&self, at: usize) -> &[u8] {
        &self.keys[self.slots[at].key as usize..self.slots[at + 1].key as usize]
    }

    /// Decodes the range that the key of a row starts with.
    pub fn range(&self, at: usize) -> Result<Range, Error> {
        Range::from_key(self.key(at)).ok_or_else(|| self.inconsistent("a range at the start of each key"))
    }

    pub fn mask(&self, at: usize) -> Mask {
        self.slots[at].mask
    }

    pub fn value(&self, at: usize) -> &[u8] {
        &self.raw[self.values_start..][self.slots[at].value as usize..self.slots[at + 1].value as usize]
    }

    /// The first position in a section whose key is not below `key`.
    pub fn lower_bound(&self, section: Section, key: &[u8]) -> usize {
        let Span { mut start, mut end } = self.section(section);
        while start < end {
            let middle = start + (end - start) / 2;
            if self.key(middle) < key { start = middle + 1 } else { end = middle }
        }
        start
    }

    pub fn find(&self, section: Section, key: &[u8]) -> Option<usize> {
        Some(self.lower_bound(section, key))
            .filter(|&at| at < self.section(section).end && self.key(at) == key)
    }

    /// In an index block, the last child that starts at or before `key`, or else the first.
    pub(in crate::snapshot) fn child_for(&self, key: &[u8]) -> usize {
        let at = self.lower_bound(Section::Rows, key);
        if at < self.bounds[1] && self.key(at) == key { at } else { at.saturating_sub(1) }
    }

    /// The bytes that the block holds in memory.
    pub fn weight(&self) -> usize {
        self.raw.capacity() + self.keys.capacity() + self.slots.capacity() * size_of::<Slot>() + 256
    }
}

/// Small enough that sums of a few cannot overflow a 32-bit `usize`.
#[inline]
fn take_length(rest: &mut &[u8]) -> Option<usize> {
    take_varint(rest).filter(|&length| length <= MAX_RAW_BYTES as u64).map(|length| length as usize)
}
