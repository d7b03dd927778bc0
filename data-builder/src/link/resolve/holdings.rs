//! The networks, or the autnums, and which of them each registrant holds.

use std::sync::{Mutex, OnceLock, PoisonError};

use anyhow::Result;
use rdap_edge::record::Holdings;

use crate::link::handles::references::EntityId;
use crate::link::index::coverage::Coverage;
use crate::staging::Staged;

/// How many networks, and how many autnums, an entity's own answer lists.
const LISTED_HOLDINGS: usize = 100;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Held {
    pub registrant: EntityId,
    /// The position on its shelf.
    pub resource: u32,
}

pub struct Resources<'a> {
    pub coverage: Coverage<'a>,
    /// In parts, since one growing vector would raise the peak of memory.
    noted: Mutex<Vec<Vec<Held>>>,
    sorted: OnceLock<Vec<Held>>,
}

impl<'a> Resources<'a> {
    pub fn new(shelf: &'a [Staged]) -> Resources<'a> {
        Resources { coverage: Coverage::new(shelf), noted: Mutex::default(), sorted: OnceLock::new() }
    }

    pub fn note_held(&self, mut held: Vec<Held>) {
        held.shrink_to_fit();
        self.noted.lock().unwrap_or_else(PoisonError::into_inner).push(held);
    }

    /// Knows what was noted before the first call.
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
            listed.extend(self.coverage.shelf[held.resource as usize].record()?.holding());
        }
        Ok(Holdings { listed, total: own.len() as u32 })
    }
}
