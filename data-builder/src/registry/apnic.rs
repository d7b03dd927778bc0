//! The facts about APNIC, the RIR for Asia and the Pacific. Its database is RPSL.

use super::facts::Level::*;
use super::facts::{Facts, Filler};

/// APNIC's names, statuses, placeholders and filler.
pub const FACTS: Facts = Facts {
    name: "APNIC",
    rdap_url: "https://rdap.apnic.net/",
    handle_suffix: "-AP",
    levels: &[
        ("ALLOCATED PORTABLE", Allocation),
        ("ASSIGNED PORTABLE", Assignment),
        ("ALLOCATED NON-PORTABLE", SubAllocation),
        ("ASSIGNED NON-PORTABLE", SubAssignment),
    ],
    // No status is final, because the national registries keep databases of their own below its records.
    placeholder_names: &[
        "IANA-BLOCK",
        "IANA-NETBLOCK",
        "ERX-NETBLOCK",
        "ARIN-CIDR-BLOCK",
        "RIPE-CIDR-BLOCK",
        "LACNIC-CIDR-BLOCK",
        "AFRINIC-CIDR-BLOCK",
    ],
    stub_names: &["STUB-"],
    placeholder_descriptions: &["not allocated to apnic", "not allocated by apnic"],
    has_maintainers: true,
    // Those of Japan, Korea, China, Taiwan, Indonesia, India and Vietnam.
    pooled_ids: &["A91A7381", "A9149F3E", "A9162E3D", "A91BDB29", "A9186214", "A918EDB2", "A91A560A"],
    prefers_abuse_mailbox: true,
    filler: Filler { mask: Some('*'), ..Filler::NONE },
    ..Facts::NONE
};
