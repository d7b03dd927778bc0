//! The entities by handle, and which of them a reference means.

use std::hash::BuildHasher;

use anyhow::Result;
use foldhash::fast::FixedState;
use hashbrown::HashTable;
use rdap_edge::record::{Body, Contact, Record, Roles};
use rdap_edge::text::fold;

use super::collisions::{Aliases, qualified};
use crate::registry::Registry;
use crate::staging::Staged;

/// An entity's position among all entities.
pub type EntityId = u32;

pub struct References {
    pub shelf: Vec<Staged>,
    aliases: Aliases,
    ids: HashTable<EntityId>,
}

fn hash(key: &[u8]) -> u64 {
    FixedState::default().hash_one(key)
}

impl References {
    pub fn new(shelf: Vec<Staged>, aliases: Aliases) -> References {
        let mut references = References { shelf, aliases, ids: HashTable::new() };
        references.index();
        references
    }

    /// Numbers the entities anew, after some have left the shelf.
    pub fn index(&mut self) {
        let hash_of = |&id: &EntityId| hash(self.shelf[id as usize].key());
        self.ids = HashTable::with_capacity(self.shelf.len());
        for id in 0..self.shelf.len() as EntityId {
            self.ids.insert_unique(hash_of(&id), id, hash_of);
        }
    }

    fn id_of_key(&self, key: &str) -> Option<EntityId> {
        self.ids.find(hash(key.as_bytes()), |&id| self.shelf[id as usize].key() == key.as_bytes()).copied()
    }

    pub fn id(&self, handle: &str) -> Option<EntityId> {
        self.id_of_key(&fold(handle))
    }

    pub fn entity(&self, handle: &str) -> Result<Option<Record>> {
        self.id(handle).map(|id| self.record(&self.shelf[id as usize])).transpose()
    }

    /// An organisation is a holder unless it is marked as an RIR or IANA.
    pub fn is_registry(&self, handle: &str) -> Result<bool> {
        let is_marked = |record: Record| matches!(record.body, Body::Entity(entity) if entity.is_registry);
        Ok(Registry::is_own_organisation(handle) || self.entity(handle)?.is_some_and(is_marked))
    }

    /// A record with its references resolved: each leads to its own source's entity, or else says
    /// which registry has that.
    pub fn record(&self, staged: &Staged) -> Result<Record> {
        let mut record = staged.record()?;
        let own_registry = staged.publisher.registry().filter(|_| staged.is_registration());
        let mut is_ambiguous = false;
        for contact in &mut record.contacts {
            let key = fold(&contact.handle);
            is_ambiguous |= self.aliases.contains_key(&key);
            let home = home(contact, own_registry);
            if home.is_none() && staged.publisher.registry().is_none() {
                continue;
            }
            match self.id_of_key(&key) {
                Some(id) => is_ambiguous |= self.is_another_registrys(id, contact, staged),
                None if staged.is_exported => {}
                None => contact.registry = home.map_or("", Registry::name).to_owned(),
            }
        }
        if is_ambiguous {
            self.disambiguate(&mut record, staged);
        }
        Ok(record)
    }

    fn disambiguate(&self, record: &mut Record, from: &Staged) {
        for mut contact in std::mem::take(&mut record.contacts) {
            let key = fold(&contact.handle);
            let aliases = self.aliases.get(&key).map_or(&[][..], Vec::as_slice);
            let own = |is_maintainer| {
                aliases.iter().find(|it| it.publisher == from.publisher && it.is_maintainer == is_maintainer)
            };
            match (own(true), own(false)) {
                (Some(maintainer), Some(namesake)) => {
                    if contact.is_maintainer {
                        record.add_contact(Contact {
                            handle: maintainer.handle.clone(),
                            ..contact.only_as(Roles::REGISTRANT)
                        });
                        contact.roles.remove(&Roles::REGISTRANT);
                        contact.is_maintainer = false;
                    }
                    if contact.roles == Roles::default() {
                        continue;
                    }
                    contact.handle.clone_from(&namesake.handle);
                }
                (Some(only), None) | (None, Some(only)) => contact.handle.clone_from(&only.handle),
                (None, None)
                    if self
                        .id_of_key(&key)
                        .is_some_and(|id| self.is_another_registrys(id, &contact, from)) =>
                {
                    contact.handle = qualified(&contact.handle, &record.source);
                }
                (None, None) => {}
            }
            record.add_contact(contact);
        }
    }

    /// Whether a reference in `from`, as written, would lead to another RIR's entity by mistake.
    /// A handle that names its registry, as `X1-RIPE` does, means that one wherever it is used.
    fn is_another_registrys(&self, id: EntityId, contact: &Contact, from: &Staged) -> bool {
        let entity = &self.shelf[id as usize];
        if !entity.publisher.is_another_registry(from.publisher) || entity.is_from_same_export(from) {
            return false;
        }
        let named =
            [&contact.registry, &contact.handle].into_iter().find_map(|text| Registry::named_in(text));
        named
            .or(Registry::of_handle(&contact.handle))
            .is_none_or(|named| Some(named) == from.publisher.registry())
    }

    /// Ties a resolved reference to its entity's registry, so that it can move to another's record.
    /// False if the mirror lacks the entity.
    pub fn pin(&self, contact: &mut Contact) -> bool {
        let Some(id) = self.id(&contact.handle) else { return false };
        contact.registry = self.shelf[id as usize].publisher.registry().map_or("", Registry::name).to_owned();
        true
    }
}

/// The RIR that would have a contact: the one that its handle ends in, or else the record's own.
fn home(contact: &Contact, own_registry: Option<Registry>) -> Option<Registry> {
    // Free text stands in some old objects where a handle should.
    if contact.handle.contains(' ') {
        return None;
    }
    if contact.is_maintainer || contact.is_irt {
        return own_registry;
    }
    Registry::of_handle(&contact.handle).or(own_registry)
}
