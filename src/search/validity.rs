//! Route origin validation (RFC 6811). It is worked out for each request, so that a new RPKI export
//! leaves the route tables as they are.

use std::cmp::Reverse;

use super::authorizations::Authorizations;
use super::failure::Failure;
use crate::query::Refusal;
use crate::record::{Authorization, Class};
use crate::resource::Range;
use crate::snapshot::{Error, Location, Reader, Row, Store, TableId};

/// Blocks past a search's allowance that one prefix's ROAs may take.
const OVERDRAFT: u32 = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Valid,
    Invalid,
    NotFound,
}

impl State {
    pub fn name(self) -> &'static str {
        match self {
            State::Valid => "valid",
            State::Invalid => "invalid",
            State::NotFound => "not-found",
        }
    }
}

/// How a covering payload stands to a route. Routinator looks at the length first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Matched,
    OtherOrigin,
    TooLong,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Covering {
    pub prefix: Range,
    pub authorization: Authorization,
    pub verdict: Verdict,
}

/// The distinct payloads that cover a route, from the longest prefix to the shortest.
#[derive(Debug)]
pub struct Validity(pub Vec<Covering>);

impl Validity {
    pub fn with(&self, verdict: Verdict) -> impl Iterator<Item = &Covering> {
        self.0.iter().filter(move |it| it.verdict == verdict)
    }

    pub fn state(&self) -> State {
        match self.with(Verdict::Matched).next() {
            Some(_) => State::Valid,
            None if self.0.is_empty() => State::NotFound,
            None => State::Invalid,
        }
    }
}

pub struct Validator<'a, S> {
    reader: &'a Reader<'a, S>,
    authorizations: Authorizations<'a, S>,
}

impl<'a, S: Store> Validator<'a, S> {
    /// `None` without ROAs, where every route would look as if the RPKI had nothing on it.
    pub fn new(reader: &'a Reader<'a, S>) -> Option<Self> {
        (reader.catalog.count(Class::Roa) > 0)
            .then(|| Validator { reader, authorizations: Authorizations::new(reader) })
    }

    pub(super) async fn prefetch(&self, prefixes: impl Iterator<Item = Range>) -> Result<(), Error> {
        let keys: Vec<Vec<u8>> = prefixes.map(|prefix| prefix.first().key_after()).collect();
        self.reader.prefetch(&TableId::Records(Class::Roa), &keys).await
    }

    pub(super) async fn validate(&mut self, origin: u32, route: Range) -> Result<Validity, Failure> {
        self.validate_by(self.reader.covering(Class::Roa, route).await?.iter(), origin, route).await
    }

    /// `rows` are those of the ROA table that cover the route.
    pub async fn validate_by(
        &mut self,
        rows: impl Iterator<Item = &(Range, Row)>,
        origin: u32,
        route: Range,
    ) -> Result<Validity, Failure> {
        let length = route.prefix_length().ok_or_else(|| {
            Error::inconsistent(Location::Root(TableId::Routes), "a prefix in the key of each route")
        })?;
        let mut covering = Vec::new();
        for &(prefix, ref row) in rows {
            // A verdict from some of the payloads could be the wrong one.
            if self.reader.blocks_over_budget() > OVERDRAFT {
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
                covering.push(Covering { prefix, authorization, verdict });
            }
        }
        covering.sort_by_key(|it| {
            (Reverse(it.prefix.prefix_length()), it.authorization.max_length, it.authorization.origin)
        });
        covering.dedup();
        Ok(Validity(covering))
    }
}

pub async fn validity<S: Store>(
    reader: &Reader<'_, S>,
    origin: u32,
    route: Range,
) -> Result<Validity, Failure> {
    let mut validator = Validator::new(reader).ok_or_else(|| Failure::cannot_tell("it has no ROAs"))?;
    validator.validate(origin, route).await
}
