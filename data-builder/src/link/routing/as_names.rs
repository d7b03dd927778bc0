//! Chooses the name of each AS, and passes it to the autnums that have none.
//!
//! A statistics row says only that AS64496 is delegated. If a list of AS names calls it `ACME`, then
//! [`name_autnums`] gives that name to the autnum.

use std::mem::take;

use anyhow::Result;
use rdap_edge::record::{AsName, Remark};
use rdap_edge::resource::Range;
use rdap_edge::snapshot::SourceKind;

use crate::link::index::coverage::Coverage;
use crate::link::merge::fill::OTHER_SOURCES_REMARK;
use crate::staging::{Report, Staged};

/// Sorts the names by number, and leaves one to a number.
///
/// The AS's name and country are those of the last entry that has each. So is its organisation, except that an
/// entry with a name goes first: such lists copy the registry's own words, and the others often have a trading
/// name. At a registry that calls an AS by its organisation, the name needs no other beside it. An AS that no
/// list has a name for is called by its organisation. `autnums` need not be sorted.
pub fn merge(names: &mut Vec<AsName>, autnums: &[Staged], report: &mut Report) {
    let is_called_by_organisation = |staged: &&Staged| {
        staged.is_active
            && staged.publisher.registry().is_some_and(|registry| registry.facts().calls_as_by_organisation)
    };
    let mut called_by_organisation =
        autnums.iter().filter(is_called_by_organisation).filter_map(Staged::range).collect();
    Range::merge(&mut called_by_organisation);

    let read = names.len();
    names.reverse();
    names.sort_by_key(|entry| (entry.number, entry.name.is_empty()));
    names.dedup_by(|other, kept| {
        if other.number != kept.number {
            return false;
        }
        let number = Range::asn(kept.number).first();
        let has_organisation = !kept.organisation.is_empty()
            || kept.holder().is_some() && Range::any_between(&called_by_organisation, number, number);
        if !has_organisation {
            kept.organisation = take(&mut other.organisation);
        }
        if kept.country.is_empty() {
            kept.country = take(&mut other.country);
        }
        true
    });
    for AsName { name, organisation, .. } in names.iter_mut().filter(|entry| entry.name.is_empty()) {
        name.clone_from(organisation);
    }
    report.merged.add("AS names replaced by a later one", (read - names.len()) as u64);
}

/// Returns those of the merged `names` whose numbers are in `range`.
pub fn listed_in(names: &[AsName], range: Range) -> &[AsName] {
    let position = |number: u128| names.partition_point(|entry| u128::from(entry.number) < number);
    &names[position(range.first().value)..position(range.last().value + 1)]
}

/// Gives the active autnums that have no name the one from the merged `names`, with a remark. A block takes
/// a name only if the list gives the same to all its numbers.
pub fn name_autnums(records: &mut [Staged], names: &[AsName], report: &mut Report) -> Result<()> {
    for staged in records.iter_mut().filter(|staged| staged.is_active && !names.is_empty()) {
        let Some(range) = staged.range() else { continue };
        let listed = listed_in(names, range);
        let is_agreed =
            listed.len() as u128 > range.span() && listed.iter().all(|entry| entry.name == listed[0].name);
        if !is_agreed {
            continue;
        }
        let mut record = staged.record()?;
        let has_lost_name = record.is_suppressed || record.members_redacted;
        let Some(registration) =
            record.registration_mut().filter(|autnum| autnum.name.is_empty() && !has_lost_name)
        else {
            continue;
        };
        registration.name.clone_from(&listed[0].name);
        let source = SourceKind::AsNames.source_name("");
        let line = format!("{source}: name. It is from a list of AS names, not from the registry.");
        let organisation = Some(&listed[0].organisation)
            .filter(|&organisation| {
                !organisation.is_empty() && listed.iter().all(|entry| entry.organisation == *organisation)
            })
            .map(|organisation| format!("Such a list gives its organisation as: {organisation}"));
        let lines = std::iter::once(line).chain(organisation).collect();
        record.remarks.push(Remark { title: OTHER_SOURCES_REMARK.into(), lines });
        report.inherited.add("name from a list of AS names", 1);
        *staged = staged.with_record(&record);
    }
    Ok(())
}

/// The two sources of an AS's name: the registries' autnums, and the lists of AS names.
pub struct AsNames<'a> {
    /// The merged autnums, by range.
    autnums: Coverage<'a>,
    /// The names from the lists, sorted by number.
    pub listed: &'a [AsName],
    /// Takes personal details out of a name, and gives `None` if that leaves nothing.
    redact: &'a (dyn Fn(AsName) -> Option<AsName> + Sync),
}

impl<'a> AsNames<'a> {
    /// Indexes the autnums. Both lists must be sorted and free of duplicates.
    pub fn new(autnums: &'a [Staged], listed: &'a [AsName]) -> AsNames<'a> {
        AsNames { autnums: Coverage::new(autnums), listed, redact: &Some }
    }

    /// Passes the names that autnums give through `redact`. The listed ones must have been through it
    /// already.
    pub fn redacted_by(self, redact: &'a (dyn Fn(AsName) -> Option<AsName> + Sync)) -> AsNames<'a> {
        AsNames { redact, ..self }
    }

    /// Returns the name of an AS: that of its active autnum, or else the listed one.
    pub fn of(&self, number: u32) -> Result<Option<AsName>> {
        let range = Range::asn(number);
        let autnum = self.autnums.smallest(range, |_| true).map(|at| self.autnums.records[at].record());
        let listed = || listed_in(self.listed, range).first().cloned();
        let chosen = AsName::choose(number, autnum.transpose()?.as_ref(), listed());
        Ok(chosen.and_then(self.redact).or_else(listed))
    }
}
