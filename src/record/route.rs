//! Routes and the names of AS numbers. They are no RDAP objects, and have tables of their own.
//!
//! A route is stored twice with the same value: under its prefix and then its origin, and the other way
//! round. The value leaves out both.

use super::{Record, Statuses};
use crate::resource::Range;
use crate::wire::{self, message};

/// The byte before an AS number in a key. No range's key starts with it.
const BY_ASN: u8 = b'a';

/// All that the inputs say of one prefix with one origin.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Route {
    /// The prefix that is routed.
    pub prefix: Range,
    /// The AS that originates it.
    pub origin: u32,
    /// Whether a BGP table has the route.
    pub is_announced: bool,
    /// The most peers that saw the route, if a BGP table tells.
    pub peers: Option<u32>,
    /// The names of the sources that have a route object for it, sorted.
    pub registries: Vec<String>,
    /// Whether every BGP table that has the route ranks it below another origin of its prefix. CAIDA's tables
    /// give such an order, and no counts of peers.
    pub is_lesser_origin: bool,
}

message!(Route { 1: is_announced, 2: peers, 3: registries, 4: is_lesser_origin });

/// Returns the key of an AS's name, which is also the start of its routes' keys in `routes by origin`.
pub fn asn_key(number: u32) -> Vec<u8> {
    [&[BY_ASN][..], &number.to_be_bytes()].concat()
}

/// Splits a key into the AS number that it starts with, and the rest.
fn split_asn_key(key: &[u8]) -> Option<(u32, &[u8])> {
    let (number, rest) = key.strip_prefix(&[BY_ASN])?.split_first_chunk()?;
    Some((u32::from_be_bytes(*number), rest))
}

impl Route {
    /// Returns the route's key in the table `routes`.
    pub fn key(&self) -> Vec<u8> {
        [self.prefix.key(), asn_key(self.origin)].concat()
    }

    /// Returns the route's key in the table `routes by origin`.
    pub fn key_by_origin(&self) -> Vec<u8> {
        [asn_key(self.origin), self.prefix.key()].concat()
    }

    /// Returns the value of the route's rows.
    pub fn encode(&self) -> Vec<u8> {
        wire::encode(self)
    }

    /// Reads a route from its row in either table, or returns `None` if that is malformed.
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

/// The name that an AS goes by.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct AsName {
    /// The AS number. It is stored in the key.
    pub number: u32,
    /// The name, from an autnum or from a list of AS names.
    pub name: String,
    /// The AS's country code.
    pub country: String,
}

message!(AsName { 1: name, 2: country });

impl AsName {
    /// Chooses the name of an AS: that of `autnum`, the object that a lookup finds, if it is active and has
    /// one, or else the one on a list. For the country, the list comes first.
    pub fn choose(number: u32, autnum: Option<&Record>, listed: Option<AsName>) -> Option<AsName> {
        let registered =
            autnum.filter(|autnum| autnum.status.contains(Statuses::ACTIVE)).and_then(Record::registration);
        // `UNSPECIFIED` is RIPE's name for an AS that is older than the attribute `as-name`.
        let Some(registered) = registered.filter(|autnum| !matches!(&autnum.name[..], "" | "UNSPECIFIED"))
        else {
            return listed;
        };
        let country = listed.map(|listed| listed.country).filter(|country| !country.is_empty());
        Some(AsName {
            number,
            name: registered.name.clone(),
            country: country.unwrap_or_else(|| registered.country.clone()),
        })
    }

    /// Returns the key of an AS's name among the cards of a leaf that has its routes.
    pub fn card_key(number: u32) -> String {
        number.to_string()
    }

    /// Returns the key of the name's row in the table `as names`.
    pub fn key(&self) -> Vec<u8> {
        asn_key(self.number)
    }

    /// Returns the value of the name's row, which is also that of its card.
    pub fn encode(&self) -> Vec<u8> {
        wire::encode(self)
    }

    /// Reads a name from its row, or returns `None` if that is malformed.
    pub fn decode(key: &[u8], value: &[u8]) -> Option<AsName> {
        AsName::decode_card(split_asn_key(key)?.0, value)
    }

    /// Reads the name of an AS from its card, or returns `None` if that is malformed.
    pub fn decode_card(number: u32, value: &[u8]) -> Option<AsName> {
        Some(AsName { number, ..wire::decode(value)? })
    }
}
