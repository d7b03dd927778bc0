//! ROAs, ASPAs and resource certificates, as draft-ietf-regext-rdap-rpki-03 describes them.

use crate::resource::{Range, parse_asn};
use crate::wire::{Raw, message, stored_as};

/// The members that all three classes share.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Publication {
    pub name: String,
    pub digests: Vec<Digest>,
    /// Seconds since 1970.
    pub not_before: Option<i64>,
    pub not_after: Option<i64>,
    pub uri: String,
    pub notification_uri: String,
    pub rpki_type: String,
}

message!(Publication {
    1: name,
    2: digests,
    3: not_before,
    4: not_after,
    5: uri,
    6: notification_uri,
    7: rpki_type
});

/// A hash of a whole object. Its length tells the algorithm.
#[derive(Clone, Debug, PartialEq)]
pub struct Digest(pub Vec<u8>);

stored_as!(Digest, |digest| Raw::Bytes(&digest.0), |raw| Some(Digest(raw.bytes()?.to_vec())));

impl Digest {
    pub fn from_hex(text: &str) -> Option<Digest> {
        hex::decode(text).ok().filter(|bytes| matches!(bytes.len(), 32 | 64)).map(Digest)
    }

    pub fn algorithm(&self) -> &'static str {
        if self.0.len() == 32 { "SHA-256" } else { "SHA-512" }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Roa {
    pub publication: Publication,
    pub origin: u32,
    /// Sorted, once they are linked.
    pub prefixes: Vec<RoaPrefix>,
}

message!(Roa { 1: publication, 2: origin, 3: prefixes });

/// Follows the range in a payload's key. No folded handle starts with it.
const PAYLOAD_TAG: u8 = 1;

/// Most ROAs of a mirror are single payloads from a validator's export. The handle and the key of
/// such a one spell out all of it, so it needs no index by handle, and its row is nearly empty.
impl Roa {
    /// The number of `publication`, which is all that the row of a single payload holds.
    pub(super) const PUBLICATION: u64 = 1;

    pub fn payload(origin: u32, prefix: RoaPrefix) -> Roa {
        Roa { publication: Publication::default(), origin, prefixes: vec![prefix] }
    }

    /// What it allows on one of its prefixes, which it may list more than once.
    pub fn authorizations(&self, prefix: Range) -> Vec<Authorization> {
        let from = &self.prefixes[self.prefixes.partition_point(|it| it.range < prefix)..];
        let own = from.iter().take_while(|it| it.range == prefix);
        own.map(|it| Authorization { origin: self.origin, max_length: it.max_length }).collect()
    }

    /// Such as `AS64496-192.0.2.0-24-26`. `None` for a ROA with several prefixes.
    pub(super) fn payload_handle(&self) -> Option<String> {
        let [RoaPrefix { range, max_length }] = self.prefixes[..] else { return None };
        let mut handle = String::with_capacity(48);
        handle.extend(["AS", itoa::Buffer::new().format(self.origin), "-"]);
        range.first().write_to(&mut handle);
        handle.extend([
            "-",
            itoa::Buffer::new().format(range.prefix_length()?),
            "-",
            itoa::Buffer::new().format(max_length),
        ]);
        Some(handle)
    }

    pub fn from_payload_handle(handle: &str) -> Option<Roa> {
        let [origin, address, length, max_length] = handle.split('-').collect::<Vec<_>>()[..] else {
            return None;
        };
        let range = Range::prefix(address.parse().ok()?, length.parse().ok()?)?;
        let roa =
            Roa::payload(parse_asn(origin).ok()?, RoaPrefix { range, max_length: max_length.parse().ok()? });
        roa.payload_handle()?.eq_ignore_ascii_case(handle).then_some(roa)
    }

    pub fn payload_key(&self) -> Vec<u8> {
        let Some(prefix) = self.prefixes.first() else { return Vec::new() };
        let mut key = prefix.range.key();
        key.extend([PAYLOAD_TAG, prefix.max_length].into_iter().chain(self.origin.to_be_bytes()));
        key
    }

    pub fn from_payload_key(key: &[u8]) -> Option<Roa> {
        let range = Range::from_key(key)?;
        let &[PAYLOAD_TAG, max_length, a, b, c, d] = key.get(range.key_len()..)? else { return None };
        Some(Roa::payload(u32::from_be_bytes([a, b, c, d]), RoaPrefix { range, max_length }))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RoaPrefix {
    pub range: Range,
    pub max_length: u8,
}

message!(RoaPrefix { 1: range, 2: max_length });

/// What a ROA allows on one prefix.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Authorization {
    pub origin: u32,
    pub max_length: u8,
}

message!(Authorization { 1: origin, 2: max_length });

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Aspa {
    pub publication: Publication,
    pub customer: u32,
    pub providers: Vec<u32>,
}

message!(Aspa { 1: publication, 2: customer, 3: providers });

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Certificate {
    pub publication: Publication,
    pub serial_number: String,
    pub issuer: String,
    pub subject: String,
    pub signature_algorithm: String,
    pub key_algorithm: String,
    /// The DER SubjectPublicKeyInfo in Base64, or what an RDAP source gave.
    pub public_key: String,
    pub key_identifier: Vec<u8>,
    /// Addresses and AS numbers, [merged](Range::merge).
    pub resources: Vec<Range>,
}

message!(Certificate {
    1: publication,
    2: serial_number,
    3: issuer,
    4: subject,
    5: signature_algorithm,
    6: key_algorithm,
    7: public_key,
    8: key_identifier,
    9: resources
});
