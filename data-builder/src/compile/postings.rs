//! Sorts the postings of an index, which are its rows: a search term and the key of a record that has it.
//!
//! Each chunk of records fills a [`RunBuilder`], which sorts its postings into a [`Run`]. [`merge`] then
//! reads all runs side by side, in key order. A run leaves out what each posting shares with the one
//! before, so that forty million take a few hundred megabytes:
//!
//! ```text
//! shared:u8  flags-and-length:u8  [length:u16]  [mask:u24]  [value-length:u8]  [zeros:u8]  key-rest  value
//! ```
//!
//! A key is the first `shared` bytes of the one before, then `key-rest`, then `zeros` zero bytes. The
//! second byte has three flags for the optional fields, and the length of `key-rest` in its low five bits.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use rdap_edge::record::{Body, Field, Record};
use rdap_edge::snapshot::{Mask, NewRow, OtherTerms, Posting};
use rdap_edge::text::{clip, fold, shared_prefix};

/// The flag for a mask that differs from that of the posting before.
const HAS_MASK: u8 = 0x80;
/// The flag for a posting that has a value.
const HAS_VALUE: u8 = 0x40;
/// The flag for a key whose last zeros, up to sixteen, are only counted. The key of a prefix ends in zeros.
const HAS_ZEROS: u8 = 0x20;
/// The bits of the length. All are set for a length of this or more, which follows in two bytes.
const LONG_LENGTH: u8 = 0x1f;

/// The postings of some records in one index, not yet sorted.
pub struct RunBuilder {
    /// The field that the index is by.
    field: Field,
    /// The bytes of all postings: each key, and then its value.
    keys: Vec<u8>,
    /// Where each posting lies in `keys`.
    postings: Vec<Unsorted>,
    /// Whether no record so far had more than one posting.
    one_row_per_object: bool,
}

/// One posting, as offsets into [`RunBuilder::keys`].
struct Unsorted {
    /// The start of the key.
    start: u32,
    /// The end of the key, and the start of the value.
    end: u32,
    /// The end of the value.
    value_end: u32,
    /// The bits of the row's mask, which fit in three bytes.
    mask: u32,
}

/// The sorted and packed postings of some records in one index.
pub struct Run {
    /// The postings, in the layout that the module describes.
    bytes: Box<[u8]>,
    /// Whether no record has more than one posting, so that counting rows counts objects.
    pub one_row_per_object: bool,
}

impl RunBuilder {
    /// Starts an empty run for the index by `field`.
    pub fn new(field: Field) -> RunBuilder {
        RunBuilder { field, keys: Vec::new(), postings: Vec::new(), one_row_per_object: true }
    }

    /// Adds a posting for each distinct term of a record, whose own key is `key`.
    pub fn add(&mut self, record: &Record, key: &[u8]) {
        let mut terms: Vec<(String, Mask)> = match self.field {
            Field::Contact => record
                .contacts
                .iter()
                .map(|contact| (fold(&contact.handle), Mask(contact.roles.mask())))
                .collect(),
            field => {
                record.terms(field).into_iter().map(|term| (term, Mask::related(record.related))).collect()
            }
        };
        terms.iter_mut().for_each(|(term, _)| term.truncate(clip(term, self.field.indexed_bytes()).len()));
        terms.sort_unstable_by(|(a, _), (b, _)| a.cmp(b));
        terms.dedup_by(|(term, mask), (kept_term, kept_mask)| {
            let is_same = term == kept_term;
            if is_same {
                *kept_mask = *kept_mask | *mask;
            }
            is_same
        });
        self.one_row_per_object &= terms.len() <= 1;
        for (term, mut mask) in terms {
            let start = self.keys.len() as u32;
            Posting { term: term.as_bytes(), target: key }.write(&mut self.keys);
            let end = self.keys.len() as u32;
            if let (Body::Entity(entity), Field::Name | Field::Email) = (&record.body, self.field) {
                let mut others = OtherTerms::of(&entity.card);
                others.by(self.field).retain(|other| *other != term);
                // A search reads the entity itself rather than a value that would crowd the index.
                if let Some(value) = Some(others.encode()).filter(|value| value.len() <= u8::MAX.into()) {
                    self.keys.extend(value);
                    mask = mask | Mask::HAS_OTHER_TERMS;
                }
            }
            self.postings.push(Unsorted {
                start,
                end,
                value_end: self.keys.len() as u32,
                mask: mask.0 as u32,
            });
        }
    }

