//! Decides how many routes each prefix keeps, where more lie around one address than a leaf can repeat.
//!
//! Anyone may register route objects for any prefix, so the room is not given to whichever comes first.
//! Announced routes are fitted first, and routes that are only registered get what is left. In both steps the
//! prefixes with the most routes are cut to one common number, and those with fewer lose nothing:
//!
//! ```text
//! prefix          route objects    kept
//! 2001:db8::/32          11,000   4,990
//! 2001:db8::/40           8,000   4,990
//! 2001:db8::/48              20      20
//! ```

use std::ops::Range as Span;

use rdap_edge::resource::Range;
use rdap_edge::snapshot::MAX_OPEN_ROWS;

use crate::limits::ANNOUNCED_AROUND_ONE_ADDRESS;

/// The routes of one prefix.
pub struct PrefixRoutes {
    /// The prefix.
    pub prefix: Range,
    /// Where the caller keeps the routes.
    pub positions: Span<usize>,
    /// The number of routes that a BGP table has.
    pub announced: usize,
    /// The number of routes that only route objects have.
    pub registered: usize,
}

/// A prefix that holds the current one, or is it.
struct OpenPrefix {
    /// Its routes, with the numbers that it keeps so far.
    kept: PrefixRoutes,
    is_cut: bool,
}

/// Returns the prefixes that cannot keep all their routes, with the numbers that they keep, in the order
/// given. That must be by first address, and then from the shortest prefix to the longest.
pub fn crowded(prefixes: impl Iterator<Item = PrefixRoutes>) -> Vec<PrefixRoutes> {
    let (mut open, mut cut) = (Vec::<OpenPrefix>::new(), Vec::new());
    for routes in prefixes {
        while let Some(ended) = open.pop_if(|outer| !outer.kept.prefix.covers(routes.prefix)) {
            cut.extend(ended.is_cut.then_some(ended.kept));
        }
        open.push(OpenPrefix { kept: routes, is_cut: false });
        let announced = fit(&mut open, ANNOUNCED_AROUND_ONE_ADDRESS, |routes| &mut routes.announced);
        fit(&mut open, MAX_OPEN_ROWS - announced, |routes| &mut routes.registered);
    }
    cut.extend(open.into_iter().filter(|prefix| prefix.is_cut).map(|prefix| prefix.kept));
    cut.sort_unstable_by_key(|routes| routes.positions.start);
    cut
}

/// Lowers the largest counts until all add up to no more than `room`, and returns their sum.
fn fit(open: &mut [OpenPrefix], room: usize, count: impl Fn(&mut PrefixRoutes) -> &mut usize) -> usize {
    let sum = |open: &mut [OpenPrefix]| open.iter_mut().map(|prefix| *count(&mut prefix.kept)).sum();
    let total = sum(open);
    if total <= room {
        return total;
    }
    let most = fair_share(open.iter_mut().map(|prefix| *count(&mut prefix.kept)).collect(), room);
    for prefix in open.iter_mut() {
        let kept = count(&mut prefix.kept);
        prefix.is_cut |= *kept > most;
        *kept = most.min(*kept);
    }
    sum(open)
}

/// Returns the greatest number at which the counts can be capped so that they fit in `room`.
fn fair_share(mut counts: Vec<usize>, mut room: usize) -> usize {
    counts.sort_unstable();
    for (at, &count) in counts.iter().enumerate() {
        let share = room / (counts.len() - at);
        if count > share {
            return share;
        }
        room -= count;
    }
    usize::MAX
}
