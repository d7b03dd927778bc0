//! What the builder knows of an entity and RDAP has no member for. Only exports carry it, so that
//! building from one gives the same snapshot.

use super::json::Json;
use crate::record::{Contact, Entity};

pub const BULK_MARKS: &str = "rdapEdge_marks";
/// The RIR of a contact that the snapshot lacks.
pub const BULK_REGISTRY: &str = "rdapEdge_registry";

/// The member that has the number of the AS from which a statistics holder's name was inferred.
pub const BULK_NAMED_AFTER: &str = "rdapEdge_namedAfter";

pub mod mark {
    pub const MAINTAINER: &str = "maintainer";
    pub const IRT: &str = "irt";
    pub const FALLBACK: &str = "fallback";
    pub const REGISTRY: &str = "registry";
}

pub(super) fn of_contact(json: &mut Json, contact: &Contact) {
    let marks = [
        contact.is_maintainer.then_some(mark::MAINTAINER),
        contact.is_irt.then_some(mark::IRT),
        contact.is_fallback.then_some(mark::FALLBACK),
    ];
    json.strings(BULK_MARKS, marks.into_iter().flatten());
    json.string(BULK_REGISTRY, &contact.registry);
}

pub(super) fn of_entity(json: &mut Json, entity: &Entity) {
    json.strings(BULK_MARKS, entity.is_registry.then_some(mark::REGISTRY));
    if let Some(number) = entity.card.named_after {
        json.number(Some(BULK_NAMED_AFTER), number);
    }
}
