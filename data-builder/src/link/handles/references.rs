//! Finds entities by handle, and works out which entity a record's reference means.
//!
//! A reference means the entity of the record's own publisher. [`References::record`] decodes a record and
//! corrects the references for which the plain handle would lead elsewhere. For an APNIC record with
//! `tech-c: X1`:
//!
//! - If APNIC's `X1` was renamed to `X1-APNIC`, the reference follows it.
//! - If only RIPE has an `X1`, the reference becomes `X1-APNIC` too, and leads to no entity. A missing
//!   contact is better than a wrong one. A handle such as `X1-RIPE` names its registry, and stays.
//! - If no entity has the handle, the reference notes APNIC as its registry, so that an answer can link
//!   there.

use std::hash::BuildHasher;

use anyhow::Result;
use foldhash::HashMap;
use foldhash::fast::FixedState;
use hashbrown::HashTable;
use rdap_edge::record::{Body, Contact, Record, Roles};
use rdap_edge::text::fold;

use super::entities::Aliases;
use super::suffix::with_suffix;
use crate::format::Rank;
use crate::registry::Registry;
use crate::staging::Staged;

/// An entity's position among the sorted entities.
pub type EntityId = u32;

/// The merged entities, and what is needed to resolve references to them.
pub struct References {
    /// The entities, sorted by folded handle. Call [`References::reindex`] after removing any.
    pub entities: Vec<Staged>,
    /// The copies of entities that others replaced. They are never shown, but have details to remove.
    pub replaced: Vec<Staged>,
    /// For each folded handle that had a personal detail in it, the folded handle that replaced it.
    pub redacted_handles: HashMap<String, String>,
    /// The handles that several entities had.
    aliases: Aliases,
    /// The ids, hashed by their entities' keys, which saves a second copy of each handle.
    ids: HashTable<EntityId>,
}

/// Hashes an entity's key for [`References::ids`].
fn hash(key: &[u8]) -> u64 {
    FixedState::default().hash_one(key)
}

impl References {
    /// Indexes sorted entities that have one handle each.
    pub fn new(entities: Vec<Staged>, replaced: Vec<Staged>, aliases: Aliases) -> References {
        let mut references = References {
            entities,
            replaced,
            redacted_handles: HashMap::default(),
            aliases,
            ids: HashTable::new(),
        };
        references.reindex();
        references
    }

    /// Rebuilds the index, since removing an entity changes the ids of those after it.
    pub fn reindex(&mut self) {
        let hash_of = |&id: &EntityId| hash(self.entities[id as usize].key());
        self.ids = HashTable::with_capacity(self.entities.len());
        for id in 0..self.entities.len() as EntityId {
            self.ids.insert_unique(hash_of(&id), id, hash_of);
        }
    }

    /// Finds the entity with a handle that is already folded.
    fn id_of_key(&self, key: &str) -> Option<EntityId> {
        let key = self.redacted_handles.get(key).map_or(key, String::as_str);
        self.ids.find(hash(key.as_bytes()), |&id| self.entities[id as usize].key() == key.as_bytes()).copied()
    }

    /// Finds the entity with a handle, in any case.
    pub fn id(&self, handle: &str) -> Option<EntityId> {
        self.id_of_key(&fold(handle))
    }

    /// Returns the ids of those of a record's contacts that the mirror has.
    pub fn contact_ids(&self, record: &Record) -> impl Iterator<Item = EntityId> {
        record.contacts.iter().filter_map(|contact| self.id(&contact.handle))
    }

    /// Returns the present handles of the entities that once shared a folded handle.
    pub fn handles_once(&self, key: &str) -> impl Iterator<Item = &str> {
        self.aliases.get(key).into_iter().flatten().map(|alias| &alias.handle[..])
    }

    /// Finds the entity that took the place of one of the [`References::replaced`].
    pub fn replacement_of(&self, copy: &Staged) -> Option<EntityId> {
        let key = str::from_utf8(copy.key()).ok()?;
        let mut aliases = self.aliases.get(key).into_iter().flatten();
        let is_maintainer = copy.rank == Rank::Maintainer;
        let own =
            aliases.find(|alias| alias.publisher == copy.publisher && alias.is_maintainer == is_maintainer);
        self.id(own.map_or(key, |alias| &alias.handle))
    }

