//! A record as a row: its natural key, and the bytes for all that the key does not say.

use super::{Body, Record, Roa};
use crate::resource::Range;
use crate::text::fold;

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
                (_, None) => fold(&self.handle).into_bytes(),
            },
        }
    }

    /// The key of this object's row at one of its ranges.
    pub fn key_at(&self, range: Range) -> Vec<u8> {
        let mut key = range.key();
        if self.shadowed || self.class().is_rpki() {
            key.extend_from_slice(fold(&self.handle).as_bytes());
        }
        key
    }

    /// Whether the handle is another than the one that the body implies.
    pub fn has_own_handle(&self) -> bool {
        self.body.default_handle().is_none_or(|handle| handle != self.handle)
    }

    /// Takes `&mut` only to leave out, without a copy, what the key implies.
    pub fn encode(&mut self) -> Vec<u8> {
        // Writing plain data to a vector cannot fail.
        let write =
            |record: &Record| postcard::to_extend(record, Vec::with_capacity(256)).unwrap_or_default();
        if self.has_own_handle() {
            return write(self);
        }
        let handle = std::mem::take(&mut self.handle);
        let mut payload = (0, Vec::new());
        self.swap_payload(&mut payload);
        let bytes = write(self);
        self.swap_payload(&mut payload);
        self.handle = handle;
        bytes
    }

    fn swap_payload(&mut self, (origin, prefixes): &mut (u32, Vec<super::RoaPrefix>)) {
        if let Body::Roa(roa) = &mut self.body {
            std::mem::swap(&mut roa.origin, origin);
            std::mem::swap(&mut roa.prefixes, prefixes);
        }
    }

    pub fn decode(key: &[u8], value: &[u8]) -> Option<Record> {
        let mut record: Record = postcard::from_bytes(value).ok()?;
        let range = Range::from_key(key);
        match &mut record.body {
            Body::Network(registration) | Body::Autnum(registration) => registration.range = range?,
            Body::Roa(roa) if record.handle.is_empty() => {
                Roa { origin: roa.origin, prefixes: roa.prefixes, .. } = Roa::from_payload_key(key)?;
            }
            _ => {}
        }
        record.shadowed = !record.class().is_rpki() && range.is_some_and(|range| key.len() > range.key_len());
        if record.handle.is_empty() {
            record.handle = record.body.default_handle()?;
        }
        Some(record)
    }
}
