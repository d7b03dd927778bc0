//! Finds the summaries of one value after another.
//!
//! A [`Summariser`] keeps a [`Sweep`] in each table that it needs, which holds the rows that cover the last
//! value. Values may come in any order, but sorted ones are fastest: the sweeps then only step forward, and
//! read each leaf once. Neighbouring values mostly find the same network and the same route, so the fields
//! made from those are cached, and shared between their summaries.

use std::sync::Arc;

use futures_util::future::{try_join_all, try_join3};

use super::age::SharedDays;
use super::authority::{CachedBootstrap, Server};
use super::members::Summary;
use super::registration::RegistrationFields;
use super::routing::{RoutingFields, longest_routes};
use super::status::{Status, listing};
use crate::record::{AsName, Class, Record, Undelegated, UndelegatedReason, asn_key};
use crate::resource::{Point, Range, Space};
use crate::snapshot::{Error, Mask, Reader, Row, Store, Sweep, TableId};

/// A cursor over one generation that finds the summaries of values.
pub struct Summariser<'a, S> {
    reader: &'a Reader<'a, S>,
    networks: Sweep,
    autnums: Sweep,
    routes: Sweep,
    roas: Sweep,
    undelegated: Sweep,
    /// Whether the snapshot has any undelegated ranges. Those of earlier releases lack even the table.
    has_undelegated: bool,
    days: SharedDays,
    last_registration: CachedRegistration,
    last_routing: CachedRouting,
    last_bootstrap: CachedBootstrap,
}

/// The registration fields of the last value, which serve every value that finds the same object and the same
/// undelegated range.
#[derive(Default)]
struct CachedRegistration {
    /// Whether the fields are those of an AS number, which no address may reuse.
    is_of_an_as: bool,
    /// The range of the network or autnum, or `None` if none covers the value.
    range: Option<Range>,
    /// The undelegated range that covers the value.
    listed_range: Option<Range>,
    fields: Arc<RegistrationFields>,
    server: Server,
    /// Whether the value has a special purpose that gives it no meaning on the Internet.
    is_local: bool,
}

/// The routing fields of the last address or prefix, which serve every value that finds the same route.
#[derive(Default)]
struct CachedRouting {
    /// The address family whose routes were searched, or `None` if none were.
    space: Option<Space>,
    /// The prefix of the route, or `None` if no route covers the value.
    prefix: Option<Range>,
    fields: Arc<RoutingFields>,
}

impl<'a, S: Store> Summariser<'a, S> {
    /// Creates a summariser. Nothing is read until the first value is asked for.
    pub fn new(reader: &'a Reader<'a, S>) -> Self {
        Summariser {
            reader,
            networks: Sweep::new(TableId::Records(Class::Network)),
            autnums: Sweep::new(TableId::Records(Class::Autnum)),
            routes: Sweep::new(TableId::Routes),
            roas: Sweep::new(TableId::Records(Class::Roa)),
            undelegated: Sweep::new(TableId::Undelegated),
            has_undelegated: reader.catalog.has_rows_in(&TableId::Undelegated),
            days: SharedDays::of(reader.catalog),
            last_registration: CachedRegistration::default(),
            last_routing: CachedRouting::default(),
            last_bootstrap: CachedBootstrap::default(),
        }
    }

    /// Finds the summary of a range of addresses, or of one AS number.
    pub async fn summary(&mut self, value: Range) -> Result<Summary, Error> {
        let routing = match value.space() {
            Space::Asn => Arc::new(self.look_up_as(value).await?),
            Space::V4 | Space::V6 => self.look_up_addresses(value).await?,
        };
        Ok(Summary {
            value,
            registration: self.last_registration.fields.clone(),
            routing,
            server: self.server(value),
        })
    }

