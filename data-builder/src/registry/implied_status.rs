//! Tells placeholders, reserved space and administrative blocks from ordinary delegations.
//!
//! A registry's database also has objects that delegate nothing to a holder: one for `0.0.0.0/0`, say, or
//! for another RIR's /8. Nothing marks them uniformly, so they are recognised by their name, type, holder
//! and description. Only the record itself is looked at here. The rules that need the records around it,
//! such as the one for an RIR's top blocks, are in `link/merge/status.rs`.

use rdap_edge::record::{Record, Registration};
use rdap_edge::resource::{Range, Space};

use super::arin;
use super::facts::Facts;
use super::known::Registry;
use super::sources::Publisher;

/// The status that a network's or autnum's own fields imply.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ImpliedStatus {
    /// The record is an RIR's object for the whole space, or for space that is not its own. It must never
    /// be an answer.
    Placeholder,
    /// The record is an RIR's note that the IETF reserved the space. IANA's own record of it is
    /// preferred.
    NotedAsReserved,
    /// The record's type, or at ARIN its holder, says that the space is reserved.
    Reserved,
    /// The record organises the registry's space, as a delegation to an RIR does.
    Administrative,
    /// Nothing overrides the status that the reader gave the record.
    AsStated,
}

fn starts_with_any(name: &str, prefixes: &[&str]) -> bool {
    prefixes
        .iter()
        .any(|prefix| name.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix)))
}

/// Returns whether a name starts with one of any RIR's `prefixes`. Test databases and mirrors copy these
/// names, so they count in every source.
fn any_registry_uses(name: &str, prefixes: fn(&Facts) -> &[&str]) -> bool {
    Registry::ALL.iter().any(|registry| starts_with_any(name, prefixes(registry.facts())))
}

/// Returns whether a range is at least as large as the blocks that IANA hands to an RIR: an IPv4 /8 or an
/// IPv6 /23. A range of AS numbers never is.
pub fn is_top_block_size(range: Range) -> bool {
    let host_bits = if range.space() == Space::V6 { 128 - 23 } else { 32 - 8 };
    range.space() != Space::Asn && range.span() >= (1 << host_bits) - 1
}

/// Returns whether a range is all of its space. AS0 is nobody's, so a block of all AS numbers may start
/// at 1.
fn is_everything(range: Range) -> bool {
    range.is_whole_space() || Range::new(Space::Asn, 1, u32::MAX.into()) == Some(range)
}

impl ImpliedStatus {
    /// Returns what a record's fields imply. For a class other than network and autnum, they imply
    /// nothing.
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

/// Returns whether a record that `registry` publishes is about space that it does not manage.
fn is_not_its_own(
    registry: Registry,
    record: &Record,
    Registration { range, name, kind, .. }: &Registration,
    holder: &str,
) -> bool {
    let facts = registry.facts();
    let names_another = |text: &str| Registry::named_in(text).is_some_and(|named| named != registry);
    let description = record.description().unwrap_or_default();
    // An as-block may be described as another RIR's: "ARIN ASN block", say.
    let is_block_of_another = range.space() == Space::Asn && range.span() > 0 && names_another(description);
    let is_described_as_foreign = || {
        let description = description.to_ascii_lowercase();
        facts.placeholder_descriptions.iter().any(|words| description.contains(words))
    };
    // ARIN's answer with a placeholder links to the other RIR as its own server, and so seems to be that
    // RIR's.
    let mut placeholder_organisations =
        Registry::ALL.iter().flat_map(|any| any.facts().placeholder_organisations);
    is_everything(*range)
        || starts_with_any(name, facts.stub_names)
        || placeholder_organisations.any(|other| other.eq_ignore_ascii_case(holder))
        || arin::is_delegation_type(kind) && names_another(kind)
        || is_block_of_another
        || is_described_as_foreign()
}
