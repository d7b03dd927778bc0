//! APNIC.

use super::facts::Facts;

pub const FACTS: Facts = Facts {
    name: "APNIC",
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
    ..Facts::NONE
};
