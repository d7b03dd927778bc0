//! The RIPE NCC.

use super::facts::Level::*;
use super::facts::{Facts, Filler};

pub const FACTS: Facts = Facts {
    name: "RIPE",
    other_names: &["RIPENCC"],
    rdap_url: "https://rdap.db.ripe.net/",
    handle_suffix: "-RIPE",
    own_organisations: &["ORG-NCC1-RIPE", "ORG-IANA1-RIPE"],
    levels: &[
        ("ALLOCATED PA", Allocation),
        ("ALLOCATED-ASSIGNED PA", Allocation),
        ("ALLOCATED-BY-RIR", Allocation),
        ("ASSIGNED PI", Assignment),
        ("ASSIGNED ANYCAST", Assignment),
        ("SUB-ALLOCATED PA", SubAllocation),
        ("LIR-PARTITIONED PA", SubAllocation),
        ("ALLOCATED-BY-LIR", SubAllocation),
        ("ASSIGNED PA", SubAssignment),
        ("AGGREGATED-BY-LIR", SubAssignment),
        ("ASSIGNED", SubAssignment),
    ],
    exclusive_statuses: &["ALLOCATED-BY-RIR"],
    placeholder_names: &["IANA-BLK", "NON-RIPE-NCC-MANAGED-ADDRESS-BLOCK"],
    placeholder_descriptions: &["not managed by the ripe ncc"],
    reserved_names: &["IETF-RESERVED"],
    has_maintainers: true,
    filler: Filler {
        emails: &["unread@ripe.net"],
        phones: &["+31205354444"],
        address_starts: &["Dummy address for "],
        contacts: &["DUMY-RIPE"],
        changes: &["unread@ripe.net 20000101"],
        banners: &["* THIS OBJECT IS MODIFIED"],
        ..Filler::NONE
    },
    ..Facts::NONE
};
