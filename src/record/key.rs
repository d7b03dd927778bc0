//! A record as a row: its natural key, and the bytes for all that the key does not say.

use super::{Body, Record};
use crate::resource::Range;
use crate::text::fold;

impl Record {
    /// Objects with resources sort by their first range; the others by name or handle.
    pub fn key(&self) -> Vec<u8> {
        match (&self.body, self.ranges().first()) {
            (_, Some(&range)) => self.key_at(range),
            (Body::Domain(domain), None) => domain.name.as_str().into(),
            (Body::Nameserver(host), None) => host.name.as_str().into(),
            (_, None) => fold(&self.handle).into_bytes(),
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

    /// Whether the handle is another than the one that the range or name implies.
    pub fn has_own_handle(&self) -> bool {
        self.body.default_handle().is_none_or(|handle| handle != self.handle)
    }

    /// Leaves out an implied handle. Takes `&mut` only to do so without a copy.
    pub fn encode(&mut self) -> Vec<u8> {
        let handle = (!self.has_own_handle()).then(|| std::mem::take(&mut self.handle));
        // Writing plain data to a vector cannot fail.
        let bytes = postcard::to_extend(self, Vec::with_capacity(256)).unwrap_or_default();
        if let Some(handle) = handle {
            self.handle = handle;
        }
        bytes
    }

    pub fn decode(key: &[u8], value: &[u8]) -> Option<Record> {
        let mut record: Record = postcard::from_bytes(value).ok()?;
        let range = Range::from_key(key);
        if let Body::Network(registration) | Body::Autnum(registration) = &mut record.body {
            registration.range = range?;
        }
        record.shadowed = !record.class().is_rpki() && range.is_some_and(|range| key.len() > range.key_len());
        if record.handle.is_empty() {
            record.handle = record.body.default_handle()?;
        }
        Some(record)
    }
}
