//! Objects that are too large for the Worker to answer with, once their contacts' cards are added.

use anyhow::Result;
use rayon::prelude::*;
use rdap_edge::record::{ByClass, Card, Class};

use crate::limits::{OBJECT_BYTES, REFERENCES};
use crate::link::handles::references::References;
use crate::staging::{Report, Staged};

/// No stored byte has a larger footprint.
const MOST_PER_BYTE: usize = 64;
/// No contact is stored in fewer.
const CONTACT_BYTES: usize = 5;

pub fn drop_all(
    shelves: &mut ByClass<Vec<Staged>>,
    references: &mut References,
    report: &mut Report,
) -> Result<()> {
    let footprint = |staged: &Staged| Ok(staged.record()?.card().map_or(0, Card::footprint) as u32);
    let cards: Vec<u32> = references.shelf.par_iter().map(footprint).collect::<Result<_>>()?;
    let largest = cards.iter().copied().max().unwrap_or(0) as usize;
    let mut oversized = |shelf: &[Staged], class: Class, references: &References| {
        let may_be_over = |(_, it): &(usize, &Staged)| {
            it.size() * MOST_PER_BYTE + (it.size() / CONTACT_BYTES).min(REFERENCES) * largest > OBJECT_BYTES
        };
        let mut dropped = Vec::new();
        for (at, staged) in shelf.iter().enumerate().filter(may_be_over) {
            let record = references.record(staged)?;
            let shown = record.contacts.iter().filter_map(|it| references.id(&it.handle));
            if record.footprint(staged.size()) + shown.map(|id| cards[id as usize] as usize).sum::<usize>()
                > OBJECT_BYTES
            {
                report.skip_bad(
                    format_args!("{} {} of {}", class.name(), record.handle(), record.source),
                    format_args!("with its contacts it is over the limit of {OBJECT_BYTES} bytes"),
                );
                dropped.push(at);
            }
        }
        anyhow::Ok(dropped)
    };
    for (class, shelf) in shelves.iter_mut() {
        let dropped = oversized(shelf, class, references)?;
        remove(shelf, &dropped);
    }
    let dropped = oversized(&references.shelf, Class::Entity, references)?;
    if !dropped.is_empty() {
        remove(&mut references.shelf, &dropped);
        references.index();
    }
    Ok(())
}

/// `positions` are sorted.
pub fn remove<T>(items: &mut Vec<T>, positions: &[usize]) {
    let mut all = 0..;
    items.retain(|_| all.next().is_some_and(|at| positions.binary_search(&at).is_err()));
}
