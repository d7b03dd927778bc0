//! The facts about the RIPE NCC, the RIR for Europe, the Middle East and Central Asia. Its database is
//! RPSL, and its public dumps have filler in place of personal data.

use std::time::Duration;

use super::facts::Level::*;
use super::facts::{Facts, Filler};
use super::limits::ServerLimits;

/// The RIPE NCC's names, statuses, placeholders and filler.
pub const FACTS: Facts = Facts {
    name: "RIPE",
    other_names: &["RIPENCC"],
    rdap_url: "https://rdap.db.ripe.net/",
    // A client that is over the limit is refused for the rest of the day, and for good if it keeps trying.
    server_limits: ServerLimits {
        personal_objects_a_day: Some(1000),
        stop: Duration::from_hours(24),
        ..ServerLimits::UNPUBLISHED
    },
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
    final_statuses: &["ASSIGNED PA", "ASSIGNED PI", "ASSIGNED ANYCAST", "ASSIGNED"],
    placeholder_names: &["IANA-BLK", "NON-RIPE-NCC-MANAGED-ADDRESS-BLOCK"],
    placeholder_descriptions: &["not managed by the ripe ncc"],
    reserved_names: &["IETF-RESERVED"],
    has_maintainers: true,
    changes_opaque_ids: true,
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
