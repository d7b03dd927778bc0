//! Finds the records that the list reaches.
//!
//! A network or autnum is withheld if it lies inside a listed range, or if a listed handle holds it. A zone
//! or an RPKI object goes with the resources that it is about.

use anyhow::Result;
use rayon::prelude::*;
use rdap_edge::record::{ByClass, Class, Record};
use rdap_edge::resource::{Range, Space};

use super::list::{List, is_inside};
use crate::format::Rank;
use crate::link::handles::references::References;
use crate::link::index::coverage::Coverage;
use crate::registry::Level;
use crate::staging::Staged;

/// What a record's own members say.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Withheld,
    /// It names no holder in any way, and so goes with the record around it.
    AsItsParent,
    Shown,
}

/// Returns, for each record of each class but the entities, whether it is withheld. The records must be
/// sorted.
pub fn select(
    list: &List,
    by_class: &ByClass<Vec<Staged>>,
    references: &References,
) -> Result<ByClass<Vec<bool>>> {
    let [networks, autnums] = [Class::Network, Class::Autnum].map(|class| Coverage::new(&by_class[class]));
    let mut selected = ByClass::<Vec<bool>>::default();
    selected[Class::Network] = select_resources(list, &networks, references)?;
    selected[Class::Autnum] = select_resources(list, &autnums, references)?;
    // The registration of a listed AS may be a block of several.
    for &range in list.ranges.iter().filter(|range| range.space() == Space::Asn) {
        if let Some(at) = autnums.smallest(range, |staged| staged.is_active) {
            selected[Class::Autnum][at] = true;
        }
    }
    for class in [Class::Domain, Class::Nameserver].into_iter().chain(Class::RPKI) {
        let is_withheld_range = |&range: &Range| {
            let resources = if range.space() == Space::Asn { &autnums } else { &networks };
            is_inside(&list.ranges, range)
                || resources.smallest(range, |_| true).is_some_and(|at| selected[Class::of(range)][at])
        };
        let is_withheld = |staged: &Staged| {
            let record = references.record(staged)?;
            let ranges = record.ranges();
            Ok(is_held_by_listed(list, staged, &record)
                || !ranges.is_empty() && ranges.iter().all(is_withheld_range))
        };
        // A single payload of a ROA has no text.
        let judge = |staged: &Staged| match class == Class::Roa && !staged.has_own_handle {
            true => Ok(false),
            false => is_withheld(staged),
        };
        selected[class] = by_class[class].par_iter().map(judge).collect::<Result<_>>()?;
    }
    Ok(selected)
}

/// Returns whether a listed handle is the record's own, or that of whoever it names as its holder.
fn is_held_by_listed(list: &List, staged: &Staged, record: &Record) -> bool {
    let maintainer = staged.maintainer_as_holder(record).filter(|_| record.holder().is_none());
    let mut holders = record.contacts.iter().filter(|contact| contact.is_holder()).chain(maintainer);
    record.is_suppressed
        || record.has_own_handle() && list.has(&record.handle())
        || holders.any(|holder| list.has(&holder.handle))
        || record.description().is_some_and(|text| list.is_name(text))
}

fn select_resources(list: &List, coverage: &Coverage, references: &References) -> Result<Vec<bool>> {
    let is_delegated =
        |staged: &Staged| staged.range().is_some_and(|range| is_inside(&list.delegated, range));
    let judge = |(at, staged): (usize, &Staged)| {
        // What the RIR delegated within a holder's statistics rows is the holder's, whatever handle it names.
        let is_delegation = || {
            staged.level.is_some_and(Level::is_direct)
                || staged.range().is_some_and(|range| range.space() == Space::Asn)
                || coverage.above(at, |above| above.is_active && is_delegated(above)).is_none()
        };
        let is_listed = staged.range().is_some_and(|range| is_inside(&list.ranges, range))
            || is_delegated(staged) && is_delegation();
        let record = references.record(staged)?;
        let names_nobody = record.holder().or(staged.maintainer_as_holder(&record)).is_none()
            && record.description().is_none()
            && staged.rank != Rank::Statistics;
        Ok(match is_listed || is_held_by_listed(list, staged, &record) {
            true => Verdict::Withheld,
            false if names_nobody && staged.is_active => Verdict::AsItsParent,
            false => Verdict::Shown,
        })
    };
    let verdicts: Vec<Verdict> = coverage.records.par_iter().enumerate().map(judge).collect::<Result<_>>()?;
    let mut selected: Vec<bool> = Vec::with_capacity(verdicts.len());
    for (at, verdict) in verdicts.into_iter().enumerate() {
        let is_parent_withheld = || coverage.above(at, |_| true).is_some_and(|parent| selected[parent]);
        selected
            .push(verdict == Verdict::Withheld || verdict == Verdict::AsItsParent && is_parent_withheld());
    }
    Ok(selected)
}
