//! One class's records, in the order of their keys.

use anyhow::Result;
use rayon::prelude::*;
use rdap_edge::record::Class;

use crate::format::Rank;
use crate::staging::{Report, Staged};

/// Stable, so records with one key stay in the order read.
pub fn sort(shelf: &mut Vec<Staged>) {
    shelf.shrink_to_fit();
    shelf.par_sort_by(Staged::compare);
}

/// Replaces each run of records with one key by what `settle` makes of it.
pub fn settle_runs(
    shelf: &mut Vec<Staged>,
    mut settle: impl FnMut(Vec<Staged>) -> Result<Vec<Staged>>,
) -> Result<()> {
    let mut settled = Vec::with_capacity(shelf.len());
    let mut records = std::mem::take(shelf).into_iter().peekable();
    let mut has_new_keys = false;
    while let Some(first) = records.next() {
        let mut run: Vec<_> =
            std::iter::from_fn(|| records.next_if(|next| next.compare(&first).is_eq())).collect();
        if run.is_empty() {
            settled.push(first);
            continue;
        }
        run.insert(0, first);
        // The winner comes first.
        run.sort_by_key(Staged::precedence);
        run.reverse();
        let kept = settle(run)?;
        has_new_keys |= kept.len() > 1;
        settled.extend(kept);
    }
    *shelf = settled;
    if has_new_keys {
        sort(shelf);
    }
    Ok(())
}

/// The position of the record with a key.
pub fn position(shelf: &[Staged], key: &[u8]) -> Option<usize> {
    shelf.binary_search_by(|staged| staged.key().cmp(key)).ok()
}

pub fn count_loser(class: Class, winner: Rank, loser: Rank, report: &mut Report) {
    let by = if winner == loser { "a later one" } else { "a fuller one" };
    report.merged.add(&format!("{} records replaced by {by}", class.name()), 1);
}