    /// Finds the summary of each value, in the order given. A value takes no search if it lies in the run of
    /// addresses that share their members with the address before it.
    pub async fn each(&mut self, values: &[Range]) -> Result<Vec<Summary>, Error> {
        let mut found = Vec::<Summary>::with_capacity(values.len());
        // The run of addresses that have the same members as the last value that was searched for.
        let mut run = None::<Range>;
        for &value in values {
            match found.last().filter(|_| run.is_some_and(|run| run.covers(value))) {
                Some(Summary { registration, routing, .. }) => {
                    let (registration, routing) = (registration.clone(), routing.clone());
                    found.push(Summary { value, registration, routing, server: self.server(value) });
                }
                None => {
                    found.push(self.summary(value).await?);
                    let is_address = value.span() == 0 && value.space() != Space::Asn;
                    run = Range::between(value.first(), self.unchanged_until(value.first()))
                        .filter(|_| is_address);
                }
            }
        }
        Ok(found)
    }

    /// Returns the end of the run of addresses that are sure to have the same shared members as
    /// `address`, which must be the value that was last summarised.
    pub fn unchanged_until(&self, address: Point) -> Point {
        let end = Point { value: address.space.highest(), ..address };
        let routes = Some(&self.routes).filter(|_| self.last_routing.space.is_some());
        [&self.networks, &self.undelegated]
            .into_iter()
            .chain(routes)
            .filter_map(Sweep::unchanged_until)
            .fold(end, Point::min)
    }

    /// Brings the leaves of several values into the cache. All tables are read side by side, so they share
    /// their round trips.
    pub(super) async fn prefetch(&self, values: &[Range]) -> Result<(), Error> {
        let routing = self.reader.catalog.routing;
        let leaves = async |table: &TableId, is_needed_for: &dyn Fn(Space) -> bool| {
            let key = |value: &Range| match table {
                TableId::AsNames => asn_key(value.first().value as u32),
                _ => value.first().key_after(),
            };
            let keys: Vec<Vec<u8>> =
                values.iter().filter(|value| is_needed_for(value.space())).map(key).collect();
            match keys.is_empty() {
                true => Ok(()),
                false => self.reader.prefetch(table, &keys).await,
            }
        };
        let is_routed = |space| space != Space::Asn && routing.has_routes(space);
        let tables: [(&TableId, &dyn Fn(Space) -> bool); 6] = [
            (self.undelegated.table(), &|_| self.has_undelegated),
            (self.networks.table(), &|space| space != Space::Asn),
            (self.routes.table(), &is_routed),
            (self.roas.table(), &is_routed),
            (self.autnums.table(), &|space| space == Space::Asn),
            (&TableId::AsNames, &|space| space == Space::Asn && routing.as_names > 0),
        ];
        try_join_all(tables.map(|(table, is_needed_for)| leaves(table, is_needed_for))).await.map(drop)
    }

    /// Updates the cached registration fields for a range of addresses, and returns its routing fields.
    async fn look_up_addresses(&mut self, value: Range) -> Result<Arc<RoutingFields>, Error> {
        let (reader, point) = (self.reader, value.first());
        let is_routed = reader.catalog.routing.has_routes(value.space());
        let needed = [true, self.has_undelegated, is_routed, is_routed];
        let mut sweeps = [&mut self.networks, &mut self.undelegated, &mut self.routes, &mut self.roas];
        if sweeps.iter().zip(needed).any(|(sweep, is_needed)| is_needed && !sweep.reaches(point)) {
            let behind = sweeps.iter_mut().zip(needed).filter(|&(_, is_needed)| is_needed);
            try_join_all(behind.map(|(sweep, _)| sweep.enter(reader, point))).await?;
        }
        self.networks.advance(point)?;
        self.undelegated.advance(point)?;
        let range = smallest_covering(&self.networks, value).map(|(range, _)| *range);
        let listed = listing(&self.undelegated, value)?;
        let cached = &self.last_registration;
        if cached.is_of_an_as
            || range != cached.range
            || listed.as_ref().map(|listed| listed.range) != cached.listed_range
        {
            (self.last_registration, _) = self.registration_of(value, listed).await?;
        }

        // A route to private space has leaked, and says nothing about the host that a log means by it.
        let is_routed = is_routed && !self.last_registration.is_local;
        let mut routes = Vec::new();
        if is_routed {
            self.routes.advance(point)?;
            routes = longest_routes(reader, &self.routes, value).await?;
        }
        let (space, prefix) =
            (is_routed.then_some(value.space()), routes.first().map(|(route, _)| route.prefix));
        if (space, prefix) != (self.last_routing.space, self.last_routing.prefix) {
            let mut fields = RoutingFields::default();
            if is_routed {
                // A ROA that covers the route covers this address too. That is why the ROAs' leaf could be read
                // in the same round trip as the route's.
                self.roas.advance(point)?;
                fields = RoutingFields::of(reader, value.space(), &routes, &self.roas, &self.days).await?;
            }
            self.last_routing = CachedRouting { space, prefix, fields: Arc::new(fields) };
        }
        Ok(self.last_routing.fields.clone())
    }

