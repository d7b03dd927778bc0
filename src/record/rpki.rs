//! ROAs, ASPAs and resource certificates, as draft-ietf-regext-rdap-rpki-03 describes them.

use serde::{Deserialize, Serialize};

use crate::resource::Range;

/// The members that all three classes share.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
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

/// A hash of a whole object. Its length tells the algorithm.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Digest(pub Vec<u8>);

impl Digest {
    pub fn from_hex(text: &str) -> Option<Digest> {
        hex::decode(text).ok().filter(|bytes| matches!(bytes.len(), 32 | 64)).map(Digest)
    }

    pub fn algorithm(&self) -> &'static str {
        if self.0.len() == 32 { "SHA-256" } else { "SHA-512" }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Roa {
    pub publication: Publication,
    pub origin: u32,
    pub prefixes: Vec<RoaPrefix>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct RoaPrefix {
    pub range: Range,
    pub max_length: u8,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Aspa {
    pub publication: Publication,
    pub customer: u32,
    pub providers: Vec<u32>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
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
