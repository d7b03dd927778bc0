//! Finds the contact to which abuse of a resource should be reported.
//!
//! The first of these that exists comes first among a record's abuse contacts:
//!
//! 1. Its own `abuse-c`.
//! 2. Its organisation's `abuse-c`, or the organisation itself if that has an abuse mailbox.
//! 3. Its irt, if that has an abuse mailbox.
//! 4. The same from the nearest ancestor that is delegated to a holder and has one, unless that ancestor
//!    belongs to another RIR.
//!
//! So a customer's 192.0.2.128/25 that names nobody gets the contact of its ISP's 192.0.2.0/24, but never
//! that of the RIR's block above both. A withheld record neither inherits a contact nor lets one pass.
//!
//! A *fallback* is an abuse contact that was taken from a replaced record during merging. It follows the
//! others, and only if they give no e-mail address.

use anyhow::Result;
use foldhash::HashMap;
use rdap_edge::record::{Contact, Record, Roles};

use super::entities::{Entities, Mailbox};
use super::hierarchy::Hierarchy;
use super::holder::is_delegated_to_holder;
use crate::limits::REFERENCES;
use crate::link::merge::same_range::MAX_ON_ONE_RANGE;
use crate::registry::Publisher;
use crate::staging::Tally;

/// The abuse contacts of one ancestor.
#[derive(Clone)]
struct AncestorContacts {
    /// The contacts, in the abuse role alone. There is at least one.
    contacts: Vec<Contact>,
    /// The ancestor's publisher. Another RIR's records do not inherit the contacts.
    publisher: Publisher,
}

/// What the records below a resource may inherit from it or from its ancestors.
#[derive(Clone, Default)]
struct Inheritable {
    /// The nearest contacts by rules 1 to 3.
    primary: Option<AncestorContacts>,
    /// The nearest fallbacks, from no higher up than the primary contacts.
    fallback: Option<AncestorContacts>,
}

/// A finder of abuse contacts for one span of records of one class.
pub struct AbuseContacts<'a> {
    /// The entities that the contacts name.
    entities: &'a Entities<'a>,
    /// What each ancestor that was seen so far passes down, by position. Neighbours share their ancestors.
    inheritable: HashMap<usize, Inheritable>,
    /// The counts of the records that got their contact from an organisation or an ancestor.
    pub inherited: Tally,
}

/// Returns the `wanted` abuse contacts of a record, each in that role alone.
fn abuse_contacts(record: &Record, wanted: impl Fn(&Contact) -> bool) -> Vec<Contact> {
    record
        .contacts
        .iter()
        .filter(|contact| contact.is_abuse() && wanted(contact))
        .map(|contact| contact.only_as(Roles::ABUSE))
        .collect()
}

impl<'a> AbuseContacts<'a> {
    /// Starts with an empty cache.
    pub fn new(entities: &'a Entities<'a>) -> Self {
        AbuseContacts { entities, inheritable: HashMap::default(), inherited: Tally::default() }
    }

    /// Returns a record's abuse contacts by rules 1 to 3. `shared` is what its organisation gives it.
    fn without_inheritance(&self, record: &Record, shared: &[Contact]) -> Vec<Contact> {
        let named = abuse_contacts(record, |contact| !contact.is_irt && !contact.is_fallback);
        if !named.is_empty() {
            return named;
        }
        match shared.first().filter(|contact| contact.is_abuse()) {
            Some(contact) => vec![contact.only_as(Roles::ABUSE)],
            None => abuse_contacts(record, |contact| {
                !contact.is_fallback && self.entities.mailbox(contact) == Mailbox::Abuse
            }),
        }
    }

    /// Puts the abuse contact first in a record that inherits from no ancestor, such as a domain.
    pub fn complete_without_ancestors(&mut self, record: &mut Record) {
        let shared = self.entities.shared_with(record);
        let own = self.without_inheritance(record, &shared);
        self.put_first(record, own, "abuse contact from the organisation");
    }

