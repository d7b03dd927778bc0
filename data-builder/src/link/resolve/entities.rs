//! Prepares, once for each entity, what the records that name it need.
//!
//! One entity may be named by millions of records. So [`Entities`] keeps its card redacted and encoded,
//! ready to be copied into a block, beside the few facts that the rules ask about.

use std::sync::atomic::{AtomicU16, Ordering::Relaxed};

use anyhow::{Context, Result};
use rayon::prelude::*;
use rdap_edge::record::{Body, Class, ClassSet, Contact, Kind, Record, Roles};

use crate::link::handles::references::{EntityId, References};
use crate::link::merge::fill::organisations_abuse_contact;
use crate::link::privacy::Redactor;
use crate::registry::Registry;

/// The entities as the records that name them see them.
pub struct Entities<'a> {
    /// The merged entities, by handle.
    pub references: &'a References,
    /// For each entity, the bits of a [`ClassSet`] of the objects linked so far that name it.
    named_by: Vec<AtomicU16>,
    /// What was prepared for each entity, by id.
    prepared: Vec<Prepared>,
    /// The last step for each card.
    pub redactor: &'a Redactor,
}

/// What the records that name one entity need of it.
struct Prepared {
    /// The handle, as the entity itself spells it.
    handle: Box<str>,
    /// The redacted card, encoded.
    card: Box<[u8]>,
    /// The contacts that an organisation gives to its resources, encoded.
    shared: Box<[u8]>,
    /// The best e-mail address that is left on the card.
    mailbox: Mailbox,
    /// Whether the entity is marked as an RIR or IANA.
    is_registry: bool,
    /// Whether the card is an individual's, and lost a detail.
    is_redacted_individual: bool,
    /// Whether the operator withholds the entity.
    is_suppressed: bool,
    /// The bytes that the card counts for in the limit on an object's size.
    footprint: u32,
}

/// The best kind of e-mail address on an entity's card, from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mailbox {
    /// The card has no address, or the mirror lacks the entity.
    None,
    /// The card has an address, but none that is marked for abuse reports.
    Ordinary,
    /// The card has an abuse mailbox.
    Abuse,
}

impl<'a> Entities<'a> {
    /// Prepares every entity.
    pub fn new(references: &'a References, redactor: &'a Redactor) -> Result<Entities<'a>> {
        let count = references.entities.len();
        let named_by = (0..count).map(|_| AtomicU16::new(0)).collect();
        let mut entities = Entities { references, named_by, prepared: Vec::new(), redactor };
        entities.prepared =
            (0..count).into_par_iter().map(|id| entities.prepare(id)).collect::<Result<_>>()?;
        Ok(entities)
    }

    /// Prepares one entity.
    fn prepare(&self, id: usize) -> Result<Prepared> {
        let staged = &self.references.entities[id];
        let mut record = self.references.record(staged)?;
        let mut named: Vec<EntityId> = self.references.contact_ids(&record).collect();
        // An entity is linked after all objects that name it except other entities, so note those now.
        named.iter().for_each(|&id| self.note_use(id, Class::Entity));
        named.push(id as EntityId);
        // Only the card is wanted here. The contacts are redacted in the records that they are given to.
        let contacts = std::mem::take(&mut record.contacts);
        (record.remarks, record.links) = Default::default();
        let is_individual = self.redactor.strip_card(id as EntityId, &mut record);
        self.redactor.redact(&mut record, &named);
        record.contacts = contacts;
        let card = record.card().context("a record among the entities is none")?;
        let mut shared: Vec<Contact> = organisations_abuse_contact(&record).into_iter().collect();
        if card.kind == Kind::Org
            && staged.publisher.registry().is_some_and(|registry| registry.facts().shows_holders_contacts)
        {
            shared.extend(
                record.contacts.iter().filter(|contact| !contact.roles.contains(&Roles::REGISTRANT)).cloned(),
            );
        }
        let mailbox = match card.emails.is_empty() {
            true => Mailbox::None,
            false if card.has_abuse_mailbox() => Mailbox::Abuse,
            false => Mailbox::Ordinary,
        };
        Ok(Prepared {
            handle: record.handle().into(),
            card: card.encode().into(),
            shared: Contact::encode_all(shared).into(),
            footprint: card.footprint() as u32,
            mailbox,
            is_registry: matches!(&record.body, Body::Entity(entity) if entity.is_registry),
            is_redacted_individual: is_individual && card.is_redacted(),
            is_suppressed: record.is_suppressed,
        })
    }

    /// Returns whether a contact is an entity that the operator withholds.
    pub fn is_suppressed(&self, contact: &Contact) -> bool {
        self.id(&contact.handle).is_some_and(|id| self.prepared[id as usize].is_suppressed)
    }

    /// Returns the number of individuals whose cards lost a detail.
    pub fn redacted_individuals(&self) -> u64 {
        self.prepared.iter().filter(|entity| entity.is_redacted_individual).count() as u64
    }

    /// Returns the bytes that an entity's card counts for in the limit on an object's size.
    pub fn footprint(&self, id: EntityId) -> usize {
        self.prepared[id as usize].footprint as usize
    }

    /// Finds the entity with a handle, in any case.
    pub fn id(&self, handle: &str) -> Option<EntityId> {
        self.references.id(handle)
    }

    /// Returns an entity's handle as the entity itself spells it.
    pub fn handle(&self, id: EntityId) -> &str {
        &self.prepared[id as usize].handle
    }

    /// Returns an entity's redacted card, encoded.
    pub fn encoded_card(&self, id: EntityId) -> &[u8] {
        &self.prepared[id as usize].card
    }

    /// Returns the same as [`References::is_registry`], but decodes nothing, so it can be asked of every
    /// record.
    pub fn is_registry(&self, handle: &str) -> bool {
        Registry::is_own_organisation(handle)
            || self.id(handle).is_some_and(|id| self.prepared[id as usize].is_registry)
    }

    /// Returns the best kind of e-mail address that a contact's redacted card has.
    pub fn mailbox(&self, contact: &Contact) -> Mailbox {
        self.id(&contact.handle).map_or(Mailbox::None, |id| self.prepared[id as usize].mailbox)
    }

    /// Returns the contacts that a record gets from the first of its holders that gives any: the abuse
    /// contact first, and at ARIN the holder's other contacts too.
    pub fn shared_with(&self, record: &Record) -> Vec<Contact> {
        let ids = record
            .contacts
            .iter()
            .filter(|contact| contact.is_holder())
            .filter_map(|holder| self.id(&holder.handle));
        let shared = ids.map(|id| &self.prepared[id as usize].shared).find(|shared| !shared.is_empty());
        shared.map(|shared| Contact::decode_all(shared)).unwrap_or_default()
    }

    /// Notes that an object of `class` names the entity.
    pub fn note_use(&self, id: EntityId, class: Class) {
        self.named_by[id as usize].fetch_or(ClassSet::of(class).0, Relaxed);
    }

    /// Returns the classes of the objects linked so far that name the entity.
    pub fn named_by(&self, id: usize) -> ClassSet {
        ClassSet(self.named_by[id].load(Relaxed))
    }
}
