//! Merges all that was said of each prefix and origin into one route.

use std::cmp::Reverse;
use std::mem::take;

use rayon::prelude::*;
use rdap_edge::record::Route;

use crate::limits::ROUTING_REGISTRIES;
use crate::staging::{PrefixOrigin, Report, RoutingIntake};

/// The derived order puts the tables first, and the registries in the order of their names.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Seen {
    Table { peers: Option<u32> },
    Registry(u8),
}

pub struct Routes {
    /// Those of one pair lie together.
    observations: Vec<(PrefixOrigin, Seen)>,
    registries: Vec<String>,
}

/// Past the limit, those with the fewest route objects go.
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

impl Routes {
    /// Sorted by prefix, then origin.
    pub fn settle(intake: &mut RoutingIntake, report: &mut Report) -> Routes {
        drop_rare_registries(intake, report);
        let announced = take(&mut intake.announced).into_iter();
        let mut observations: Vec<_> = announced.map(|(pair, peers)| (pair, Seen::Table { peers })).collect();
        let mut registries = Vec::new();
        for (number, (name, pairs)) in (0..=u8::MAX).zip(take(&mut intake.registered)) {
            observations.reserve_exact(pairs.len());
            observations.extend(pairs.into_iter().map(|pair| (pair, Seen::Registry(number))));
            registries.push(name);
        }
        observations.par_sort_unstable();
        let repeats = observations.windows(2).filter(|two| two[0].0 == two[1].0).count();
        report.merged.add("routes that another table or route object has too", repeats as u64);
        observations.dedup();
        Routes { observations, registries }
    }

    pub fn sort_by_origin(&mut self) {
        self.observations.par_sort_unstable_by_key(|&(pair, seen)| (pair.origin, pair, seen));
    }

    pub fn iter(&self) -> impl Iterator<Item = Route> {
        self.observations.chunk_by(|a, b| a.0 == b.0).map(|same| {
            let pair = same[0].0;
            let mut route = Route { prefix: pair.prefix(), origin: pair.origin, ..Route::default() };
            for &(_, seen) in same {
                match seen {
                    // Tables share their peers, so the counts do not add up.
                    Seen::Table { peers } => {
                        (route.is_announced, route.peers) = (true, route.peers.max(peers))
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
