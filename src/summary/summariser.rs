//! Finds the facts of one value after another. Any order is right, and a sorted one is fastest.

use std::sync::Arc;

use futures_util::future::{try_join, try_join_all};

use super::members::Summary;
use super::registered::{RegistrationFields, is_nobodys, rir};
use super::routed::{RoutingFields, origins};
use crate::record::{AsName, Class, Record, asn_key};
use crate::resource::{Point, Range, Space};
use crate::snapshot::{Catalog, Error, Mask, Reader, Row, Store, Sweep, TableId};

pub struct Summariser<'a, S> {
    reader: &'a Reader<'a, S>,
    networks: Sweep,
    autnums: Sweep,
    routes: Sweep,
    roas: Sweep,
    /// The last halves, and the ranges that they are of.
    registered: (Option<Range>, Arc<RegistrationFields>, Server),
    routed: (Option<Range>, Arc<RoutingFields>),
    /// The last server that the bootstrap files gave, and for what.
    delegated: (Option<Range>, Option<Arc<str>>),
}

/// Whose RDAP server knows a value best.
#[derive(Default)]
enum Server {
    OfSource(Arc<str>),
    /// The mirror knows of no holder, so the one that IANA's bootstrap files name.
    #[default]
    Delegated,
    /// The holder is not an RIR's.
    Unknown,
}

impl<'a, S: Store> Summariser<'a, S> {
    pub fn new(reader: &'a Reader<'a, S>) -> Self {
        Summariser {
            reader,
            networks: Sweep::new(TableId::Records(Class::Network)),
            autnums: Sweep::new(TableId::Records(Class::Autnum)),
            routes: Sweep::new(TableId::Routes),
            roas: Sweep::new(TableId::Records(Class::Roa)),
            registered: Default::default(),
            routed: Default::default(),
            delegated: Default::default(),
        }
    }

    pub async fn summary(&mut self, value: Range) -> Result<Summary, Error> {
        let routed = match value.space() {
            Space::Asn => Arc::new(self.of_as(value).await?),
            Space::V4 | Space::V6 => self.of_addresses(value).await?,
        };
        Ok(Summary { value, registered: self.registered.1.clone(), routed, server: self.server(value) })
    }

    /// The facts of each value. An address in the stretch of the one before takes no search.
    pub async fn each(&mut self, values: &[Range]) -> Result<Vec<Summary>, Error> {
        let (mut found, mut same) = (Vec::<Summary>::with_capacity(values.len()), None::<Range>);
        for &value in values {
            match found.last().filter(|_| same.is_some_and(|same| same.covers(value))) {
                Some(Summary { registered, routed, .. }) => {
                    let (registered, routed) = (registered.clone(), routed.clone());
                    found.push(Summary { value, registered, routed, server: self.server(value) });
                }
                None => {
                    found.push(self.summary(value).await?);
                    let is_address = value.span() == 0 && value.space() != Space::Asn;
                    same = Range::between(value.first(), self.unchanged_until(value.first()))
                        .filter(|_| is_address);
                }
            }
        }
        Ok(found)
    }

    /// The last address that has the same members as the one just asked for.
    pub fn unchanged_until(&self, address: Point) -> Point {
        let end = Point { value: address.space.highest(), ..address };
        let routes = Some(&self.routes).filter(|_| self.reader.catalog.routing.has_routes(address.space));
        [&self.networks].into_iter().chain(routes).filter_map(Sweep::unchanged_until).fold(end, Point::min)
    }

