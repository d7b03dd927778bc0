//! Empties the cards of the listed entities, and of those that serve nothing but what is withheld.
//!
//! The administrator of a withheld network is often its holder. But a card that any other resource leads to,
//! by way of any number of entities, stays.

use anyhow::Result;
use rdap_edge::record::{Body, Entity, Record};

use super::empty::empty;
use super::list::List;
use crate::link::handles::references::{EntityId, References};

/// A copy of a withheld card, as it was read.
pub struct RemovedCard {
    /// The handle that its entity has now.
    pub handle: String,
    /// The card, and the public ids.
    pub entity: Entity,
    /// Whether the list means the entity itself, rather than what it serves.
    pub is_listed: bool,
}

/// Returns, for each entity, whether `start` leads to it. The way ends at the entities that are `barred`.
fn reachable(mut start: Vec<EntityId>, barred: &[bool], references: &References) -> Result<Vec<bool>> {
    let mut is_reached = vec![false; references.entities.len()];
    while let Some(id) = start.pop() {
        if !barred[id as usize] && !std::mem::replace(&mut is_reached[id as usize], true) {
            start.extend(references.contact_ids(&references.record(&references.entities[id as usize])?));
        }
    }
    Ok(is_reached)
}

/// The entities that the records of the other classes name.
pub struct Named {
    /// Those of the withheld records.
    pub by_withheld: Vec<EntityId>,
    /// Those of the records that stay as they are.
    pub by_shown: Vec<EntityId>,
}

/// Empties the cards, and returns every copy of them.
pub fn empty_cards(list: &List, named: Named, references: &mut References) -> Result<Vec<RemovedCard>> {
    let Named { mut by_withheld, by_shown } = named;
    let (none, mut is_listed) =
        (vec![false; references.entities.len()], vec![false; references.entities.len()]);
    for id in list.handles.keys().filter_map(|handle| references.id(handle)) {
        is_listed[id as usize] = true;
        by_withheld.push(id);
    }
    let serves_shown = reachable(by_shown, &is_listed, references)?;
    let mut is_withheld = reachable(by_withheld, &none, references)?;
    is_withheld.iter_mut().zip(serves_shown).for_each(|(is_withheld, serves)| *is_withheld &= !serves);

    let mut removed = Vec::new();
    let mut keep_copy = |copy: Record, owner: &Record, id: usize| {
        if let Body::Entity(entity) = copy.body {
            removed.push(RemovedCard {
                handle: owner.handle().into_owned(),
                entity,
                is_listed: is_listed[id],
            });
        }
    };
    for id in 0..is_withheld.len() {
        if is_withheld[id] {
            let mut record = references.record(&references.entities[id])?;
            is_withheld[id] = is_listed[id] || !references.is_registry(&record.handle())?;
            if is_withheld[id] {
                keep_copy(record.clone(), &record, id);
                empty(&mut record, |_| false);
                references.entities[id] = references.entities[id].with_record(&record);
            }
        }
    }
    for copy in &references.replaced {
        if let Some(id) = references.replacement_of(copy).map(|id| id as usize).filter(|&id| is_withheld[id])
        {
            keep_copy(copy.record()?, &references.entities[id].record()?, id);
        }
    }
    Ok(removed)
}
