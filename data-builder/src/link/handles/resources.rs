//! Renames the networks, or the autnums, that have the same handle as another.
//!
//! These records are sorted by range, so equal handles are found by sorting hashes of the handles.

use std::hash::BuildHasher;

use anyhow::Result;
use foldhash::HashSet;
use rayon::prelude::*;
use rdap_edge::text::fold;

use super::suffix::{rename, with_suffix};
use crate::staging::{Report, Staged};

/// One record's claim to a handle. Of the claims to one handle, the first in the derived order keeps it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    /// The hash of the folded handle.
    handle_hash: u64,
    /// False for a shadowed record, which thus sorts first. Its handle is part of its key, so it is never
    /// renamed.
    is_visible: bool,
    /// The record's position.
    at: usize,
}

/// Adds its source's name to the handle of each record that is not the first to claim it. Handles that are
/// made from ranges cannot collide, so only the others are compared.
pub fn rename_collisions(records: &mut [Staged], report: &mut Report) -> Result<()> {
    let hasher = foldhash::quality::FixedState::default();
    let own = records.par_iter().enumerate().filter(|(_, staged)| staged.has_own_handle);
    let hashed = own.map(|(at, staged)| {
        Ok(Claim {
            handle_hash: hasher.hash_one(fold(&staged.record()?.handle())),
            is_visible: !staged.is_shadowed(),
            at,
        })
    });
    let mut claims = hashed.collect::<Result<Vec<_>>>()?;
    claims.par_sort_unstable();
    let mut claimed = HashSet::default();
    for run in claims.chunk_by(|a, b| a.handle_hash == b.handle_hash).filter(|run| run.len() > 1) {
        for (place, &Claim { is_visible, at, .. }) in run.iter().enumerate() {
            let mut record = records[at].record()?;
            if claimed.insert(fold(&record.handle())) || !is_visible {
                continue;
            }
            // Numbering from the place in the run keeps a long run from being searched each time.
            let wanted = with_suffix(&record.handle(), &record.source)
                + &if place > 1 { format!("-{place}") } else { String::new() };
            let is_free = |key: &String| {
                claims.binary_search_by_key(&hasher.hash_one(key), |claim| claim.handle_hash).is_err()
            };
            rename(&mut record, &wanted, report, |key| is_free(&key) && claimed.insert(key));
            records[at] = records[at].with_record(&record);
        }
    }
    Ok(())
}