    /// Puts the abuse contact first in the network or autnum at `at`, and drops the fallbacks that it does
    /// not need. Where the registry shows a holder's contacts on its resources, this adds those too.
    pub fn complete(&mut self, at: usize, record: &mut Record, hierarchy: &Hierarchy) -> Result<()> {
        if record.is_suppressed {
            return Ok(());
        }
        let publisher = hierarchy.coverage.records[at].publisher;
        let usable = |of_ancestor: Option<AncestorContacts>| {
            of_ancestor
                .filter(|ancestor| !ancestor.publisher.is_another_registry(publisher))
                .map(|ancestor| ancestor.contacts)
                .unwrap_or_default()
        };
        let shared = self.entities.shared_with(record);
        let mut fallback = abuse_contacts(record, |contact| contact.is_fallback);
        let mut chosen = self.without_inheritance(record, &shared);
        let mut report_label = "abuse contact from the organisation";
        if chosen.is_empty() {
            let inheritable = self.inheritable_above(at, record, hierarchy)?;
            (chosen, report_label) = (usable(inheritable.primary), "abuse contact from a resource above");
            if fallback.is_empty() {
                fallback = usable(inheritable.fallback);
            }
        }

        let has_email = |contact: &Contact| self.entities.mailbox(contact) > Mailbox::None;
        if chosen.iter().any(has_email) {
            fallback.clear();
        } else if !chosen.is_empty() || fallback.iter().any(has_email) {
            fallback.retain(has_email);
        }
        drop_fallbacks_except(record, &fallback);
        self.put_first(record, chosen, report_label);
        let shows_holders_contacts =
            publisher.registry().is_some_and(|registry| registry.facts().shows_holders_contacts);
        let further = fallback.into_iter().chain(shared.into_iter().filter(|_| shows_holders_contacts));
        further
            .take(REFERENCES.saturating_sub(record.contacts.len()))
            .for_each(|contact| record.add_contact(contact));
        Ok(())
    }

    /// Adds the `chosen` contacts to a record, the first of them before its other abuse contacts. If that
    /// one is new to the record, it is counted under `report_label`.
    fn put_first(&mut self, record: &mut Record, chosen: Vec<Contact>, report_label: &str) {
        let is_own = |contact: &Contact| {
            record.contacts.iter().any(|own| own.is_abuse() && own.handle == contact.handle)
        };
        self.inherited.add(report_label, u64::from(chosen.first().is_some_and(|contact| !is_own(contact))));
        let mut chosen = chosen.into_iter();
        if let Some(first) = chosen.next() {
            record.add_first_contact(first, &Roles::ABUSE);
        }
        chosen.for_each(|contact| record.add_contact(contact));
    }

    /// Returns what the ancestors of `record`, which is at `at`, pass down to it.
    fn inheritable_above(
        &mut self,
        at: usize,
        record: &Record,
        hierarchy: &Hierarchy,
    ) -> Result<Inheritable> {
        let (records, references) = (hierarchy.coverage.records, self.entities.references);
        // Walk up until an ancestor has a contact or is cached, then cache each on the way back down.
        let mut path: Vec<(usize, Inheritable)> = Vec::new();
        let mut next = hierarchy.parent(at, record);
        let mut inheritable = Inheritable::default();
        while let Some(at) = next {
            if let Some(known) = self.inheritable.get(&at) {
                inheritable = known.clone();
                break;
            }
            let ancestor = references.record(&records[at])?;
            let of_ancestor = |contacts: Vec<Contact>| {
                (!contacts.is_empty())
                    .then_some(AncestorContacts { contacts, publisher: records[at].publisher })
            };
            let own = match is_delegated_to_holder(&ancestor, |handle| Ok(self.entities.is_registry(handle)))?
            {
                true => Inheritable {
                    primary: of_ancestor(
                        self.without_inheritance(&ancestor, &self.entities.shared_with(&ancestor)),
                    ),
                    fallback: of_ancestor(abuse_contacts(&ancestor, |contact| contact.is_fallback)),
                },
                false => Inheritable::default(),
            };
            let ends_search = own.primary.is_some() || ancestor.is_suppressed;
            path.push((at, own));
            // Records on one range that name each other as parent must not make the walk endless.
            let is_new =
                |parent: &usize| !path.iter().rev().take(MAX_ON_ONE_RANGE).any(|(seen, _)| seen == parent);
            let parent = || {
                hierarchy
                    .parent_on_same_range(at, &ancestor)
                    .filter(is_new)
                    .or_else(|| hierarchy.coverage.above(at, |_| true))
            };
            next = if ends_search { None } else { parent() };
        }
        for (at, own) in path.into_iter().rev() {
            inheritable = Inheritable {
                primary: own.primary.or(inheritable.primary),
                fallback: own.fallback.or(inheritable.fallback),
            };
            self.inheritable.insert(at, inheritable.clone());
        }
        Ok(inheritable)
    }
}

/// Takes the abuse role from each fallback that is not in `kept`, and removes those left without a role.
fn drop_fallbacks_except(record: &mut Record, kept: &[Contact]) {
    record.contacts.retain_mut(|contact| {
        if !contact.is_fallback || kept.iter().any(|fallback| fallback.handle == contact.handle) {
            return true;
        }
        contact.roles.remove(&Roles::ABUSE);
        (contact.is_irt, contact.is_fallback) = (false, false);
        contact.roles != Roles::default()
    });
}
