//! Route origin validation (RFC 6811).
//!
//! A payload is a prefix, a maximum length and an origin. It *covers* a route if its prefix is the route's
//! or a shorter one around it. It *matches* the route if, besides, the route is no longer than the maximum
//! length and has the same origin. A route is valid if any payload matches it, invalid if some cover it but
//! none matches, and not found if none covers it.
//!
//! With the one payload 2001:db8::/32, maximum length 40, AS64496:
//!
//! | Route | [`Verdict`] | [`State`] |
//! | --- | --- | --- |
//! | 2001:db8::/36 from AS64496 | `Matched` | `Valid` |
//! | 2001:db8::/36 from AS64497 | `OtherOrigin` | `Invalid` |
//! | 2001:db8::/48 from any AS | `TooLong` | `Invalid` |
//! | 2001:db8::/31 from any AS | none | `NotFound` |
//!
//! A [`Validator`] gives each covering payload its verdict, and returns them as a [`Validity`]. This is
//! done for each request and never stored, so that a new RPKI export leaves the route tables as they are.

use std::cmp::Reverse;

use super::authorizations::Authorizations;
use super::failure::Failure;
use crate::query::Refusal;
use crate::record::{Authorization, Class};
use crate::resource::Range;
use crate::snapshot::{Error, Location, Reader, Row, Store, TableId};

/// The blocks that the ROAs of one route may take beyond the read budget. A validation cannot pause.
const MAX_BLOCKS_OVER_BUDGET: u32 = 20;

/// The validation state of a route (RFC 6811, 2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// At least one payload matches the route.
    Valid,
    /// At least one payload covers the route, but none matches it.
    Invalid,
    /// No payload covers the route.
    NotFound,
}

impl State {
    /// Returns the word for the state in answers, which is also Routinator's.
    pub fn name(self) -> &'static str {
        match self {
            State::Valid => "valid",
            State::Invalid => "invalid",
            State::NotFound => "not-found",
        }
    }
}

/// How one covering payload relates to a route. A payload that fails on both length and origin is
/// `TooLong`, because Routinator looks at the length first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The payload allows the route.
    Matched,
    /// The length is allowed, but the payload is for another AS, or for AS0.
    OtherOrigin,
    /// The route is longer than the payload's maximum length.
    TooLong,
}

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

    /// Returns the route's state, which follows from the verdicts.
    pub fn state(&self) -> State {
        match self.with(Verdict::Matched).next() {
            Some(_) => State::Valid,
            None if self.payloads.is_empty() => State::NotFound,
            None => State::Invalid,
        }
    }
}

/// A validator of routes against one generation's ROAs. Reusing it saves decoding a ROA again.
pub struct Validator<'a, S> {
    reader: &'a Reader<'a, S>,
    authorizations: Authorizations<'a, S>,
    /// Whether the snapshot is known to lack some trust anchors.
    is_partial: bool,
}

impl<'a, S: Store> Validator<'a, S> {
    /// Returns `None` if the snapshot has no ROAs, since every route would then look as if the RPKI had
    /// nothing on it.
    pub fn new(reader: &'a Reader<'a, S>) -> Option<Self> {
        (reader.catalog.count(Class::Roa) > 0).then(|| Validator {
            reader,
            authorizations: Authorizations::new(reader),
            is_partial: reader.catalog.has_rows_in(&TableId::OutsideTrustAnchors),
        })
    }

    /// Reads the leaves of the ROA table for several routes side by side, ahead of validating them.
    pub(super) async fn prefetch(&self, prefixes: impl Iterator<Item = Range>) -> Result<(), Error> {
        let keys: Vec<Vec<u8>> = prefixes.map(|prefix| prefix.first().key_after()).collect();
        self.reader.prefetch(&TableId::Records(Class::Roa), &keys).await
    }

    /// Finds the payloads that cover a route, and validates it against them.
    pub(super) async fn validate(&mut self, origin: u32, route: Range) -> Result<Option<Validity>, Failure> {
        self.validate_by(self.reader.covering(Class::Roa, route).await?.iter(), origin, route).await
    }

    /// Validates a route against `rows`, which must be all rows of the ROA table that cover it. Refuses
    /// with 422 if their ROAs take more blocks than a request may read.
    ///
    /// Returns `None` if no payload covers the route, but its ROAs would be below a trust anchor that the
    /// snapshot lacks.
    pub async fn validate_by(
        &mut self,
        rows: impl Iterator<Item = &(Range, Row)>,
        origin: u32,
        route: Range,
    ) -> Result<Option<Validity>, Failure> {
        let length = route.prefix_length().ok_or_else(|| {
            Error::inconsistent(Location::Root(TableId::Routes), "a prefix in the key of each route")
        })?;
        let mut covering = Vec::new();
        for &(prefix, ref row) in rows {
            // A verdict from some of the payloads could be the wrong one.
            if self.reader.blocks_over_budget() > MAX_BLOCKS_OVER_BUDGET {
                let reason = format!("The ROAs that cover {route} are more than one request can read.");
                return Err(Failure::Refused(Refusal::unprocessable(reason)));
            }
            for authorization in self.authorizations.of(row, prefix).await? {
                let verdict = match authorization {
                    Authorization { max_length, .. } if max_length < length => Verdict::TooLong,
                    // RFC 6811, 2: no route matches a payload for AS0.
                    _ if authorization.origin != origin || origin == 0 => Verdict::OtherOrigin,
                    _ => Verdict::Matched,
                };
                covering.push(CoveringPayload { prefix, authorization, verdict });
            }
        }
        let outside = &TableId::OutsideTrustAnchors;
        if covering.is_empty()
            && self.is_partial
            && !self.reader.covering_in(outside, route).await?.is_empty()
        {
            return Ok(None);
        }
        covering.sort_by_key(|payload| {
            (
                Reverse(payload.prefix.prefix_length()),
                payload.authorization.max_length,
                payload.authorization.origin,
            )
        });
        covering.dedup();
        Ok(Some(Validity { payloads: covering }))
    }
}

/// Validates one route, whether or not it is announced. Refuses with 501 if the snapshot has no ROAs, or
/// none from the route's trust anchor.
pub async fn validity<S: Store>(
    reader: &Reader<'_, S>,
    origin: u32,
    route: Range,
) -> Result<Validity, Failure> {
    let mut validator = Validator::new(reader).ok_or_else(|| Failure::cannot_tell("it has no ROAs"))?;
    let validity = validator.validate(origin, route).await?;
    validity.ok_or_else(|| {
        Failure::cannot_tell(format_args!("it lacks the trust anchor that {route} lies below"))
    })
}
