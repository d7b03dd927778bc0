//! A record while it waits to be linked: encoded, because ten million decoded ones would not fit.

use anyhow::{Context, Result};
use rdap_edge::record::{Record, Roles, Statuses};
use rdap_edge::resource::Range;

use super::report::Place;
use crate::format::{Parsed, Rank, bad};
use crate::limits;
use crate::registry::{Level, Lineage, Publisher, Registry, Role};

pub struct Staged {
    /// The key, then the value.
    bytes: Box<[u8]>,
    /// The key's first bytes, so that most comparisons follow no pointer.
    head: u64,
    key_len: u16,
    pub rank: Rank,
    pub publisher: Publisher,
    pub role: Role,
    pub is_active: bool,
    pub is_administrative: bool,
    pub names_abuse_contact: bool,
    pub has_own_handle: bool,
    /// Of a network's status, if its registry's words tell.
    pub level: Option<Level>,
    /// The low bits of its file's number.
    file: u16,
    /// From an export, so it has been through a build.
    pub is_exported: bool,
}

// A build keeps ten million of these, so each further word would cost 80 MB.
const _: () = assert!(size_of::<Staged>() <= 40);

impl Staged {
    /// For a record that the build made itself.
    pub fn new(record: &Record, rank: Rank, Lineage { publisher, role }: Lineage) -> Staged {
        let status = record.registration().filter(|_| rank != Rank::Statistics).map(|it| &it.kind);
        let mut bytes = record.key();
        let key_len = bytes.len() as u16;
        let mut head = [0; 8];
        head.iter_mut().zip(&bytes).for_each(|(slot, byte)| *slot = *byte);
        bytes.reserve(512);
        record.encode_into(&mut bytes);
        Staged {
            bytes: bytes.as_slice().into(),
            head: u64::from_be_bytes(head),
            key_len,
            rank,
            publisher,
            role,
            level: status.and_then(|status| Registry::level(publisher.registry(), status)),
            file: 0,
            is_exported: false,
            is_active: record.status.contains(Statuses::ACTIVE),
            is_administrative: record.status.contains(Statuses::ADMINISTRATIVE),
            names_abuse_contact: record.contacts_with(&Roles::ABUSE).next().is_some(),
            has_own_handle: record.has_own_handle(),
        }
    }

    /// Returns who publishes the record, and with what authority.
    pub fn lineage(&self) -> Lineage {
        Lineage { publisher: self.publisher, role: self.role }
    }

    /// The record after a change.
    pub fn changed(&self, record: &Record) -> Staged {
        Staged {
            file: self.file,
            is_exported: self.is_exported,
            ..Staged::new(record, self.rank, self.lineage())
        }
    }

    /// For a record of the inputs, unless it is too large to serve.
    pub fn within_limit(record: &Record, rank: Rank, lineage: Lineage, place: &Place) -> Parsed<Staged> {
        Some(Staged {
            file: place.file_number as u16,
            is_exported: place.is_exported,
            ..Staged::new(record, rank, lineage)
        })
        .filter(|staged| staged.bytes.len() <= limits::STORED_BYTES)
        .ok_or_else(|| bad(format_args!("the record is over the limit of {} bytes", limits::STORED_BYTES)))
    }

    /// Of two records with one key the greater wins, and among equals the later.
    pub fn precedence(&self) -> impl Ord + use<> {
        (self.is_registration() && self.publisher.registry().is_some(), self.rank)
    }

    /// From a database, rather than statistics, IANA or a routing registry.
    pub fn is_registration(&self) -> bool {
        self.rank > Rank::Statistics
    }

    pub fn shares_file_with(&self, other: &Staged) -> bool {
        self.file == other.file
    }

    /// An earlier build has settled what the two are to each other.
    pub fn is_from_same_export(&self, other: &Staged) -> bool {
        self.is_exported && other.is_exported && self.shares_file_with(other)
    }

    pub fn key(&self) -> &[u8] {
        &self.bytes[..self.key_len.into()]
    }

    /// The bytes of its key and value.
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

    pub fn record(&self) -> Result<Record> {
        Record::decode(self.key(), &self.bytes[self.key_len.into()..])
            .context("a staged record does not decode")
    }
}
