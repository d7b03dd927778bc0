//! Validates all routes in one pass beside the payloads of the merged ROAs.

use std::cmp::Reverse;

use anyhow::Result;
use rdap_edge::record::{Authorised, Authorization, Body, Standing};
use rdap_edge::resource::{Point, Range};
use rdap_edge::snapshot::Mask;

use crate::staging::Staged;

/// One prefix of a ROA, with what the ROA allows on it.
struct Payload {
    prefix: Range,
    authorization: Authorization,
}

/// A validator of routes that come in the order of their keys.
pub struct Validation<'a> {
    /// The payloads that sort after the last route, with the next one at the end.
    ahead: Vec<Payload>,
    /// The payloads around the last route, from the shortest prefix to the longest.
    around: Vec<Authorised>,
    /// The merged addresses whose trust anchors the RPKI data lacks.
    outside_trust_anchors: &'a [Range],
}

/// Returns what orders prefixes as their keys do: a prefix comes before those inside it.
fn order(prefix: Range) -> (Point, Reverse<Point>) {
    (prefix.first(), Reverse(prefix.last()))
}

impl<'a> Validation<'a> {
    /// Takes the payloads from the merged ROAs.
    pub fn new(roas: &[Staged], outside_trust_anchors: &'a [Range]) -> Result<Validation<'a>> {
        let mut ahead = Vec::with_capacity(roas.len());
        for staged in roas.iter().rev() {
            let Body::Roa(roa) = staged.record()?.body else { continue };
            ahead.extend(roa.prefixes.iter().map(|listed| Payload {
                prefix: listed.range,
                authorization: Authorization { origin: roa.origin, max_length: listed.max_length },
            }));
        }
        ahead.sort_unstable_by_key(|payload| Reverse(order(payload.prefix)));
        Ok(Validation { ahead, around: Vec::new(), outside_trust_anchors })
    }

    /// Returns the flags of the next route's standing.
    pub fn flags(&mut self, route: Range, origin: u32) -> Mask {
        while let Some(prefix) = self.ahead.last().map(|next| next.prefix)
            && order(prefix) <= order(route)
        {
            self.leave_all_but_around(prefix);
            let same = std::iter::from_fn(|| self.ahead.pop_if(|next| next.prefix == prefix));
            self.around.push(Authorised::new(prefix, same.map(|payload| payload.authorization).collect()));
        }
        self.leave_all_but_around(route);
        let length = route.prefix_length().unwrap_or_default();
        let least = self.around.iter().filter_map(|payloads| payloads.verdict(origin, length)).min();
        let outside = self.outside_trust_anchors;
        let nearest = outside.get(outside.partition_point(|range| range.last() < route.first()));
        match least {
            None if nearest.is_some_and(|range| range.covers(route)) => Mask::UNKNOWN_STATE,
            least => Mask::of_standing(Standing::of(least)),
        }
    }

    fn leave_all_but_around(&mut self, prefix: Range) {
        while self.around.pop_if(|payloads| !payloads.prefix.covers(prefix)).is_some() {}
    }
}
