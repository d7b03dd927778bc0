//! The card that each entity shows, and what it gives to the resources that it holds.

use std::sync::atomic::{AtomicBool, AtomicU16, Ordering::Relaxed};

use anyhow::{Context, Result};
use rayon::prelude::*;
use rdap_edge::record::{Body, Class, ClassSet, Contact, Kind, Record, Roles};
use rdap_edge::text::email_words;

use super::fill::organisations_abuse_contact;
use super::redact;
use super::references::{EntityId, References};
use super::settle::Settled;
use crate::registry::Registry;
use crate::staging::Staged;

pub struct Entities<'a> {
    pub references: &'a References,
    is_abuse_contact: Vec<AtomicBool>,
    /// The classes of the objects that name each entity.
    named_by: Vec<AtomicU16>,
    entries: Vec<Entry>,
    keep_personal_data: bool,
    /// Sorted fingerprints of the addresses that no card shows any more.
    removed_emails: Vec<u64>,
    pub redacted_individuals: u64,
}

struct Entry {
    handle: Box<str>,
    card: Box<[u8]>,
    /// Encoded: the contacts that an organisation gives to its resources.
    shared: Box<[u8]>,
    reach: Reach,
    is_registry: bool,
}

/// How well an entity can be written to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    Nowhere,
    Email,
    AbuseMailbox,
}

struct Prepared {
    entry: Entry,
    removed_emails: Vec<u64>,
    public_emails: Vec<u64>,
    is_redacted: bool,
}

impl<'a> Entities<'a> {
    pub fn new(settled: &'a Settled, keep_personal_data: bool) -> Result<Entities<'a>> {
        let count = settled.of(Class::Entity).len();
        let mut entities = Entities {
            references: &settled.references,
            is_abuse_contact: (0..count).map(|_| AtomicBool::new(false)).collect(),
            named_by: (0..count).map(|_| AtomicU16::new(0)).collect(),
            entries: Vec::with_capacity(count),
            keep_personal_data,
            removed_emails: Vec::new(),
            redacted_individuals: 0,
        };
        for class in Class::ALL {
            let naming = settled.of(class).par_iter().filter(|it| it.names_abuse_contact);
            naming.try_for_each(|it| entities.mark_abuse_contacts(it))?;
        }
        let mut public_emails = Vec::new();
        // In parts, so that the by-products of only some are held at once.
        for start in (0..count).step_by(1 << 16) {
            let part = (start..count.min(start + (1 << 16))).into_par_iter().map(|id| entities.prepare(id));
            for prepared in part.collect::<Result<Vec<_>>>()? {
                entities.entries.push(prepared.entry);
                entities.removed_emails.extend(prepared.removed_emails);
                entities.redacted_individuals += u64::from(prepared.is_redacted);
                public_emails.extend(prepared.public_emails);
            }
        }
        public_emails.par_sort_unstable();
        entities.removed_emails.par_sort_unstable();
        entities.removed_emails.retain(|email| public_emails.binary_search(email).is_err());
        Ok(entities)
    }

    fn mark_abuse_contacts(&self, staged: &Staged) -> Result<()> {
        let record = self.references.record(staged)?;
        // A last resort may never be shown, which is no reason to publish a person's address.
        let shown = record.contacts.iter().filter(|contact| contact.is_abuse() && !contact.is_fallback);
        for id in shown.filter_map(|contact| self.id(&contact.handle)) {
            self.is_abuse_contact[id as usize].store(true, Relaxed);
        }
        Ok(())
    }

    fn prepare(&self, id: usize) -> Result<Prepared> {
        let staged = &self.references.shelf[id];
        let mut record = self.references.record(staged)?;
        let removed_emails = self.redact(id, &mut record);
        // Entities are written after all that name them, except for other entities.
        for id in record.contacts.iter().filter_map(|contact| self.id(&contact.handle)) {
            self.note_use(id, Class::Entity);
        }
        let card = record.card().context("a record among the entities is none")?;
        let mut shared: Vec<Contact> = organisations_abuse_contact(&record).into_iter().collect();
        if card.kind == Kind::Org
            && staged.origin.registry().is_some_and(|it| it.facts().shows_holders_contacts)
        {
            shared
                .extend(record.contacts.iter().filter(|it| !it.roles.contains(&Roles::REGISTRANT)).cloned());
        }
        let reach = match card.emails.is_empty() {
            true => Reach::Nowhere,
            false if card.has_abuse_mailbox() => Reach::AbuseMailbox,
            false => Reach::Email,
        };
        Ok(Prepared {
            entry: Entry {
                handle: record.handle().into(),
                card: card.encode().into(),
                shared: Contact::encode_all(shared).into(),
                reach,
                is_registry: matches!(&record.body, Body::Entity(entity) if entity.is_registry),
            },
            public_emails: card
                .emails
                .iter()
                .flat_map(|email| email_words(&email.address))
                .map(redact::fingerprint)
                .collect(),
            is_redacted: card.is_redacted(),
            removed_emails,
        })
    }

    pub fn redact(&self, id: usize, record: &mut Record) -> Vec<u64> {
        if self.keep_personal_data {
            Vec::new()
        } else {
            redact::redact(record, self.is_abuse_contact[id].load(Relaxed))
        }
    }

    /// Takes what was removed from the cards out of a record's remarks: any e-mail address, and the
    /// phones and addresses of its own contacts.
    pub fn scrub(&self, record: &mut Record) -> Result<()> {
        redact::scrub_remarks(record, &self.removed_emails);
        if self.keep_personal_data
            || !record.remarks.iter().flat_map(|it| &it.lines).any(|line| redact::has_digit(line))
        {
            return Ok(());
        }
        for id in record.contacts.iter().filter_map(|contact| self.id(&contact.handle)).collect::<Vec<_>>() {
            if let Some(card) = self.references.shelf[id as usize].record()?.card()
                && card.kind == Kind::Individual
            {
                redact::scrub_details(record, card);
            }
        }
        Ok(())
    }

    pub fn id(&self, handle: &str) -> Option<EntityId> {
        self.references.id(handle)
    }

    /// The entity's handle as it spells it, and its encoded card.
    pub fn card(&self, id: EntityId) -> (&str, &[u8]) {
        let entry = &self.entries[id as usize];
        (&entry.handle, &entry.card)
    }

    /// As [`References::is_registry`], and fast enough to ask of every record.
    pub fn is_registry(&self, handle: &str) -> bool {
        Registry::is_own_organisation(handle)
            || self.id(handle).is_some_and(|id| self.entries[id as usize].is_registry)
    }

    pub fn reach(&self, contact: &Contact) -> Reach {
        self.id(&contact.handle).map_or(Reach::Nowhere, |id| self.entries[id as usize].reach)
    }

    /// What a record's organisations give it: an abuse contact first, and at ARIN all their contacts.
    pub fn shared_with(&self, record: &Record) -> Vec<Contact> {
        let ids =
            record.contacts.iter().filter(|it| it.is_holder()).filter_map(|holder| self.id(&holder.handle));
        let shared = ids.map(|id| &self.entries[id as usize].shared).find(|shared| !shared.is_empty());
        shared.map(|shared| Contact::decode_all(shared)).unwrap_or_default()
    }

    pub fn note_use(&self, id: EntityId, class: Class) {
        self.named_by[id as usize].fetch_or(ClassSet::of(class).0, Relaxed);
    }

    pub fn named_by(&self, id: usize) -> ClassSet {
        ClassSet(self.named_by[id].load(Relaxed))
    }
}
