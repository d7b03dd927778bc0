//! The RIPE NCC.

use super::facts::Facts;

pub const FACTS: Facts = Facts {
    name: "RIPE",
    other_names: &["RIPENCC"],
    placeholder_names: &["IANA-BLK", "NON-RIPE-NCC-MANAGED-ADDRESS-BLOCK", "IETF-RESERVED-ADDRESS-BLOCK"],
    reserved_names: &["IETF-RESERVED"],
    top_block_names: &["EU-ZZ-"],
    ..Facts::NONE
};
