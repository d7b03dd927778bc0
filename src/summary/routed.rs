//! The half of a summary that routing gives.

use std::cmp::Reverse;

use super::registered::short;
use crate::record::{AsName, Route};
use crate::resource::Range;
use crate::search::{Failure, Validator, whole_route};
use crate::snapshot::{Error, Reader, Row, Store, Sweep};

/// Anyone may register any number of origins for a prefix.
const MAX_ORIGINS: usize = 100;

/// An empty text is unknown.
#[derive(Debug, Default, PartialEq)]
pub struct RoutingFields {
    pub prefix: String,
    pub asn: Option<u32>,
    /// From the lowest.
    pub other_asns: Vec<u32>,
    pub origin_basis: &'static str,
    pub as_name: String,
    /// No member: whois shows it as a part of the name.
    pub as_country: String,
    pub rpki: &'static str,
}

/// The routes of the longest prefix that covers a value and can give it an origin.
pub(super) async fn origins<S: Store>(
    reader: &Reader<'_, S>,
    routes: &Sweep,
    value: Range,
) -> Result<Vec<(Route, Row)>, Error> {
    let mut found: Vec<(Route, Row)> = Vec::new();
    for (prefix, row) in routes.covering(value).rev() {
        if found.first().is_some_and(|(route, _)| route.prefix != *prefix) {
            break;
        }
        let whole = whole_route(reader, row).await?;
        if reader.catalog.routing.may_be_origin(&whole.0) {
            found.push(whole);
        }
    }
    Ok(found)
}

impl RoutingFields {
    pub(super) fn of_as(number: u32, name: Option<AsName>) -> RoutingFields {
        let AsName { name, country, .. } = name.unwrap_or_default();
        RoutingFields {
            asn: Some(number),
            as_name: short(&name),
            as_country: country,
            ..RoutingFields::default()
        }
    }

    /// `origins` have one prefix, and `roas` stands inside it.
    pub(super) async fn of<S: Store>(
        reader: &Reader<'_, S>,
        origins: &[(Route, Row)],
        roas: &Sweep,
    ) -> Result<RoutingFields, Error> {
        let Some((route, row)) = origins.iter().min_by_key(|(route, _)| (Reverse(route.peers), route.origin))
        else {
            return Ok(RoutingFields::default());
        };
        let others =
            origins.iter().rev().map(|(other, _)| other.origin).filter(|&other| other != route.origin);
        Ok(RoutingFields {
            prefix: route.prefix.prefix_text(),
            other_asns: others.take(MAX_ORIGINS).collect(),
            origin_basis: if route.is_announced { "bgp" } else { "irr" },
            rpki: rpki_state(reader, route, roas).await?,
            ..RoutingFields::of_as(route.origin, row.origin_name(route.origin)?)
        })
    }
}

async fn rpki_state<S: Store>(
    reader: &Reader<'_, S>,
    route: &Route,
    roas: &Sweep,
) -> Result<&'static str, Error> {
    let Some(mut validator) = Validator::new(reader) else { return Ok("") };
    match validator.validate_by(roas.covering(route.prefix), route.origin, route.prefix).await {
        Ok(validity) => Ok(validity.state().name()),
        // More ROAs than a request can read leave the state unknown, and the rest true.
        Err(Failure::Refused(_)) => Ok(""),
        Err(Failure::Snapshot(error)) => Err(error),
    }
}
