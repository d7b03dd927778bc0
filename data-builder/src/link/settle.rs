//! Decides which of the records that were read stay.

use std::mem::take;

use anyhow::Result;
use rdap_edge::record::{ByClass, Class};

use super::collisions::{self, Aliases};
use super::shelf::sort;
use super::{merge, nameservers, rpki};
use crate::staging::{Intake, Report, Staged};

/// Each class's records, sorted by key, one to a key.
pub struct Settled {
    pub shelves: ByClass<Vec<Staged>>,
    pub aliases: Aliases,
}

impl Settled {
    pub fn of(&self, class: Class) -> &[Staged] {
        &self.shelves[class]
    }
}

pub fn settle(intake: &mut Intake) -> Result<Settled> {
    let mut shelves = take(&mut intake.shelves);
    let report = &mut intake.report;
    rpki::settle(take(&mut intake.rpki), &mut shelves, report);
    // Much of settling is sequential, so the two large halves run side by side.
    let (mut networks, mut autnums) = (take(&mut shelves[Class::Network]), take(&mut shelves[Class::Autnum]));
    let mut own_report = Report::default();
    let (resources, aliases) = rayon::join(
        || {
            settle_resources(&mut networks, Class::Network, report)?;
            settle_resources(&mut autnums, Class::Autnum, report)
        },
        || settle_others(&mut shelves, &mut own_report),
    );
    report.absorb(own_report);
    resources?;
    (shelves[Class::Network], shelves[Class::Autnum]) = (networks, autnums);
    Ok(Settled { shelves, aliases: aliases? })
}

fn settle_resources(shelf: &mut Vec<Staged>, class: Class, report: &mut Report) -> Result<()> {
    sort(shelf);
    merge::drop_hiding_placeholders(shelf, report);
    merge::one_per_key(shelf, class, report)?;
    collisions::rename_resources(shelf, report)
}

fn settle_others(shelves: &mut ByClass<Vec<Staged>>, report: &mut Report) -> Result<Aliases> {
    let mut aliases = Aliases::default();
    for (class, shelf) in shelves.iter_mut() {
        sort(shelf);
        match class {
            Class::Entity => aliases = collisions::settle_entities(shelf, report)?,
            _ => merge::one_per_key(shelf, class, report)?,
        }
    }
    shelves[Class::Nameserver] =
        nameservers::derive(&shelves[Class::Domain], &shelves[Class::Nameserver], report)?;
    Ok(aliases)
}
