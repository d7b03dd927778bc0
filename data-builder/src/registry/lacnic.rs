//! The facts about LACNIC, the RIR for Latin America and the Caribbean.
//!
//! Its dump is in a dialect of RPSL, which `format/rpsl/lacnic.rs` reads.

use super::facts::Facts;
use super::facts::Level::*;

/// LACNIC's names and statuses.
pub const FACTS: Facts = Facts {
    name: "LACNIC",
    rdap_url: "https://rdap.lacnic.net/rdap/",
    handle_suffix: "-LACNIC",
    levels: &[
        ("allocated", Allocation),
        ("direct allocation", Allocation),
        ("assigned", Assignment),
        ("direct assignment", Assignment),
        ("reallocated", SubAllocation),
        ("reassigned", SubAssignment),
    ],
    shares_ranges: true,
    calls_as_by_organisation: true,
    ..Facts::NONE
};
