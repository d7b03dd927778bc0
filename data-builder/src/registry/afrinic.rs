//! The facts about AFRINIC, the RIR for Africa. Its database is RPSL, with statuses much like RIPE's.

use super::facts::Level::*;
use super::facts::{Facts, Filler};
use super::limits::ServerLimits;

/// AFRINIC's names, statuses, placeholders and filler.
pub const FACTS: Facts = Facts {
    name: "AFRINIC",
    rdap_url: "https://rdap.afrinic.net/rdap/",
    server_limits: ServerLimits { personal_objects_a_day: Some(5000), ..ServerLimits::UNPUBLISHED },
    handle_suffix: "-AFRINIC",
    own_organisations: &["ORG-AFNC1-AFRINIC", "ORG-IANA1-AFRINIC"],
    levels: &[
        ("ALLOCATED PA", Allocation),
        ("ALLOCATED-BY-RIR", Allocation),
        ("ASSIGNED PI", Assignment),
        ("ASSIGNED ANYCAST", Assignment),
        ("SUB-ALLOCATED PA", SubAllocation),
        ("ASSIGNED PA", SubAssignment),
    ],
    exclusive_statuses: &["ALLOCATED-BY-RIR"],
    final_statuses: &["ASSIGNED PA", "ASSIGNED PI", "ASSIGNED ANYCAST"],
    placeholder_names: &["IANA-BLK"],
    has_maintainers: true,
    filler: Filler { mask: Some('*'), phone_endings: &[".."], names: &["Name Removed"], ..Filler::NONE },
    ..Facts::NONE
};
