//! Parses a request for a page of routes: `api/v1/routes/VALUE`, with the parameters `rpki` and `cursor`.

use super::refusal::unknown;
use super::{Cursor, Parameters, Refusal, scope};
use crate::record::State;
use crate::resource::{Range, Space};
use crate::text::fold;

/// A request for one page of routes.
#[derive(Debug)]
pub struct RouteSearch {
    /// Whose routes are wanted.
    pub value: RoutesOf,
    /// The only RPKI state that is wanted, or `None` for all routes.
    pub state: Option<State>,
    /// Where to continue, or `None` for the first page.
    pub cursor: Option<Cursor>,
    /// The text that binds a cursor to this search; see [`scope`].
    pub scope: String,
}

/// The value of a search for routes.
#[derive(Debug)]
pub enum RoutesOf {
    /// The AS numbers that originate the routes, or the addresses that they cover or lie inside.
    Resource(Range),
    /// The folded handle of the holder inside whose networks the routes lie.
    Holder(String),
}

impl RouteSearch {
    /// Parses the decoded path after `routes/`, and the parameters.
    pub(super) fn parse(value: &str, parameters: &Parameters) -> Result<RouteSearch, Refusal> {
        let value = RoutesOf::parse(value)?;
        let state = |name: &str| {
            let state = State::ALL.into_iter().find(|state| state.name().eq_ignore_ascii_case(name));
            state.ok_or_else(|| unknown(name, "an RPKI state: use valid, invalid or not-found"))
        };
        let state = parameters.get("rpki")?.map(state).transpose()?;
        let scope = match &value {
            RoutesOf::Resource(range) => scope::of_routes(*range, state),
            RoutesOf::Holder(handle) => scope::of_holder_routes(handle, state),
        };
        let cursor = parameters.get("cursor")?.map(|text| Cursor::decode(text, &scope)).transpose()?;
        Ok(RouteSearch { value, state, cursor, scope })
    }

    /// Returns the AS number, if the search is for a single one.
    pub fn origin(&self) -> Option<u32> {
        let RoutesOf::Resource(range) = self.value else { return None };
        (range.space() == Space::Asn && range.span() == 0).then_some(range.first().value as u32)
    }
}

impl RoutesOf {
    /// Takes a value for a handle only if it does not look like numbers, so that a mistyped address or AS
    /// number gets an error that says what is wrong with it.
    fn parse(value: &str) -> Result<RoutesOf, Refusal> {
        let handle = fold(value.trim());
        let is_numeric = |part: &str| {
            let digits = part.trim().trim_start_matches(['a', 's', 'A', 'S']);
            digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
        };
        let has_digit = value.contains(|c: char| c.is_ascii_digit());
        let is_numbers = has_digit && value.split('-').all(is_numeric);
        if value.contains(':') || value.contains('.') && (is_numbers || value.contains('/')) {
            return Ok(RoutesOf::Resource(Range::parse_ip(value)?));
        }
        match Range::parse_asns(value) {
            Ok(range) => Ok(RoutesOf::Resource(range)),
            Err(_) if !is_numbers && !handle.is_empty() => Ok(RoutesOf::Holder(handle)),
            Err(_) => Err(unknown(value, "an AS number, a prefix, an address or a holder's handle")),
        }
    }
}
