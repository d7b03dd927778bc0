//! The entities by handle: which one a reference means, and the card that it shows.

use std::sync::atomic::{AtomicBool, AtomicU16, Ordering::Relaxed};

use anyhow::Result;
use foldhash::HashMap;
use rayon::prelude::*;
use rdap_edge::record::{Body, Class, ClassSet, Contact, Kind, Record, Roles};
use rdap_edge::text::fold;

use super::collisions::{Aliases, qualified};
use super::redact;
use super::settle::Settled;
use crate::registry::Registry;
use crate::staging::{Origin, Staged};

/// An entity's position among all entities.
pub type EntityId = u32;

pub struct Entities<'a> {
    shelf: &'a [Staged],
    aliases: &'a Aliases,
    ids: HashMap<&'a [u8], EntityId>,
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
    /// The handle of an organisation's abuse contact.
    abuse: Option<Box<str>>,
}

impl<'a> Entities<'a> {
    pub fn new(settled: &'a Settled, keep_personal_data: bool) -> Result<Entities<'a>> {
        let shelf = settled.of(Class::Entity);
        let mut entities = Entities {
            shelf,
            aliases: &settled.aliases,
            ids: shelf.iter().map(Staged::key).zip(0..).collect(),
            is_abuse_contact: shelf.iter().map(|_| AtomicBool::new(false)).collect(),
            named_by: shelf.iter().map(|_| AtomicU16::new(0)).collect(),
            entries: Vec::new(),
            keep_personal_data,
            removed_emails: Vec::new(),
            redacted_individuals: 0,
        };
        for shelf in settled.shelves.values() {
            shelf
                .par_iter()
                .filter(|it| it.names_abuse_contact)
                .try_for_each(|it| entities.mark_abuse_contacts(it))?;
        }
        let mut public_emails = Vec::new();
        entities.entries.reserve_exact(shelf.len());
        // In parts, so that the by-products of only some are held at once.
        for start in (0..shelf.len()).step_by(1 << 16) {
            let part =
                (start..shelf.len().min(start + (1 << 16))).into_par_iter().map(|id| entities.prepare(id));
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
        let mut record = staged.record()?;
        self.disambiguate(&mut record);
        for id in record.contacts_with(&Roles::ABUSE).filter_map(|contact| self.id(&contact.handle)) {
            self.is_abuse_contact[id as usize].store(true, Relaxed);
        }
        Ok(())
    }

    fn prepare(&self, id: usize) -> Result<Prepared> {
        let mut record = self.shelf[id].record()?;
        let removed_emails = self.redact(id, &mut record);
        self.disambiguate(&mut record);
        // Entities are written after all that name them, except for other entities.
        record
            .contacts
            .iter()
            .filter_map(|contact| self.id(&contact.handle))
            .for_each(|id| self.note_use(id, Class::Entity));
        let Body::Entity(entity) = &record.body else { anyhow::bail!("a record among the entities is none") };
        let card = &entity.card;
        let own_mailbox = card.emails.iter().any(|email| email.abuse).then(|| record.handle().into_owned());
        let abuse = record
            .contacts_with(&Roles::ABUSE)
            .map(|contact| contact.handle.clone())
            .chain(own_mailbox)
            .next();
        let abuse = abuse.filter(|_| card.kind == Kind::Org).map(|handle| handle.as_str().into());
        Ok(Prepared {
            entry: Entry { handle: record.handle().into(), card: card.encode().into(), abuse },
            public_emails: card
                .emails
                .iter()
                .flat_map(|email| redact::email_words(&email.address))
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
            if let Body::Entity(entity) = self.shelf[id as usize].record()?.body
                && entity.card.kind == Kind::Individual
            {
                redact::scrub_details(record, &entity.card);
            }
        }
        Ok(())
    }

    pub fn id(&self, handle: &str) -> Option<EntityId> {
        self.ids.get(fold(handle).as_bytes()).copied()
    }

    /// Rewrites the references that, as written, would lead to another source's entity.
    pub fn disambiguate(&self, record: &mut Record) {
        let origin = Origin::of(&record.source);
        let is_plain = |key: &str| !self.aliases.contains_key(key) && !self.is_another_registrys(key, origin);
        if record.contacts.iter().all(|contact| is_plain(&fold(&contact.handle))) {
            return;
        }
        for Contact { handle, mut roles } in std::mem::take(&mut record.contacts) {
            let key = fold(&handle);
            let aliases = self.aliases.get(&key).map_or(&[][..], Vec::as_slice);
            let own = |is_maintainer| {
                aliases.iter().find(|it| it.origin == origin && it.is_maintainer == is_maintainer)
            };
            match (own(true), own(false)) {
                (Some(maintainer), Some(contact)) => {
                    if roles.remove(&Roles::REGISTRANT) {
                        record.add_contact(&maintainer.handle, Roles::REGISTRANT);
                    }
                    if roles != Roles::default() {
                        record.add_contact(&contact.handle, roles);
                    }
                }
                (Some(only), None) | (None, Some(only)) => record.add_contact(&only.handle, roles),
                (None, None) if self.is_another_registrys(&key, origin) => {
                    record.add_contact(&qualified(&handle, &record.source), roles);
                }
                (None, None) => record.add_contact(&handle, roles),
            }
        }
    }

    /// A handle that names its registry, as `X1-RIPE` does, means that one wherever it is used.
    fn is_another_registrys(&self, key: &str, origin: Origin) -> bool {
        let Origin::Registry(own) = origin else { return false };
        if Registry::named_in(key).is_some_and(|named| named != own) {
            return false;
        }
        let holder = self.ids.get(key.as_bytes()).map(|&id| self.shelf[id as usize].origin);
        holder.is_some_and(|holder| holder.is_another_registry(origin))
    }

    /// The entity's handle as it spells it, and its encoded card.
    pub fn card(&self, id: EntityId) -> (&str, &[u8]) {
        let entry = &self.entries[id as usize];
        (&entry.handle, &entry.card)
    }

    pub fn abuse_contact_of(&self, organisation: &str) -> Option<&str> {
        self.entries[self.id(organisation)? as usize].abuse.as_deref()
    }

    pub fn note_use(&self, id: EntityId, class: Class) {
        self.named_by[id as usize].fetch_or(ClassSet::of(class).0, Relaxed);
    }

    pub fn named_by(&self, id: usize) -> ClassSet {
        ClassSet(self.named_by[id].load(Relaxed))
    }
}

struct Prepared {
    entry: Entry,
    removed_emails: Vec<u64>,
    public_emails: Vec<u64>,
    is_redacted: bool,
}
