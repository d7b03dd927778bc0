//! What the keys and values of rows mean.

use std::ops::Range as Span;
use std::sync::Arc;

use crate::record::{Authorization, Card, Field, Record};
use crate::resource::{Point, Range};
use crate::snapshot::{Block, BlockId, Error, Mask};
use crate::wire::{self, message};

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
        self.block.range(self.at)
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

/// The terms of an entity besides that of one posting, so that further predicates need no read.
#[derive(Debug, Default)]
pub struct OtherTerms {
    pub names: Vec<String>,
    pub emails: Vec<String>,
}

message!(OtherTerms { 1: names, 2: emails });

impl OtherTerms {
    pub fn of(card: &Card) -> OtherTerms {
        OtherTerms { names: card.terms(Field::Name), emails: card.terms(Field::Email) }
    }

    pub fn by(&mut self, field: Field) -> &mut Vec<String> {
        if field == Field::Name { &mut self.names } else { &mut self.emails }
    }

    pub fn encode(&self) -> Vec<u8> {
        wire::encode(self)
    }

    pub fn decode(row: &Row) -> Result<OtherTerms, Error> {
        wire::decode(row.value())
            .ok_or_else(|| row.block.inconsistent("an entity's other terms in each marked posting"))
    }
}

/// The value of a row in an index block. The row's key is the child's first.
#[derive(Clone, Copy, Debug, Default)]
pub struct Child {
    pub id: BlockId,
    /// The leaf rows below it.
    pub rows: u64,
    /// The highest point of any range below it.
    pub reach: Option<Point>,
}

message!(Child { 1: id, 2: rows, 3: reach });

/// What a scan knows of a row, or of a whole subtree without reading it.
#[derive(Clone, Copy, Debug)]
pub struct Outline {
    pub mask: Mask,
    /// The lowest and the highest point of the ranges.
    pub extent: Option<(Point, Point)>,
    pub is_row: bool,
}

/// A record with the cards of its contacts, position for position. A missing contact has none.
#[derive(Clone, Debug)]
pub struct Object {
    pub record: Record,
    pub cards: Vec<Option<Card>>,
    /// The bytes of the record's row.
    pub stored: usize,
}

impl Object {
    /// By which a page bounds its memory.
    pub fn footprint(&self) -> usize {
        self.record.footprint(self.stored) + self.cards.iter().flatten().map(Card::footprint).sum::<usize>()
    }
}

/// The value of a row in a table of starts: where the records are that `rdap-down` gives after it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Run {
    /// The number of a table of siblings.
    pub table: u8,
    /// How many of the next results are that table's next rows with the search's mask.
    pub length: u8,
}

message!(Run { 1: table, 2: length });

impl Run {
    pub fn decode(row: &Row) -> Result<Run, Error> {
        wire::decode(row.value()).ok_or_else(|| row.block.inconsistent("a run of siblings in each row"))
    }
}

/// The value of a row with [`Mask::POINTER`].
#[derive(Clone, Debug, Default)]
pub struct Pointer {
    /// The key of the object's own row.
    pub target: Vec<u8>,
    /// For a ROA, so that choosing among several needs no read of each.
    pub authorizations: Vec<Authorization>,
}

message!(Pointer { 1: target, 2: authorizations });

impl Pointer {
    pub fn encode(&self) -> Vec<u8> {
        wire::encode(self)
    }
}
