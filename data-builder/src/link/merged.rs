//! Runs the passes that decide which records stay, and holds their result.
//!
//! The [parent module](super) says what each pass needs and guarantees.

use std::mem::take;

use anyhow::Result;
use rdap_edge::record::{ByClass, Class};

use super::handles::references::References;
use super::index::depth;
use super::index::sorted::sort;
use super::merge::{nameservers, oversized, same_key, spanning, statistics, status};
use super::privacy::Withheld;
use super::privacy::withhold::{Removed, Withholding};
use super::routing::as_names::{self, AsNames};
use super::{handles, holders, rpki};
use crate::format::Rank;
use crate::staging::{Intake, Report, Staged};

/// The records that stay. Those of each class are sorted by key, with one record to a key.
pub struct Merged {
    /// The records of every class but the entities.
    pub(super) by_class: ByClass<Vec<Staged>>,
    /// The entities, and their index by handle.
    pub references: References,
    /// What was taken from the withheld records.
    pub(super) removed: Removed,
}

impl Merged {
    /// Returns the sorted records of a class.
    pub fn of(&self, class: Class) -> &[Staged] {
        if class == Class::Entity { &self.references.entities } else { &self.by_class[class] }
    }
}

/// Takes all records out of `intake` and merges them, counting in its report what becomes of each. The AS
/// names stay in `intake`, sorted and with one to a number. The records that `withhold` stands for are
/// emptied.
///
/// The intake must have chosen its editions. Fails if ranges overlap more than the limits allow.
pub fn merge_inputs(intake: &mut Intake, withhold: &[Withheld]) -> Result<Merged> {
    let (mut by_class, report) = (take(&mut intake.records), &mut intake.report);
    let listed_names = &mut intake.routing.names;

    rpki::merge(take(&mut intake.rpki), &mut by_class, report);
    as_names::merge(listed_names, &by_class[Class::Autnum], report);
    let statistics_holders = holders::ids::collect(&mut by_class, listed_names, report)?;
    let mut references = sort_and_merge_entities(&mut by_class, report)?;
    for class in [Class::Network, Class::Autnum, Class::Domain] {
        depth::check(&by_class[class])?;
    }
    let start = || {
        Withholding::start(withhold, &mut by_class, &references, &statistics_holders, listed_names, report)
    };
    let mut withholding = (!withhold.is_empty()).then(start).transpose()?;
    merge_classes(&mut by_class, &references, report)?;
    if let Some(withholding) = &mut withholding {
        withholding.empty_merged(&mut by_class, &mut references, listed_names, report)?;
    }

    as_names::name_autnums(&mut by_class[Class::Autnum], listed_names, report)?;
    let names = AsNames::new(&by_class[Class::Autnum], listed_names);
    holders::naming::name_holders(
        &statistics_holders,
        &intake.routing.announced,
        &names,
        &mut references,
        report,
    )?;
    let finish = |withholding: Withholding| withholding.finish(&statistics_holders, &mut references, report);
    let removed = withholding.map(finish).transpose()?.unwrap_or_default();

    oversized::drop_all(&mut by_class, &mut references, report)?;
    Ok(Merged { by_class, references, removed })
}

/// Sorts every class, and takes out the entities, merged and indexed. Merging them is sequential, so the
/// other classes are sorted meanwhile.
fn sort_and_merge_entities(by_class: &mut ByClass<Vec<Staged>>, report: &mut Report) -> Result<References> {
    let mut entities = take(&mut by_class[Class::Entity]);
    let merge_entities = || {
        sort(&mut entities);
        let mut replaced = Vec::new();
        let aliases = handles::entities::merge(&mut entities, &mut replaced, report)?;
        Ok(References::new(entities, replaced, aliases))
    };
    let sort_others = || by_class.iter_mut().for_each(|(_, records)| sort(records));
    let (references, ()) = rayon::join(merge_entities, sort_others);
    references
}

/// Merges every class but the entities. Much of that is sequential, so the networks have a thread and a
/// report of their own.
fn merge_classes(
    by_class: &mut ByClass<Vec<Staged>>,
    references: &References,
    report: &mut Report,
) -> Result<()> {
    let (mut networks, mut others_report) = (take(&mut by_class[Class::Network]), Report::default());
    let (networks_outcome, others_outcome) = rayon::join(
        || merge_resources(&mut networks, Class::Network, references, report),
        || merge_other_classes(by_class, references, &mut others_report),
    );
    report.absorb(others_report);
    by_class[Class::Network] = networks;
    networks_outcome.and(others_outcome)
}

/// Merges the sorted networks, or the sorted autnums. [`merge`](mod@super::merge) explains the order of the
/// passes.
fn merge_resources(
    records: &mut Vec<Staged>,
    class: Class,
    references: &References,
    report: &mut Report,
) -> Result<()> {
    let special_purpose = status::special_purpose_ranges(records);
    same_key::drop_hiding_blocks(records, report);

    // The statistics rows are set apart while they are compared with the other records.
    let mut rows: Vec<Staged> = records.extract_if(.., |staged| staged.rank == Rank::Statistics).collect();
    let findings = statistics::fold_rows(records, &mut rows, class, references, report)?;
    if class == Class::Network {
        status::mark_top_blocks(records, &findings, references)?;
    }
    same_key::keep_one_per_key(&mut rows, class, references, report)?;
    spanning::fill_nested_rows(&mut rows, references, report)?;
    statistics::fill_rows_from_non_rir_records(records, &mut rows, references, report)?;
    spanning::fill_from_rows_above(records, &rows, class, references, report)?;

    // The rows that are left compete with the other records for their ranges.
    if !rows.is_empty() {
        records.append(&mut rows);
        sort(records);
    }
    same_key::keep_one_per_key(records, class, references, report)?;

    status::mark_reserved(records, &special_purpose)?;
    handles::resources::rename_collisions(records, report)
}

/// Merges the classes in `by_class`, from which the networks and entities have been taken.
fn merge_other_classes(
    by_class: &mut ByClass<Vec<Staged>>,
    references: &References,
    report: &mut Report,
) -> Result<()> {
    for (class, records) in by_class.iter_mut() {
        match class {
            Class::Autnum => merge_resources(records, class, references, report)?,
            _ => same_key::keep_one_per_key(records, class, references, report)?,
        }
    }
    by_class[Class::Nameserver] =
        nameservers::derive(&by_class[Class::Domain], &by_class[Class::Nameserver], report)?;
    Ok(())
}
