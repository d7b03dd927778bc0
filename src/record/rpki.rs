//! The bodies of ROAs, ASPAs and resource certificates, as draft-ietf-regext-rdap-rpki-03 describes them.
//!
//! Most ROAs in a mirror are not signed objects but single payloads from a validator's export: one origin,
//! one prefix and one maximum length. The handle of such a ROA, as in `AS64496-192.0.2.0-24-26`, spells out
//! all three, and so does its key. It therefore needs no index by handle, and its row is nearly empty.

use crate::resource::{Range, parse_asn};
use crate::wire::{Raw, message, stored_as};

/// The members that all three RPKI classes share.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Publication {
    /// The name that the object's holder or registry gave it.
    pub name: String,
    /// The hashes of the published file.
    pub digests: Vec<Digest>,
    /// The start of the object's validity, in seconds since 1970.
    pub not_before: Option<i64>,
    /// The end of the object's validity, in seconds since 1970.
    pub not_after: Option<i64>,
    /// The URI at which the object is published.
    pub uri: String,
    /// The URI of the repository's RRDP notification file.
    pub notification_uri: String,
    /// The way in which its certification authority is run: `hosted`, `delegated` or `hybrid`.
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

/// A hash of a whole RPKI object. Its length tells the algorithm.
#[derive(Clone, Debug, PartialEq)]
pub struct Digest(pub Vec<u8>);

stored_as!(Digest, |digest| Raw::Bytes(&digest.0), |raw| Some(Digest(raw.bytes()?.to_vec())));

impl Digest {
    /// Parses a SHA-256 or SHA-512 hash. Returns `None` for any other length.
    pub fn from_hex(text: &str) -> Option<Digest> {
        hex::decode(text).ok().filter(|bytes| matches!(bytes.len(), 32 | 64)).map(Digest)
    }

    /// Returns the algorithm's name in RDAP.
    pub fn algorithm(&self) -> &'static str {
        if self.0.len() == 32 { "SHA-256" } else { "SHA-512" }
    }
}

/// A route origin authorization: the prefixes that one AS may originate.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Roa {
    /// The members that RPKI objects share.
    pub publication: Publication,
    /// The AS that is authorised.
    pub origin: u32,
    /// The prefixes that it may originate. Linking sorts them.
    pub prefixes: Vec<RoaPrefix>,
}

message!(Roa { 1: publication, 2: origin, 3: prefixes });

/// The byte after the range in a single payload's key. Other ROAs have their folded handle there, which never
/// starts with it.
const PAYLOAD_TAG: u8 = 1;

impl Roa {
    /// The number of the member `publication`, which is all of the body that a single payload's row holds.
    pub(super) const PUBLICATION: u64 = 1;

    /// Returns a ROA that is a single payload.
    pub fn payload(origin: u32, prefix: RoaPrefix) -> Roa {
        Roa { publication: Publication::default(), origin, prefixes: vec![prefix] }
    }

    /// Returns what the ROA allows on exactly this prefix, which it may list more than once. Its prefixes
    /// must be sorted.
    pub fn authorizations(&self, prefix: Range) -> Vec<Authorization> {
        let from = &self.prefixes[self.prefixes.partition_point(|listed| listed.range < prefix)..];
        let own = from.iter().take_while(|listed| listed.range == prefix);
        own.map(|listed| Authorization { origin: self.origin, max_length: listed.max_length }).collect()
    }

    /// Returns the handle of a single payload, or `None` unless the ROA has exactly one prefix.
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

    /// Parses the handle of a single payload. Only its usual spelling is taken, in any case.
    pub fn from_payload_handle(handle: &str) -> Option<Roa> {
        let [origin, address, length, max_length] = handle.split('-').collect::<Vec<_>>()[..] else {
            return None;
        };
        let range = Range::prefix(address.parse().ok()?, length.parse().ok()?)?;
        let roa =
            Roa::payload(parse_asn(origin).ok()?, RoaPrefix { range, max_length: max_length.parse().ok()? });
        roa.payload_handle()?.eq_ignore_ascii_case(handle).then_some(roa)
    }

    /// Returns the key of a single payload: its prefix, a tag, its maximum length and its origin.
    pub fn payload_key(&self) -> Vec<u8> {
        let Some(prefix) = self.prefixes.first() else { return Vec::new() };
        let mut key = prefix.range.key();
        key.extend([PAYLOAD_TAG, prefix.max_length].into_iter().chain(self.origin.to_be_bytes()));
        key
    }

    /// Reads a single payload from its key, or returns `None` if the key is another kind of row's.
    pub fn from_payload_key(key: &[u8]) -> Option<Roa> {
        let range = Range::from_key(key)?;
        let &[PAYLOAD_TAG, max_length, a, b, c, d] = key.get(range.key_len()..)? else { return None };
        Some(Roa::payload(u32::from_be_bytes([a, b, c, d]), RoaPrefix { range, max_length }))
    }
}

/// One of the prefixes of a ROA.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RoaPrefix {
    /// The prefix.
    pub range: Range,
    /// The length of the longest prefix inside it that may be announced.
    pub max_length: u8,
}

message!(RoaPrefix { 1: range, 2: max_length });

/// What a ROA allows on one prefix. Together with the prefix, it is a payload.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Authorization {
    /// The AS that may originate the prefix.
    pub origin: u32,
    /// The length of the longest prefix inside it that may be announced.
    pub max_length: u8,
}

message!(Authorization { 1: origin, 2: max_length });

/// An AS provider authorization: an AS's list of its upstream providers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Aspa {
    /// The members that RPKI objects share.
    pub publication: Publication,
    /// The AS whose providers are listed.
    pub customer: u32,
    /// The AS numbers of the providers.
    pub providers: Vec<u32>,
}

message!(Aspa { 1: publication, 2: customer, 3: providers });

/// An X.509 resource certificate, of a certification authority or of a BGPsec router.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Certificate {
    /// The members that RPKI objects share.
    pub publication: Publication,
    /// The serial number, as text.
    pub serial_number: String,
    /// The distinguished name of the issuer.
    pub issuer: String,
    /// The distinguished name of the subject.
    pub subject: String,
    /// The name of the signature's algorithm, such as `sha256WithRSAEncryption`.
    pub signature_algorithm: String,
    /// The name of the public key's algorithm, such as `rsaEncryption`.
    pub key_algorithm: String,
    /// The DER SubjectPublicKeyInfo in Base64, or what an RDAP source gave.
    pub public_key: String,
    /// The subject key identifier, by which the objects that it issued refer to it.
    pub key_identifier: Vec<u8>,
    /// The addresses and AS numbers that it certifies, [merged](Range::merge).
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
