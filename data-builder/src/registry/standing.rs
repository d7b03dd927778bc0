//! The status of a network or autnum, from what the RIRs are known to write.

use rdap_edge::record::{Registration, Statuses};
use rdap_edge::resource::Space;

use super::arin;
use super::facts::{Facts, Standing};
use super::known::Registry;

fn starts_with_any(name: &str, starts: &[&str]) -> bool {
    starts.iter().any(|start| name.get(..start.len()).is_some_and(|it| it.eq_ignore_ascii_case(start)))
}

/// Test databases and mirrors copy these names, so they count in any source.
fn any_registry_uses(name: &str, starts: fn(&Facts) -> &[&str]) -> bool {
    Registry::ALL.iter().any(|registry| starts_with_any(name, starts(registry.facts())))
}

/// Whether an object of an RDAP server stands for another registry's space.
pub fn stands_in(registration: &Registration) -> bool {
    any_registry_uses(&registration.name, |facts| facts.placeholder_names)
        || arin::is_delegation_type(&registration.kind)
}

impl Standing {
    pub fn in_rpsl(registration: &Registration, is_as_block: bool, source: &str) -> Standing {
        let Registration { range, name, kind, .. } = registration;
        let is_stub = Registry::ALL
            .iter()
            .any(|it| it.name() == source && starts_with_any(name, it.facts().stub_names));
        let is_placeholder =
            range.is_whole_space() || is_stub || any_registry_uses(name, |facts| facts.placeholder_names);
        let is = |word: &str| kind.eq_ignore_ascii_case(word);
        let status = if is("reserved") || any_registry_uses(name, |facts| facts.reserved_names) {
            Statuses::RESERVED
        } else if is_placeholder || is_as_block || is("allocated unspecified") || is_top_block(registration) {
            Statuses::ADMINISTRATIVE
        } else if is("inactive") {
            Statuses::INACTIVE
        } else {
            Statuses::ACTIVE
        };
        // RIPE-NONAUTH holds copies of what other registries assigned.
        Standing { status, is_placeholder: is_placeholder || source.ends_with("-NONAUTH") }
    }
}

/// A block as large as those that IANA hands out, under an RIR's own name: `APNIC-AP`, `EU-ZZ-2A00`.
fn is_top_block(Registration { range, name, .. }: &Registration) -> bool {
    let longest = if range.space() == Space::V6 { 23 } else { 8 };
    let is_large =
        range.space() != Space::Asn && range.prefix_length().is_some_and(|length| length <= longest);
    is_large && (Registry::named_in(name).is_some() || any_registry_uses(name, |facts| facts.top_block_names))
}
