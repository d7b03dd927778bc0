//! Finds the summaries of one value after another.
//!
//! A [`Summariser`] keeps a [`Sweep`] in each table that it needs, which holds the rows that cover the last
//! value. Values may come in any order, but sorted ones are fastest: the sweeps then only step forward, and
//! read each leaf once. Neighbouring values mostly find the same network and the same route, so the fields
//! made from those are cached, and shared between their summaries.

use std::sync::Arc;

use futures_util::future::{try_join_all, try_join3};

use super::age::SharedDays;
use super::authority::CachedBootstrap;
use super::members::Summary;
use super::registration_finder::RegistrationFinder;
use super::routing::{RouteFinder, RoutingFields};
use super::status::listing;
use crate::record::{AsName, Class, asn_key};
use crate::resource::{Point, Range, Space};
use crate::search::ReadError;
use crate::snapshot::{Error, Reader, Store, Sweep, TableId};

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
    registrations: RegistrationFinder,
    route_finder: RouteFinder<'a, S>,
    /// The address family whose routes were searched for the last address or prefix, or `None` if none were.
    routed_space: Option<Space>,
    /// The routing fields of the values in `routed_space` that have no route.
    unrouted: Arc<RoutingFields>,
    last_bootstrap: CachedBootstrap,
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
            registrations: RegistrationFinder::default(),
            route_finder: RouteFinder::new(reader),
            routed_space: None,
            unrouted: Arc::default(),
            last_bootstrap: CachedBootstrap::default(),
        }
    }

    /// Finds the summary of a range of addresses, or of one AS number. If the reader's budget is too small for
    /// some member, it fails rather than leave that member unknown.
    pub async fn summary(&mut self, value: Range) -> Result<Summary, ReadError> {
        let routing = match value.space() {
            Space::Asn => Arc::new(self.look_up_as(value).await?),
            Space::V4 | Space::V6 => self.look_up_addresses(value).await?,
        };
        Ok(Summary {
            value,
            registration: self.registrations.last.fields.clone(),
            routing,
            server: self.server(value),
        })
    }

    /// Finds the summary of each value, in the order given. A value takes no search if it lies in the run of
    /// addresses that share their members with the address before it.
    pub async fn each(&mut self, values: &[Range]) -> Result<Vec<Summary>, ReadError> {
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
        let routes = Some(&self.routes).filter(|_| self.routed_space.is_some());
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
    async fn look_up_addresses(&mut self, value: Range) -> Result<Arc<RoutingFields>, ReadError> {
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
        let listed = listing(&self.undelegated, value)?;
        self.registrations.move_to_addresses(reader, &self.networks, value, listed, &self.days).await?;

        // A route to private space has leaked, and says nothing about the host that a log means by it.
        let space = (is_routed && !self.registrations.last.is_local).then_some(value.space());
        if space != self.routed_space {
            let as_of = space.and_then(|space| self.days.tables(space));
            (self.routed_space, self.unrouted) =
                (space, Arc::new(RoutingFields { as_of, ..RoutingFields::default() }));
        }
        let found = match space {
            Some(_) => self.route_finder.find(value, &mut self.routes, &mut self.roas, &self.days).await?,
            None => None,
        };
        Ok(found.unwrap_or_else(|| self.unrouted.clone()))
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
        let listed = listing(&self.undelegated, value)?;
        let autnum = self.registrations.move_to_as(reader, &self.autnums, value, listed, &self.days).await?;
        let name = AsName::choose(number, autnum.as_ref().map(|autnum| &autnum.record), listed_name);
        if let Some((fields, name)) = Arc::get_mut(&mut self.registrations.last.fields).zip(name.as_ref()) {
            fields.prefer_own_name(name);
        }
        Ok(RoutingFields::of_as(number, name, &self.days))
    }

    /// Returns the base URL of the server to ask about the value that was just looked up.
    fn server(&mut self, value: Range) -> Option<Arc<str>> {
        self.registrations.last.server.url(value, &mut self.last_bootstrap, self.reader.catalog)
    }
}
