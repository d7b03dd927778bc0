//! From the records of all inputs to the objects of one snapshot.
//!
//! [`settle`] decides which records stay. A [`Linker`] then completes each: its contacts, parent,
//! abuse contact, and ties to the RPKI.

mod collisions;
mod coverage;
mod entities;
mod hierarchy;
mod linker;
mod merge;
mod nameservers;
mod redact;
#[path = "rpki/settle.rs"]
mod rpki;

pub use linker::{Linked, Linker};

use anyhow::Result;
use rayon::prelude::*;
use rdap_edge::record::{Class, Record};

use self::collisions::Aliases;
use crate::staging::Report;
use crate::staging::{Intake, Rank, Staged};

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
    // Much of settling is sequential, so the two large halves run side by side.
    let (resources, others) = shelves.split_at_mut(Class::Domain as usize);
    let mut own_report = Report::default();
    let (settled, aliases) =
        rayon::join(|| settle_resources(resources, report), || settle_others(others, &mut own_report));
    report.absorb(own_report);
    settled?;
    let aliases = aliases?;
    Ok(Settled { shelves, aliases })
}

fn settle_resources(shelves: &mut [Vec<Staged>], report: &mut Report) -> Result<()> {
    for (shelf, class) in shelves.iter_mut().zip(Class::ALL) {
        merge::sort(shelf);
        merge::drop_hiding_placeholders(shelf, report);
        merge::one_per_key(shelf, class, report)?;
        collisions::rename_resources(shelf, report)?;
    }
    Ok(())
}

/// The shelves from domains on.
fn settle_others(shelves: &mut [Vec<Staged>], report: &mut Report) -> Result<Aliases> {
    let mut aliases = Aliases::default();
    for (shelf, &class) in shelves.iter_mut().zip(&Class::ALL[Class::Domain as usize..]) {
        merge::sort(shelf);
        match class {
            Class::Entity => aliases = collisions::settle_entities(shelf, report)?,
            _ => merge::one_per_key(shelf, class, report)?,
        }
    }
    if let [domains, hosts, ..] = shelves {
        nameservers::derive(domains, hosts, report)?;
    }
    Ok(aliases)
}

/// The position of the record with a key.
fn position(shelf: &[Staged], key: &[u8]) -> Option<usize> {
    shelf.binary_search_by(|staged| staged.key().cmp(key)).ok()
}
