//! Measures the address space of networks, holders and AS numbers, by which a search ranks them.

use foldhash::HashMap;
use rdap_edge::record::Route;
use rdap_edge::resource::{Point, Range, Space};
use rdap_edge::snapshot::AddressSpace;

use crate::link::Routes;

/// Adds up ranges that arrive in key order, and counts each address once.
#[derive(Default)]
pub struct SpaceCounter {
    /// The addresses so far.
    pub space: AddressSpace,
    /// The highest unit that was counted: an IPv4 address, or the number of a /64.
    reach: Option<Point>,
}

impl SpaceCounter {
    /// Returns the address space of one range.
    pub fn of(range: Range) -> AddressSpace {
        let mut counter = SpaceCounter::default();
        counter.add(range);
        counter.space
    }

    /// Counts the addresses of a range that no earlier range had. A part of a /64 counts as a whole one.
    pub fn add(&mut self, range: Range) {
        let (total, shift) = match range.space() {
            Space::V4 => (&mut self.space.v4, 0),
            Space::V6 => (&mut self.space.v6, 64),
            Space::Asn => return,
        };
        let (first, last) = (range.first().value >> shift, range.last().value >> shift);
        let reach = self.reach.filter(|reach| reach.space == range.space());
        let first = reach.map_or(first, |reach| first.max(reach.value + 1));
        if first <= last {
            *total = total.saturating_add(u64::try_from(last - first + 1).unwrap_or(u64::MAX));
            self.reach = Some(Point { space: range.space(), value: last });
        }
    }
}

/// Returns the space that each AS announces or, if there is no BGP table, has route objects for. `routes` must be
/// sorted by prefix.
///
/// The space is part of the keys of an AS's rows, and many AS numbers gain or lose a prefix every day. So it is
/// rounded down to a power of two, and IPv6 counts only for an AS without IPv4.
pub fn announced_space(routes: &Routes) -> HashMap<u32, AddressSpace> {
    let has_table = routes.iter().any(|route| route.is_announced);
    let mut counters = HashMap::<u32, SpaceCounter>::default();
    for route in routes.iter().filter(|route| route.is_announced || !has_table) {
        if Route::is_plausible(route.prefix, route.origin) {
            counters.entry(route.origin).or_default().add(route.prefix);
        }
    }
    let round = |number: u64| number.checked_ilog2().map_or(0, |bits| 1 << bits);
    let rounded =
        |AddressSpace { v4, v6 }| AddressSpace { v4: round(v4), v6: if v4 > 0 { 0 } else { round(v6) } };
    counters.into_iter().map(|(origin, counter)| (origin, rounded(counter.space))).collect()
}
