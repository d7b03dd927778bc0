//! A record while it waits to be linked: encoded, because ten million decoded ones would not fit.

use anyhow::Context;
use rdap_edge::record::{Record, Roles, Statuses};
use rdap_edge::resource::Range;

use crate::format::Rank;
use crate::registry::Registry;

/// Who a record comes from. A registry's statistics and its database are one origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Registry(Registry),
    Other(u16),
}

impl Origin {
    pub fn of(source: &str) -> Origin {
        let checksum =
            || source.bytes().fold(0u16, |sum, byte| sum.wrapping_mul(251).wrapping_add(byte.into()));
        Registry::named_in(source).map_or_else(|| Origin::Other(checksum()), Origin::Registry)
    }

    /// Two RIRs never share contacts. Other sources do: DN42's files carry several source names.
    pub fn is_another_registry(self, other: Origin) -> bool {
        matches!((self, other), (Origin::Registry(a), Origin::Registry(b)) if a != b)
    }
}

pub struct Staged {
    /// The key, then the value.
    bytes: Box<[u8]>,
    /// The key's first bytes, so that most comparisons follow no pointer.
    head: u64,
    key_len: u16,
    pub rank: Rank,
    pub origin: Origin,
    flags: u8,
}

const ACTIVE: u8 = 1;
const ADMINISTRATIVE: u8 = 2;
const NAMES_ABUSE_CONTACT: u8 = 4;
const OWN_HANDLE: u8 = 8;

impl Staged {
    pub fn new(record: &mut Record, rank: Rank) -> Staged {
        let (key, value) = (record.key(), record.encode());
        let mut head = [0; 8];
        head.iter_mut().zip(&key).for_each(|(slot, byte)| *slot = *byte);
        let flags = [
            (ACTIVE, record.status.contains(Statuses::ACTIVE)),
            (ADMINISTRATIVE, record.status.contains(Statuses::ADMINISTRATIVE)),
            (NAMES_ABUSE_CONTACT, record.contacts_with(&Roles::ABUSE).next().is_some()),
            (OWN_HANDLE, record.registration().is_some() && record.has_own_handle()),
        ];
        Staged {
            head: u64::from_be_bytes(head),
            key_len: key.len() as u16,
            bytes: [key, value].concat().into(),
            rank,
            origin: Origin::of(&record.source),
            flags: flags.iter().filter(|(_, is_set)| *is_set).map(|(flag, _)| flag).sum(),
        }
    }

    pub fn key(&self) -> &[u8] {
        &self.bytes[..self.key_len.into()]
    }

    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    pub fn compare(&self, other: &Staged) -> std::cmp::Ordering {
        self.head.cmp(&other.head).then_with(|| self.key().cmp(other.key()))
    }

    pub fn range(&self) -> Option<Range> {
        Range::from_key(self.key())
    }

    pub fn is_shadowed(&self) -> bool {
        self.range().is_some_and(|range| self.key().len() > range.key_len())
    }

    pub fn record(&self) -> anyhow::Result<Record> {
        Record::decode(self.key(), &self.bytes[self.key_len.into()..])
            .context("a staged record does not decode")
    }

    pub fn is_active(&self) -> bool {
        self.flags & ACTIVE != 0
    }

    pub fn is_administrative(&self) -> bool {
        self.flags & ADMINISTRATIVE != 0
    }

    pub fn names_abuse_contact(&self) -> bool {
        self.flags & NAMES_ABUSE_CONTACT != 0
    }

    pub fn has_own_handle(&self) -> bool {
        self.flags & OWN_HANDLE != 0
    }
}
