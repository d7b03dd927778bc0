//! Writes what the builder knows of an entity or a contact, and RDAP has no member for. Only exports carry
//! these members, so that building from an export gives the same snapshot.

use super::json::Json;
use crate::record::{Contact, Entity};

/// The member that lists the [`mark`]s of a contact or an entity.
pub const BULK_MARKS: &str = "rdapEdge_marks";
/// The member that names the RIR of a contact that the snapshot lacks.
pub const BULK_REGISTRY: &str = "rdapEdge_registry";

/// The member that has the number of the AS from which a statistics holder's name was inferred.
pub const BULK_NAMED_AFTER: &str = "rdapEdge_namedAfter";
/// The member that lists the [other sources](crate::record::Record::other_sources) of a network or autnum.
pub const BULK_OTHER_SOURCES: &str = "rdapEdge_otherSources";

/// The words that [`BULK_MARKS`] can list.
pub mod mark {
    /// The mark for [`Contact::is_maintainer`](crate::record::Contact::is_maintainer).
    pub const MAINTAINER: &str = "maintainer";
    /// The mark for [`Contact::is_irt`](crate::record::Contact::is_irt).
    pub const IRT: &str = "irt";
    /// The mark for [`Contact::is_fallback`](crate::record::Contact::is_fallback).
    pub const FALLBACK: &str = "fallback";
    /// The mark for [`Entity::is_registry`](crate::record::Entity::is_registry).
    pub const REGISTRY: &str = "registry";
}

/// Writes a contact's marks and registry, if it has any.
pub(super) fn of_contact(json: &mut Json, contact: &Contact) {
    let marks = [
        contact.is_maintainer.then_some(mark::MAINTAINER),
        contact.is_irt.then_some(mark::IRT),
        contact.is_fallback.then_some(mark::FALLBACK),
    ];
    json.strings(BULK_MARKS, marks.into_iter().flatten());
    json.string(BULK_REGISTRY, &contact.registry);
}

/// Writes an entity's mark and the AS that it is named after, if it has them.
pub(super) fn of_entity(json: &mut Json, entity: &Entity) {
    json.strings(BULK_MARKS, entity.is_registry.then_some(mark::REGISTRY));
    if let Some(number) = entity.card.named_after {
        json.number(Some(BULK_NAMED_AFTER), number);
    }
}
