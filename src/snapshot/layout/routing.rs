//! The counts of a generation's routes and AS names, as its catalog stores them, the flags of routes, and
//! the rows of the table `routes by state`.

use super::mask::Mask;
use crate::record::{Route, Standing, State, asn_key};
use crate::resource::Space;
use crate::wire::{self, message};

/// The flags of the table `routes`. An open row keeps them even if it loses its value, so a summary reads the
/// value of only one route. Earlier releases set neither, so a row without them must be read.
impl Mask {
    /// Marks a route that [cannot give an address its origin](RoutingCounts::may_be_origin).
    pub const NO_ORIGIN: Mask = Mask(4);
    /// Marks a route that can, but [ranks](Route::rank) below another origin of its prefix. Public and
    /// private-use origins are ranked separately.
    pub const OTHER_ORIGIN: Mask = Mask(8);
}

/// The flags by which all three tables of routes store the RPKI's word on a route, so that a scan passes over
/// the subtrees without a state. If the generation has no ROAs, no route has any of them.
impl Mask {
    /// Marks a route that no payload covers, and whose trust anchor the generation lacks.
    pub const UNKNOWN_STATE: Mask = Mask(256);
    /// Marks an invalid route whose reason is its length.
    const TOO_LONG: Mask = Mask(128);

    /// Returns the flag of the routes in a state.
    pub fn of_state(state: State) -> Mask {
        match state {
            State::Valid => Mask(16),
            State::Invalid => Mask(32),
            State::NotFound => Mask(64),
        }
    }

    /// Returns the flags of a route with this standing.
    pub fn of_standing(standing: Standing) -> Mask {
        let state = Mask::of_state(standing.state());
        if standing == Standing::InvalidLength { state | Mask::TOO_LONG } else { state }
    }

    /// Returns the standing that a route's flags store, or `None` if it is unknown.
    pub fn standing(self) -> Option<Standing> {
        Some(match State::ALL.into_iter().find(|&state| self.meets(Mask::of_state(state)))? {
            State::Valid => Standing::Valid,
            State::Invalid if self.meets(Mask::TOO_LONG) => Standing::InvalidLength,
            State::Invalid => Standing::InvalidAs,
            State::NotFound => Standing::NotFound,
        })
    }
}

/// How many routes of one AS are in each RPKI state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StateCounts {
    valid: u64,
    invalid: u64,
    not_found: u64,
    unknown: u64,
}

message!(StateCounts { 1: valid, 2: invalid, 3: not_found, 4: unknown });

impl StateCounts {
    /// The most routes of an AS whose counts are not stored. They lie in the leaves that its first page reads
    /// anyway, and a row for every AS would change most of the table with each RPKI export.
    const FEW_ROUTES: u64 = 256;
    /// A state is rare if it has at most one in this many of an AS's routes.
    const RARE: u64 = 8;

    /// Counts one more route, which has this mask.
    pub fn count(&mut self, mask: Mask) {
        *match mask.standing().map(Standing::state) {
            Some(State::Valid) => &mut self.valid,
            Some(State::Invalid) => &mut self.invalid,
            Some(State::NotFound) => &mut self.not_found,
            None => &mut self.unknown,
        } += 1;
    }

    /// Returns the number of routes in a state.
    pub fn of(&self, state: State) -> u64 {
        match state {
            State::Valid => self.valid,
            State::Invalid => self.invalid,
            State::NotFound => self.not_found,
        }
    }

    /// Returns the number of routes whose state is unknown.
    pub fn unknown(&self) -> u64 {
        self.unknown
    }

    /// Returns the number of all routes.
    pub fn total(&self) -> u64 {
        [self.valid, self.invalid, self.not_found].into_iter().fold(self.unknown, u64::saturating_add)
    }

    /// Returns whether `routes by state` has a row with these counts, under the AS's [`asn_key`].
    pub fn are_stored(&self) -> bool {
        self.total() > Self::FEW_ROUTES
    }

    /// Returns whether `routes by state` has copies of the AS's routes in a state. Builds and requests must
    /// agree on this, so it is part of the format.
    pub fn is_copied(&self, state: State) -> bool {
        self.are_stored() && self.of(state) <= self.total() / Self::RARE
    }

    /// Returns the start of the keys of those copies. Each goes on with its key in `routes by origin`.
    pub fn copies_key(origin: u32, state: State) -> Vec<u8> {
        [asn_key(origin), vec![Mask::of_state(state).0 as u8]].concat()
    }

    /// Returns the value of the row of counts.
    pub fn encode(&self) -> Vec<u8> {
        wire::encode(self)
    }

    /// Reads the value of a row of counts, or returns `None` if it is malformed.
    pub fn decode(value: &[u8]) -> Option<StateCounts> {
        wire::decode(value)
    }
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
