//! How much routing data a generation has.

use crate::record::Route;
use crate::resource::Space;
use crate::wire::message;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RoutingCounts {
    pub v4: RouteCounts,
    pub v6: RouteCounts,
    pub as_names: u64,
}

message!(RoutingCounts { 1: v4, 2: v6, 3: as_names });

/// A route may be both announced and registered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RouteCounts {
    pub all: u64,
    pub announced: u64,
    pub registered: u64,
}

message!(RouteCounts { 1: all, 2: announced, 3: registered });

impl RoutingCounts {
    pub fn count(&mut self, route: &Route) {
        let family = if route.prefix.space() == Space::V6 { &mut self.v6 } else { &mut self.v4 };
        family.all += 1;
        family.announced += u64::from(route.is_announced);
        family.registered += u64::from(!route.registries.is_empty());
    }

    pub fn routes(&self) -> u64 {
        self.v4.all.saturating_add(self.v6.all)
    }

    /// Whether a search for routes by a value of this space has anything to go by.
    pub fn has_routes(&self, space: Space) -> bool {
        match space {
            Space::V4 => self.v4.all > 0,
            Space::V6 => self.v6.all > 0,
            Space::Asn => self.routes() > 0,
        }
    }

    /// Whether a route can give an address its origin. Route objects only stand in for a BGP table.
    pub fn may_be_origin(&self, route: &Route) -> bool {
        let family = if route.prefix.space() == Space::V6 { self.v6 } else { self.v4 };
        route.is_announced || family.announced == 0
    }

    /// Each kind of input apart, since one of them may fail alone.
    pub fn by_kind(&self) -> [(&'static str, u64); 5] {
        [
            ("announced IPv4 routes", self.v4.announced),
            ("announced IPv6 routes", self.v6.announced),
            ("registered IPv4 routes", self.v4.registered),
            ("registered IPv6 routes", self.v6.registered),
            ("AS names", self.as_names),
        ]
    }
}

impl std::ops::AddAssign for RoutingCounts {
    fn add_assign(&mut self, other: RoutingCounts) {
        for (own, more) in [(&mut self.v4, other.v4), (&mut self.v6, other.v6)] {
            own.all += more.all;
            own.announced += more.announced;
            own.registered += more.registered;
        }
        self.as_names += other.as_names;
    }
}
