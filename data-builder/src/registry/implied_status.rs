//! What a network or autnum amounts to, to judge by the record alone.

use rdap_edge::record::{Record, Registration};
use rdap_edge::resource::{Range, Space};

use super::arin;
use super::facts::Facts;
use super::known::Registry;
use super::sources::Publisher;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ImpliedStatus {
    /// An RIR's object for the whole space, or for what is not its own.
    Placeholder,
    /// An RIR's note of what the IETF reserved.
    NotedAsReserved,
    Reserved,
    Administrative,
    /// Its source's own word for it stands.
    AsStated,
}

fn starts_with_any(name: &str, starts: &[&str]) -> bool {
    starts.iter().any(|start| name.get(..start.len()).is_some_and(|it| it.eq_ignore_ascii_case(start)))
}

/// Test databases and mirrors copy these names, so they count in any source.
fn any_registry_uses(name: &str, starts: fn(&Facts) -> &[&str]) -> bool {
    Registry::ALL.iter().any(|registry| starts_with_any(name, starts(registry.facts())))
}

/// As large as the blocks that IANA hands to an RIR.
pub fn is_top_block_size(range: Range) -> bool {
    let host_bits = if range.space() == Space::V6 { 128 - 23 } else { 32 - 8 };
    range.space() != Space::Asn && range.span() >= (1 << host_bits) - 1
}

/// AS0 is nobody's, so a block of all AS numbers may start at 1.
fn is_everything(range: Range) -> bool {
    range.is_whole_space() || Range::new(Space::Asn, 1, u32::MAX.into()) == Some(range)
}

impl ImpliedStatus {
    pub fn of(record: &Record, publisher: Publisher) -> ImpliedStatus {
        let Some(registration @ Registration { range, name, kind, .. }) = record.registration() else {
            return ImpliedStatus::AsStated;
        };
        let registry = publisher.registry();
        let holder = record.holder().map_or("", |holder| &holder.handle);
        if any_registry_uses(name, |facts| facts.reserved_names) {
            return ImpliedStatus::NotedAsReserved;
        }
        if any_registry_uses(name, |facts| facts.placeholder_names)
            || registry.is_some_and(|registry| is_not_its_own(registry, record, registration, holder))
        {
            return ImpliedStatus::Placeholder;
        }
        if kind.eq_ignore_ascii_case("reserved")
            || registry == Some(Registry::Arin) && arin::is_reserved(kind, holder)
        {
            return ImpliedStatus::Reserved;
        }
        if is_everything(*range)
            || kind.eq_ignore_ascii_case("allocated unspecified")
            || arin::is_delegation_type(kind)
        {
            return ImpliedStatus::Administrative;
        }
        ImpliedStatus::AsStated
    }
}

fn is_not_its_own(
    registry: Registry,
    record: &Record,
    Registration { range, name, kind, .. }: &Registration,
    holder: &str,
) -> bool {
    let facts = registry.facts();
    let names_another = |text: &str| Registry::named_in(text).is_some_and(|named| named != registry);
    let description = record.description().unwrap_or_default();
    // Such as "ARIN ASN block".
    let is_anothers_block = range.space() == Space::Asn && range.span() > 0 && names_another(description);
    let is_disowned = || {
        let description = description.to_ascii_lowercase();
        facts.placeholder_descriptions.iter().any(|words| description.contains(words))
    };
    is_everything(*range)
        || starts_with_any(name, facts.stub_names)
        || facts.placeholder_organisations.iter().any(|other| other.eq_ignore_ascii_case(holder))
        || arin::is_delegation_type(kind) && names_another(kind)
        || is_anothers_block
        || is_disowned()
}
