//! How the RIRs mark the blocks that stand in their databases for space held elsewhere.

const NAMES: [&str; 10] = [
    "IETF-RESERVED-ADDRESS-BLOCK",
    "NON-RIPE-NCC-MANAGED-ADDRESS-BLOCK",
    "IANA-BLK",
    "IANA-BLOCK",
    "IANA-NETBLOCK",
    "ERX-NETBLOCK",
    "ARIN-CIDR-BLOCK",
    "RIPE-CIDR-BLOCK",
    "LACNIC-CIDR-BLOCK",
    "AFRINIC-CIDR-BLOCK",
];

pub fn has_name(name: &str) -> bool {
    NAMES.iter().any(|start| name.get(..start.len()).is_some_and(|it| it.eq_ignore_ascii_case(start)))
}

/// ARIN's types for a delegation to an RIR, itself included: "Allocated to APNIC", say.
pub fn is_delegation_type(kind: &str) -> bool {
    let kind = kind.to_ascii_lowercase();
    kind == "rir"
        || ["allocated to", "transferred to", "maintained by"].iter().any(|words| kind.contains(words))
}
