//! Finds the routes inside the networks of which an entity is a registrant, whoever announces them.
//!
//! The index of networks by contact lists those networks in key order. A page reads some of them, merges those
//! that overlap or touch, and scans the routes inside the merged ranges. So a route that spans two adjacent
//! networks is found, and one inside two nested networks is found once. The last range that a page has read
//! may still grow, so it waits for the next page unless the networks have ended.

use futures_util::future::try_join;
use http::StatusCode;

use super::failure::Failure;
use super::position::{NextKey, Position, start_key};
use super::route_rows::{Rows, Span};
use crate::query::Refusal;
use crate::record::{Class, Field, Roles};
use crate::resource::{Range, Space};
use crate::snapshot::{Error, Mask, Posting, Reader, Scan, Section, Step, Store, TableId};
use crate::text::quote;

/// The leaves of the index after which a page stops reading networks, if it has a whole range by then. A scan
/// reads this many in its first round trip.
const INDEX_LEAVES: usize = 2;

/// Where a holder's routes continue.
pub(super) struct HolderPosition {
    /// The merged range that the next page starts with, as far as it is known.
    range: Option<Range>,
    /// The key of the next posting that may not be part of that range yet.
    posting: Vec<u8>,
    /// The key of the next route. It is empty at the start of a range.
    route: Vec<u8>,
}

impl Position for HolderPosition {
    fn read(keys: &[Vec<u8>]) -> Option<HolderPosition> {
        let [range, posting, route] = keys else { return None };
        Some(HolderPosition { range: Range::from_key(range), posting: posting.clone(), route: route.clone() })
    }

    fn write(self) -> Vec<Vec<u8>> {
        vec![self.range.map(Range::key).unwrap_or_default(), self.posting, self.route]
    }
}

/// The part of a holder's networks that one page has read.
#[derive(Default)]
pub(super) struct Networks {
    /// The merged ranges that no later network can extend.
    ranges: Vec<Range>,
    /// For each of `ranges`, the key from which the postings after it are found.
    followers: Vec<Vec<u8>>,
    /// Where the networks continue after `ranges`, or `None` if they have ended.
    rest: Option<HolderPosition>,
}

impl Networks {
    async fn read<S: Store>(
        reader: &Reader<'_, S>,
        handle: &str,
        from: Option<HolderPosition>,
    ) -> Result<Networks, Error> {
        let (keys, registrant) = (Posting::of_term(handle), Mask(Roles::REGISTRANT.mask()));
        let mut growing = from.as_ref().and_then(|from| from.range);
        let start = start_key(keys.start, from.map(|from| NextKey(from.posting)));
        let index = TableId::index(Class::Network, Field::Contact);
        let mut scan = Scan::new(reader, &index, start, keys.end.clone())?;
        let (mut networks, mut leaves) = (Networks::default(), 0);
        let posting = loop {
            let row = match scan.next(|outline| outline.is_row || outline.mask.meets(registrant)).await? {
                Step::Row(row) => row,
                Step::Paused(key) => break key,
                Step::End => {
                    networks.close(growing, &keys.end);
                    return Ok(networks);
                }
            };
            if row.mask().meets(registrant) {
                let network = Range::from_key(Posting::read(row.key()).target)
                    .ok_or_else(|| row.block.inconsistent("the key of a network in each posting"))?;
                let joined = growing.and_then(|range| joined(range, network));
                if joined.is_none() {
                    networks.close(growing, row.key());
                }
                growing = joined.or(Some(network));
            }
            let ends_leaf = row.at + 1 == row.block.section(Section::Rows).end;
            leaves += usize::from(ends_leaf);
            if ends_leaf && leaves >= INDEX_LEAVES && !networks.ranges.is_empty() {
                break [row.key(), &[0]].concat();
            }
        };
        networks.rest = Some(HolderPosition { range: growing, posting, route: Vec::new() });
        Ok(networks)
    }

    fn close(&mut self, range: Option<Range>, follower: &[u8]) {
        self.ranges.extend(range);
        self.followers.extend(range.map(|_| follower.to_vec()));
    }

    /// Returns the address family of each range.
    pub fn spaces(&self) -> impl Iterator<Item = Space> {
        self.ranges.iter().map(|range| range.space())
    }

    /// Returns the position of the next page, given the key of the first route that this one left out.
    pub fn position(mut self, route: Option<NextKey>) -> Option<HolderPosition> {
        let Some(NextKey(route)) = route else { return self.rest };
        let at = self.ranges.partition_point(|range| range.last().key_after() <= route);
        let Some(&range) = self.ranges.get(at) else { return self.rest };
        Some(HolderPosition { range: Some(range), posting: self.followers.swap_remove(at), route })
    }
}

/// Returns the union of a range and one that starts no earlier, if they overlap or touch.
fn joined(range: Range, later: Range) -> Option<Range> {
    let is_joined = range.overlaps(later) || range.last().next() == Some(later.first());
    Range::between(range.first(), range.last().max(later.last())).filter(|_| is_joined)
}

/// Fills a page with the routes of a holder. Returns the networks that it read, and the key of the first route
/// inside them that it left out. Refuses with 404 if the holder has no networks.
pub(super) async fn holder_rows<S: Store>(
    reader: &Reader<'_, S>,
    handle: &str,
    from: Option<HolderPosition>,
    rows: &mut Rows,
) -> Result<(Networks, Option<NextKey>), Failure> {
    let resumed = from.as_ref().map(|from| NextKey(from.route.clone()));
    let (networks, ()) =
        try_join(Networks::read(reader, handle, from), reader.prefetch_small_index(&TableId::Routes)).await?;
    let (Some(first), Some(last)) = (networks.ranges.first(), networks.ranges.last()) else {
        if resumed.is_some() || networks.rest.is_some() {
            return Ok((networks, None));
        }
        let reason = format!("This mirror has no networks of a holder with the handle {}.", quote(handle));
        return Err(Failure::Refused(Refusal::new(StatusCode::NOT_FOUND, reason)));
    };
    let span = Span {
        table: TableId::Routes,
        lead: Vec::new(),
        start: start_key(first.first().key_before(), resumed),
        end: last.last().key_after(),
        inside: Some(&networks.ranges),
    };
    let next = rows.scan(reader, span).await?;
    Ok((networks, next))
}
