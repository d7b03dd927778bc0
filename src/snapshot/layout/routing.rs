//! The counts of a generation's routes and AS names, as its catalog stores them, and the flags of routes.

use super::mask::Mask;
use crate::record::Route;
use crate::resource::Space;
use crate::wire::message;

/// The flags of the table `routes`. An open row keeps them even if it loses its value, so a summary reads the
/// value of only one route. Earlier releases set neither, so a row without them must be read.
impl Mask {
    /// Marks a route that [cannot give an address its origin](RoutingCounts::may_be_origin).
    pub const NO_ORIGIN: Mask = Mask(4);
    /// Marks a route that can, but [ranks](Route::rank) below another origin of its prefix. Public and
    /// private-use origins are ranked separately.
    pub const OTHER_ORIGIN: Mask = Mask(8);
}

/// The amount of routing data in a generation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RoutingCounts {
    /// The counts of routes with an IPv4 prefix.
    pub v4: RouteCounts,
    /// The counts of routes with an IPv6 prefix.
    pub v6: RouteCounts,
    /// The number of AS numbers that have a name.
    pub as_names: u64,
}

message!(RoutingCounts { 1: v4, 2: v6, 3: as_names });

/// The counts of one address family's routes. A route may be both announced and registered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RouteCounts {
    /// The number of distinct routes.
    pub all: u64,
    /// The number of routes that a BGP table has.
    pub announced: u64,
    /// The number of routes that have a route object in a routing registry.
    pub registered: u64,
}

message!(RouteCounts { 1: all, 2: announced, 3: registered });

impl RoutingCounts {
    /// Adds one route to the counts.
    pub fn count(&mut self, route: &Route) {
        let family = if route.prefix.space() == Space::V6 { &mut self.v6 } else { &mut self.v4 };
        family.all += 1;
        family.announced += u64::from(route.is_announced);
        family.registered += u64::from(!route.registries.is_empty());
    }

    /// Returns the number of routes in both address families.
    pub fn routes(&self) -> u64 {
        self.v4.all.saturating_add(self.v6.all)
    }

    /// Returns whether there are any routes that a search by a value of this space could find.
    pub fn has_routes(&self, space: Space) -> bool {
        match space {
            Space::V4 => self.v4.all > 0,
            Space::V6 => self.v6.all > 0,
            Space::Asn => self.routes() > 0,
        }
    }

    /// Returns whether a BGP table has any route of this address family.
    pub fn has_announced(&self, space: Space) -> bool {
        (if space == Space::V6 { self.v6 } else { self.v4 }).announced > 0
    }

    /// Returns whether a route can give an address its origin. It must be plausible, and a route that is only
    /// registered counts only if the generation has no BGP table for its address family.
    pub fn may_be_origin(&self, route: &Route) -> bool {
        (route.is_announced || !self.has_announced(route.prefix.space()))
            && Route::is_plausible(route.prefix, route.origin)
    }

    /// Returns a label and a count for each kind of input. They are kept apart because one input may fail
    /// while the others do not.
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
