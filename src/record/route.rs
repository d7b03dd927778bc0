//! Routes and the names of AS numbers. They are no RDAP objects, and have tables of their own.

use super::{Record, Statuses};
use crate::resource::Range;
use crate::wire::{self, message};

/// Starts a key that sorts by AS number. No range's key starts with it.
const BY_ASN: u8 = b'a';

/// One prefix and one origin.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Route {
    pub prefix: Range,
    pub origin: u32,
    /// A BGP table has it.
    pub is_announced: bool,
    /// The most peers that saw it, if a table tells.
    pub peers: Option<u32>,
    /// The sorted sources that have a route object for it.
    pub registries: Vec<String>,
}

message!(Route { 1: is_announced, 2: peers, 3: registries });

/// The start of the keys of an AS's routes, and the whole key of its name.
pub fn asn_key(number: u32) -> Vec<u8> {
    [&[BY_ASN][..], &number.to_be_bytes()].concat()
}

/// The AS number that a key starts with, and the rest of the key.
fn split_asn_key(key: &[u8]) -> Option<(u32, &[u8])> {
    let (number, rest) = key.strip_prefix(&[BY_ASN])?.split_first_chunk()?;
    Some((u32::from_be_bytes(*number), rest))
}

impl Route {
    pub fn key(&self) -> Vec<u8> {
        [self.prefix.key(), asn_key(self.origin)].concat()
    }

    pub fn key_by_origin(&self) -> Vec<u8> {
        [asn_key(self.origin), self.prefix.key()].concat()
    }

    pub fn encode(&self) -> Vec<u8> {
        wire::encode(self)
    }

    /// Takes either key.
    pub fn decode(key: &[u8], value: &[u8]) -> Option<Route> {
        let (prefix, origin) = match split_asn_key(key) {
            Some((origin, rest)) => (Range::from_key(rest)?, origin),
            None => {
                let prefix = Range::from_key(key)?;
                (prefix, split_asn_key(key.get(prefix.key_len()..)?)?.0)
            }
        };
        Some(Route { prefix, origin, ..wire::decode(value)? })
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct AsName {
    pub number: u32,
    pub name: String,
    pub country: String,
}

message!(AsName { 1: name, 2: country });

impl AsName {
    /// What an AS goes by: the name of the autnum that a lookup gives, or else the one on a list.
    pub fn choose(number: u32, autnum: Option<&Record>, listed: Option<AsName>) -> Option<AsName> {
        let registered =
            autnum.filter(|it| it.status.contains(Statuses::ACTIVE)).and_then(Record::registration);
        // RIPE's word for an AS that is older than the attribute.
        let Some(registered) = registered.filter(|it| !matches!(&it.name[..], "" | "UNSPECIFIED")) else {
            return listed;
        };
        let country = listed.map(|it| it.country).filter(|it| !it.is_empty());
        Some(AsName {
            number,
            name: registered.name.clone(),
            country: country.unwrap_or_else(|| registered.country.clone()),
        })
    }

    /// The key of its card in the blocks of the routes that it originates.
    pub fn card_key(number: u32) -> String {
        number.to_string()
    }

    pub fn key(&self) -> Vec<u8> {
        asn_key(self.number)
    }

    pub fn encode(&self) -> Vec<u8> {
        wire::encode(self)
    }

    pub fn decode(key: &[u8], value: &[u8]) -> Option<AsName> {
        AsName::decode_card(split_asn_key(key)?.0, value)
    }

    pub fn decode_card(number: u32, value: &[u8]) -> Option<AsName> {
        Some(AsName { number, ..wire::decode(value)? })
    }
}
