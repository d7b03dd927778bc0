//! Where a record comes from, and what that says about how far it can be trusted.
//!
//! A reader makes one [`Source`] for what it reads, and hands it to the sink with each record. This is
//! the only place where the build draws conclusions from a source's name. The later stages read the
//! typed fields of its [`Lineage`], which is small enough to be kept with every record.

use rdap_edge::snapshot::SourceKind;

use super::known::Registry;

/// The suffix of a source in which an RIR keeps copies of what other registries assigned.
const NOT_AUTHORITATIVE: &str = "-NONAUTH";
/// The large routing registries, where anyone may enter a copy of any resource.
const ROUTING_REGISTRIES: [&str; 12] = [
    "RADB", "ALTDB", "NTTCOM", "LEVEL3", "BELL", "BBOI", "CANARIE", "JPIRR", "NESTEGG", "PANIX", "REACH",
    "TC",
];
/// The national registries under APNIC. APNIC's dumps carry their records.
const NATIONAL_REGISTRIES: [&str; 7] = ["CNNIC", "IDNIC", "IRINN", "JPNIC", "KRNIC", "TWNIC", "VNNIC"];

/// A registry's database, a statistics file or another data set that records come from.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Source {
    /// The name that its records carry.
    pub name: String,
    /// The sort of data that it has.
    pub kind: SourceKind,
    /// Its publisher, and that publisher's authority.
    pub lineage: Lineage,
}

/// The publisher of a record, and the authority with which it publishes the record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Lineage {
    /// The organisation that publishes the record.
    pub publisher: Publisher,
    /// The publisher's relation to the resources in the record.
    pub role: PublisherRole,
}

/// The organisation that publishes a source. An RIR's statistics and its database have the same
/// publisher.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Publisher {
    /// One of the five RIRs.
    Registry(Registry),
    /// Any other publisher, identified by a checksum of the source's name. Each of ten million records
    /// carries this value, so there is no room for the name itself.
    Other([u8; 2]),
}

/// A publisher's relation to the resources in one of its sources.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PublisherRole {
    /// The publisher registers the resources itself.
    Authority,
    /// The publisher registers the resources itself, and this source is only its statistics.
    Statistics,
    /// The publisher is a national registry, which delegates what it got from APNIC.
    NationalRegistry,
    /// The publisher is a routing registry, where anyone may enter a copy of any resource.
    RoutingRegistry,
}

impl Source {
    /// Describes the source of one kind that `publisher` has.
    pub fn new(kind: SourceKind, publisher: &str) -> Source {
        Source::classify(kind.source_name(publisher), kind)
    }

    /// Describes a source of RDAP objects whose input gives nothing but its name.
    pub fn of_objects(name: impl Into<String>) -> Source {
        let name = name.into();
        let kind = SourceKind::of_objects_named(&name);
        Source::classify(name, kind)
    }

    /// Describes a source of routes or AS names whose input gives nothing but its name.
    pub fn of_routing(name: String) -> Source {
        let kind = SourceKind::of_routing_named(&name);
        Source::classify(name, kind)
    }

    /// Returns the source of everything that is read from the RPKI.
    pub fn rpki() -> &'static Source {
        static RPKI: std::sync::LazyLock<Source> =
            std::sync::LazyLock::new(|| Source::new(SourceKind::Rpki, ""));
        &RPKI
    }

    fn classify(name: String, kind: SourceKind) -> Source {
        let checksum =
            || name.bytes().fold(0u16, |sum, byte| sum.wrapping_mul(251).wrapping_add(byte.into()));
        let publisher = match Registry::of_source(&name) {
            Some(registry) => Publisher::Registry(registry),
            None => Publisher::Other(checksum().to_be_bytes()),
        };
        let role = if kind == SourceKind::Statistics {
            PublisherRole::Statistics
        } else if name.ends_with(NOT_AUTHORITATIVE) || ROUTING_REGISTRIES.contains(&&name[..]) {
            PublisherRole::RoutingRegistry
        } else if NATIONAL_REGISTRIES.contains(&&name[..]) {
            PublisherRole::NationalRegistry
        } else {
            PublisherRole::Authority
        };
        Source { name, kind, lineage: Lineage { publisher, role } }
    }

    /// Returns the RIR that is the authority for the source's objects. Returns `None` for a publisher
    /// outside the RIRs, for the copies in an RIR's routing registry, and for routing data.
    pub fn authority(&self) -> Option<Registry> {
        let is_authoritative = self.lineage.role != PublisherRole::RoutingRegistry && !self.kind.is_routing();
        self.lineage.publisher.registry().filter(|_| is_authoritative)
    }
}

impl Publisher {
    /// Returns the RIR, if the publisher is one.
    pub fn registry(self) -> Option<Registry> {
        if let Publisher::Registry(registry) = self { Some(registry) } else { None }
    }

    /// Returns whether the two are different RIRs, which never share contacts. Other publishers may:
    /// DN42's files carry several source names.
    pub fn is_another_registry(self, other: Publisher) -> bool {
        matches!((self, other), (Publisher::Registry(one), Publisher::Registry(another)) if one != another)
    }
}

/// Returns whether a maintainer is named after the source, as `DN42-MNT` is after `DN42`. Outside the
/// RIRs, that is how a registry marks its own pools.
pub fn is_own_maintainer(source: &str, handle: &str) -> bool {
    handle.strip_suffix("-MNT").is_some_and(|name| name.eq_ignore_ascii_case(source))
}
