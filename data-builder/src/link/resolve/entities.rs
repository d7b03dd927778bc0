//! The card that each entity shows, and what it gives to the resources that it holds.

use std::sync::atomic::{AtomicBool, AtomicU16, Ordering::Relaxed};

use anyhow::{Context, Result};
use rayon::prelude::*;
use rdap_edge::record::{Body, Class, ClassSet, Contact, Kind, Record, Roles};

use crate::link::handles::references::{EntityId, References};
use crate::link::merge::fill::organisations_abuse_contact;
use crate::link::merged::Settled;
use crate::link::privacy::{People, PersonalData};
use crate::registry::Registry;

pub struct Entities<'a> {
    pub references: &'a References,
    /// The classes of the objects that name each entity.
    named_by: Vec<AtomicU16>,
    entries: Vec<Entry>,
    pub people: People,
}

struct Entry {
    handle: Box<str>,
    card: Box<[u8]>,
    /// Encoded: the contacts that an organisation gives to its resources.
    shared: Box<[u8]>,
    reach: Reach,
    is_registry: bool,
    is_redacted_individual: bool,
    footprint: u32,
}

/// How well an entity can be written to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    Nowhere,
    Email,
    AbuseMailbox,
}

/// For each entity, whether some object's abuse reports go to it.
fn abuse_contacts(settled: &Settled) -> Result<Vec<AtomicBool>> {
    let references = &settled.references;
    let marks: Vec<_> = references.shelf.iter().map(|_| AtomicBool::new(false)).collect();
    for class in Class::ALL {
        settled.of(class).par_iter().filter(|it| it.names_abuse_contact).try_for_each(|staged| {
            let record = references.record(staged)?;
            // A last resort may never be shown, and an irt's plain e-mail is no abuse mailbox. Neither
            // is a reason to publish a person's address.
            let shown = record.contacts.iter().filter(|it| it.is_abuse() && !it.is_fallback && !it.is_irt);
            shown
                .filter_map(|it| references.id(&it.handle))
                .for_each(|id| marks[id as usize].store(true, Relaxed));
            anyhow::Ok(())
        })?;
    }
    Ok(marks)
}

impl<'a> Entities<'a> {
    pub fn new(settled: &'a Settled, kept: PersonalData) -> Result<Entities<'a>> {
        let (references, marks) = (&settled.references, abuse_contacts(settled)?);
        let mut entities = Entities {
            references,
            named_by: marks.iter().map(|_| AtomicU16::new(0)).collect(),
            entries: Vec::new(),
            people: People::new(references, kept, |id| marks[id].load(Relaxed))?,
        };
        entities.entries =
            (0..marks.len()).into_par_iter().map(|id| entities.entry(id)).collect::<Result<_>>()?;
        Ok(entities)
    }

    fn entry(&self, id: usize) -> Result<Entry> {
        let staged = &self.references.shelf[id];
        let mut record = self.references.record(staged)?;
        let is_redacted_individual = self.redact(id as EntityId, &mut record);
        // Entities are written after all that name them, except for other entities.
        for id in record.contacts.iter().filter_map(|contact| self.id(&contact.handle)) {
            self.note_use(id, Class::Entity);
        }
        let card = record.card().context("a record among the entities is none")?;
        let mut shared: Vec<Contact> = organisations_abuse_contact(&record).into_iter().collect();
        if card.kind == Kind::Org
            && staged.publisher.registry().is_some_and(|it| it.facts().shows_holders_contacts)
        {
            shared
                .extend(record.contacts.iter().filter(|it| !it.roles.contains(&Roles::REGISTRANT)).cloned());
        }
        let reach = match card.emails.is_empty() {
            true => Reach::Nowhere,
            false if card.has_abuse_mailbox() => Reach::AbuseMailbox,
            false => Reach::Email,
        };
        Ok(Entry {
            handle: record.handle().into(),
            card: card.encode().into(),
            shared: Contact::encode_all(shared).into(),
            footprint: card.footprint() as u32,
            reach,
            is_registry: matches!(&record.body, Body::Entity(entity) if entity.is_registry),
            is_redacted_individual,
        })
    }

    /// Says whether an individual's card has lost any detail.
    pub fn redact(&self, id: EntityId, record: &mut Record) -> bool {
        if self.people.drops_names() {
            let named: Vec<_> =
                record.contacts.iter().filter_map(|it| self.id(&it.handle)).chain([id]).collect();
            self.people.drop_names(record, &named);
        }
        self.people.redact(id, record)
    }

    pub fn redacted_individuals(&self) -> u64 {
        self.entries.iter().filter(|entry| entry.is_redacted_individual).count() as u64
    }

    pub fn footprint(&self, id: EntityId) -> usize {
        self.entries[id as usize].footprint as usize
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
