//! ARIN.

use rdap_edge::record::Statuses;

use super::facts::{Facts, Standing};

pub const FACTS: Facts = Facts { name: "ARIN", ..Facts::NONE };

/// The `OrgID`s under which it lists the space of the other RIRs.
const OTHER_REGISTRIES: [&str; 4] = ["RIPE", "APNIC", "LACNIC", "AFRINIC"];

/// Its types for a delegation to an RIR, itself included: "Allocated to APNIC", say.
pub fn is_delegation_type(kind: &str) -> bool {
    let kind = kind.to_ascii_lowercase();
    kind == "rir"
        || ["allocated to", "transferred to", "maintained by"].iter().any(|words| kind.contains(words))
}

/// By a record's `NetType` and `OrgID`.
pub fn standing(kind: &str, holder: &str) -> Standing {
    let (kind, holder) = (kind.to_ascii_lowercase(), holder.to_ascii_uppercase());
    if kind.contains("reserved") || kind.contains("special") || holder == "IANA" {
        return Standing { status: Statuses::RESERVED, is_placeholder: false };
    }
    if OTHER_REGISTRIES.contains(&&*holder) {
        return Standing { status: Statuses::ADMINISTRATIVE, is_placeholder: true };
    }
    if is_delegation_type(&kind) {
        return Standing { status: Statuses::ADMINISTRATIVE, is_placeholder: !kind.contains("arin") };
    }
    Standing { status: Statuses::ACTIVE, is_placeholder: false }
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
