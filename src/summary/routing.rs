//! The part of a summary that comes from routes, AS names and the RPKI.
//!
//! A value's route is the longest prefix that covers it, among the routes that [can give it an
//! origin](crate::snapshot::RoutingCounts::may_be_origin). A private-use origin counts only if no public one
//! covers the value, as in a network like DN42. The prefix may have several origins: the summary shows the one
//! that most peers saw, or the lowest if they tie, and lists the others.
//!
//! A prefix may have thousands of routes, and thousands of networks and longer prefixes inside it. So a
//! [`RouteFinder`] reads the routes of a prefix once, and keeps the result until it has left that prefix.

use std::sync::Arc;

use super::age::{Day, SharedDays, oldest};
use super::registration::member_text;
use crate::record::{AsName, Route};
use crate::resource::Range;
use crate::search::{ReadError, State, Unread, Validator, whole_route};
use crate::snapshot::{Mask, Reader, Row, Store, Sweep};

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
    /// prefix's trust anchor.
    pub rpki: Option<State>,
    /// The day of the oldest source behind these fields.
    pub as_of: Option<Day>,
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
}

/// The two kinds of origin, which are ranked separately.
#[derive(Clone, Copy, PartialEq)]
enum OriginKind {
    Public,
    PrivateUse,
}

/// What the origins of one kind make of a prefix.
struct Examined {
    prefix: Range,
    kind: OriginKind,
    /// This is `None` if none of those routes can give an address its origin.
    fields: Option<Arc<RoutingFields>>,
}

/// The origins of one kind that a prefix has.
struct Origins<'r> {
    /// The row of the main origin's route.
    main: &'r Row,
    /// The lowest origins, in order. The main one may be among them.
    lowest: Vec<u32>,
}

/// Finds the routing fields of one range of addresses after another.
pub(super) struct RouteFinder<'a, S> {
    reader: &'a Reader<'a, S>,
    validator: Option<Validator<'a, S>>,
    /// The prefixes that hold the first address of the last value, as far as they have been needed.
    examined: Vec<Examined>,
}

impl<'a, S: Store> RouteFinder<'a, S> {
    /// Creates a finder that has read nothing yet.
    pub fn new(reader: &'a Reader<'a, S>) -> Self {
        RouteFinder { reader, validator: Validator::new(reader), examined: Vec::new() }
    }

    /// Returns the fields of a value's route, or `None` if it has none. Both sweeps must
    /// [reach](Sweep::reaches) the value's first address.
    pub async fn find(
        &mut self,
        value: Range,
        routes: &mut Sweep,
        roas: &mut Sweep,
        days: &SharedDays,
    ) -> Result<Option<Arc<RoutingFields>>, ReadError> {
        let point = value.first();
        routes.advance(point)?;
        self.examined.retain(|known| known.prefix.first() <= point && point <= known.prefix.last());
        for kind in [OriginKind::Public, OriginKind::PrivateUse] {
            for (prefix, rows) in routes.covering_by_range(value).rev() {
                let known = self.examined.iter().rfind(|known| known.prefix == prefix && known.kind == kind);
                let mut fields = known.and_then(|known| known.fields.clone());
                if known.is_none() {
                    if let Some(origins) = self.origins(rows, kind).await? {
                        // A ROA that covers the route covers this address too. That is why the ROAs' leaf
                        // could be read in the same round trip as the route's.
                        roas.advance(point)?;
                        fields = Some(Arc::new(self.fields(origins, roas, days).await?));
                    }
                    self.examined.push(Examined { prefix, kind, fields: fields.clone() });
                }
                if fields.is_some() {
                    return Ok(fields);
                }
            }
        }
        Ok(None)
    }

    /// Ranks the routes of one prefix whose origins are of one kind. It keeps no leaf that it reads.
    async fn origins<'r>(
        &self,
        rows: &'r [(Range, Row)],
        kind: OriginKind,
    ) -> Result<Option<Origins<'r>>, ReadError> {
        let counts = &self.reader.catalog.routing;
        let (mut main, mut lowest) = (None::<(Route, &Row)>, Vec::new());
        for (prefix, row) in rows.iter().filter(|(_, row)| !row.mask().meets(Mask::NO_ORIGIN)) {
            let mut route = row.route()?;
            if route.has_private_origin() != (kind == OriginKind::PrivateUse) {
                continue;
            }
            let is_other = row.mask().meets(Mask::OTHER_ORIGIN);
            // Without a BGP table, a route's key says all that decides its rank.
            if !is_other && row.value().is_empty() && counts.has_announced(prefix.space()) {
                if self.reader.is_far_over_budget() {
                    return Err(Unread::Routes(*prefix).into());
                }
                (route, _) = whole_route(self.reader, row).await?;
            }
            if !is_other && !counts.may_be_origin(&route) {
                continue;
            }
            if lowest.len() <= MAX_ORIGINS {
                lowest.push(route.origin);
            }
            if !is_other && main.as_ref().is_none_or(|(main, _)| route.rank() < main.rank()) {
                main = Some((route, row));
            }
        }
        Ok(main.map(|(_, main)| Origins { main, lowest }))
    }

    /// Makes the fields of a prefix. The sweep `roas` must be at an address inside it.
    async fn fields(
        &mut self,
        Origins { main, lowest: mut other_asns }: Origins<'_>,
        roas: &Sweep,
        days: &SharedDays,
    ) -> Result<RoutingFields, ReadError> {
        let (route, row) = whole_route(self.reader, main).await?;
        other_asns.retain(|&other| other != route.origin);
        other_asns.truncate(MAX_ORIGINS);
        let rpki = match &mut self.validator {
            Some(validator) => validator.state(roas, route.origin, route.prefix).await?,
            None => None,
        };
        let of_as = RoutingFields::of_as(route.origin, row.origin_name(route.origin)?, days);
        Ok(RoutingFields {
            prefix: Some(route.prefix.prefix_text()),
            other_asns,
            origin_basis: Some(if route.is_announced { OriginBasis::Bgp } else { OriginBasis::Irr }),
            rpki,
            as_of: oldest([
                days.route(&route, self.reader.catalog),
                days.rpki.filter(|_| rpki.is_some()),
                of_as.as_of,
            ]),
            ..of_as
        })
    }
}
