//! The facts about LACNIC, the RIR for Latin America and the Caribbean.
//!
//! Its dump is in a dialect of RPSL, which `format/rpsl/lacnic.rs` reads.

use std::time::Duration;

use super::facts::Facts;
use super::facts::Level::*;
use super::limits::{NationalServer, ServerLimits};

/// LACNIC's names and statuses.
pub const FACTS: Facts = Facts {
    name: "LACNIC",
    rdap_url: "https://rdap.lacnic.net/rdap/",
    // This pace also keeps to its limit of 1,000 questions an hour.
    server_limits: ServerLimits {
        questions: 10,
        period: Duration::from_mins(1),
        pause: Duration::from_mins(1),
        limits_with_403: true,
        ..ServerLimits::UNPUBLISHED
    },
    national_servers: &[NationalServer {
        host: "rdap.registro.br",
        // It limits clients without saying to what, so it gets the pace of LACNIC, which sends them there.
        limits: ServerLimits {
            questions: 10,
            period: Duration::from_mins(1),
            pause: Duration::from_mins(1),
            ..ServerLimits::UNPUBLISHED
        },
    }],
    handle_suffix: "-LACNIC",
    levels: &[
        ("allocated", Allocation),
        ("direct allocation", Allocation),
        ("assigned", Assignment),
        ("direct assignment", Assignment),
        ("reallocated", SubAllocation),
        ("reassigned", SubAssignment),
    ],
    // No status is final: its dump has networks inside both `assigned` and `reassigned` ones.
    shares_ranges: true,
    calls_as_by_organisation: true,
    ..Facts::NONE
};
