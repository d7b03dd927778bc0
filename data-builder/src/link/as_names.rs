//! A list of AS names names the autnums that have no name.

use anyhow::Result;
use rdap_edge::record::{AsName, Remark};

use super::fill::BORROWED_REMARK;
use crate::format::AS_NAMES_SOURCE;
use crate::staging::{Report, Staged};

/// Sorts the names by number. Of several for one number the last stays.
pub fn settle(names: &mut Vec<AsName>, report: &mut Report) {
    let read = names.len();
    names.reverse();
    names.sort_by_key(|name| name.number);
    names.dedup_by_key(|name| name.number);
    report.merged.add("AS names replaced by a later one", (read - names.len()) as u64);
}

/// A block takes a name only if the list gives all its numbers the same.
pub fn name_autnums(shelf: &mut [Staged], names: &[AsName], report: &mut Report) -> Result<()> {
    for staged in shelf.iter_mut().filter(|it| it.is_active && !names.is_empty()) {
        let Some(range) = staged.range() else { continue };
        let position = |number: u128| names.partition_point(|it| u128::from(it.number) < number);
        let listed = &names[position(range.first().value)..position(range.last().value + 1)];
        let is_agreed =
            listed.len() as u128 > range.span() && listed.iter().all(|it| it.name == listed[0].name);
        if !is_agreed {
            continue;
        }
        let mut record = staged.record()?;
        let Some(registration) = record.registration_mut().filter(|it| it.name.is_empty()) else { continue };
        registration.name.clone_from(&listed[0].name);
        let line = format!("{AS_NAMES_SOURCE}: name. It is from a list of AS names, not from the registry.");
        record.remarks.push(Remark { title: BORROWED_REMARK.into(), lines: vec![line] });
        report.inherited.add("name from a list of AS names", 1);
        *staged = staged.changed(&record);
    }
    Ok(())
}
