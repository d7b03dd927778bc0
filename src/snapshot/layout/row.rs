//! Rows, and the types that their keys and values decode to.
//!
//! What a [`Row`] holds depends on where it is:
//!
//! | Where | The row holds |
//! | --- | --- |
//! | An index block of any table | A [`Child`]. |
//! | A table of records | A record, which makes an [`Object`] with its cards, or a [`Pointer`] to one. |
//! | An index | A [`Posting`] as its key, and sometimes [`OtherTerms`] as its value. |
//! | A table of starts | A [`Run`]. |

use std::ops::Range as Span;
use std::sync::Arc;

use crate::record::{Authorization, Card, Field, Record};
use crate::resource::{Point, Range};
use crate::snapshot::{Block, BlockId, Error, Mask};
use crate::wire::{self, message};

/// A handle to one row. It keeps the row's whole block in memory.
#[derive(Clone, Debug)]
pub struct Row {
    /// The block that holds the row.
    pub block: Arc<Block>,
    /// The position of the row in its block.
    pub at: usize,
}

impl Row {
    /// Returns the key by which the row is sorted.
    pub fn key(&self) -> &[u8] {
        self.block.key(self.at)
    }

    /// Returns the flags of the row.
    pub fn mask(&self) -> Mask {
        self.block.mask(self.at)
    }

    /// Returns the encoded value. It is empty for an open row that did not keep its value.
    pub fn value(&self) -> &[u8] {
        self.block.value(self.at)
    }

    /// Decodes the range that the key starts with.
    pub fn range(&self) -> Result<Range, Error> {
        self.block.range(self.at)
    }
}

/// The key of a row in an index: a term, a zero byte, and the key of the record.
pub struct Posting<'a> {
    /// The folded text that a search matches.
    pub term: &'a [u8],
    /// The key of the record that has the term.
    pub target: &'a [u8],
}

impl<'a> Posting<'a> {
    /// Appends the posting's key to `key`.
    pub fn write(&self, key: &mut Vec<u8>) {
        key.extend_from_slice(self.term);
        key.push(0);
        key.extend_from_slice(self.target);
    }

    /// Splits a key into its parts. An entity's own key has no zero byte, and serves as its posting by
    /// handle, so it is both the term and the target.
    pub fn read(key: &'a [u8]) -> Posting<'a> {
        match key.iter().position(|&byte| byte == 0) {
            Some(end) => Posting { term: &key[..end], target: &key[end + 1..] },
            None => Posting { term: key, target: key },
        }
    }

    /// Returns the span of keys that holds the postings of exactly this term.
    pub fn of_term(term: &str) -> Span<Vec<u8>> {
        term.into()..[term.as_bytes(), &[1]].concat()
    }

    /// Returns the span of keys that holds the postings of all terms that begin with `start`.
    pub fn starting_with(start: &str) -> Span<Vec<u8>> {
        start.into()..[start.as_bytes(), &[0xff]].concat()
    }
}

/// The value of an entity's posting: the entity's terms besides that of the posting. A reverse search
/// tests its further predicates on these, without reading the entity.
#[derive(Debug, Default)]
pub struct OtherTerms {
    /// The entity's folded names.
    pub names: Vec<String>,
    /// The entity's folded e-mail addresses.
    pub emails: Vec<String>,
}

message!(OtherTerms { 1: names, 2: emails });

impl OtherTerms {
    /// Returns all terms of a card. The caller removes the posting's own.
    pub fn of(card: &Card) -> OtherTerms {
        OtherTerms { names: card.terms(Field::Name), emails: card.terms(Field::Email) }
    }

    /// Returns the names for [`Field::Name`], and the e-mail addresses for any other field.
    pub fn by(&mut self, field: Field) -> &mut Vec<String> {
        if field == Field::Name { &mut self.names } else { &mut self.emails }
    }

    /// Returns the bytes to store as the posting's value.
    pub fn encode(&self) -> Vec<u8> {
        wire::encode(self)
    }

    /// Decodes the value of a posting that has [`Mask::HAS_OTHER_TERMS`].
    pub fn decode(row: &Row) -> Result<OtherTerms, Error> {
        wire::decode(row.value())
            .ok_or_else(|| row.block.inconsistent("an entity's other terms in each marked posting"))
    }
}

/// The value of a row in an index block, which describes one block below it. The row's key is that
/// block's first key.
#[derive(Clone, Copy, Debug, Default)]
pub struct Child {
    /// The name of the block.
    pub id: BlockId,
    /// The number of rows in the leaves of its subtree, not counting open rows and cards.
    pub rows: u64,
    /// The highest point of any range in its subtree, or `None` if the keys there are not ranges.
    pub reach: Option<Point>,
}

message!(Child { 1: id, 2: rows, 3: reach });

/// The facts that a scan has about a row, or about a whole subtree without reading it.
#[derive(Clone, Copy, Debug)]
pub struct Outline {
    /// The row's mask, or the union of all masks in the subtree.
    pub mask: Mask,
    /// The lowest and the highest point of the ranges, or `None` if the keys are not ranges.
    pub extent: Option<(Point, Point)>,
    /// Whether this describes a single row of a leaf, rather than a subtree.
    pub is_row: bool,
}

/// A record together with the cards of its contacts.
#[derive(Clone, Debug)]
pub struct Object {
    /// The decoded record.
    pub record: Record,
    /// One entry for each of the record's contacts, in the same order. It is `None` if the snapshot has
    /// no card for that contact.
    pub cards: Vec<Option<Card>>,
    /// The length in bytes of the record's encoded value.
    pub stored: usize,
}

impl Object {
    /// Estimates the bytes of memory that the object needs. A page bounds its size by this.
    pub fn footprint(&self) -> usize {
        self.record.footprint(self.stored) + self.cards.iter().flatten().map(Card::footprint).sum::<usize>()
    }
}

/// The value of a row in a table of starts. It says where to find, side by side, the records that
/// `rdap-down` gives after that row's record.
#[derive(Clone, Copy, Debug, Default)]
pub struct Run {
    /// The number of the table of siblings that has the records.
    pub table: u8,
    /// The number of further results that are simply that table's next rows with the search's mask.
    pub length: u8,
}

message!(Run { 1: table, 2: length });

impl Run {
    /// Decodes a row of a table of starts.
    pub fn decode(row: &Row) -> Result<Run, Error> {
        wire::decode(row.value()).ok_or_else(|| row.block.inconsistent("a run of siblings in each row"))
    }
}

/// The value of a row with [`Mask::POINTER`]. An RPKI object is stored under its first range, and has
/// such a row under each further range.
#[derive(Clone, Debug, Default)]
pub struct Pointer {
    /// The key of the object's own row.
    pub target: Vec<u8>,
    /// What a ROA authorises at this range, so that choosing among several ROAs needs no read of each.
    pub authorizations: Vec<Authorization>,
}

message!(Pointer { 1: target, 2: authorizations });

impl Pointer {
    /// Returns the bytes to store as the row's value.
    pub fn encode(&self) -> Vec<u8> {
        wire::encode(self)
    }
}
