//! Holds routes and AS names until they are merged.
//!
//! There are millions of routes, so each is kept as a small fixed-size value rather than as a record.

use std::collections::BTreeMap;
use std::net::IpAddr;

use rdap_edge::record::AsName;
use rdap_edge::resource::{Range, Space};
use rdap_edge::text::quote;

use super::report::Place;
use crate::format::{ObservedRoute, Parsed, SeenIn, Skip, bad};
use crate::limits;

/// The default of `--min-peers`. A route that fewer peers saw is most often a leak, or local to one of
/// them.
pub const DEFAULT_MIN_PEERS: u32 = 5;

/// A prefix and an AS that originates it. These sort as the keys of their routes do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct PrefixOrigin {
    /// The first address of the prefix.
    address: IpAddr,
    /// The length of the prefix.
    length: u8,
    /// The origin's AS number.
    pub origin: u32,
}

impl PrefixOrigin {
    /// Returns the address family of the prefix.
    pub fn space(self) -> Space {
        if self.address.is_ipv4() { Space::V4 } else { Space::V6 }
    }

    /// Returns whether both have the same prefix.
    pub fn shares_prefix(self, other: PrefixOrigin) -> bool {
        self.address == other.address && self.length == other.length
    }

    /// Returns the prefix as a range.
    pub fn prefix(self) -> Range {
        Range::prefix(self.address, self.length).unwrap_or_else(|| self.address.into())
    }
}

/// A route that a BGP table has.
pub struct Announcement {
    /// The prefix and the origin.
    pub pair: PrefixOrigin,
    /// The number of peers that saw it, if the table says.
    pub peers: Option<u32>,
    /// Whether the table ranks another origin of the prefix above this one.
    pub is_lesser_origin: bool,
}

/// The routes and AS names that have been read so far.
pub struct RoutingIntake {
    /// The fewest peers that must have seen an announced route for it to be kept.
    pub min_peers: u32,
    /// The routes of BGP tables.
    pub announced: Vec<Announcement>,
    /// The routes of route objects, by the name of their source.
    pub registered: BTreeMap<String, Vec<PrefixOrigin>>,
    /// The AS names, in the order read until they are merged.
    pub names: Vec<AsName>,
}

impl Default for RoutingIntake {
    fn default() -> RoutingIntake {
        RoutingIntake::new(DEFAULT_MIN_PEERS)
    }
}

impl RoutingIntake {
    /// Returns an empty intake that skips the routes which fewer than `min_peers` peers saw.
    pub fn new(min_peers: u32) -> RoutingIntake {
        RoutingIntake { min_peers, announced: Vec::new(), registered: BTreeMap::new(), names: Vec::new() }
    }

    /// Returns whether there is no route and no AS name.
    pub fn is_empty(&self) -> bool {
        self.announced.is_empty() && self.registered.is_empty() && self.names.is_empty()
    }

    /// Keeps a route that was read at `place`, unless it is bad or too few peers saw it. The route of a BGP
    /// table goes to `edition`. An exported route is part of no edition, and has passed the `--min-peers` of
    /// its own build.
    pub fn keep_route(
        &mut self,
        ObservedRoute { prefix, origin, seen_in }: ObservedRoute,
        place: &Place,
        edition: &mut Vec<Announcement>,
    ) -> Parsed {
        let announced = if place.is_exported { &mut self.announced } else { edition };
        let length = prefix.prefix_length().ok_or_else(|| bad(format_args!("{prefix} is not a prefix")))?;
        let pair = PrefixOrigin { address: prefix.first().address(), length, origin };
        match seen_in {
            SeenIn::Table { peers: Some(peers) } if peers < self.min_peers && !place.is_exported => {
                return Err(Skip::Unserved(format!("routes that fewer than {} peers saw", self.min_peers)));
            }
            SeenIn::Table { peers } => announced.push(Announcement { pair, peers, is_lesser_origin: false }),
            SeenIn::TableAsLesserOrigin => {
                announced.push(Announcement { pair, peers: None, is_lesser_origin: true })
            }
            SeenIn::Registry(name) if name.is_empty() || name.len() > limits::REGISTRY_NAME_BYTES => {
                let limit = limits::REGISTRY_NAME_BYTES;
                return Err(bad(format_args!("the source {} is empty, or over {limit} bytes", quote(name))));
            }
            SeenIn::Registry(name) => self.registered.entry(name.to_owned()).or_default().push(pair),
        }
        Ok(())
    }

    /// Appends what another thread read from a later part of the file.
    pub fn absorb(&mut self, later: RoutingIntake) {
        self.announced.extend(later.announced);
        for (registry, pairs) in later.registered {
            self.registered.entry(registry).or_default().extend(pairs);
        }
        self.names.extend(later.names);
    }
}
