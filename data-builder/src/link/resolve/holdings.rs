//! Collects the networks, or the autnums, that each registrant holds.
//!
//! A resource's registrants are known only once it is linked. So the threads note them as they go, and the
//! notes are sorted when the first entity asks for its own.

use std::sync::{Mutex, OnceLock, PoisonError};

use anyhow::Result;
use rdap_edge::record::Holdings;

use crate::link::handles::references::EntityId;
use crate::link::index::coverage::Coverage;
use crate::staging::Staged;

/// The most networks, and the most autnums, that an entity's own answer lists.
const LISTED_HOLDINGS: usize = 100;

/// A note that an entity is a registrant of a resource. Notes sort by registrant, then in key order.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Held {
    /// The entity.
    pub registrant: EntityId,
    /// The position of the resource among the records of its class.
    pub resource: u32,
}

/// The networks or the autnums, indexed by range and by registrant.
pub struct Resources<'a> {
    /// The index by range.
    pub coverage: Coverage<'a>,
    /// The notes of each linked span. They are kept apart, since one growing vector would raise the peak of
    /// memory.
    noted: Mutex<Vec<Vec<Held>>>,
    /// All notes in order, from the first call of [`Resources::held_by`] on.
    sorted: OnceLock<Vec<Held>>,
}

impl<'a> Resources<'a> {
    /// Indexes the merged records of one class.
    pub fn new(records: &'a [Staged]) -> Resources<'a> {
        Resources { coverage: Coverage::new(records), noted: Mutex::default(), sorted: OnceLock::new() }
    }

    /// Adds the notes from one span of resources.
    pub fn note_held(&self, mut held: Vec<Held>) {
        held.shrink_to_fit();
        self.noted.lock().unwrap_or_else(PoisonError::into_inner).push(held);
    }

    /// Returns the first resources of a registrant, and the count of all. Notes that are added after the
    /// first call are not seen.
    pub fn held_by(&self, registrant: EntityId) -> Result<Holdings> {
        let all = self.sorted.get_or_init(|| {
            let mut held =
                std::mem::take(&mut *self.noted.lock().unwrap_or_else(PoisonError::into_inner)).concat();
            held.sort_unstable();
            held
        });
        let own = &all[all.partition_point(|held| held.registrant < registrant)..];
        let own = &own[..own.partition_point(|held| held.registrant == registrant)];
        let mut listed = Vec::new();
        for held in own.iter().take(LISTED_HOLDINGS) {
            listed.extend(self.coverage.records[held.resource as usize].record()?.holding());
        }
        Ok(Holdings { listed, total: own.len() as u32 })
    }
}
