//! LACNIC.

use super::facts::Facts;
use super::facts::Level::*;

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
    ..Facts::NONE
};