    /// Brings the leaves of several values into the cache, reading each level of all tables together.
    pub(super) async fn prefetch(&self, values: &[Range]) -> Result<(), Error> {
        let routing = self.reader.catalog.routing;
        let leaves = async |table: &TableId, is_in: &dyn Fn(Space) -> bool| {
            let key = |value: &Range| match table {
                TableId::AsNames => asn_key(value.first().value as u32),
                _ => value.first().key_after(),
            };
            let keys: Vec<Vec<u8>> = values.iter().filter(|it| is_in(it.space())).map(key).collect();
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
        try_join_all(tables.map(|(table, is_in)| leaves(table, is_in))).await.map(drop)
    }

    async fn of_addresses(&mut self, value: Range) -> Result<Arc<RoutingFields>, Error> {
        let (reader, point) = (self.reader, value.first());
        let mut sweeps = [&mut self.networks, &mut self.routes, &mut self.roas];
        let is_routed = reader.catalog.routing.has_routes(value.space());
        let sweeps = &mut sweeps[..if is_routed { 3 } else { 1 }];
        if !sweeps.iter().all(|sweep| sweep.reaches(point)) {
            try_join_all(sweeps.iter_mut().map(|sweep| sweep.enter(reader, point))).await?;
        }
        sweeps.iter_mut().take(2).try_for_each(|sweep| sweep.advance(point))?;

        if smallest(&self.networks, value).map(|it| it.0) != self.registered.0 {
            self.register(value).await?;
        }
        let origins = if is_routed { origins(reader, &self.routes, value).await? } else { Vec::new() };
        let prefix = origins.first().map(|(route, _)| route.prefix);
        if prefix != self.routed.0 {
            // The ROAs that cover a route cover this address too, so no read had to wait for the route.
            self.roas.advance(point)?;
            self.routed = (prefix, Arc::new(RoutingFields::of(reader, &origins, &self.roas).await?));
        }
        Ok(self.routed.1.clone())
    }

    async fn of_as(&mut self, value: Range) -> Result<RoutingFields, Error> {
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
        let autnum = self.register(value).await?;
        Ok(RoutingFields::of_as(number, AsName::choose(number, autnum.as_ref(), listed)))
    }

    /// Takes the half of the object that an RDAP lookup gives, and returns its record.
    async fn register(&mut self, value: Range) -> Result<Option<Record>, Error> {
        let (reader, class) = (self.reader, Class::of(value));
        let sweep = if class == Class::Autnum { &self.autnums } else { &self.networks };
        let Some((range, row)) = smallest(sweep, value) else {
            self.registered = Default::default();
            return Ok(None);
        };
        let object = reader.object(class, row).await?;
        let around = sweep.covering(*range).filter(|(_, other)| other.key() != row.key());
        let registered = RegistrationFields::of(reader, row, &object, around).await?;
        let server = match rir(&object.record, reader.catalog).and_then(|rir| reader.catalog.authority(rir)) {
            Some(authority) => Server::OfSource(authority.url[..].into()),
            None if is_nobodys(&object.record) => Server::Delegated,
            None => Server::Unknown,
        };
        self.registered = (Some(*range), Arc::new(registered), server);
        Ok(Some(object.record))
    }

    fn server(&mut self, value: Range) -> Option<Arc<str>> {
        match &self.registered.2 {
            Server::OfSource(url) => Some(url.clone()),
            Server::Unknown => None,
            Server::Delegated => {
                if !self.delegated.0.is_some_and(|stretch| stretch.covers(value)) {
                    let catalog = self.reader.catalog;
                    self.delegated = (
                        stretch(catalog, value),
                        catalog.bootstrap_service(value).map(|it| it.url[..].into()),
                    );
                }
                self.delegated.1.clone()
            }
        }
    }
}

/// From a value up to where a range of the bootstrap files next starts or ends.
fn stretch(catalog: &Catalog, value: Range) -> Option<Range> {
    let offers =
        catalog.bootstrap_services.iter().flat_map(|it| &it.ranges).filter(|it| it.space() == value.space());
    let edges = offers.flat_map(|offer| offer.first().previous().into_iter().chain([offer.last()]));
    let last =
        edges.filter(|&edge| edge >= value.first()).min().map_or(value.space().highest(), |it| it.value);
    Range::new(value.space(), value.first().value, last).filter(|stretch| stretch.covers(value))
}

fn smallest(sweep: &Sweep, value: Range) -> Option<&(Range, Row)> {
    let visible = sweep.covering(value).filter(|(_, row)| row.mask().meets(Mask::VISIBLE));
    visible.min_by_key(|(range, _)| range.smallest_first())
}
