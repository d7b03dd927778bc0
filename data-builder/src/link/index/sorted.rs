//! Keeps the records of one class in the order of their keys.

use anyhow::Result;
use rayon::prelude::*;

use crate::staging::Staged;

/// Sorts records by key. Those with one key stay in the order read, which decides between equals.
pub fn sort(records: &mut Vec<Staged>) {
    records.shrink_to_fit();
    records.par_sort_by(Staged::compare);
}

/// Replaces each run of two or more records with one key by what `merge` makes of it.
///
/// `merge` gets the run in order of precedence, with the winner first. If it returns several records, it
/// must have given them different keys, and all are sorted again.
pub fn merge_runs(
    records: &mut Vec<Staged>,
    mut merge: impl FnMut(Vec<Staged>) -> Result<Vec<Staged>>,
) -> Result<()> {
    let mut merged = Vec::with_capacity(records.len());
    let mut rest = std::mem::take(records).into_iter().peekable();
    let mut has_new_keys = false;
    while let Some(first) = rest.next() {
        let mut run: Vec<_> =
            std::iter::from_fn(|| rest.next_if(|next| next.compare(&first).is_eq())).collect();
        if run.is_empty() {
            merged.push(first);
            continue;
        }
        run.insert(0, first);
        // The sort is stable, so reversing it puts the later of two equals first.
        run.sort_by_key(Staged::precedence);
        run.reverse();
        let kept = merge(run)?;
        has_new_keys |= kept.len() > 1;
        merged.extend(kept);
    }
    *records = merged;
    if has_new_keys {
        sort(records);
    }
    Ok(())
}

/// Finds the position of the record with a key.
pub fn position(records: &[Staged], key: &[u8]) -> Option<usize> {
    records.binary_search_by(|staged| staged.key().cmp(key)).ok()
}
