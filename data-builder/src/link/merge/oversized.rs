//! Drops the objects that are too large for the Worker to answer with.
//!
//! Each record and each card was within its limit when it was read. But an answer holds a record together
//! with the cards of all its contacts, and that sum is known only after merging.

use anyhow::Result;
use rayon::prelude::*;
use rdap_edge::record::{ByClass, Card, Class};

use crate::limits::{OBJECT_BYTES, REFERENCES};
use crate::link::handles::references::References;
use crate::link::index::positions::remove_at;
use crate::staging::{Report, Staged};

/// The most that one stored byte can add to a record's footprint.
const MAX_FOOTPRINT_PER_BYTE: usize = 64;
/// The fewest bytes in which a contact can be stored.
const MIN_CONTACT_BYTES: usize = 5;

/// Removes every object whose footprint with its cards is over [`OBJECT_BYTES`], and reports it as a bad
/// record. Removing an entity changes the ids of the others.
pub fn drop_all(
    by_class: &mut ByClass<Vec<Staged>>,
    references: &mut References,
    report: &mut Report,
) -> Result<()> {
    let footprint = |staged: &Staged| Ok(staged.record()?.card().map_or(0, Card::footprint) as u32);
    let card_footprints: Vec<u32> = references.entities.par_iter().map(footprint).collect::<Result<_>>()?;
    let largest_card = card_footprints.iter().copied().max().unwrap_or(0) as usize;
    let mut find_oversized = |records: &[Staged], class: Class, references: &References| {
        // An upper bound from the stored size spares decoding nearly all records.
        let may_be_over = |(_, staged): &(usize, &Staged)| {
            staged.size() * MAX_FOOTPRINT_PER_BYTE
                + (staged.size() / MIN_CONTACT_BYTES).min(REFERENCES) * largest_card
                > OBJECT_BYTES
        };
        let mut dropped = Vec::new();
        for (at, staged) in records.iter().enumerate().filter(may_be_over) {
            let record = references.record(staged)?;
            let shown = record.contacts.iter().filter_map(|contact| references.id(&contact.handle));
            if record.footprint(staged.size())
                + shown.map(|id| card_footprints[id as usize] as usize).sum::<usize>()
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
    for (class, records) in by_class.iter_mut() {
        let dropped = find_oversized(records, class, references)?;
        remove_at(records, &dropped);
    }
    let dropped = find_oversized(&references.entities, Class::Entity, references)?;
    if !dropped.is_empty() {
        for &at in &dropped {
            let staged = &references.entities[at];
            references.replaced.push(staged.with_record(&staged.record()?));
        }
        remove_at(&mut references.entities, &dropped);
        references.reindex();
    }
    Ok(())
}
