//! The sources that a generation was built from, as its catalog lists them.
//!
//! A record carries only the name of its source. Code that needs to know more about that source looks
//! the name up in the catalog, and reads the fields of its [`Source`].

use crate::resource::Space;
use crate::wire::{Raw, Value, message, stored_as};

/// One body of data, such as an RIR's database, its statistics, or a BGP table.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Source {
    /// The name by which records, `/health` and exports refer to the source.
    pub name: String,
    /// What sort of data the source has.
    pub kind: SourceKind,
    /// The RIR that is the authority for the source's objects. Format 1 did not record it.
    pub registry: Option<String>,
    /// When the data was produced, or else its newest change, in seconds since 1970. If the source was put
    /// together from several dated editions, this is the time of the oldest.
    pub time: Option<i64>,
    /// The address families of a BGP table, or the trust anchors of the RPKI, each of which may have come
    /// from an edition of its own. The list is empty if the inputs did not say what they cover.
    pub parts: Vec<SourcePart>,
    /// If a download of the source failed and the build used the last good copy, this is when the server last
    /// confirmed that copy, in seconds since 1970. Of several such copies, the oldest counts.
    pub stale_since: Option<i64>,
}

/// The part of a source that has one address family or one trust anchor.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SourcePart {
    /// What the part covers.
    pub scope: Scope,
    /// The time of its oldest edition, in seconds since 1970.
    pub time: Option<i64>,
}
message!(SourcePart { 1: scope, 2: time });

/// What a [`SourcePart`] covers.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scope {
    /// The routes of IPv4, or those of IPv6.
    Family(Space),
    /// The payloads below a trust anchor. An RIR's trust anchor has the name of the RIR.
    TrustAnchor(String),
}

impl Scope {
    /// Returns the member that names this kind of scope in JSON, and the member's value.
    pub fn member(&self) -> (&'static str, &str) {
        match self {
            Scope::Family(Space::V4) => (Scope::FAMILY, "IPv4"),
            Scope::Family(_) => (Scope::FAMILY, "IPv6"),
            Scope::TrustAnchor(name) => (Scope::TRUST_ANCHOR, name),
        }
    }

    /// The member that names a [`Scope::Family`].
    pub const FAMILY: &str = "family";
    /// The member that names a [`Scope::TrustAnchor`].
    pub const TRUST_ANCHOR: &str = "trust_anchor";
}

impl Default for Scope {
    fn default() -> Scope {
        Scope::TrustAnchor(String::new())
    }
}

// A family is stored as its IP version, and a trust anchor as its name.
stored_as!(
    Scope,
    |scope| match scope {
        Scope::Family(space) => Raw::Number(if *space == Space::V4 { 4 } else { 6 }),
        Scope::TrustAnchor(name) => Raw::Bytes(name.as_bytes()),
    },
    |raw| match raw {
        Raw::Number(version) => Some(Scope::Family(if version == 4 { Space::V4 } else { Space::V6 })),
        Raw::Bytes(_) => String::read(raw).map(Scope::TrustAnchor),
    }
);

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
    /// Returns the word for the kind in `/health`, `inspect` and exports.
    pub fn name(self) -> &'static str {
        match self {
            SourceKind::Database => "database",
            SourceKind::Statistics => "statistics",
            SourceKind::Iana => "iana",
            SourceKind::Rpki => "rpki",
            SourceKind::BgpTable => "bgp-table",
            SourceKind::RouteObjects => "route-objects",
            SourceKind::AsNames => "as-names",
        }
    }

    /// Returns whether a source of this kind has routes or AS names, rather than RDAP objects.
    pub fn is_routing(self) -> bool {
        matches!(self, SourceKind::BgpTable | SourceKind::RouteObjects | SourceKind::AsNames)
    }

    /// Names the source of this kind that `publisher` has. IANA and the RPKI are one source each, whoever
    /// publishes them, and a list of AS names in the usual layout has no `publisher`.
    pub fn source_name(self, publisher: &str) -> String {
        match self {
            SourceKind::Database | SourceKind::BgpTable => publisher.to_owned(),
            SourceKind::Statistics => [publisher, STATISTICS_SUFFIX].concat(),
            SourceKind::RouteObjects => [publisher, ROUTE_OBJECTS_SUFFIX].concat(),
            SourceKind::Iana => IANA.to_owned(),
            SourceKind::Rpki => RPKI.to_owned(),
            SourceKind::AsNames => format!("{publisher} {AS_NAMES}").trim_start().to_owned(),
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
            _ if name.ends_with(AS_NAMES) => SourceKind::AsNames,
            _ if name.ends_with(ROUTE_OBJECTS_SUFFIX) => SourceKind::RouteObjects,
            _ => SourceKind::BgpTable,
        }
    }
}

impl Source {
    /// Returns whether IANA publishes the source, as one of its registries or as its statistics file.
    pub fn is_ianas(&self) -> bool {
        self.publisher() == IANA
    }

    /// Returns the time of what the source has for one address family, or `None` if that is undated or the
    /// source has nothing for it.
    pub fn time_of_family(&self, space: Space) -> Option<i64> {
        match self.parts.is_empty() {
            true => self.time,
            false => self.parts.iter().find(|part| part.scope == Scope::Family(space))?.time,
        }
    }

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
    parts: Vec<SourcePart>,
    stale_since: Option<i64>,
}
message!(StoredSource {
    1: name,
    2: time,
    3: registry,
    4: is_statistics,
    5: is_routing,
    6: parts,
    7: stale_since
});

impl Value for Source {
    fn write(&self, number: u64, out: &mut Vec<u8>) {
        let Source { name, kind, registry, time, parts, stale_since } = self.clone();
        let (is_statistics, is_routing) = (kind == SourceKind::Statistics, kind.is_routing());
        StoredSource { name, time, registry, is_statistics, is_routing, parts, stale_since }
            .write(number, out);
    }

    fn read(raw: Raw) -> Option<Source> {
        let StoredSource { name, time, registry, is_routing, parts, stale_since, .. } =
            StoredSource::read(raw)?;
        let kind = if is_routing {
            SourceKind::of_routing_named(&name)
        } else {
            SourceKind::of_objects_named(&name)
        };
        Some(Source { name, kind, registry, time, parts, stale_since })
    }
}
