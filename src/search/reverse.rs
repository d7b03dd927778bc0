//! Reverse search by entity: every predicate must hold for one and the same contact.
//!
//! The first predicate drives the search. Results come in the order of its term, then the
//! contact's handle, then the object's key.

use super::Page;
use super::collect::collect;
use super::contacts::{ContactLeads, field_of};
use super::pattern::{Postings, first_match};
use super::position::{NextKey, ReversePosition};
use crate::query::{Predicate, Property};
use crate::record::{Card, Class, ClassSet, Field, Roles};
use crate::snapshot::{Error, Mask, Object, Posting, Reader, Store};
use crate::text::fold;

pub(super) async fn by_entity<S: Store>(
    reader: &Reader<'_, S>,
    class: Class,
    predicates: &[Predicate],
    from: Option<ReversePosition>,
    page: &mut Page,
) -> Result<Option<ReversePosition>, Error> {
    let (of_entity, of_role) =
        predicates.split_at(predicates.partition_point(|it| it.property != Property::Role));
    let Some(driver) = of_entity.first() else { return Ok(None) };
    let roles: Vec<_> =
        of_role.iter().map(|it| Mask(Roles::mask_where(|role| it.pattern.matches(role)))).collect();
    let conditions = Conditions { driver, of_entity, of_role };
    let start = from.as_ref().map(|from| from.driver.clone());

    // Handles need no look at the entities, and so also find contacts that the snapshot lacks.
    if of_entity.iter().all(|it| it.property == Property::Handle) {
        let postings = Postings::new(reader, (class, Field::Contact), &driver.pattern, &roles, start)?;
        let accepts = |NextKey(key): &NextKey, object: &Object| {
            let handle = Posting::read(key).term;
            conditions.reports(object, handle, handle)
        };
        return Ok(collect(reader, class, postings, page, accepts).await?.map(ReversePosition::at));
    }

    let named_by_class = [Mask::related(ClassSet::of(class))];
    let index = (Class::Entity, field_of(driver.property));
    let entities = Postings::new(reader, index, &driver.pattern, &named_by_class, start)?;
    let leads = ContactLeads::new(reader, class, entities, of_entity, &roles, from)?;
    let accepts = |position: &ReversePosition, object: &Object| {
        let Posting { term, target: handle } = Posting::read(&position.driver.0);
        conditions.reports(object, term, handle)
    };
    collect(reader, class, leads, page, accepts).await
}

struct Conditions<'a> {
    driver: &'a Predicate,
    of_entity: &'a [Predicate],
    of_role: &'a [Predicate],
}

impl Conditions<'_> {
    fn hold_for(&self, handle: &str, card: Option<&Card>) -> bool {
        self.of_entity.iter().all(|it| matching_term(it, handle, card).is_some())
    }

    /// Whether this term and contact are the first, in the search's order, to lead to the object.
    fn reports(&self, object: &Object, term: &[u8], handle: &[u8]) -> bool {
        let contacts = object.record.contacts.iter().zip(&object.cards).filter(|(contact, card)| {
            self.of_role.iter().all(|it| contact.roles.names().any(|role| it.pattern.matches(role)))
                && self.hold_for(&contact.handle, card.as_ref())
        });
        let leads = contacts.filter_map(|(contact, card)| {
            Some((matching_term(self.driver, &contact.handle, card.as_ref())?, fold(&contact.handle)))
        });
        leads.min().is_some_and(|first| first.0 == term && first.1.as_bytes() == handle)
    }
}

fn matching_term(predicate: &Predicate, handle: &str, card: Option<&Card>) -> Option<Vec<u8>> {
    let field = field_of(predicate.property);
    let terms = if field == Field::Handle { vec![fold(handle)] } else { card?.terms(field) };
    first_match(terms, field, &predicate.pattern)
}
