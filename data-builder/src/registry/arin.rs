//! ARIN.

use super::facts::Facts;
use super::facts::Level::*;

pub const FACTS: Facts = Facts {
    name: "ARIN",
    rdap_url: "https://rdap.arin.net/registry/",
    handle_suffix: "-ARIN",
    own_organisations: &["ARIN", "IANA"],
    levels: &[
        ("Direct Allocation", Allocation),
        ("allocation", Allocation),
        ("Direct Assignment", Assignment),
        ("Reallocated", SubAllocation),
        ("reallocation", SubAllocation),
        ("Reassigned", SubAssignment),
        ("reassignment", SubAssignment),
    ],
    shares_ranges: true,
    placeholder_organisations: &["RIPE", "APNIC", "LACNIC", "AFRINIC"],
    shows_holders_contacts: true,
    ..Facts::NONE
};

/// Whether a type is one for a delegation to an RIR, itself included: "Allocated to APNIC", say.
pub fn is_delegation_type(kind: &str) -> bool {
    let has = |words: &str| {
        kind.as_bytes().windows(words.len()).any(|it| it.eq_ignore_ascii_case(words.as_bytes()))
    };
    kind.eq_ignore_ascii_case("rir")
        || ["allocated to", "transferred to", "maintained by"].into_iter().any(has)
}

/// By a record's `NetType` and `OrgID`.
pub fn is_reserved(kind: &str, holder: &str) -> bool {
    let kind = kind.to_ascii_lowercase();
    kind.contains("reserved") || kind.contains("special") || holder.eq_ignore_ascii_case("IANA")
}

/// The words for a `netBlock`'s type in the XML.
pub fn net_type(code: &str) -> &str {
    match code {
        "DA" => "Direct Allocation",
        "DS" => "Direct Assignment",
        "A" => "Reallocated",
        "S" => "Reassigned",
        "AR" => "Allocated to ARIN",
        "AV" => "Early Registrations, Maintained by ARIN",
        "AF" => "Allocated to AFRINIC",
        "AP" => "Allocated to APNIC",
        "LN" => "Allocated to LACNIC",
        "RN" => "Allocated to RIPE NCC",
        "FX" => "Transferred to AFRINIC",
        "PX" => "Transferred to APNIC",
        "LX" => "Transferred to LACNIC",
        "RX" => "Transferred to RIPE NCC",
        "PV" => "Early Registrations, Maintained by APNIC",
        "RV" => "Early Registrations, Maintained by RIPE NCC",
        "IR" => "IANA Reserved",
        "IU" => "IANA Special Use",
        other => other,
    }
}
