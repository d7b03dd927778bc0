//! Route origin validation (RFC 6811), as both a build and a request do it.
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

use std::cmp::Reverse;

use super::Authorization;
use crate::resource::Range;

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
    /// Every state, in the order of answers.
    pub const ALL: [State; 3] = [State::Valid, State::Invalid, State::NotFound];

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
/// `TooLong`, because Routinator looks at the length first. The least verdict decides a route's standing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// The payload allows the route.
    Matched,
    /// The length is allowed, but the payload is for another AS, or for AS0.
    OtherOrigin,
    /// The route is longer than the payload's maximum length.
    TooLong,
}

impl Verdict {
    /// Judges a route of this origin and prefix length by a payload that covers it.
    pub fn of(authorization: Authorization, origin: u32, length: u8) -> Verdict {
        if authorization.max_length < length {
            Verdict::TooLong
        } else if authorization.origin != origin || origin == 0 {
            // RFC 6811, 2: no route matches a payload for AS0.
            Verdict::OtherOrigin
        } else {
            Verdict::Matched
        }
    }
}

/// The state of a route, and for an invalid one the reason.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// A payload matches the route.
    Valid,
    /// No payload matches, but one allows the route's length for another AS.
    InvalidAs,
    /// The route is longer than any covering payload allows.
    InvalidLength,
    /// No payload covers the route.
    NotFound,
}

impl Standing {
    /// Returns the standing that follows from the least verdict of the covering payloads, if there are any.
    pub fn of(least: Option<Verdict>) -> Standing {
        match least {
            Some(Verdict::Matched) => Standing::Valid,
            Some(Verdict::OtherOrigin) => Standing::InvalidAs,
            Some(Verdict::TooLong) => Standing::InvalidLength,
            None => Standing::NotFound,
        }
    }

    /// Returns the state without the reason.
    pub fn state(self) -> State {
        match self {
            Standing::Valid => State::Valid,
            Standing::InvalidAs | Standing::InvalidLength => State::Invalid,
            Standing::NotFound => State::NotFound,
        }
    }

    /// Returns the member `reason` of an invalid route, in Routinator's words.
    pub fn reason(self) -> Option<&'static str> {
        match self {
            Standing::InvalidAs => Some("as"),
            Standing::InvalidLength => Some("length"),
            Standing::Valid | Standing::NotFound => None,
        }
    }
}

/// All that the ROAs authorise on one prefix, arranged so that judging a route does not visit each payload.
pub struct Authorised {
    /// The prefix of the payloads.
    pub prefix: Range,
    /// The authorizations, sorted by origin and then from the greatest maximum length down.
    authorizations: Vec<Authorization>,
    /// One of those with the greatest maximum length.
    longest: Option<Authorization>,
}

impl Authorised {
    /// Takes the authorizations of a prefix, in any order.
    pub fn new(prefix: Range, mut authorizations: Vec<Authorization>) -> Authorised {
        authorizations.sort_unstable_by_key(|each| (each.origin, Reverse(each.max_length)));
        let longest = authorizations.iter().copied().max_by_key(|each| each.max_length);
        Authorised { prefix, authorizations, longest }
    }

    /// Returns the least verdict of the payloads on a route inside the prefix, or `None` if there are none.
    pub fn verdict(&self, origin: u32, length: u8) -> Option<Verdict> {
        let own = self.authorizations.get(self.authorizations.partition_point(|other| other.origin < origin));
        own.into_iter().chain(&self.longest).map(|&each| Verdict::of(each, origin, length)).min()
    }
}
