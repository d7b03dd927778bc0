//! The rows of an index, sorted in runs and then merged.
//!
//! A run leaves out what each posting shares with the one before, so that forty million take a few
//! hundred megabytes:
//!
//! ```text
//! shared:u8  flags-and-length:u8  [length:u16]  [mask:u24]  [value-length:u8]  [zeros:u8]  key-rest  value
//! ```

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use rdap_edge::record::{Body, Field, Record};
use rdap_edge::snapshot::{Mask, NewRow, OtherTerms, Posting};
use rdap_edge::text::{clip, fold, shared_prefix};

const HAS_MASK: u8 = 0x80;
const HAS_VALUE: u8 = 0x40;
/// The key of a prefix ends in zeros, up to sixteen.
const HAS_ZEROS: u8 = 0x20;
/// In place of a length that is this or more, and follows in two bytes.
const LONG: u8 = 0x1f;

/// The postings of some records in one index, not yet sorted.
pub struct RunBuilder {
    field: Field,
    /// Each key, and then its value.
    keys: Vec<u8>,
    postings: Vec<Unsorted>,
    one_row_per_object: bool,
}

/// Where a key and its value lie among the keys, and its mask.
struct Unsorted {
    start: u32,
    end: u32,
    value_end: u32,
    mask: u32,
}

pub struct Run {
    bytes: Box<[u8]>,
    pub one_row_per_object: bool,
}

impl RunBuilder {
    pub fn new(field: Field) -> RunBuilder {
        RunBuilder { field, keys: Vec::new(), postings: Vec::new(), one_row_per_object: true }
    }

    pub fn add(&mut self, record: &Record, key: &[u8]) {
        let mut terms: Vec<(String, Mask)> = match self.field {
            Field::Contact => {
                record.contacts.iter().map(|it| (fold(&it.handle), Mask(it.roles.mask()))).collect()
            }
            field => {
                record.terms(field).into_iter().map(|term| (term, Mask::related(record.related))).collect()
            }
        };
        terms.iter_mut().for_each(|(term, _)| term.truncate(clip(term, self.field.indexed_bytes()).len()));
        terms.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        terms.dedup_by(|next, kept| {
            let is_same = next.0 == kept.0;
            kept.1 = if is_same { kept.1 | next.1 } else { kept.1 };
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
            bytes.extend([shared as u8, rest.len().min(LONG.into()) as u8]);
            if rest.len() >= LONG.into() {
                bytes.extend((rest.len() as u16).to_le_bytes());
            }
            if std::mem::replace(&mut mask, posting.mask) != posting.mask {
                bytes[flags_at] |= HAS_MASK;
                bytes.extend(&mask.to_le_bytes()[..3]);
            }
            for (flag, count) in
                [(HAS_VALUE, value.len()), (HAS_ZEROS, zeros)].into_iter().filter(|it| it.1 > 0)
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

/// A run's next posting. Orders by its key.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Head<'a> {
    key: Vec<u8>,
    mask: u32,
    value: &'a [u8],
    rest: &'a [u8],
}

impl Head<'_> {
    /// `None` at the run's end.
    fn advance(&mut self) -> Option<()> {
        let [shared, flags] = self.take()?;
        let length =
            if flags & LONG == LONG { u16::from_le_bytes(self.take()?) } else { (flags & LONG).into() };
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

    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.rest.split_off(..N)?.try_into().ok()
    }
}

/// Hands over the postings of all runs in key order.
pub fn merge<'card, E>(
    runs: &[Run],
    mut take: impl FnMut(NewRow<'_, 'card>) -> Result<(), E>,
) -> Result<(), E> {
    let heads = runs.iter().map(|run| Head { key: Vec::new(), mask: 0, value: &[], rest: &run.bytes });
    let mut heap: BinaryHeap<_> =
        heads.filter_map(|mut head| head.advance().map(|()| Reverse(head))).collect();
    while let Some(mut least) = heap.peek_mut() {
        let Head { key, mask, value, .. } = &least.0;
        take(NewRow { key, mask: Mask((*mask).into()), value, cards: &[] })?;
        if least.0.advance().is_none() {
            PeekMut::pop(least);
        }
    }
    Ok(())
}
