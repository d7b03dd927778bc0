//! Turns a record into the key and value of a row, and back.
//!
//! The key is made of what the record is looked up by, and the value leaves out what the key already says. So
//! the value of a network has no range, and that of a single ROA payload has neither prefix nor origin.
//! `docs/format.md` lists the keys of every table.

use super::{Body, Card, Record, Registration, Roa};
use crate::resource::Range;
use crate::text::fold;
use crate::wire::{self, Member, Message, Value, message};

// The number of the member that holds a record's body, for each class.
const NETWORK: u64 = 16;
const AUTNUM: u64 = 17;
const DOMAIN: u64 = 18;
const NAMESERVER: u64 = 19;
const ENTITY: u64 = 20;
const ROA: u64 = 21;
const ASPA: u64 = 22;
const CERTIFICATE: u64 = 23;

impl Record {
    /// Returns the key of the record's row. Objects with resources sort by their first range, and the others
    /// by name or folded handle.
    pub fn key(&self) -> Vec<u8> {
        match &self.body {
            Body::Network(registration) | Body::Autnum(registration) => self.key_at(registration.range),
            Body::Roa(roa) if !self.has_own_handle() => roa.payload_key(),
            body => match (body, self.ranges().first()) {
                (_, Some(&range)) => self.key_at(range),
                (Body::Domain(domain), None) => domain.name.as_str().into(),
                (Body::Nameserver(host), None) => host.name.as_str().into(),
                (_, None) => fold(&self.handle()).into_bytes(),
            },
        }
    }

    /// Returns the key of the record's row at one of its ranges. The handle follows the range where several
    /// objects can have the same one: for a shadowed record, and in the RPKI.
    pub fn key_at(&self, range: Range) -> Vec<u8> {
        let mut key = range.key();
        if self.shadowed || self.class().is_rpki() {
            key.extend_from_slice(fold(&self.handle()).as_bytes());
        }
        key
    }

    /// Appends the value of the record's row.
    pub fn encode_into(&self, out: &mut Vec<u8>) {
        match &self.body {
            Body::Network(registration) => registration.write(NETWORK, out),
            Body::Autnum(registration) => registration.write(AUTNUM, out),
            Body::Domain(domain) => domain.write(DOMAIN, out),
            Body::Nameserver(host) => host.write(NAMESERVER, out),
            Body::Entity(entity) => entity.write(ENTITY, out),
            // The key of a single payload has its origin and prefix.
            Body::Roa(roa) if !self.has_own_handle() => {
                wire::write_nested(ROA, out, |out| roa.publication.write_member(Roa::PUBLICATION, out))
            }
            Body::Roa(roa) => roa.write(ROA, out),
            Body::Aspa(aspa) => aspa.write(ASPA, out),
            Body::Certificate(certificate) => certificate.write(CERTIFICATE, out),
        }
        self.write_members(out);
    }

    /// Returns the value of the record's row.
    pub fn encode(&self) -> Vec<u8> {
        let mut out = Vec::with_capacity(256);
        self.encode_into(&mut out);
        out
    }

    /// Reads a record from its row, or returns `None` if that is malformed.
    pub fn decode(key: &[u8], value: &[u8]) -> Option<Record> {
        let mut record = Record::new(Body::Network(Registration::default()), "");
        let mut has_body = false;
        wire::each_member(value, &mut |number, raw| {
            record.body = match number {
                NETWORK => Body::Network(Value::read(raw)?),
                AUTNUM => Body::Autnum(Value::read(raw)?),
                DOMAIN => Body::Domain(Value::read(raw)?),
                NAMESERVER => Body::Nameserver(Value::read(raw)?),
                ENTITY => Body::Entity(Value::read(raw)?),
                ROA => Body::Roa(Value::read(raw)?),
                ASPA => Body::Aspa(Value::read(raw)?),
                CERTIFICATE => Body::Certificate(Box::new(Value::read(raw)?)),
                _ => return record.read_member(number, raw),
            };
            has_body = true;
            Some(())
        })?;
        record.completed_by(key).filter(|_| has_body)
    }

    /// Reads the card from the value of an entity's row, without decoding the rest.
    pub(crate) fn decode_card(value: &[u8]) -> Option<Card> {
        #[derive(Default)]
        struct RecordPart {
            entity: EntityPart,
        }
        #[derive(Default)]
        struct EntityPart {
            card: Card,
        }
        message!(RecordPart { 20: entity });
        message!(EntityPart { 1: card });
        wire::decode::<RecordPart>(value).map(|record| record.entity.card)
    }

    /// Adds to a decoded record what its key says and its value leaves out. Returns `None` if the key does
    /// not fit the record, or the record lacks a handle that nothing implies.
    pub(crate) fn completed_by(mut self, key: &[u8]) -> Option<Record> {
        let (range, has_own_handle) = (Range::from_key(key), self.has_own_handle());
        match &mut self.body {
            Body::Network(registration) | Body::Autnum(registration) => registration.range = range?,
            Body::Roa(roa) if !has_own_handle => {
                Roa { origin: roa.origin, prefixes: roa.prefixes, .. } = Roa::from_payload_key(key)?;
            }
            Body::Entity(_) | Body::Aspa(_) | Body::Certificate(_) if !has_own_handle => return None,
            _ => {}
        }
        self.shadowed = !self.class().is_rpki() && range.is_some_and(|range| key.len() > range.key_len());
        Some(self)
    }
}
