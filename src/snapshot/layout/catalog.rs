//! The catalog: what one generation holds, and the root of each of its tables.

use crate::record::{ByClass, Class, Statuses};
use crate::resource::Range;
use crate::snapshot::{Error, Format, RoutingCounts, Source, SourceKind, Table, TableId};
use crate::wire::{Member, Message, Raw, Value, message};

/// Then the format, as one byte. A release that knows only format 1 reads this as a number too
/// large to be, and so refuses the catalog rather than misread it.
const MARK: [u8; 10] = [0xff; 10];

#[derive(Debug, Default)]
pub struct Catalog {
    pub format: Format,
    /// In the order of their names.
    pub sources: Vec<Source>,
    pub counts: ByClass<u64>,
    /// Where IANA's bootstrap files send the queries that the mirror cannot answer.
    pub bootstrap_services: Vec<BootstrapService>,
    /// All that the builder knew of, empty ones too. Only tables may name blocks.
    pub tables: Vec<Table>,
    pub authorities: Vec<Authority>,
    pub routing: RoutingCounts,
}

message!(Catalog { 1: sources, 2: counts, 3: bootstrap_services, 4: tables, 5: authorities, 6: routing });

/// An RIR's own RDAP service.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Authority {
    pub registry: String,
    /// With its trailing slash.
    pub url: String,
}

message!(Authority { 1: registry, 2: url });

#[derive(Clone, Debug, Default, PartialEq)]
pub struct BootstrapService {
    /// The base URL of an RDAP service, with its trailing slash.
    pub url: String,
    pub ranges: Vec<Range>,
    /// The snapshot has active resources of the registry that runs the service.
    pub is_held: bool,
}

message!(BootstrapService { 1: url, 2: ranges, 3: is_held });

#[derive(Default)]
struct Count {
    class: String,
    objects: u64,
}

message!(Count { 1: class, 2: objects });

/// By name, so that a class of a later release is passed over.
impl Member for ByClass<u64> {
    fn write_member(&self, number: u64, out: &mut Vec<u8>) {
        for (class, &objects) in self.iter() {
            Count { class: class.name().into(), objects }.write(number, out);
        }
    }

    fn absorb(&mut self, raw: Raw) -> Option<()> {
        let count = Count::read(raw)?;
        if let Some(class) = Class::ALL.into_iter().find(|class| class.name() == count.class) {
            self[class] = count.objects;
        }
        Some(())
    }
}

impl Catalog {
    /// A table that is not listed is not known to be empty, so asking for it is an error.
    pub fn table(&self, id: &TableId) -> Result<&Table, Error> {
        self.tables
            .iter()
            .find(|table| table.id == *id)
            .ok_or_else(|| Error::Lacks(format!("the table '{id}'")))
    }

    pub fn source(&self, name: &str) -> Option<&Source> {
        self.sources
            .binary_search_by(|source| source.name.as_str().cmp(name))
            .ok()
            .map(|at| &self.sources[at])
    }

    /// Returns the sources of one kind.
    pub fn sources_of(&self, kind: SourceKind) -> impl Iterator<Item = &Source> {
        self.sources.iter().filter(move |source| source.kind == kind)
    }

    pub fn authority(&self, registry: &str) -> Option<&Authority> {
        self.authorities.iter().find(|authority| authority.registry == registry)
    }

    pub fn count(&self, class: Class) -> u64 {
        self.counts[class]
    }

    /// How many it has of each class, and of routes and AS names where its format knows those.
    pub fn named_counts(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let routing = [("route", self.routing.routes()), ("as name", self.routing.as_names)];
        let classes = self.counts.iter().map(|(class, &count)| (class.name(), count));
        classes.chain(routing.into_iter().filter(|_| self.format > Format::One))
    }

    /// Where to send a lookup of a range, given the status of the mirror's own answer, if any.
    /// An administrative object only stands in for a registry that the mirror does not hold.
    pub fn referral(&self, range: Range, answer: Option<Statuses>) -> Option<&str> {
        if answer.is_some_and(|status| !status.contains(Statuses::ADMINISTRATIVE)) {
            return None;
        }
        let bootstrap_service = self.bootstrap_service(range)?;
        (answer.is_none() || !bootstrap_service.is_held).then_some(&bootstrap_service.url)
    }

    /// The server that IANA's bootstrap files name for a range.
    pub fn bootstrap_service(&self, range: Range) -> Option<&BootstrapService> {
        let offers =
            self.bootstrap_services.iter().flat_map(|it| it.ranges.iter().map(move |offer| (offer, it)));
        offers.filter(|(offer, _)| offer.covers(range)).min_by_key(|(offer, _)| offer.span()).map(|it| it.1)
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut raw = [&MARK[..], &[Format::Two as u8]].concat();
        self.write_members(&mut raw);
        raw
    }

    /// Splits a catalog into the number of its format and its members. Format 1 has no mark.
    pub(super) fn split_mark(raw: &[u8]) -> Option<(u8, &[u8])> {
        raw.strip_prefix(&MARK)?.split_first().map(|(&format, members)| (format, members))
    }
}
