//! Validates routes against the ROAs of a generation, by the rules of [`Standing`].
//!
//! [`validity`] gives each covering payload its verdict, and a [`Validator`] finds only the standings of many
//! routes.

use std::cmp::Reverse;

use super::authorizations::{decoded, stated};
use super::failure::{Failure, ReadError, Unread};
use crate::record::{Authorised, Authorization, Class, Standing, State, Verdict};
use crate::resource::Range;
use crate::snapshot::{Error, Location, Reader, Row, Store, Sweep, TableId};

/// A payload that covers a route.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CoveringPayload {
    /// The payload's prefix.
    pub prefix: Range,
    /// The payload's origin and maximum length.
    pub authorization: Authorization,
    /// Whether the payload matches the route, and if not, why not.
    pub verdict: Verdict,
}

/// The outcome of validating one route.
#[derive(Debug)]
pub struct Validity {
    /// The distinct payloads that cover the route, from the longest prefix to the shortest.
    payloads: Vec<CoveringPayload>,
}

impl Validity {
    /// Returns the covering payloads that have this verdict, from the longest prefix to the shortest.
    pub fn with(&self, verdict: Verdict) -> impl Iterator<Item = &CoveringPayload> {
        self.payloads.iter().filter(move |payload| payload.verdict == verdict)
    }

    /// Returns the route's standing, which follows from the verdicts.
    pub fn standing(&self) -> Standing {
        Standing::of(self.payloads.iter().map(|payload| payload.verdict).min())
    }
}

/// A validator of many routes against one generation's ROAs. If the routes come in order, it reads each
/// ROA once, however many routes that covers.
pub struct Validator<'a, S> {
    reader: &'a Reader<'a, S>,
    /// The prefixes around or inside the last route whose ROAs have been read.
    known: Vec<Authorised>,
    /// Whether the snapshot is known to lack some trust anchors.
    is_partial: bool,
}

impl<'a, S: Store> Validator<'a, S> {
    /// Returns `None` if the snapshot has no ROAs, since every route would then look as if the RPKI had
    /// nothing on it.
    pub fn new(reader: &'a Reader<'a, S>) -> Option<Self> {
        (reader.catalog.count(Class::Roa) > 0).then(|| Validator {
            reader,
            known: Vec::new(),
            is_partial: reader.catalog.has_rows_in(&TableId::OutsideTrustAnchors),
        })
    }

    /// Reads the leaves of the ROA table for several routes side by side, ahead of validating them.
    pub(super) async fn prefetch(&self, prefixes: impl Iterator<Item = Range>) -> Result<(), Error> {
        let keys: Vec<Vec<u8>> = prefixes.map(|prefix| prefix.first().key_after()).collect();
        self.reader.prefetch(&TableId::Records(Class::Roa), &keys).await
    }

    /// Finds the state of a route, as [`Validator::standing`] does.
    pub async fn state(
        &mut self,
        roas: &Sweep,
        origin: u32,
        route: Range,
    ) -> Result<Option<State>, ReadError> {
        Ok(self.standing(roas, origin, route).await?.map(Standing::state))
    }

    /// Finds the standing of a route. `roas` must be a sweep of the ROA table, at an address inside the route.
    ///
    /// Returns `None` if no payload covers the route, but its ROAs would be below a trust anchor that the
    /// snapshot lacks.
    pub async fn standing(
        &mut self,
        roas: &Sweep,
        origin: u32,
        route: Range,
    ) -> Result<Option<Standing>, ReadError> {
        let length = length_of(route)?;
        self.known.retain(|known| known.prefix.covers(route) || route.covers(known.prefix));
        let mut best = None;
        for (prefix, rows) in roas.covering_by_range(route).rev() {
            let at = match self.known.iter().rposition(|known| known.prefix == prefix) {
                Some(at) => at,
                None => {
                    let authorizations = self.authorizations(rows, route).await?;
                    self.known.push(Authorised::new(prefix, authorizations));
                    self.known.len() - 1
                }
            };
            best = best.into_iter().chain(self.known[at].verdict(origin, length)).min();
            if best == Some(Verdict::Matched) {
                break;
            }
        }
        Ok((best.is_some() || !self.lacks_trust_anchor(route).await?).then(|| Standing::of(best)))
    }

    /// Reads the authorizations of rows that cover `route`. It fails rather than leave some out, since a
    /// verdict from the others could be the wrong one.
    async fn authorizations(
        &self,
        rows: &[(Range, Row)],
        route: Range,
    ) -> Result<Vec<Authorization>, ReadError> {
        let mut all = Vec::new();
        for &(prefix, ref row) in rows {
            all.extend(match stated(self.reader, row, prefix)? {
                Some(stated) => stated,
                None if self.reader.is_far_over_budget() => return Err(Unread::Roas(route).into()),
                None => decoded(self.reader, row, prefix).await?,
            });
        }
        Ok(all)
    }

    async fn lacks_trust_anchor(&self, route: Range) -> Result<bool, Error> {
        Ok(self.is_partial
            && !self.reader.covering_in(&TableId::OutsideTrustAnchors, route).await?.is_empty())
    }
}

fn length_of(route: Range) -> Result<u8, Error> {
    let inconsistent =
        || Error::inconsistent(Location::Root(TableId::Routes), "a prefix in the key of each route");
    route.prefix_length().ok_or_else(inconsistent)
}

/// Validates one route, whether or not it is announced. Refuses with 501 if the snapshot has no ROAs, or
/// none from the route's trust anchor, and with 422 if its ROAs take more blocks than a request may read.
pub async fn validity<S: Store>(
    reader: &Reader<'_, S>,
    origin: u32,
    route: Range,
) -> Result<Validity, Failure> {
    let validator = Validator::new(reader).ok_or_else(|| Failure::cannot_tell("it has no ROAs"))?;
    let length = length_of(route)?;
    let mut payloads = Vec::new();
    for rows in reader.covering(Class::Roa, route).await?.chunk_by(|(a, _), (b, _)| a == b) {
        let (prefix, _) = rows[0];
        payloads.extend(validator.authorizations(rows, route).await?.into_iter().map(|authorization| {
            CoveringPayload { prefix, authorization, verdict: Verdict::of(authorization, origin, length) }
        }));
    }
    if payloads.is_empty() && validator.lacks_trust_anchor(route).await? {
        return Err(Failure::cannot_tell(format_args!("it lacks the trust anchor that {route} lies below")));
    }
    payloads.sort_by_key(|CoveringPayload { prefix, authorization, .. }| {
        (Reverse(prefix.prefix_length()), authorization.max_length, authorization.origin)
    });
    payloads.dedup();
    Ok(Validity { payloads })
}
