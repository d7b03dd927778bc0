//! Reads values by the format of their generation. No other module asks which that is.

use std::sync::Arc;

use super::format1;
use crate::record::{Body, Card, Contact, Record};
use crate::resource::{Point, Range};
use crate::snapshot::{
    Block, BlockId, Catalog, Child, Error, Format, Mask, Object, Outline, Pointer, Row, Section, Store,
};
use crate::wire;

impl Catalog {
    pub async fn fetch(store: &impl Store, generation: BlockId) -> Result<Catalog, Error> {
        Catalog::decode(&generation.fetch(store).await?)
    }

    /// A manifest may keep generations of several formats, so each catalog tells its own.
    pub fn decode(raw: &[u8]) -> Result<Catalog, Error> {
        Catalog::decode_marked(raw).unwrap_or_else(|| format1::catalog(raw).ok_or(Error::Inconsistent))
    }
}

impl Format {
    /// The record of a row that holds one itself.
    pub fn record(self, row: &Row) -> Result<Record, Error> {
        match self {
            Format::One => format1::record(row.key(), row.value()),
            Format::Two => Record::decode(row.key(), row.value()),
        }
        .ok_or(Error::Inconsistent)
    }

    /// As [`Format::record`], with the cards that its block has.
    pub fn object(self, row: &Row) -> Result<Object, Error> {
        let record = self.record(row)?;
        let card = |contact: &Contact| {
            let at = row.block.find(Section::Cards, contact.handle.as_bytes());
            at.map(|at| self.card(row.block.value(at))).transpose()
        };
        let cards = record.contacts.iter().map(card).collect::<Result<_, _>>()?;
        Ok(Object { record, cards, stored: row.value().len() })
    }

    /// The object that another row refers to, in the leaf of its key.
    pub fn object_in(self, leaf: &Arc<Block>, key: &[u8]) -> Result<Object, Error> {
        let at = leaf
            .find(Section::Rows, key)
            .filter(|&at| leaf.level() == 0 && !leaf.mask(at).meets(Mask::POINTER));
        self.object(&Row { block: leaf.clone(), at: at.ok_or(Error::Inconsistent)? })
    }

    /// The card of an entity's own row. That is far less to decode than the resources that it lists.
    pub fn own_card(self, row: &Row) -> Result<Card, Error> {
        match self {
            Format::One => match self.record(row)?.body {
                Body::Entity(entity) => Some(entity.card),
                _ => None,
            },
            Format::Two => Record::decode_card(row.value()),
        }
        .ok_or(Error::Inconsistent)
    }

    fn card(self, value: &[u8]) -> Result<Card, Error> {
        match self {
            Format::One => format1::card(value),
            Format::Two => Card::decode(value),
        }
        .ok_or(Error::Inconsistent)
    }

    pub fn pointer(self, row: &Row) -> Result<Pointer, Error> {
        match self {
            Format::One => Some(format1::pointer(row.value())),
            Format::Two => wire::decode(row.value()),
        }
        .ok_or(Error::Inconsistent)
    }

    /// An entry of an index block.
    pub fn child(self, block: &Block, at: usize) -> Result<Child, Error> {
        match self {
            _ if !block.section(Section::Rows).contains(&at) => None,
            Format::One => format1::child(block.value(at)),
            Format::Two => wire::decode(block.value(at)),
        }
        .ok_or(Error::Inconsistent)
    }

    pub(in crate::snapshot) fn outline(self, block: &Block, at: usize) -> Result<Outline, Error> {
        let is_row = block.level() == 0;
        let extent = match is_row {
            true => Range::from_key(block.key(at)).map(|range| (range.first(), range.last())),
            false => Point::from_key(block.key(at)).zip(self.child(block, at)?.reach),
        };
        Ok(Outline { mask: block.mask(at), extent, is_row })
    }
}
