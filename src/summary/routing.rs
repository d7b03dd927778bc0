//! The part of a summary that comes from routes, AS names and the RPKI.
//!
//! A value's route is the longest prefix that covers it, among the routes that [can give it an
//! origin](crate::snapshot::RoutingCounts::may_be_origin). A private-use origin counts only if no public one
//! covers the value, as in a network like DN42. The prefix may have several origins: the summary shows the one
//! that most peers saw, or the lowest if they tie, and lists the others.

use std::cmp::Reverse;

use super::age::{Day, SharedDays, oldest};
use super::registration::member_text;
use crate::record::{AsName, Route};
use crate::resource::{Range, Space};
use crate::search::{Failure, State, Validator, whole_route};
use crate::snapshot::{Error, Reader, Row, Store, Sweep};

/// The most other origins that a summary lists. Anyone may register any number of them for a prefix.
const MAX_ORIGINS: usize = 100;

/// The kind of data that gave a prefix its origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OriginBasis {
    /// A BGP table has the route.
    Bgp,
    /// Only a route object has it. These count if the snapshot has no BGP table for the address family.
    Irr,
}

impl OriginBasis {
    /// Returns the value of the summary's `origin_basis` member.
    pub fn name(self) -> &'static str {
        match self {
            OriginBasis::Bgp => "bgp",
            OriginBasis::Irr => "irr",
        }
    }
}

/// The members of a summary that come from routing data. `None` means that the mirror does not know. The
/// summary of an AS number has only `asn` and its names.
#[derive(Debug, Default, PartialEq)]
pub struct RoutingFields {
    /// The longest routed prefix that covers the value.
    pub prefix: Option<String>,
    /// The prefix's main origin, or the AS number that was looked up.
    pub asn: Option<u32>,
    /// The prefix's other origins, from the lowest up.
    pub other_asns: Vec<u32>,
    /// The kind of data that `asn` was taken from.
    pub origin_basis: Option<OriginBasis>,
    /// The name of `asn`.
    pub as_name: Option<String>,
    /// The organisation that holds `asn`, if a list of AS names gives one. It is no member of a summary, but
    /// whois and the MMDB export show it.
    pub as_organisation: Option<String>,
    /// The country of `asn`. It is no member of a summary, but whois shows it after the name.
    pub as_country: Option<String>,
    /// The validity of the route from `asn` to `prefix`. It is unknown if the snapshot lacks the ROAs of the
    /// prefix's trust anchor, or too many cover the prefix.
    pub rpki: Option<State>,
    /// The day of the oldest source behind these fields.
    pub as_of: Option<Day>,
}

/// Finds the routes of the longest prefix that covers a value and can give it an origin, from the highest
/// origin down. Each comes with its row, whose block has the origin's name.
pub(super) async fn longest_routes<S: Store>(
    reader: &Reader<'_, S>,
    routes: &Sweep,
    value: Range,
) -> Result<Vec<(Route, Row)>, Error> {
    let (mut public, mut private) = (Vec::new(), Vec::new());
    let is_complete =
        |found: &[(Route, Row)], prefix| found.first().is_some_and(|(route, _)| route.prefix != prefix);
    for (prefix, row) in routes.covering(value).rev() {
        if is_complete(&public, *prefix) {
            break;
        }
        let (route, row) = whole_route(reader, row).await?;
        let found = if route.has_private_origin() { &mut private } else { &mut public };
        if reader.catalog.routing.may_be_origin(&route) && !is_complete(found, *prefix) {
            found.push((route, row));
        }
    }
    Ok(if public.is_empty() { private } else { public })
}

impl RoutingFields {
    /// Returns the fields that describe an AS itself, without a route.
    pub(super) fn of_as(number: u32, name: Option<AsName>, days: &SharedDays) -> RoutingFields {
        let as_of = days.as_names.filter(|_| name.as_ref().is_some_and(|name| !name.is_unlisted));
        let AsName { name, country, organisation, .. } = name.unwrap_or_default();
        RoutingFields {
            asn: Some(number),
            as_name: member_text(&name),
            as_organisation: member_text(&organisation),
            as_of,
            as_country: Some(country).filter(|country| !country.is_empty()),
            ..RoutingFields::default()
        }
    }

    /// Takes the fields from the result of [`longest_routes`]. The sweep `roas` must be at an address inside
    /// the routes' prefix, so that it has every ROA that covers them.
    pub(super) async fn of<S: Store>(
        reader: &Reader<'_, S>,
        space: Space,
        routes: &[(Route, Row)],
        roas: &Sweep,
        days: &SharedDays,
    ) -> Result<RoutingFields, Error> {
        let Some((route, row)) = routes
            .iter()
            .min_by_key(|(route, _)| (Reverse(route.peers), route.is_lesser_origin, route.origin))
        else {
            return Ok(RoutingFields { as_of: days.tables(space), ..RoutingFields::default() });
        };
        let others =
            routes.iter().rev().map(|(other, _)| other.origin).filter(|&other| other != route.origin);
        let rpki = rpki_state(reader, route, roas).await?;
        let of_as = RoutingFields::of_as(route.origin, row.origin_name(route.origin)?, days);
        Ok(RoutingFields {
            prefix: Some(route.prefix.prefix_text()),
            other_asns: others.take(MAX_ORIGINS).collect(),
            origin_basis: Some(if route.is_announced { OriginBasis::Bgp } else { OriginBasis::Irr }),
            rpki,
            as_of: oldest([
                days.route(route, reader.catalog),
                days.rpki.filter(|_| rpki.is_some()),
                of_as.as_of,
            ]),
            ..of_as
        })
    }
}

async fn rpki_state<S: Store>(
    reader: &Reader<'_, S>,
    route: &Route,
    roas: &Sweep,
) -> Result<Option<State>, Error> {
    let Some(mut validator) = Validator::new(reader) else { return Ok(None) };
    match validator.validate_by(roas.covering(route.prefix), route.origin, route.prefix).await {
        Ok(validity) => Ok(validity.map(|validity| validity.state())),
        // More ROAs cover the route than a request may read. The rest of the summary is still true.
        Err(Failure::Refused(_)) => Ok(None),
        Err(Failure::Snapshot(error)) => Err(error),
    }
}
