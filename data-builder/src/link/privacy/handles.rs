//! Renames the objects whose own handle spells out a personal detail, such as an e-mail address.
//!
//! A handle may be part of its record's key, so this cannot wait until the sorted records are linked.

use anyhow::Result;
use foldhash::HashSet;
use rayon::prelude::*;
use rdap_edge::text::fold;

use super::edit::{Editor, STAND_IN};
use super::known::Known;
use crate::link::index::sorted::sort;
use crate::staging::Staged;

/// One change of a handle. Both handles are folded.
pub struct Renaming {
    /// The handle that references still use.
    pub old: String,
    /// The handle that the object has now.
    pub new: String,
}

/// Gives each such record of one class a handle like `REDACTED-1`, and sorts the records again if there is
/// any.
pub fn rename_revealing(records: &mut Vec<Staged>, known: &Known) -> Result<Vec<Renaming>> {
    let with_own_handle = || records.par_iter().enumerate().filter(|(_, staged)| staged.has_own_handle);
    let if_revealing = |(at, staged): (usize, &Staged)| {
        let is_revealing = |handle: &str| !Editor::without_contacts(known).in_identifier(handle).is_empty();
        staged.record().map(|record| is_revealing(&record.handle()).then_some(at)).transpose()
    };
    let revealing: Vec<usize> = with_own_handle().filter_map(if_revealing).collect::<Result<_>>()?;
    if revealing.is_empty() {
        return Ok(Vec::new());
    }
    let taken: HashSet<String> =
        with_own_handle().map(|(_, staged)| Ok(fold(&staged.record()?.handle()))).collect::<Result<_>>()?;
    let free = (1..).map(|number| format!("{STAND_IN}-{number}")).filter(|new| !taken.contains(&fold(new)));
    let mut renamings = Vec::new();
    for (at, handle) in revealing.into_iter().zip(free) {
        let mut record = records[at].record()?;
        renamings.push(Renaming { old: fold(&record.handle()), new: fold(&handle) });
        record.members_redacted = true;
        records[at] = records[at].with_record(&record.with_handle(handle));
    }
    sort(records);
    Ok(renamings)
}
