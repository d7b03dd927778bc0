//! Finds the summaries of one value after another.
//!
//! A [`Summariser`] keeps a [`Sweep`] in each table that it needs, which holds the rows that cover the last
//! value. Values may come in any order, but sorted ones are fastest: the sweeps then only step forward, and
//! read each leaf once. Neighbouring values mostly find the same network and the same route, so the fields
//! made from those are cached, and shared between their summaries.

use std::sync::Arc;

use futures_util::future::{try_join, try_join_all};

use super::members::Summary;
use super::registration::{RegistrationFields, has_no_holder, rir};
use super::routing::{RoutingFields, longest_routes};
use crate::record::{AsName, Class, Record, asn_key};
use crate::resource::{Point, Range, Space};
use crate::snapshot::{Catalog, Error, Mask, Reader, Row, Store, Sweep, TableId};

/// A cursor over one generation that finds the summaries of values.
pub struct Summariser<'a, S> {
    reader: &'a Reader<'a, S>,
    networks: Sweep,
    autnums: Sweep,
    routes: Sweep,
    roas: Sweep,
    last_registration: CachedRegistration,
    last_routing: CachedRouting,
    last_bootstrap: CachedBootstrap,
}

/// The registration fields of the last value, which serve every value that finds the same object.
#[derive(Default)]
struct CachedRegistration {
    /// The range of the network or autnum, or `None` if none covers the value.
    range: Option<Range>,
    fields: Arc<RegistrationFields>,
    server: Server,
}

/// The routing fields of the last address or prefix, which serve every value that finds the same route.
#[derive(Default)]
struct CachedRouting {
    /// The prefix of the route, or `None` if no route covers the value.
    prefix: Option<Range>,
    fields: Arc<RoutingFields>,
}

/// The last answer of IANA's bootstrap files.
#[derive(Default)]
struct CachedBootstrap {
    /// The run of addresses or AS numbers for which the answer holds.
    run: Option<Range>,
    /// The base URL of the server, or `None` if the files name none.
    url: Option<Arc<str>>,
}

/// The RDAP server that knows the values of an object best.
#[derive(Default)]
enum Server {
    /// The object is an RIR's, and this is the base URL of that RIR's server.
    OfSource(Arc<str>),
    /// The mirror knows of no holder, so it is the server that IANA's bootstrap files name for the value.
    #[default]
    Bootstrap,
    /// The object has a holder, but is not from an RIR whose server is known.
    Unknown,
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

