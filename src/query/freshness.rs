//! The check of `health?max_age=2d&source=NAME`, by which a monitor learns that the data has grown old.

use http::StatusCode;

use super::{Parameters, Refusal};
use crate::snapshot::{Scope, Source};
use crate::text::{fold, quote};

/// Each suffix of an age, and its length in seconds.
const UNITS: [(char, i64); 4] = [('s', 1), ('m', 60), ('h', 3600), ('d', 86_400)];

/// How old a monitor allows the sources to be.
#[derive(Debug)]
pub struct Freshness {
    max_age_seconds: i64,
    /// The names of the sources to check. If there are none, all sources that have a date are checked.
    sources: Vec<String>,
}

impl Freshness {
    /// Parses `max_age` and any number of `source` parameters. Returns `None` if neither is given.
    pub(super) fn parse(parameters: &Parameters) -> Result<Option<Freshness>, Refusal> {
        let named = parameters.iter().filter(|(name, _)| *name == "source");
        let sources: Vec<String> = named.map(|(_, value)| value.to_owned()).collect();
        let Some(age) = parameters.get("max_age")? else {
            return if sources.is_empty() {
                Ok(None)
            } else {
                Err(Refusal::bad_request("source needs max_age."))
            };
        };
        let with_unit = UNITS.iter().find_map(|&(unit, seconds)| Some((age.strip_suffix(unit)?, seconds)));
        let (number, unit) = with_unit.unwrap_or((age, 1));
        let number: u32 = number.parse().map_err(|_| {
            Refusal::bad_request(format!(
                "{} is no age: give seconds, or the like of 90m, 2h or 3d.",
                quote(age)
            ))
        })?;
        Ok(Some(Freshness { max_age_seconds: i64::from(number) * unit, sources }))
    }

    /// Returns the names of the sources that are too old at `now`, in seconds since 1970. A source that was
    /// asked for by name also counts as too old if it is missing or has no date. Refuses with 501 if the
    /// host has no clock.
    pub fn stale<'a>(&'a self, sources: &'a [Source], now: Option<i64>) -> Result<Vec<&'a str>, Refusal> {
        let now =
            now.ok_or_else(|| Refusal::new(StatusCode::NOT_IMPLEMENTED, "This server has no clock."))?;
        let is_fresh = |source: &Source| {
            source.time.is_some_and(|time| now.saturating_sub(time) <= self.max_age_seconds)
        };
        if self.sources.is_empty() {
            // If no source has a date, all are stale. Otherwise the check could never fail.
            let has_dates = sources.iter().any(|source| source.time.is_some());
            let checked = sources.iter().filter(|source| source.time.is_some() || !has_dates);
            return Ok(checked.filter(|source| !is_fresh(source)).map(|source| &source.name[..]).collect());
        }
        // A BGP table's own date says nothing about an address family that came without one.
        let has_undated_family = |source: &Source| {
            source.parts.iter().any(|part| matches!(part.scope, Scope::Family(_)) && part.time.is_none())
        };
        let fresh = sources.iter().filter(|source| is_fresh(source) && !has_undated_family(source));
        let fresh: Vec<_> = fresh.map(|source| fold(&source.name)).collect();
        Ok(self.sources.iter().map(|name| &name[..]).filter(|name| !fresh.contains(&fold(name))).collect())
    }
}
