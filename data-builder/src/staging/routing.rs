//! Routes and AS names while they wait to be merged.

use std::collections::BTreeMap;
use std::net::IpAddr;

use rdap_edge::record::AsName;
use rdap_edge::resource::Range;
use rdap_edge::text::quote;

use crate::format::{ObservedRoute, Parsed, SeenIn, Skip, bad};
use crate::limits;

/// A route that fewer peers saw is most often a leak, or local to one of them.
pub const DEFAULT_MIN_PEERS: u32 = 5;

/// A prefix and an origin, packed. They sort as their keys do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct PrefixOrigin {
    address: IpAddr,
    length: u8,
    pub origin: u32,
}

impl PrefixOrigin {
    pub fn prefix(self) -> Range {
        Range::prefix(self.address, self.length).unwrap_or_else(|| self.address.into())
    }
}

pub struct RoutingIntake {
    pub min_peers: u32,
    /// Each with its peers.
    pub announced: Vec<(PrefixOrigin, Option<u32>)>,
    /// By the source of the route object.
    pub registered: BTreeMap<String, Vec<PrefixOrigin>>,
    /// In the order read.
    pub names: Vec<AsName>,
}

impl Default for RoutingIntake {
    fn default() -> RoutingIntake {
        RoutingIntake::new(DEFAULT_MIN_PEERS)
    }
}

impl RoutingIntake {
    pub fn new(min_peers: u32) -> RoutingIntake {
        RoutingIntake { min_peers, announced: Vec::new(), registered: BTreeMap::new(), names: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.announced.is_empty() && self.registered.is_empty() && self.names.is_empty()
    }

    /// An exported route has passed the `--min-peers` of its own build.
    pub fn keep_route(
        &mut self,
        ObservedRoute { prefix, origin, seen_in }: ObservedRoute,
        is_exported: bool,
    ) -> Parsed {
        let length = prefix.prefix_length().ok_or_else(|| bad(format_args!("{prefix} is not a prefix")))?;
        let pair = PrefixOrigin { address: prefix.first().address(), length, origin };
        match seen_in {
            SeenIn::Table { peers: Some(peers) } if peers < self.min_peers && !is_exported => {
                return Err(Skip::Unserved(format!("routes that fewer than {} peers saw", self.min_peers)));
            }
            SeenIn::Table { peers } => self.announced.push((pair, peers)),
            SeenIn::Registry(name) if name.is_empty() || name.len() > limits::REGISTRY_NAME_BYTES => {
                let limit = limits::REGISTRY_NAME_BYTES;
                return Err(bad(format_args!("the source {} is empty, or over {limit} bytes", quote(name))));
            }
            SeenIn::Registry(name) => self.registered.entry(name.to_owned()).or_default().push(pair),
        }
        Ok(())
    }

    pub fn keep_name(&mut self, name: AsName) -> Parsed {
        if name.name.len() > limits::AS_NAME_BYTES {
            return Err(bad(format_args!("the name is over the limit of {} bytes", limits::AS_NAME_BYTES)));
        }
        self.names.push(name);
        Ok(())
    }

    pub fn absorb(&mut self, later: RoutingIntake) {
        self.announced.extend(later.announced);
        for (registry, pairs) in later.registered {
            self.registered.entry(registry).or_default().extend(pairs);
        }
        self.names.extend(later.names);
    }
}
