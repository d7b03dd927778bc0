//! Merges all that was said of each prefix and origin into one route.
//!
//! Each line of a BGP table and each route object is one small [`Observation`]. Sorting puts those of one
//! prefix and origin together, and [`Routes::iter`] makes the route from them only when it is written.

use std::cmp::Reverse;
use std::mem::take;

use rayon::prelude::*;
use rdap_edge::record::Route;
use rdap_edge::snapshot::{MAX_OPEN_ROWS, Mask};

use super::crowding::{PrefixRoutes, crowded};
use super::validation::Validation;
use crate::limits::{ANNOUNCED_AROUND_ONE_ADDRESS, ROUTING_REGISTRIES};
use crate::link::index::positions::remove_at;
use crate::staging::{Announcement, PrefixOrigin, Report, RoutingIntake};

/// Where a route was seen. The derived order puts the tables first, and then the registries by name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Seen {
    /// In a BGP table.
    Table {
        /// The number of peers that saw it, if the table says.
        peers: Option<u32>,
    },
    /// In a BGP table that ranks another origin above it.
    TableAsLesserOrigin,
    /// In a route object, whose source has this position in [`Routes::registries`].
    Registry(u8),
}

/// One input's statement that an AS originates a prefix.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Observation {
    /// The prefix and the origin.
    pair: PrefixOrigin,
    /// Where the statement was found.
    seen: Seen,
    /// The bits of the route's [RPKI flags](Mask::of_standing), once it is validated.
    rpki: u16,
}

/// A route, with what the RPKI says of it.
pub struct JudgedRoute {
    /// The route.
    pub route: Route,
    /// The flags of its standing, which are empty if there are no ROAs.
    pub rpki: Mask,
}

/// The routes of all inputs.
pub struct Routes {
    /// The distinct observations, sorted so that those of one prefix and origin lie together.
    observations: Vec<Observation>,
    /// The names of the sources of route objects, sorted.
    registries: Vec<String>,
}

/// Keeps the [`ROUTING_REGISTRIES`] sources with the most route objects, and reports the routes of any
/// others as bad records.
fn drop_rare_registries(intake: &mut RoutingIntake, report: &mut Report) {
    let mut by_size: Vec<_> = take(&mut intake.registered).into_iter().collect();
    by_size.sort_by_key(|(_, pairs)| Reverse(pairs.len()));
    for (name, pairs) in by_size.split_off(by_size.len().min(ROUTING_REGISTRIES)) {
        for pair in pairs {
            report.skip_bad(
                format_args!("the route {} of {name}", pair.prefix()),
                format_args!("route objects name over {ROUTING_REGISTRIES} sources, which is the limit"),
            );
        }
    }
    intake.registered = by_size.into_iter().collect();
}

/// Reports a route that is over a limit on the routes around one address.
fn report_crowded(route: &Route, report: &mut Report) {
    let Route { prefix, origin, .. } = route;
    if route.is_announced {
        report.skip_bad(
            format_args!("the route {prefix} from AS{origin}"),
            format_args!(
                "over {ANNOUNCED_AROUND_ONE_ADDRESS} announced routes hold one address, which is the limit"
            ),
        );
    } else {
        report.skip_bad(
            format_args!("the route {prefix} from AS{origin} of {}", route.registries.join(", ")),
            format_args!("over {MAX_OPEN_ROWS} routes hold one address, which is the limit"),
        );
    }
}

impl Routes {
    /// Takes the routes out of `intake`, and sorts them by prefix and then by origin. Those that are over the
    /// limits are reported as bad records.
    pub fn merge(intake: &mut RoutingIntake, report: &mut Report) -> Routes {
        drop_rare_registries(intake, report);
        let announced = take(&mut intake.announced).into_iter();
        let mut observations: Vec<_> = announced
            .map(|Announcement { pair, peers, is_lesser_origin }| Observation {
                pair,
                seen: if is_lesser_origin { Seen::TableAsLesserOrigin } else { Seen::Table { peers } },
                rpki: 0,
            })
            .collect();
        let mut registries = Vec::new();
        for (number, (name, pairs)) in (0..=u8::MAX).zip(take(&mut intake.registered)) {
            observations.reserve_exact(pairs.len());
            observations.extend(pairs.into_iter().map(|pair| Observation {
                pair,
                seen: Seen::Registry(number),
                rpki: 0,
            }));
            registries.push(name);
        }
        observations.par_sort_unstable();
        let repeats = observations.windows(2).filter(|two| two[0].pair == two[1].pair).count();
        report.merged.add("routes that another table or route object has too", repeats as u64);
        observations.dedup();
        let mut routes = Routes { observations, registries };
        routes.drop_crowded(report);
        routes
    }

