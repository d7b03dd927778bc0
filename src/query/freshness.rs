//! How old a monitor allows the sources to be.

use http::StatusCode;

use super::{Parameters, Refusal};
use crate::snapshot::Source;
use crate::text::{fold, quote};

const UNITS: [(char, i64); 4] = [('s', 1), ('m', 60), ('h', 3600), ('d', 86_400)];

#[derive(Debug)]
pub struct Freshness {
    max_age_seconds: i64,
    /// Empty for all that have a date.
    sources: Vec<String>,
}

impl Freshness {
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

    /// The sources that are too old. One that was asked for by name is so unless it is there, with a date.
    pub fn stale<'a>(&'a self, sources: &'a [Source], now: Option<i64>) -> Result<Vec<&'a str>, Refusal> {
        let now =
            now.ok_or_else(|| Refusal::new(StatusCode::NOT_IMPLEMENTED, "This server has no clock."))?;
        let is_fresh =
            |it: &Source| it.time.is_some_and(|time| now.saturating_sub(time) <= self.max_age_seconds);
        if self.sources.is_empty() {
            // Without any date, the check could never fail.
            let has_dates = sources.iter().any(|it| it.time.is_some());
            let checked = sources.iter().filter(|it| it.time.is_some() || !has_dates);
            return Ok(checked.filter(|it| !is_fresh(it)).map(|it| &it.name[..]).collect());
        }
        let fresh: Vec<_> = sources.iter().filter(|it| is_fresh(it)).map(|it| fold(&it.name)).collect();
        Ok(self.sources.iter().map(|name| &name[..]).filter(|name| !fresh.contains(&fold(name))).collect())
    }
}
