//! The rows of the two tables behind the search by name.
//!
//! A row is one [`Named`] object, with all that a result shows, so a search never reads the object itself.
//! Each key ends in the object's *place*, which sorts the objects with the most [`AddressSpace`] first. In
//! `names by size` the place is the whole key. In `names by word` it follows the name of a [`WordList`]:
//!
//! ```text
//! tel  0 place      every object that has the word "tel"
//! tel  1 place      the first objects that have only longer words which begin with "tel"
//! tele 0 place      every object that has the word "tele"
//! ```
//!
//! `docs/search.md` has the exact bytes.

use std::ops::Range as Span;

use crate::resource::Range;
use crate::snapshot::{Error, Row, TableId};
use crate::wire::{self, message};

// The byte by which a place tells the kind of its object. Among objects of one size, the lowest is first.
const HOLDER: u8 = 1;
const AUTNUM: u8 = 2;
const NETWORK: u8 = 3;

/// The addresses that an object has. The families cannot be added up, so IPv4 is compared first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct AddressSpace {
    /// The number of IPv4 addresses.
    pub v4: u64,
    /// The number of IPv6 /64s.
    pub v6: u64,
}

/// The object that a name belongs to.
#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    /// The entity with this handle.
    Holder(String),
    /// An autnum, or an AS number that has only a listed name.
    Autnum(Range),
    /// A network.
    Network(Range),
}

impl Default for Target {
    fn default() -> Target {
        Target::Holder(String::new())
    }
}

/// A holder, AS or network as a search by name finds it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Named {
    /// The addresses by which the object is ranked. They are stored in the place.
    pub space: AddressSpace,
    /// The object. It is stored in the place.
    pub target: Target,
    /// The name, whose words find the object.
    pub name: String,
    /// The country code.
    pub country: String,
    /// The handle of a network or autnum, unless its range implies that.
    pub own_handle: String,
    /// Whether a lookup of the range needs the handle to find this object. The place then ends in the handle
    /// too, since another object may have the same range.
    pub needs_handle: bool,
    /// Whether the mirror has no autnum for the AS number, but only a name from a list.
    pub is_only_listed: bool,
}

message!(Named { 1: name, 2: country, 3: own_handle, 4: needs_handle, 5: is_only_listed });

impl Named {
    /// Returns the object's handle.
    pub fn handle(&self) -> String {
        match &self.target {
            Target::Holder(handle) => handle.clone(),
            Target::Autnum(range) | Target::Network(range) if self.own_handle.is_empty() => {
                range.default_handle()
            }
            _ => self.own_handle.clone(),
        }
    }

    /// Returns the bytes that identify the object, and sort it among the others.
    pub fn place(&self) -> Vec<u8> {
        let mut place = Vec::with_capacity(48);
        put_descending(&mut place, self.space.v4);
        put_descending(&mut place, self.space.v6);
        let (kind, identity) = match &self.target {
            Target::Holder(handle) => (HOLDER, handle.as_bytes().to_vec()),
            Target::Autnum(range) => (AUTNUM, range.key()),
            Target::Network(range) => (NETWORK, range.key()),
        };
        place.push(kind);
        place.extend(identity);
        if self.needs_handle {
            place.extend(self.handle().as_bytes());
        }
        place
    }

    /// Returns the value of the object's rows.
    pub fn encode(&self) -> Vec<u8> {
        wire::encode(self)
    }

    /// Reads an object from a row, whose key ends in `place`.
    pub fn decode(place: &[u8], row: &Row) -> Result<Named, Error> {
        Named::read(place, row.value()).ok_or_else(|| row.block.inconsistent("a named object in each row"))
    }

    /// Reads an object from its place and its value, or returns `None` if they are malformed.
    pub fn read(mut place: &[u8], value: &[u8]) -> Option<Named> {
        let space = AddressSpace { v4: take_descending(&mut place)?, v6: take_descending(&mut place)? };
        let target = match place.split_first()? {
            (&HOLDER, handle) => Target::Holder(str::from_utf8(handle).ok()?.to_owned()),
            (&AUTNUM, key) => Target::Autnum(Range::from_key(key)?),
            (&NETWORK, key) => Target::Network(Range::from_key(key)?),
            _ => return None,
        };
        Some(Named { space, target, ..wire::decode(value)? })
    }
}

/// Appends a number so that larger ones sort first. A power of two, as most sizes are, takes one byte.
fn put_descending(out: &mut Vec<u8>, number: u64) {
    let bits = (u64::BITS - number.leading_zeros()) as u8;
    let has_digits = number.count_ones() > 1;
    out.push(!(2 * bits + u8::from(has_digits)));
    if has_digits {
        out.extend(&(!number).to_be_bytes()[8 - usize::from(bits.div_ceil(8))..]);
    }
}

/// Reads what [`put_descending`] wrote off the front of `rest`.
fn take_descending(rest: &mut &[u8]) -> Option<u64> {
    let head = !*rest.split_off_first()?;
    let bits = Some(head / 2).filter(|&bits| bits <= 64)?;
    if head.is_multiple_of(2) {
        return Some(bits.checked_sub(1).map_or(0, |shift| 1 << shift));
    }
    let digits = rest.split_off(..usize::from(bits.div_ceil(8)))?;
    Some(digits.iter().fold(0, |number, &digit| number << 8 | u64::from(!digit)))
}

/// One of the two lists that `names by word` may have for a term. Each is in the order of places.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordList {
    /// Every object that has the term as a whole word.
    Whole = 0,
    /// The first of the other objects that have a word which begins with the term. The list is left out if the
    /// rows of all those words fit in a few leaves.
    Leading = 1,
}

impl WordList {
    /// Returns the bytes that every key of this list of a term starts with.
    pub fn prefix(self, term: &str) -> Vec<u8> {
        [term.as_bytes(), &[self as u8]].concat()
    }

    /// Returns the span of keys of this list of a term.
    pub fn keys(self, term: &str) -> Span<Vec<u8>> {
        self.prefix(term)..[term.as_bytes(), &[self as u8 + 1]].concat()
    }
}

/// The key of a row of either table, in its two parts.
pub struct NamedRow<'a> {
    /// The [prefix](WordList::prefix) of the row's list. It is empty in `names by size`.
    pub list: &'a [u8],
    /// The [place](Named::place) of the row's object.
    pub place: &'a [u8],
}

impl<'a> NamedRow<'a> {
    /// Splits the key of a row of `table`.
    pub fn split(table: &TableId, row: &'a Row) -> Result<NamedRow<'a>, Error> {
        let length = match table {
            TableId::NamesByWord => {
                let end = row.key().iter().position(|&byte| byte <= WordList::Leading as u8);
                end.ok_or_else(|| row.block.inconsistent("a word at the start of each key"))? + 1
            }
            _ => 0,
        };
        let (list, place) = row.key().split_at(length);
        Ok(NamedRow { list, place })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn larger_numbers_sort_first_and_are_read_back() {
        let around_powers = (0..64).flat_map(|shift| [(1 << shift) - 1, 1 << shift, (1 << shift) + 1]);
        let mut numbers: Vec<u64> = around_powers.chain([u64::MAX]).collect();
        numbers.sort_unstable();
        numbers.dedup();
        let encoded = numbers.iter().map(|&number| {
            let mut bytes = Vec::new();
            put_descending(&mut bytes, number);
            assert_eq!(take_descending(&mut &bytes[..]), Some(number));
            bytes
        });
        assert!(encoded.is_sorted_by(|smaller, larger| smaller > larger));
    }
}
