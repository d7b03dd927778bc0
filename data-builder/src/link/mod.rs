//! From the records of all inputs to the objects of one snapshot.
//!
//! [`settle`] decides which records stay. A [`Linker`] then completes each: its contacts, parent,
//! abuse contact, and ties to the RPKI.

mod collisions;
mod coverage;
mod directory;
mod hierarchy;
mod linker;
mod merge;
mod nameservers;
mod redact;
mod rpki;

pub use linker::{Linked, Linker};

use anyhow::Result;
use rayon::prelude::*;
use rdap_edge::record::{Class, Record};

use self::collisions::Aliases;
use crate::intake::{Intake, Rank, Staged};

/// Each class's records, sorted by key, one to a key.
pub struct Settled {
    shelves: [Vec<Staged>; 8],
    aliases: Aliases,
}

impl Settled {
    pub fn of(&self, class: Class) -> &[Staged] {
        &self.shelves[class as usize]
    }
}

pub fn settle(intake: &mut Intake) -> Result<Settled> {
    let mut shelves = std::mem::take(&mut intake.shelves);
    let report = &mut intake.report;
    let stage = |mut record: Record| (record.class(), Staged::new(&mut record, Rank::Full));
    for (class, staged) in
        rpki::settle(std::mem::take(&mut intake.rpki), report).map(stage).collect::<Vec<_>>()
    {
        shelves[class as usize].push(staged);
    }
    let mut aliases = Aliases::default();
    for class in Class::ALL {
        let shelf = &mut shelves[class as usize];
        merge::sort(shelf);
        match class {
            Class::Network | Class::Autnum => {
                merge::drop_hiding_placeholders(shelf, report);
                merge::one_per_key(shelf, class, report)?;
                collisions::rename_resources(shelf, report)?;
            }
            Class::Entity => aliases = collisions::settle_entities(shelf, report)?,
            _ => merge::one_per_key(shelf, class, report)?,
        }
    }
    let [_, _, domains, hosts, ..] = &mut shelves;
    nameservers::derive(domains, hosts, report)?;
    Ok(Settled { shelves, aliases })
}

/// The position of the record with a key.
fn position(shelf: &[Staged], key: &[u8]) -> Option<usize> {
    shelf.binary_search_by(|staged| staged.key().cmp(key)).ok()
}
