//! Keeps one record encoded while it waits to be linked, because ten million decoded ones would not fit.
//!
//! A [`Staged`] also has the few facts that the passes ask of every record, so that they decode only the
//! records that they change. To change one, a pass decodes it with [`Staged::record`] and stores the result
//! of [`Staged::with_record`], which works those facts out again.

use anyhow::{Context, Result};
use rdap_edge::record::{Contact, Record, Roles, Statuses};
use rdap_edge::resource::Range;

use super::report::Place;
use crate::format::{Parsed, Rank, bad};
use crate::limits;
use crate::registry::{Level, Lineage, Publisher, PublisherRole, Registry};

/// An encoded record, with where it came from and what the passes most often ask of it.
pub struct Staged {
    /// The key, and then the encoded value.
    bytes: Box<[u8]>,
    /// The first eight bytes of the key, so that most comparisons follow no pointer.
    key_start: u64,
    /// The length of the key in `bytes`.
    key_len: u16,
    /// How much the record is worth beside another with its key.
    pub rank: Rank,
    /// Who publishes its source.
    pub publisher: Publisher,
    /// What the publisher is to the resource.
    pub role: PublisherRole,
    /// Whether it has the status `active`.
    pub is_active: bool,
    /// Whether it has the status `administrative`.
    pub is_administrative: bool,
    /// Whether any of its contacts has the abuse role.
    pub names_abuse_contact: bool,
    /// Whether it has a handle other than the one that its range or name implies.
    pub has_own_handle: bool,
    /// How far below the RIR a network was delegated, if its registry's status word tells. A statistics row
    /// has none.
    pub level: Option<Level>,
    /// The low bits of its file's number, or 0 for a record that the build made.
    file: u16,
    /// Whether it is from an export, and so has been through a build.
    pub is_exported: bool,
}

// A build keeps ten million of these, so each further word would cost 80 MB.
const _: () = assert!(size_of::<Staged>() <= 40);

impl Staged {
    /// Encodes a record that the build made itself, and that thus belongs to no file.
    pub fn new(record: &Record, rank: Rank, Lineage { publisher, role }: Lineage) -> Staged {
        let status =
            record.registration().filter(|_| rank != Rank::Statistics).map(|registration| &registration.kind);
        let mut bytes = record.key();
        let key_len = bytes.len() as u16;
        let mut key_start = [0; 8];
        key_start.iter_mut().zip(&bytes).for_each(|(slot, byte)| *slot = *byte);
        bytes.reserve(512);
        record.encode_into(&mut bytes);
        Staged {
            bytes: bytes.as_slice().into(),
            key_start: u64::from_be_bytes(key_start),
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

    /// Encodes a changed version of this record, which keeps its rank, lineage and file.
    pub fn with_record(&self, record: &Record) -> Staged {
        Staged {
            file: self.file,
            is_exported: self.is_exported,
            ..Staged::new(record, self.rank, self.lineage())
        }
    }

    /// Encodes a record that was read at `place`, or refuses it as too large to serve.
    pub fn within_limit(record: &Record, rank: Rank, lineage: Lineage, place: &Place) -> Parsed<Staged> {
        Some(Staged {
            file: place.file_number as u16,
            is_exported: place.is_exported,
            ..Staged::new(record, rank, lineage)
        })
        .filter(|staged| staged.bytes.len() <= limits::STORED_BYTES)
        .ok_or_else(|| bad(format_args!("the record is over the limit of {} bytes", limits::STORED_BYTES)))
    }

    /// Returns what decides between two records with one key: the greater wins. An RIR's database comes
    /// before all else, and then the rank counts.
    pub fn precedence(&self) -> impl Ord + use<> {
        (self.is_from_database() && self.publisher.registry().is_some(), self.rank)
    }

    /// Returns whether the record is from a registry's database, rather than from statistics, IANA or a
    /// routing registry.
    pub fn is_from_database(&self) -> bool {
        self.rank > Rank::Statistics
    }

    /// Returns whether the two records were read from one file.
    pub fn shares_file_with(&self, other: &Staged) -> bool {
        self.file == other.file
    }

    /// Returns whether both records are from one export. An earlier build has then merged them already, and
    /// doing so again could change them.
    pub fn is_from_same_export(&self, other: &Staged) -> bool {
        self.is_exported && other.is_exported && self.shares_file_with(other)
    }

    /// Returns whether two records have the very same members.
    pub fn is_same_as(&self, other: &Staged) -> bool {
        self.bytes == other.bytes
    }

    /// Returns the first maintainer of `record`, the decoded form, if its source lets that stand for the
    /// holder, as DN42 does. The RIRs, their national registries and the routing registries do not.
    pub fn maintainer_as_holder<'r>(&self, record: &'r Record) -> Option<&'r Contact> {
        let is_outside_rirs = self.publisher.registry().is_none() && self.rank != Rank::RoutingRegistry;
        record.maintainer().filter(|_| is_outside_rirs && self.role != PublisherRole::NationalRegistry)
    }

    /// Returns the record's key in its table.
    pub fn key(&self) -> &[u8] {
        &self.bytes[..self.key_len.into()]
    }

    /// Returns the number of bytes in its key and value.
    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    /// Orders two records by key.
    pub fn compare(&self, other: &Staged) -> std::cmp::Ordering {
        self.key_start.cmp(&other.key_start).then_with(|| self.key().cmp(other.key()))
    }

    /// Returns the range that the key starts with, or `None` if the key is a name or a handle.
    pub fn range(&self) -> Option<Range> {
        Range::from_key(self.key())
    }

    /// Returns whether the key goes on after its range. For a network, autnum or zone, that means that
    /// another record has the same range and is the one that lookups find.
    pub fn is_shadowed(&self) -> bool {
        self.range().is_some_and(|range| self.key().len() > range.key_len())
    }

    /// Decodes the record, with its references as its source wrote them.
    pub fn record(&self) -> Result<Record> {
        Record::decode(self.key(), &self.bytes[self.key_len.into()..])
            .context("a staged record does not decode")
    }
}