    /// Returns the entity with a handle, with its own references resolved.
    pub fn entity(&self, handle: &str) -> Result<Option<Record>> {
        self.id(handle).map(|id| self.record(&self.entities[id as usize])).transpose()
    }

    /// Returns whether an organisation is an RIR or IANA, by its handle or by its mark. Any other is a
    /// holder.
    pub fn is_registry(&self, handle: &str) -> Result<bool> {
        let is_marked = |record: Record| matches!(record.body, Body::Entity(entity) if entity.is_registry);
        Ok(Registry::is_own_organisation(handle) || self.entity(handle)?.is_some_and(is_marked))
    }

    /// Decodes a record and resolves its references. Each then leads to its own source's entity, or else
    /// names the RIR that would have that, if one is known.
    pub fn record(&self, staged: &Staged) -> Result<Record> {
        let mut record = staged.record()?;
        let own_registry = staged.publisher.registry().filter(|_| staged.is_from_database());
        let mut is_ambiguous = false;
        for contact in &mut record.contacts {
            let key = fold(&contact.handle);
            is_ambiguous |= self.aliases.contains_key(&key);
            let home = home_registry(contact, own_registry);
            if home.is_none() && staged.publisher.registry().is_none() {
                continue;
            }
            match self.id_of_key(&key) {
                Some(id) => is_ambiguous |= self.leads_to_wrong_registry(id, contact, staged),
                None if staged.is_exported => {}
                None => contact.registry = home.map_or("", Registry::name).to_owned(),
            }
        }
        if is_ambiguous {
            self.disambiguate(&mut record, staged);
        }
        Ok(record)
    }

    /// Rewrites the references of `record`, the decoded form of `from`, to the handles that their entities
    /// have now. A name that is both a maintainer's and a contact's is split into two references, by role.
    fn disambiguate(&self, record: &mut Record, from: &Staged) {
        for mut contact in std::mem::take(&mut record.contacts) {
            let key = fold(&contact.handle);
            let aliases = self.aliases.get(&key).map_or(&[][..], Vec::as_slice);
            let own = |is_maintainer| {
                aliases
                    .iter()
                    .find(|alias| alias.publisher == from.publisher && alias.is_maintainer == is_maintainer)
            };
            match (own(true), own(false)) {
                (Some(maintainer), Some(non_maintainer)) => {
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
                    contact.handle.clone_from(&non_maintainer.handle);
                }
                (Some(only), None) | (None, Some(only)) => contact.handle.clone_from(&only.handle),
                (None, None)
                    if self
                        .id_of_key(&key)
                        .is_some_and(|id| self.leads_to_wrong_registry(id, &contact, from)) =>
                {
                    contact.handle = with_suffix(&contact.handle, &record.source);
                }
                (None, None) => {}
            }
            record.add_contact(contact);
        }
    }

    /// Returns whether a reference in `from`, as written, would lead to another RIR's entity by mistake. A
    /// handle that names its registry, as `X1-RIPE` does, means that one wherever it is used.
    fn leads_to_wrong_registry(&self, id: EntityId, contact: &Contact, from: &Staged) -> bool {
        let entity = &self.entities[id as usize];
        if !entity.publisher.is_another_registry(from.publisher) || entity.is_from_same_export(from) {
            return false;
        }
        let named =
            [&contact.registry, &contact.handle].into_iter().find_map(|text| Registry::named_in(text));
        named
            .or(Registry::of_handle(&contact.handle))
            .is_none_or(|named| Some(named) == from.publisher.registry())
    }

    /// Notes its entity's registry in a resolved reference, so that it means the same in another
    /// publisher's record. Returns false if the mirror lacks the entity.
    pub fn tie_to_registry(&self, contact: &mut Contact) -> bool {
        let Some(id) = self.id(&contact.handle) else { return false };
        contact.registry =
            self.entities[id as usize].publisher.registry().map_or("", Registry::name).to_owned();
        true
    }
}

/// Returns the RIR that would have a contact: the one that its handle ends in, or else the record's own.
fn home_registry(contact: &Contact, own_registry: Option<Registry>) -> Option<Registry> {
    // Free text stands in some old objects where a handle should.
    if contact.handle.contains(' ') {
        return None;
    }
    if contact.is_maintainer || contact.is_irt {
        return own_registry;
    }
    Registry::of_handle(&contact.handle).or(own_registry)
}
