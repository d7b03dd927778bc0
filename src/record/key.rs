//! A record as a row: its natural key, and the bytes for all that the key does not say.

use super::{Body, Card, Record, Registration, Roa};
use crate::resource::Range;
use crate::text::fold;
use crate::wire::{self, Member, Message, Value, message};

// The member that holds the body, by class.
const NETWORK: u64 = 16;
const AUTNUM: u64 = 17;
const DOMAIN: u64 = 18;
const NAMESERVER: u64 = 19;
const ENTITY: u64 = 20;
const ROA: u64 = 21;
const ASPA: u64 = 22;
const CERTIFICATE: u64 = 23;

impl Record {
    /// Objects with resources sort by their first range; the others by name or handle.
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

    /// The key of this object's row at one of its ranges.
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
            // The key spells out a single payload.
            Body::Roa(roa) if !self.has_own_handle() => {
                wire::write_nested(ROA, out, |out| roa.publication.write_member(Roa::PUBLICATION, out))
            }
            Body::Roa(roa) => roa.write(ROA, out),
            Body::Aspa(aspa) => aspa.write(ASPA, out),
            Body::Certificate(certificate) => certificate.write(CERTIFICATE, out),
        }
        self.write_members(out);
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut out = Vec::with_capacity(256);
        self.encode_into(&mut out);
        out
    }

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

    /// The card alone, from an entity's row.
    pub(crate) fn decode_card(value: &[u8]) -> Option<Card> {
        #[derive(Default)]
        struct Outer {
            entity: Inner,
        }
        #[derive(Default)]
        struct Inner {
            card: Card,
        }
        message!(Outer { 20: entity });
        message!(Inner { 1: card });
        wire::decode::<Outer>(value).map(|it| it.entity.card)
    }

    /// Adds what a row's key says, and its value leaves out.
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