    /// Sorts and packs the postings.
    pub fn finish(mut self) -> Run {
        let key = |&Unsorted { start, end, .. }: &Unsorted| &self.keys[start as usize..end as usize];
        self.postings.sort_unstable_by_key(key);
        let (mut bytes, mut previous) = (Vec::with_capacity(self.keys.len()), &[][..]);
        let mut mask = 0;
        for posting in &self.postings {
            let key = key(posting);
            let shared = shared_prefix(key, previous).min(u8::MAX.into());
            let zeros = key[shared..].iter().rev().take(16).take_while(|&&byte| byte == 0).count();
            let rest = &key[shared..key.len() - zeros];
            let value = &self.keys[posting.end as usize..posting.value_end as usize];
            let flags_at = bytes.len() + 1;
            bytes.extend([shared as u8, rest.len().min(LONG_LENGTH.into()) as u8]);
            if rest.len() >= LONG_LENGTH.into() {
                bytes.extend((rest.len() as u16).to_le_bytes());
            }
            if std::mem::replace(&mut mask, posting.mask) != posting.mask {
                bytes[flags_at] |= HAS_MASK;
                bytes.extend(&mask.to_le_bytes()[..3]);
            }
            for (flag, count) in
                [(HAS_VALUE, value.len()), (HAS_ZEROS, zeros)].into_iter().filter(|&(_, count)| count > 0)
            {
                bytes[flags_at] |= flag;
                bytes.push(count as u8);
            }
            bytes.extend(rest);
            bytes.extend(value);
            previous = key;
        }
        Run { bytes: bytes.as_slice().into(), one_row_per_object: self.one_row_per_object }
    }
}

/// A reader of one run, standing at a posting. Cursors order by that posting's key.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Cursor<'a> {
    /// The posting's key.
    key: Vec<u8>,
    /// The bits of its mask.
    mask: u32,
    /// Its value.
    value: &'a [u8],
    /// The bytes of the run after it.
    rest: &'a [u8],
}

impl Cursor<'_> {
    /// Moves to the next posting, or returns `None` at the run's end.
    fn advance(&mut self) -> Option<()> {
        let [shared, flags] = self.take()?;
        let length = if flags & LONG_LENGTH == LONG_LENGTH {
            u16::from_le_bytes(self.take()?)
        } else {
            (flags & LONG_LENGTH).into()
        };
        if flags & HAS_MASK != 0 {
            let [a, b, c] = self.take()?;
            self.mask = u32::from_le_bytes([a, b, c, 0]);
        }
        let [value_length] = if flags & HAS_VALUE != 0 { self.take()? } else { [0] };
        let [zeros] = if flags & HAS_ZEROS != 0 { self.take()? } else { [0] };
        self.key.truncate(shared.into());
        self.key.extend_from_slice(self.rest.split_off(..usize::from(length))?);
        self.key.resize(self.key.len() + usize::from(zeros), 0);
        self.value = self.rest.split_off(..usize::from(value_length))?;
        Some(())
    }

    /// Reads the next `N` bytes of the run.
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.rest.split_off(..N)?.try_into().ok()
    }
}

/// Hands the postings of all runs to `take` in key order, and stops at its first error.
pub fn merge<'card, E>(
    runs: &[Run],
    mut take: impl FnMut(NewRow<'_, 'card>) -> Result<(), E>,
) -> Result<(), E> {
    let cursors = runs.iter().map(|run| Cursor { key: Vec::new(), mask: 0, value: &[], rest: &run.bytes });
    let mut heap: BinaryHeap<_> =
        cursors.filter_map(|mut cursor| cursor.advance().map(|()| Reverse(cursor))).collect();
    while let Some(mut least) = heap.peek_mut() {
        let Reverse(cursor) = &mut *least;
        let Cursor { key, mask, value, .. } = &*cursor;
        take(NewRow { key, mask: Mask((*mask).into()), value, cards: &[] })?;
        if cursor.advance().is_none() {
            PeekMut::pop(least);
        }
    }
    Ok(())
}
