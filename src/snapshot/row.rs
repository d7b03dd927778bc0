//! What the keys, masks and values of rows mean.

use std::ops::Range as Span;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Block, BlockId, Error};
use crate::record::{ClassSet, Statuses};
use crate::resource::{Point, Range};

/// Flags on a row. An index entry has the union of its subtree's, so scans skip what cannot match.
///
/// Rows with ranges carry their statuses, postings by contact their roles, and the rest their
/// related classes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mask(pub u64);

impl Mask {
    /// Relations without a status see the row.
    pub const VISIBLE: Mask = Mask(1);
    /// A further range of an RPKI object: the value is the key of the object's own row.
    pub const POINTER: Mask = Mask(2);

    pub fn statuses(statuses: Statuses) -> Mask {
        Mask(statuses.0 << 2)
    }

    pub fn related(classes: ClassSet) -> Mask {
        Mask(u64::from(classes.0) << 2)
    }

    pub fn meets(self, other: Mask) -> bool {
        self.0 & other.0 != 0
    }
}

impl std::ops::BitOr for Mask {
    type Output = Mask;

    fn bitor(self, other: Mask) -> Mask {
        Mask(self.0 | other.0)
    }
}

/// One row of a block, which it keeps in memory.
#[derive(Clone, Debug)]
pub struct Row {
    pub block: Arc<Block>,
    pub at: usize,
}

impl Row {
    pub fn key(&self) -> &[u8] {
        self.block.key(self.at)
    }

    pub fn mask(&self) -> Mask {
        self.block.mask(self.at)
    }

    pub fn value(&self) -> &[u8] {
        self.block.value(self.at)
    }

    pub fn range(&self) -> Result<Range, Error> {
        Range::from_key(self.key()).ok_or(Error::Inconsistent)
    }
}

/// The key of a row in an index: a term, a zero byte, and the key of the record.
pub struct Posting<'a> {
    pub term: &'a [u8],
    pub target: &'a [u8],
}

impl<'a> Posting<'a> {
    pub fn write(&self, key: &mut Vec<u8>) {
        key.extend_from_slice(self.term);
        key.push(0);
        key.extend_from_slice(self.target);
    }

    /// An entity's own key has no zero byte, and serves as its posting by handle.
    pub fn read(key: &'a [u8]) -> Posting<'a> {
        match key.iter().position(|&byte| byte == 0) {
            Some(end) => Posting { term: &key[..end], target: &key[end + 1..] },
            None => Posting { term: key, target: key },
        }
    }

    /// The keys of the postings of one term.
    pub fn of_term(term: &str) -> Span<Vec<u8>> {
        term.into()..[term.as_bytes(), &[1]].concat()
    }

    /// The keys of the postings of all terms with this start.
    pub fn starting_with(start: &str) -> Span<Vec<u8>> {
        start.into()..[start.as_bytes(), &[0xff]].concat()
    }
}

/// The value of a row in an index block. The row's key is the child's first.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Child {
    pub id: BlockId,
    /// The leaf rows below it.
    pub rows: u64,
    /// The highest point of any range below it.
    pub reach: Option<Point>,
}

impl Child {
    pub(super) fn encode(&self) -> Vec<u8> {
        postcard::to_allocvec(self).unwrap_or_default()
    }

    pub fn at(block: &Block, at: usize) -> Result<Child, Error> {
        let exists = block.section(super::Section::Rows).contains(&at);
        exists.then(|| postcard::from_bytes(block.value(at)).ok()).flatten().ok_or(Error::Inconsistent)
    }
}

/// What a scan knows of a row, or of a whole subtree without reading it.
#[derive(Clone, Copy, Debug)]
pub struct Summary {
    pub mask: Mask,
    /// The lowest and the highest point of the ranges.
    pub extent: Option<(Point, Point)>,
    pub is_row: bool,
}

impl Summary {
    pub fn at(block: &Block, at: usize) -> Result<Summary, Error> {
        let is_row = block.level() == 0;
        let extent = match is_row {
            true => Range::from_key(block.key(at)).map(|range| (range.first(), range.last())),
            false => Point::from_key(block.key(at)).zip(Child::at(block, at)?.reach),
        };
        Ok(Summary { mask: block.mask(at), extent, is_row })
    }
}
