//! Decides which of the records that were read stay.

use std::mem::take;

use anyhow::Result;
use rdap_edge::record::{ByClass, Class};

use super::handles::collisions;
use super::handles::references::References;
use super::index::depth;
use super::index::sorted::sort;
use super::merge::nameservers;
use super::merge::oversized;
use super::merge::same_key;
use super::merge::spanning;
use super::merge::statistics;
use super::merge::status;
use super::routing::as_names;
use super::routing::as_names::{AsNames, HeldNumbers};
use super::rpki;
use crate::format::Rank;
use crate::staging::{Intake, Report, Staged};

/// Each class's records, sorted by key, one to a key.
pub struct Settled {
    /// Without the entities, which `references` has.
    shelves: ByClass<Vec<Staged>>,
    pub references: References,
}

impl Settled {
    pub fn of(&self, class: Class) -> &[Staged] {
        if class == Class::Entity { &self.references.shelf } else { &self.shelves[class] }
    }
}

pub fn settle(intake: &mut Intake) -> Result<Settled> {
    let (mut shelves, report) = (take(&mut intake.shelves), &mut intake.report);
    rpki::settle(take(&mut intake.rpki), &mut shelves, report);

    // Much of settling is sequential, so two parts of it run side by side each time.
    let mut entities = take(&mut shelves[Class::Entity]);
    let settle_entities = || {
        sort(&mut entities);
        let aliases = collisions::settle_entities(&mut entities, report)?;
        anyhow::Ok(References::new(entities, aliases))
    };
    let mut references =
        rayon::join(settle_entities, || shelves.iter_mut().for_each(|(_, shelf)| sort(shelf))).0?;

    [Class::Network, Class::Autnum, Class::Domain]
        .into_iter()
        .try_for_each(|it| depth::check(&shelves[it]))?;
    let held_numbers = HeldNumbers::of(&shelves[Class::Autnum], &references)?;

    let (mut networks, mut own_report) = (take(&mut shelves[Class::Network]), Report::default());
    let (settled, others) = rayon::join(
        || settle_resources(&mut networks, Class::Network, &references, report),
        || settle_others(&mut shelves, &references, &mut own_report),
    );
    report.absorb(own_report);
    settled.and(others)?;
    shelves[Class::Network] = networks;
    as_names::settle(&mut intake.routing.names, report);
    as_names::name_autnums(&mut shelves[Class::Autnum], &intake.routing.names, report)?;
    let names = AsNames::new(&shelves[Class::Autnum], &intake.routing.names);
    held_numbers.name_holders(&mut references.shelf, &names, report)?;
    oversized::drop_all(&mut shelves, &mut references, report)?;
    Ok(Settled { shelves, references })
}

fn settle_resources(
    shelf: &mut Vec<Staged>,
    class: Class,
    references: &References,
    report: &mut Report,
) -> Result<()> {
    let special = status::special_purpose(shelf);
    same_key::drop_hiding_blocks(shelf, report);

    let mut rows: Vec<Staged> = shelf.extract_if(.., |it| it.rank == Rank::Statistics).collect();
    let evidence = statistics::fold_rows(shelf, &mut rows, class, references, report)?;
    if class == Class::Network {
        status::mark_top_blocks(shelf, &evidence, references)?;
    }
    same_key::one_per_key(&mut rows, class, references, report)?;
    spanning::fill_nested_rows(&mut rows, references, report)?;
    statistics::fill_rows(shelf, &mut rows, references, report)?;
    spanning::fill_from_rows_above(shelf, &rows, class, references, report)?;
    if !rows.is_empty() {
        shelf.append(&mut rows);
        sort(shelf);
    }

    same_key::one_per_key(shelf, class, references, report)?;
    status::mark_reserved(shelf, &special)?;
    collisions::rename_resources(shelf, report)
}

fn settle_others(
    shelves: &mut ByClass<Vec<Staged>>,
    references: &References,
    report: &mut Report,
) -> Result<()> {
    for (class, shelf) in shelves.iter_mut() {
        match class {
            Class::Autnum => settle_resources(shelf, class, references, report)?,
            _ => same_key::one_per_key(shelf, class, references, report)?,
        }
    }
    shelves[Class::Nameserver] =
        nameservers::derive(&shelves[Class::Domain], &shelves[Class::Nameserver], report)?;
    Ok(())
}
