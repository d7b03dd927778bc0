//! The sources that a generation was built from, as its catalog lists them.
//!
//! A record carries only the name of its source. Code that needs to know more about that source looks
//! the name up in the catalog, and reads the fields of its [`Source`].

use crate::wire::{Raw, Value, message};

/// One body of data, such as an RIR's database, its statistics, or a BGP table.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Source {
    /// The name by which records, `/health` and exports refer to the source.
    pub name: String,
    /// What sort of data the source has.
    pub kind: SourceKind,
    /// The RIR that is the authority for the source's objects. Format 1 did not record it.
    pub registry: Option<String>,
    /// When the data was produced, or else its newest change, in seconds since 1970.
    pub time: Option<i64>,
}

/// What sort of data a source has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum SourceKind {
    /// A registry's objects, with their names and contacts.
    #[default]
    Database,
    /// A statistics file, which has ranges and the opaque ids of their holders, but no names.
    Statistics,
    /// IANA's registries of addresses, AS numbers and special-purpose space.
    Iana,
    /// ROAs, ASPAs and certificates, or a validator's export of them.
    Rpki,
    /// The routes that a route collector saw.
    BgpTable,
    /// The route objects of a routing registry.
    RouteObjects,
    /// A list of the names of AS numbers.
    AsNames,
}

// The names of sources are part of the format, since records and exports have nothing else.
const STATISTICS_SUFFIX: &str = " statistics";
const ROUTE_OBJECTS_SUFFIX: &str = " route objects";
const IANA: &str = "IANA";
const RPKI: &str = "RPKI";
const AS_NAMES: &str = "AS names";

impl SourceKind {
    /// Returns whether a source of this kind has routes or AS names, rather than RDAP objects.
    pub fn is_routing(self) -> bool {
        matches!(self, SourceKind::BgpTable | SourceKind::RouteObjects | SourceKind::AsNames)
    }

    /// Names the source of this kind that `publisher` has. IANA, the RPKI and the lists of AS names
    /// are one source each, whoever publishes them.
    pub fn source_name(self, publisher: &str) -> String {
        match self {
            SourceKind::Database | SourceKind::BgpTable => publisher.to_owned(),
            SourceKind::Statistics => [publisher, STATISTICS_SUFFIX].concat(),
            SourceKind::RouteObjects => [publisher, ROUTE_OBJECTS_SUFFIX].concat(),
            SourceKind::Iana => IANA.to_owned(),
            SourceKind::Rpki => RPKI.to_owned(),
            SourceKind::AsNames => AS_NAMES.to_owned(),
        }
    }

    /// Undoes [`SourceKind::source_name`] for a source of RDAP objects. This is for input that gives
    /// nothing but the name: a stored catalog, an export, or the `source:` of an RPSL object.
    pub fn of_objects_named(name: &str) -> SourceKind {
        match name {
            IANA => SourceKind::Iana,
            RPKI => SourceKind::Rpki,
            _ if name.ends_with(STATISTICS_SUFFIX) => SourceKind::Statistics,
            _ => SourceKind::Database,
        }
    }

    /// Does what [`SourceKind::of_objects_named`] does, for a source of routes or AS names.
    pub fn of_routing_named(name: &str) -> SourceKind {
        match name {
            AS_NAMES => SourceKind::AsNames,
            _ if name.ends_with(ROUTE_OBJECTS_SUFFIX) => SourceKind::RouteObjects,
            _ => SourceKind::BgpTable,
        }
    }
}

impl Source {
    /// Returns the name of whoever publishes the source's objects: the RIR, if there is one.
    pub fn publisher(&self) -> &str {
        match &self.registry {
            Some(registry) => registry,
            None => self.name.strip_suffix(STATISTICS_SUFFIX).unwrap_or(&self.name),
        }
    }
}

/// A source as format 2 stores it, with two flags in place of its kind.
#[derive(Default)]
struct StoredSource {
    name: String,
    time: Option<i64>,
    registry: Option<String>,
    is_statistics: bool,
    is_routing: bool,
}
message!(StoredSource { 1: name, 2: time, 3: registry, 4: is_statistics, 5: is_routing });

impl Value for Source {
    fn write(&self, number: u64, out: &mut Vec<u8>) {
        let Source { name, kind, registry, time } = self.clone();
        let (is_statistics, is_routing) = (kind == SourceKind::Statistics, kind.is_routing());
        StoredSource { name, time, registry, is_statistics, is_routing }.write(number, out);
    }

    fn read(raw: Raw) -> Option<Source> {
        let StoredSource { name, time, registry, is_routing, .. } = StoredSource::read(raw)?;
        let kind = if is_routing {
            SourceKind::of_routing_named(&name)
        } else {
            SourceKind::of_objects_named(&name)
        };
        Some(Source { name, kind, registry, time })
    }
}
