//! Whom to write to about a resource.
//!
//! The object's `abuse-c`, else its organisation's, else its irt if that has an abuse mailbox, else
//! the same from the nearest ancestor that a holder has. What a replaced record said comes last.

use anyhow::Result;
use foldhash::HashMap;
use rdap_edge::record::{Contact, Record, Roles};

use super::entities::{Entities, Reach};
use super::hierarchy::{Hierarchy, is_holders};
use crate::limits::REFERENCES;
use crate::link::merge::same_range::MAX_ON_ONE_RANGE;
use crate::registry::Publisher;
use crate::staging::Tally;

/// Contacts in the abuse role alone, and whose they are.
#[derive(Clone)]
struct Offer {
    contacts: Vec<Contact>,
    publisher: Publisher,
}

/// What a resource passes down.
#[derive(Clone, Default)]
struct Legacy {
    first_hand: Option<Offer>,
    fallback: Option<Offer>,
}

/// Neighbours share their ancestors, so it remembers those that it has seen.
pub struct AbuseContacts<'a> {
    entities: &'a Entities<'a>,
    legacies: HashMap<usize, Legacy>,
    pub inherited: Tally,
}

fn abuse_contacts(record: &Record, wanted: impl Fn(&Contact) -> bool) -> Vec<Contact> {
    record
        .contacts
        .iter()
        .filter(|it| it.is_abuse() && wanted(it))
        .map(|it| it.only_as(Roles::ABUSE))
        .collect()
}

impl<'a> AbuseContacts<'a> {
    pub fn new(entities: &'a Entities<'a>) -> Self {
        AbuseContacts { entities, legacies: HashMap::default(), inherited: Tally::default() }
    }

    /// What the record and its organisation say. `shared` is what the organisation gives.
    fn own(&self, record: &Record, shared: &[Contact]) -> Vec<Contact> {
        let named = abuse_contacts(record, |it| !it.is_irt && !it.is_fallback);
        if !named.is_empty() {
            return named;
        }
        match shared.first().filter(|it| it.is_abuse()) {
            Some(contact) => vec![contact.only_as(Roles::ABUSE)],
            None => {
                abuse_contacts(record, |it| !it.is_fallback && self.entities.reach(it) == Reach::AbuseMailbox)
            }
        }
    }

    /// For an object that has no ancestors.
    pub fn complete_alone(&mut self, record: &mut Record) {
        let shared = self.entities.shared_with(record);
        let own = self.own(record, &shared);
        self.put_first(record, own, "abuse contact from the organisation");
    }

    pub fn complete(&mut self, at: usize, record: &mut Record, hierarchy: &Hierarchy) -> Result<()> {
        let publisher = hierarchy.coverage.shelf[at].publisher;
        let usable = |offer: Option<Offer>| {
            offer
                .filter(|it| !it.publisher.is_another_registry(publisher))
                .map(|it| it.contacts)
                .unwrap_or_default()
        };
        let shared = self.entities.shared_with(record);
        let mut fallback = abuse_contacts(record, |it| it.is_fallback);
        let mut chosen = self.own(record, &shared);
        let mut whence = "abuse contact from the organisation";
        if chosen.is_empty() {
            let legacy = self.legacy_above(at, record, hierarchy)?;
            (chosen, whence) = (usable(legacy.first_hand), "abuse contact from a resource above");
            if fallback.is_empty() {
                fallback = usable(legacy.fallback);
            }
        }

        let has_email = |contact: &Contact| self.entities.reach(contact) > Reach::Nowhere;
        if chosen.iter().any(has_email) {
            fallback.clear();
        } else if !chosen.is_empty() || fallback.iter().any(has_email) {
            fallback.retain(has_email);
        }
        drop_fallbacks_but(record, &fallback);
        self.put_first(record, chosen, whence);
        let shows_all = publisher.registry().is_some_and(|registry| registry.facts().shows_holders_contacts);
        let further = fallback.into_iter().chain(shared.into_iter().filter(|_| shows_all));
        further
            .take(REFERENCES.saturating_sub(record.contacts.len()))
            .for_each(|contact| record.add_contact(contact));
        Ok(())
    }

    fn put_first(&mut self, record: &mut Record, chosen: Vec<Contact>, whence: &str) {
        let is_own =
            |it: &Contact| record.contacts.iter().any(|own| own.is_abuse() && own.handle == it.handle);
        self.inherited.add(whence, u64::from(chosen.first().is_some_and(|it| !is_own(it))));
        let mut chosen = chosen.into_iter();
        if let Some(first) = chosen.next() {
            record.add_first_contact(first, &Roles::ABUSE);
        }
        chosen.for_each(|contact| record.add_contact(contact));
    }

    fn legacy_above(&mut self, at: usize, record: &Record, hierarchy: &Hierarchy) -> Result<Legacy> {
        let (shelf, references) = (hierarchy.coverage.shelf, self.entities.references);
        let mut path: Vec<(usize, Legacy)> = Vec::new();
        let mut next = hierarchy.parent(at, record);
        let mut legacy = Legacy::default();
        while let Some(at) = next {
            if let Some(known) = self.legacies.get(&at) {
                legacy = known.clone();
                break;
            }
            let ancestor = references.record(&shelf[at])?;
            let offer = |contacts: Vec<Contact>| {
                (!contacts.is_empty()).then_some(Offer { contacts, publisher: shelf[at].publisher })
            };
            let own = match is_holders(&ancestor, |it| Ok(self.entities.is_registry(it)))? {
                true => Legacy {
                    first_hand: offer(self.own(&ancestor, &self.entities.shared_with(&ancestor))),
                    fallback: offer(abuse_contacts(&ancestor, |it| it.is_fallback)),
                },
                false => Legacy::default(),
            };
            let ends_search = own.first_hand.is_some();
            path.push((at, own));
            // Twins that name each other as parent must not make the walk endless.
            let is_new =
                |twin: &usize| !path.iter().rev().take(MAX_ON_ONE_RANGE).any(|(seen, _)| seen == twin);
            let parent = || {
                hierarchy
                    .twin(at, &ancestor)
                    .filter(is_new)
                    .or_else(|| hierarchy.coverage.above(at, |_| true))
            };
            next = if ends_search { None } else { parent() };
        }
        for (at, own) in path.into_iter().rev() {
            legacy = Legacy {
                first_hand: own.first_hand.or(legacy.first_hand),
                fallback: own.fallback.or(legacy.fallback),
            };
            self.legacies.insert(at, legacy.clone());
        }
        Ok(legacy)
    }
}

fn drop_fallbacks_but(record: &mut Record, kept: &[Contact]) {
    record.contacts.retain_mut(|contact| {
        if !contact.is_fallback || kept.iter().any(|it| it.handle == contact.handle) {
            return true;
        }
        contact.roles.remove(&Roles::ABUSE);
        (contact.is_irt, contact.is_fallback) = (false, false);
        contact.roles != Roles::default()
    });
}