    /// Updates the cached registration fields for an AS number, and returns its routing fields.
    async fn look_up_as(&mut self, value: Range) -> Result<RoutingFields, Error> {
        let (reader, point, number) = (self.reader, value.first(), value.first().value as u32);
        let listed_name = async {
            if reader.catalog.routing.as_names == 0 {
                return Ok(None);
            }
            let row = reader.get(&TableId::AsNames, &asn_key(number)).await?;
            row.map(|row| row.as_name()).transpose()
        };
        let undelegated =
            async { if self.has_undelegated { self.undelegated.enter(reader, point).await } else { Ok(()) } };
        let (listed_name, (), ()) =
            try_join3(listed_name, self.autnums.enter(reader, point), undelegated).await?;
        self.autnums.advance(point)?;
        self.undelegated.advance(point)?;
        let (mut registration, autnum) =
            self.registration_of(value, listing(&self.undelegated, value)?).await?;
        let name = AsName::choose(number, autnum.as_ref(), listed_name);
        if let Some((fields, name)) = Arc::get_mut(&mut registration.fields).zip(name.as_ref()) {
            fields.prefer_own_name(name);
        }
        self.last_registration = registration;
        Ok(RoutingFields::of_as(number, name, &self.days))
    }

    /// Finds the smallest covering object, and returns the value's registration fields and that object's record.
    /// `listed` is the undelegated range that covers the value.
    async fn registration_of(
        &self,
        value: Range,
        listed: Option<Undelegated>,
    ) -> Result<(CachedRegistration, Option<Record>), Error> {
        let (reader, catalog, class) = (self.reader, self.reader.catalog, Class::of(value));
        let sweep = if class == Class::Autnum { &self.autnums } else { &self.networks };
        let found = smallest_covering(sweep, value);
        let object = match found {
            Some((_, row)) => Some(reader.object(class, row).await?),
            None => None,
        };
        let record = object.as_ref().map(|object| &object.record);
        let status = Status::of(record, listed.as_ref(), catalog);
        let mut fields = RegistrationFields::of_status(status, listed.as_ref(), catalog);
        if let Some(((range, row), object)) = found.zip(object.as_ref()) {
            let ancestors = sweep.covering(*range).filter(|(_, other)| other.key() != row.key());
            fields.add_object(reader, row, object, ancestors, &self.days).await?;
        }
        let is_local = status == Some(Status::SpecialPurpose)
            && listed.as_ref().is_some_and(|listed| listed.reason == UndelegatedReason::LocalUse);
        let registration = CachedRegistration {
            is_of_an_as: class == Class::Autnum,
            range: found.map(|(range, _)| *range),
            listed_range: listed.as_ref().map(|listed| listed.range),
            fields: Arc::new(fields),
            server: if is_local {
                Server::None
            } else {
                Server::of(status, record, listed.as_ref(), catalog)
            },
            is_local,
        };
        Ok((registration, object.map(|object| object.record)))
    }

    /// Returns the base URL of the server to ask about the value that was just looked up.
    fn server(&mut self, value: Range) -> Option<Arc<str>> {
        self.last_registration.server.url(value, &mut self.last_bootstrap, self.reader.catalog)
    }
}

/// Finds the row that an RDAP lookup of the value would give.
fn smallest_covering(sweep: &Sweep, value: Range) -> Option<&(Range, Row)> {
    let visible = sweep.covering(value).filter(|(_, row)| row.mask().meets(Mask::VISIBLE));
    visible.min_by_key(|(range, _)| range.smallest_first())
}
