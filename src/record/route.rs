//! Routes, which are no RDAP objects and have tables of their own.
//!
//! A route is stored twice with the same value: under its prefix and then its origin, and the other way
//! round. The value leaves out both.

use std::cmp::Reverse;

use crate::resource::{Range, Space};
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
pub(super) fn split_asn_key(key: &[u8]) -> Option<(u32, &[u8])> {
    let (number, rest) = key.strip_prefix(&[BY_ASN])?.split_first_chunk()?;
    Some((u32::from_be_bytes(*number), rest))
}

/// The shortest prefixes that IANA hands to an RIR. A shorter route is a leak, or stands for a default route.
const SHORTEST_V4: u8 = 8;
const SHORTEST_V6: u8 = 12;
/// The number that old routers show in place of any AS that does not fit in two bytes (RFC 6793).
const AS_TRANS: u32 = 23456;

impl Route {
    /// Returns whether a route can say who runs the addresses in it. It cannot if it is larger than any
    /// delegation, or if its origin is no AS at all, as AS0 (RFC 7607) and `AS_TRANS` are not.
    pub fn is_plausible(prefix: Range, origin: u32) -> bool {
        let shortest = if prefix.space() == Space::V4 { SHORTEST_V4 } else { SHORTEST_V6 };
        prefix.prefix_length().is_some_and(|length| length >= shortest) && origin != 0 && origin != AS_TRANS
    }

    /// Returns whether the origin is for private use (RFC 6996), or the reserved number after each such range
    /// (RFC 7300). On the Internet, such an origin has leaked from inside a network.
    pub fn has_private_origin(&self) -> bool {
        matches!(self.origin, 64_512..=65_535 | 4_200_000_000..)
    }

    /// Returns the key by which the origins of one prefix are ranked. The lowest is the main origin: the one
    /// that most peers saw or that its table puts first, and then the lowest AS number.
    pub fn rank(&self) -> impl Ord + use<> {
        (Reverse(self.peers), self.is_lesser_origin, self.origin)
    }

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
