//! The facts about ARIN, the RIR for North America, and the meaning of its network types.
//!
//! A network's `NetType` is what RPSL calls its status. The readers of ARIN's Bulk Whois are in
//! `format/arin/`.

use super::facts::Facts;
use super::facts::Level::*;

/// ARIN's names, statuses and placeholders.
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
    // Its RDAP server has these words for a reallocation and a reassignment.
    rdap_sub_delegations: &["ALLOCATION", "ASSIGNMENT"],
    final_statuses: &["ASSIGNMENT"],
    shares_ranges: true,
    placeholder_organisations: &["RIPE", "APNIC", "LACNIC", "AFRINIC"],
    shows_holders_contacts: true,
    ..Facts::NONE
};

/// Returns whether a network type says that the space was delegated to an RIR, as "Allocated to APNIC"
/// does. That RIR may be ARIN itself.
pub fn is_delegation_type(kind: &str) -> bool {
    let has = |words: &str| {
        kind.as_bytes().windows(words.len()).any(|part| part.eq_ignore_ascii_case(words.as_bytes()))
    };
    kind.eq_ignore_ascii_case("rir")
        || ["allocated to", "transferred to", "maintained by"].into_iter().any(has)
}

/// Returns whether a network is reserved, given its `NetType` and the `OrgID` of its holder.
pub fn is_reserved(kind: &str, holder: &str) -> bool {
    let kind = kind.to_ascii_lowercase();
    kind.contains("reserved") || kind.contains("special") || holder.eq_ignore_ascii_case("IANA")
}

/// Returns the words for the type code of a `netBlock` in the XML. An unknown code is returned as it is.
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