    /// Counts the routes of each prefix. The routes must be sorted by prefix.
    fn prefixes(&self) -> impl Iterator<Item = PrefixRoutes> {
        let mut end = 0;
        self.observations.chunk_by(|a, b| a.pair.shares_prefix(b.pair)).map(move |same| {
            let routes = || same.chunk_by(|a, b| a.pair == b.pair);
            let registered = routes().filter(|route| matches!(route[0].seen, Seen::Registry(_))).count();
            end += same.len();
            PrefixRoutes {
                prefix: same[0].pair.prefix(),
                positions: end - same.len()..end,
                announced: routes().count() - registered,
                registered,
            }
        })
    }

    /// Drops and reports the routes for which a prefix has [no room](crowded). A prefix keeps the routes that
    /// a summary would show first.
    fn drop_crowded(&mut self, report: &mut Report) {
        let mut dropped = Vec::new();
        for PrefixRoutes { positions, mut announced, mut registered, .. } in crowded(self.prefixes()) {
            let mut routes: Vec<Route> = self.merged(&self.observations[positions.clone()]).collect();
            routes.sort_by_key(|route| {
                (!Route::is_plausible(route.prefix, route.origin), route.has_private_origin(), route.rank())
            });
            let mut origins = Vec::new();
            for route in routes {
                let room = if route.is_announced { &mut announced } else { &mut registered };
                match room.checked_sub(1) {
                    Some(left) => *room = left,
                    None => {
                        report_crowded(&route, report);
                        origins.push(route.origin);
                    }
                }
            }
            origins.sort_unstable();
            dropped.extend(
                positions.filter(|&at| origins.binary_search(&self.observations[at].pair.origin).is_ok()),
            );
        }
        remove_at(&mut self.observations, &dropped);
    }

    /// Gives each route its RPKI flags. The routes must be sorted by prefix.
    pub fn validate(&mut self, mut validation: Validation) {
        for Observation { pair, rpki, .. } in &mut self.observations {
            *rpki = validation.flags(pair.prefix(), pair.origin).0 as u16;
        }
    }

    /// Returns what [`Routes::iter`] does, with each route's RPKI flags.
    pub fn judged(&self) -> impl Iterator<Item = JudgedRoute> {
        let flags = self.observations.chunk_by(|a, b| a.pair == b.pair).map(|same| Mask(same[0].rpki.into()));
        self.iter().zip(flags).map(|(route, rpki)| JudgedRoute { route, rpki })
    }

    /// Sorts the routes by origin and then by prefix.
    pub fn sort_by_origin(&mut self) {
        self.observations
            .par_sort_unstable_by_key(|&Observation { pair, seen, .. }| (pair.origin, pair, seen));
    }

    /// Returns one route for each prefix and origin, in the current order.
    pub fn iter(&self) -> impl Iterator<Item = Route> {
        self.merged(&self.observations)
    }

    /// Makes a route of each run of observations that have the same prefix and origin.
    fn merged(&self, observations: &[Observation]) -> impl Iterator<Item = Route> {
        observations.chunk_by(|a, b| a.pair == b.pair).map(|same| {
            let pair = same[0].pair;
            let mut route = Route { prefix: pair.prefix(), origin: pair.origin, ..Route::default() };
            for &Observation { seen, .. } in same {
                match seen {
                    // Tables share their peers, so the counts do not add up.
                    Seen::Table { peers } => {
                        (route.is_announced, route.peers) = (true, route.peers.max(peers))
                    }
                    // This sorts after the other tables, so it knows whether any of them has the route.
                    Seen::TableAsLesserOrigin => {
                        (route.is_lesser_origin, route.is_announced) = (!route.is_announced, true)
                    }
                    Seen::Registry(number) => {
                        route.registries.push(self.registries[usize::from(number)].clone())
                    }
                }
            }
            route
        })
    }
}
