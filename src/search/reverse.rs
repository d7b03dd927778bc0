//! Reverse search by entity (RFC 9536): the objects with a contact for which every predicate holds.
//!
//! The predicates must hold for one and the same contact. `fn=Blue*&role=abuse` does not find a network
//! whose registrant is Blue and whose abuse contact is someone else.
//!
//! The first predicate, which the parser chose as the likely most selective, *drives* the search: its index
//! gives the candidates. There are two ways to them:
//!
//! - If the predicates are only handles and roles, the searched class's index by contact lists the objects
//!   directly.
//! - With a name or an e-mail address, an index of entities gives the matching entities, and the index by
//!   contact then gives the objects of each. `contacts` does that.
//!
//! Roles are bits in the masks of the index by contact, so they narrow the scan itself. Either way, each
//! candidate is finally checked against its own contacts and their cards.
//!
//! Results come in the order of the driving term, then the contact's handle, then the object's key. Several
//! contacts or terms may lead to one object, which is accepted only at the first of them in that order. So
//! it appears once, and no page needs to know what the earlier ones held.

use super::Page;
use super::collect::collect;
use super::contacts::{ContactCandidates, field_of};
use super::pattern::{Postings, first_match};
use super::position::{NextKey, ReversePosition};
use crate::query::{Predicate, Property};
use crate::record::{Card, Class, ClassSet, Field, Roles};
use crate::snapshot::{Error, Mask, Object, Posting, Reader, Store};
use crate::text::fold;

/// Fills a page with the objects of `class` that have a contact for which all predicates hold. The
/// predicates on roles must come last. Returns where the next page starts.
pub(super) async fn by_entity<S: Store>(
    reader: &Reader<'_, S>,
    class: Class,
    predicates: &[Predicate],
    from: Option<ReversePosition>,
    page: &mut Page,
) -> Result<Option<ReversePosition>, Error> {
    let (of_entity, of_role) =
        predicates.split_at(predicates.partition_point(|predicate| predicate.property != Property::Role));
    let Some(driver) = of_entity.first() else { return Ok(None) };
    let roles: Vec<_> = of_role
        .iter()
        .map(|predicate| Mask(Roles::mask_where(|role| predicate.pattern.matches(role))))
        .collect();
    let conditions = Conditions { driver, of_entity, of_role };
    let start = from.as_ref().map(|from| from.driver.clone());

    // Handles need no look at the entities, and so also find contacts that the snapshot lacks.
    if of_entity.iter().all(|predicate| predicate.property == Property::Handle) {
        let postings = Postings::new(reader, class, Field::Contact, &driver.pattern, &roles, start)?;
        let accepts = |NextKey(key): &NextKey, object: &Object| {
            let handle = Posting::read(key).term;
            conditions.is_first_match(object, handle, handle)
        };
        return Ok(collect(reader, class, postings, page, accepts).await?.map(ReversePosition::at));
    }

    let named_by_class = [Mask::related(ClassSet::of(class))];
    let field = field_of(driver.property);
    let entities = Postings::new(reader, Class::Entity, field, &driver.pattern, &named_by_class, start)?;
    let candidates = ContactCandidates::new(reader, class, entities, of_entity, &roles, from)?;
    let accepts = |position: &ReversePosition, object: &Object| {
        let Posting { term, target: handle } = Posting::read(position.driver.as_bytes());
        conditions.is_first_match(object, term, handle)
    };
    collect(reader, class, candidates, page, accepts).await
}

/// The predicates of a search, by what they test.
struct Conditions<'a> {
    /// The first of `of_entity`.
    driver: &'a Predicate,
    of_entity: &'a [Predicate],
    of_role: &'a [Predicate],
}

impl Conditions<'_> {
    fn hold_for(&self, handle: &str, card: Option<&Card>) -> bool {
        self.of_entity.iter().all(|predicate| matching_term(predicate, handle, card).is_some())
    }

    /// Returns whether this term and contact are the first, in the search's order, to lead to the object.
    fn is_first_match(&self, object: &Object, term: &[u8], handle: &[u8]) -> bool {
        let contacts = object.record.contacts.iter().zip(&object.cards).filter(|(contact, card)| {
            self.of_role
                .iter()
                .all(|predicate| contact.roles.names().any(|role| predicate.pattern.matches(role)))
                && self.hold_for(&contact.handle, card.as_ref())
        });
        let matches = contacts.filter_map(|(contact, card)| {
            Some((matching_term(self.driver, &contact.handle, card.as_ref())?, fold(&contact.handle)))
        });
        matches
            .min()
            .is_some_and(|(first_term, first_handle)| first_term == term && first_handle.as_bytes() == handle)
    }
}

/// Returns the contact's first term that matches the predicate, as the index has it.
fn matching_term(predicate: &Predicate, handle: &str, card: Option<&Card>) -> Option<Vec<u8>> {
    let field = field_of(predicate.property);
    let terms = if field == Field::Handle { vec![fold(handle)] } else { card?.terms(field) };
    first_match(terms, field, &predicate.pattern)
}