    /// Returns the end of the run of addresses that are sure to have the same [`Summary::members`] as
    /// `address`, which must be the value that was last summarised.
    pub fn unchanged_until(&self, address: Point) -> Point {
        let end = Point { value: address.space.highest(), ..address };
        let routes = Some(&self.routes).filter(|_| self.reader.catalog.routing.has_routes(address.space));
        [&self.networks].into_iter().chain(routes).filter_map(Sweep::unchanged_until).fold(end, Point::min)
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
        let tables: [(&TableId, &dyn Fn(Space) -> bool); 5] = [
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
        let mut sweeps = [&mut self.networks, &mut self.routes, &mut self.roas];
        let is_routed = reader.catalog.routing.has_routes(value.space());
        let sweeps = &mut sweeps[..if is_routed { 3 } else { 1 }];
        if !sweeps.iter().all(|sweep| sweep.reaches(point)) {
            try_join_all(sweeps.iter_mut().map(|sweep| sweep.enter(reader, point))).await?;
        }
        // The sweep of the ROAs advances further down, and only if the route changes.
        sweeps.iter_mut().take(2).try_for_each(|sweep| sweep.advance(point))?;

        if smallest_covering(&self.networks, value).map(|(range, _)| *range) != self.last_registration.range {
            self.cache_registration(value).await?;
        }
        let routes = if is_routed { longest_routes(reader, &self.routes, value).await? } else { Vec::new() };
        let prefix = routes.first().map(|(route, _)| route.prefix);
        if prefix != self.last_routing.prefix {
            // A ROA that covers the route covers this address too. That is why the ROAs' leaf could be read
            // in the same round trip as the route's.
            self.roas.advance(point)?;
            let fields = Arc::new(RoutingFields::of(reader, &routes, &self.roas).await?);
            self.last_routing = CachedRouting { prefix, fields };
        }
        Ok(self.last_routing.fields.clone())
    }

    /// Updates the cached registration fields for an AS number, and returns its routing fields.
    async fn look_up_as(&mut self, value: Range) -> Result<RoutingFields, Error> {
        let (reader, number) = (self.reader, value.first().value as u32);
        let listed = async {
            if reader.catalog.routing.as_names == 0 {
                return Ok(None);
            }
            let row = reader.get(&TableId::AsNames, &asn_key(number)).await?;
            row.map(|row| row.as_name()).transpose()
        };
        let (listed, ()) = try_join(listed, self.autnums.enter(reader, value.first())).await?;
        self.autnums.advance(value.first())?;
        let autnum = self.cache_registration(value).await?;
        Ok(RoutingFields::of_as(number, AsName::choose(number, autnum.as_ref(), listed)))
    }

    /// Finds the smallest covering object, caches its registration fields, and returns its record.
    async fn cache_registration(&mut self, value: Range) -> Result<Option<Record>, Error> {
        let (reader, class) = (self.reader, Class::of(value));
        let sweep = if class == Class::Autnum { &self.autnums } else { &self.networks };
        let Some((range, row)) = smallest_covering(sweep, value) else {
            self.last_registration = CachedRegistration::default();
            return Ok(None);
        };
        let object = reader.object(class, row).await?;
        let ancestors = sweep.covering(*range).filter(|(_, other)| other.key() != row.key());
        let fields = RegistrationFields::of(reader, row, &object, ancestors).await?;
        let server = match rir(&object.record, reader.catalog).and_then(|rir| reader.catalog.authority(rir)) {
            Some(authority) => Server::OfSource(authority.url[..].into()),
            None if has_no_holder(&object.record) => Server::Bootstrap,
            None => Server::Unknown,
        };
        self.last_registration = CachedRegistration { range: Some(*range), fields: Arc::new(fields), server };
        Ok(Some(object.record))
    }

    /// Returns the base URL of the server to ask about the value that was just looked up.
    fn server(&mut self, value: Range) -> Option<Arc<str>> {
        match &self.last_registration.server {
            Server::OfSource(url) => Some(url.clone()),
            Server::Unknown => None,
            Server::Bootstrap => {
                if !self.last_bootstrap.run.is_some_and(|run| run.covers(value)) {
                    let catalog = self.reader.catalog;
                    self.last_bootstrap = CachedBootstrap {
                        run: bootstrap_run(catalog, value),
                        url: catalog.bootstrap_service(value).map(|service| service.url[..].into()),
                    };
                }
                self.last_bootstrap.url.clone()
            }
        }
    }
}

/// Returns the run from the start of a value to where a range of the bootstrap files next starts or ends, or
/// `None` if that happens inside the value.
fn bootstrap_run(catalog: &Catalog, value: Range) -> Option<Range> {
    let ranges = catalog
        .bootstrap_services
        .iter()
        .flat_map(|service| &service.ranges)
        .filter(|range| range.space() == value.space());
    let edges = ranges.flat_map(|range| range.first().previous().into_iter().chain([range.last()]));
    let last =
        edges.filter(|&edge| edge >= value.first()).min().map_or(value.space().highest(), |edge| edge.value);
    Range::new(value.space(), value.first().value, last).filter(|run| run.covers(value))
}

/// Finds the row that an RDAP lookup of the value would give.
fn smallest_covering(sweep: &Sweep, value: Range) -> Option<&(Range, Row)> {
    let visible = sweep.covering(value).filter(|(_, row)| row.mask().meets(Mask::VISIBLE));
    visible.min_by_key(|(range, _)| range.smallest_first())
}
