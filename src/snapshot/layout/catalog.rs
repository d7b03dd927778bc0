//! The catalog: what one generation holds, and the root of each of its tables.

use crate::record::{ByClass, Class, Statuses};
use crate::resource::Range;
use crate::snapshot::{Error, Format, PersonalData, RoutingCounts, Source, SourceKind, Table, TableId};
use crate::wire::{Member, Message, Raw, Value, message};

/// The start of a catalog, which the format follows as one byte. A release that knows only format 1 reads
/// these bytes as an impossibly large number, and so refuses the catalog rather than misread it.
const MARK: [u8; 10] = [0xff; 10];

/// The description of one generation, from which all of its blocks can be reached.
#[derive(Debug, Default)]
pub struct Catalog {
    /// The format in which the generation's values are written.
    pub format: Format,
    /// The sources that the generation was built from, sorted by name.
    pub sources: Vec<Source>,
    /// The number of objects of each class.
    pub counts: ByClass<u64>,
    /// The services to which IANA's bootstrap files send the queries that the mirror cannot answer.
    pub bootstrap_services: Vec<BootstrapService>,
    /// Every table that the builder knew of, including empty ones, except that empty shortcuts are left
    /// out. Only tables may name blocks, so that any release can tell which blocks a generation needs.
    pub tables: Vec<Table>,
    /// The RIRs' own RDAP services.
    pub authorities: Vec<Authority>,
    /// The numbers of routes and AS names.
    pub routing: RoutingCounts,
    /// How much the build kept of individuals. Earlier releases did not record it.
    pub personal_data: Option<PersonalData>,
}

message!(Catalog {
    1: sources,
    2: counts,
    3: bootstrap_services,
    4: tables,
    5: authorities,
    6: routing,
    7: personal_data
});

/// An RIR's own RDAP service.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Authority {
    /// The name of the RIR, as [`Source::registry`] has it.
    pub registry: String,
    /// The base URL of the service, with its trailing slash.
    pub url: String,
}

message!(Authority { 1: registry, 2: url });

/// An RDAP service that IANA's bootstrap files list (RFC 9224).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BootstrapService {
    /// The base URL of an RDAP service, with its trailing slash.
    pub url: String,
    /// The addresses and AS numbers that the files assign to the service.
    pub ranges: Vec<Range>,
    /// Whether the snapshot has active resources of the registry that runs the service.
    pub is_held: bool,
}

message!(BootstrapService { 1: url, 2: ranges, 3: is_held });

#[derive(Default)]
struct ClassCount {
    class: String,
    objects: u64,
}

message!(ClassCount { 1: class, 2: objects });

/// Counts are stored by the name of their class, so that a class of a later release is passed over.
impl Member for ByClass<u64> {
    fn write_member(&self, number: u64, out: &mut Vec<u8>) {
        for (class, &objects) in self.iter() {
            ClassCount { class: class.name().into(), objects }.write(number, out);
        }
    }

    fn merge_from(&mut self, raw: Raw) -> Option<()> {
        let count = ClassCount::read(raw)?;
        if let Some(class) = Class::ALL.into_iter().find(|class| class.name() == count.class) {
            self[class] = count.objects;
        }
        Some(())
    }
}

impl Catalog {
    /// Finds a table. One that is not listed is not known to be empty, so asking for it is an error.
    pub fn table(&self, id: &TableId) -> Result<&Table, Error> {
        self.tables
            .iter()
            .find(|table| table.id == *id)
            .ok_or_else(|| Error::Lacks(format!("the table '{id}'")))
    }

    /// Returns whether the catalog lists a table, and that has any rows.
    pub fn has_rows_in(&self, id: &TableId) -> bool {
        self.tables.iter().any(|table| table.id == *id && !table.is_empty())
    }

    /// Finds a source by its name.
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

    /// Finds the RDAP service of an RIR.
    pub fn authority(&self, registry: &str) -> Option<&Authority> {
        self.authorities.iter().find(|authority| authority.registry == registry)
    }

    /// Returns the number of objects of a class.
    pub fn count(&self, class: Class) -> u64 {
        self.counts[class]
    }

    /// Returns the name and count of each class, and then of routes and AS names if the format has those.
    pub fn named_counts(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let routing = [("route", self.routing.routes()), ("as name", self.routing.as_names)];
        let classes = self.counts.iter().map(|(class, &count)| (class.name(), count));
        classes.chain(routing.into_iter().filter(|_| self.format > Format::One))
    }

    /// Returns the base URL to which a lookup of `range` is redirected, or `None` if the mirror answers
    /// it.
    ///
    /// `answer` is the status of the object that the mirror found, if it found one. Only an
    /// administrative object gives way to a redirect, and only if the mirror does not hold the registry
    /// in question.
    pub fn referral(&self, range: Range, answer: Option<Statuses>) -> Option<&str> {
        if answer.is_some_and(|status| !status.contains(Statuses::ADMINISTRATIVE)) {
            return None;
        }
        let bootstrap_service = self.bootstrap_service(range)?;
        (answer.is_none() || !bootstrap_service.is_held).then_some(&bootstrap_service.url)
    }

    /// Finds the service that IANA's bootstrap files name for the smallest range that covers `range`.
    pub fn bootstrap_service(&self, range: Range) -> Option<&BootstrapService> {
        let services = self.bootstrap_services.iter();
        services
            .flat_map(|service| service.ranges.iter().map(move |listed| (listed, service)))
            .filter(|(listed, _)| listed.covers(range))
            .min_by_key(|(listed, _)| listed.span())
            .map(|(_, service)| service)
    }

    /// Returns the uncompressed bytes of the catalog, always in format 2.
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
