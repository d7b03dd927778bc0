//! What the name of a source says.

use rdap_edge::record::STATISTICS_SUFFIX;

use super::known::Registry;

/// An RIR's copies of what other registries assigned.
const NOT_AUTHORITATIVE: &str = "-NONAUTH";
/// The large routing registries, where anyone may enter a copy of any resource.
const ROUTING_REGISTRIES: [&str; 12] = [
    "RADB", "ALTDB", "NTTCOM", "LEVEL3", "BELL", "BBOI", "CANARIE", "JPIRR", "NESTEGG", "PANIX", "REACH",
    "TC",
];
/// Those under APNIC, whose dumps carry their records.
const NATIONAL_REGISTRIES: [&str; 7] = ["CNNIC", "IDNIC", "IRINN", "JPNIC", "KRNIC", "TWNIC", "VNNIC"];

pub fn statistics_source(registry: &str) -> String {
    [registry, STATISTICS_SUFFIX].concat()
}

pub fn is_statistics(source: &str) -> bool {
    source.ends_with(STATISTICS_SUFFIX)
}

pub fn is_routing_registry(source: &str) -> bool {
    source.ends_with(NOT_AUTHORITATIVE) || ROUTING_REGISTRIES.contains(&source)
}

pub fn is_national_registry(source: &str) -> bool {
    NATIONAL_REGISTRIES.contains(&source)
}

/// The RIR that is the authority for a source's objects.
pub fn registry_of_source(source: &str) -> Option<Registry> {
    Registry::named_in(source).filter(|_| !is_routing_registry(source))
}

/// Outside the RIRs, a registry maintains its pools under its own name, as `DN42-MNT` does.
pub fn is_own_maintainer(source: &str, handle: &str) -> bool {
    handle.strip_suffix("-MNT").is_some_and(|name| name.eq_ignore_ascii_case(source))
}
