//! Decodes catalogs and the values of rows, each by the format of its generation.
//!
//! The formats differ in how a value is written, and this module hides that difference. What format 1
//! never recorded cannot be hidden, so a few other modules ask [`Format`] about that.

use std::sync::Arc;

use super::format1;
use crate::record::{AsName, Body, Card, Contact, Record, Route, Undelegated};
use crate::resource::{Point, Range};
use crate::snapshot::{
    Block, BlockId, Catalog, Child, Error, Format, Location, Mask, Object, Outline, Pointer, Row, Section,
    Store,
};
use crate::wire;

impl Catalog {
    /// Reads the catalog of a generation from a store.
    pub async fn fetch(store: &impl Store, generation: BlockId) -> Result<Catalog, Error> {
        Catalog::decode(generation, &Location::Catalog(generation).fetch(store).await?)
    }

    /// Decodes a catalog of any format. A manifest may list several, so each catalog states its own.
    pub fn decode(generation: BlockId, raw: &[u8]) -> Result<Catalog, Error> {
        let catalog = match Catalog::split_mark(raw) {
            None => format1::catalog(raw),
            Some((format, members)) if Format::numbered(format.into()) == Some(Format::Two) => {
                wire::decode(members)
            }
            Some((format, _)) => return Err(Error::UnknownFormat(format.into())),
        };
        catalog.ok_or_else(|| {
            Error::inconsistent(Location::Catalog(generation), "a list of sources, counts and tables")
        })
    }
}

/// Only format 2 has the tables of routes and AS names, so these methods need no [`Format`].
impl Row {
    /// Decodes a row of either table of routes.
    pub fn route(&self) -> Result<Route, Error> {
        Route::decode(self.key(), self.value()).ok_or_else(|| self.block.inconsistent("a route in each row"))
    }

    /// Decodes a row of the table of AS names.
    pub fn as_name(&self) -> Result<AsName, Error> {
        AsName::decode(self.key(), self.value())
            .ok_or_else(|| self.block.inconsistent("an AS name in each row"))
    }

    /// Decodes a row of the table of undelegated ranges.
    pub fn undelegated(&self) -> Result<Undelegated, Error> {
        Undelegated::decode(self.key(), self.value())
            .ok_or_else(|| self.block.inconsistent("an undelegated range in each row"))
    }

    /// Decodes the name of a route's origin, if the route's block carries one.
    pub fn origin_name(&self, origin: u32) -> Result<Option<AsName>, Error> {
        let Some(at) = self.block.find(Section::Cards, AsName::card_key(origin).as_bytes()) else {
            return Ok(None);
        };
        let name = AsName::decode_card(origin, self.block.value(at));
        name.map(Some).ok_or_else(|| self.block.inconsistent("an AS name in each card"))
    }
}

impl Format {
    /// Decodes the record in a row. The row must not be a pointer, or an open row without a value.
    pub fn record(self, row: &Row) -> Result<Record, Error> {
        match self {
            Format::One => format1::record(row.key(), row.value()),
            Format::Two => Record::decode(row.key(), row.value()),
        }
        .ok_or_else(|| row.block.inconsistent("a record in each row"))
    }

    /// Decodes the record in a row, together with the contact cards that its block has for it.
    pub fn object(self, row: &Row) -> Result<Object, Error> {
        let record = self.record(row)?;
        let card = |contact: &Contact| {
            let at = row.block.find(Section::Cards, contact.handle.as_bytes());
            at.map(|at| self.card(&row.block, at)).transpose()
        };
        let cards = record.contacts.iter().map(card).collect::<Result<_, _>>()?;
        Ok(Object { record, cards, stored: row.value().len() })
    }

    /// Decodes the object under a key that another row refers to. `leaf` is the leaf where that key
    /// belongs, so it is an error if the object is not there.
    pub fn object_in(self, leaf: &Arc<Block>, key: &[u8]) -> Result<Object, Error> {
        let at = leaf
            .find(Section::Rows, key)
            .filter(|&at| leaf.level() == 0 && !leaf.mask(at).meets(Mask::POINTER));
        self.object(&Row {
            block: leaf.clone(),
            at: at.ok_or_else(|| leaf.inconsistent("a record under each key that another row refers to"))?,
        })
    }

    /// Decodes only the card in an entity's own row, which is far less work than the resources that the
    /// entity lists.
    pub fn own_card(self, row: &Row) -> Result<Card, Error> {
        match self {
            Format::One => match self.record(row)?.body {
                Body::Entity(entity) => Some(entity.card),
                _ => None,
            },
            Format::Two => Record::decode_card(row.value()),
        }
        .ok_or_else(|| row.block.inconsistent("an entity in each row"))
    }

    fn card(self, block: &Block, at: usize) -> Result<Card, Error> {
        let value = block.value(at);
        match self {
            Format::One => format1::card(value),
            Format::Two => Card::decode(value),
        }
        .ok_or_else(|| block.inconsistent("a contact card in each row of its cards"))
    }

    /// Decodes the value of a row that has [`Mask::POINTER`].
    pub fn pointer(self, row: &Row) -> Result<Pointer, Error> {
        match self {
            Format::One => Some(format1::pointer(row.value())),
            Format::Two => wire::decode(row.value()),
        }
        .ok_or_else(|| row.block.inconsistent("the key of an RPKI object in each pointer row"))
    }

    /// Decodes the value of a row in an index block.
    pub fn child(self, block: &Block, at: usize) -> Result<Child, Error> {
        match self {
            _ if !block.section(Section::Rows).contains(&at) => None,
            Format::One => format1::child(block.value(at)),
            Format::Two => wire::decode(block.value(at)),
        }
        .ok_or_else(|| block.inconsistent("the name and size of a child block in each row"))
    }

    /// Returns the outline of a leaf's row, or of the subtree that an index block's row leads to.
    pub(in crate::snapshot) fn outline(self, block: &Block, at: usize) -> Result<Outline, Error> {
        let is_row = block.level() == 0;
        let extent = match is_row {
            true => Range::from_key(block.key(at)).map(|range| (range.first(), range.last())),
            false => Point::from_key(block.key(at)).zip(self.child(block, at)?.reach),
        };
        Ok(Outline { mask: block.mask(at), extent, is_row })
    }
}
