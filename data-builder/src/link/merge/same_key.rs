//! Which record stays when several inputs have one key.

use anyhow::Result;
use rayon::prelude::*;
use rdap_edge::record::{Class, Record, Remark, Roles};
use rdap_edge::resource::{Range, Space};

use super::fill::{BORROWED_REMARK, fill_resource};
use super::same_range::{self, Entry};
use crate::format::Rank;
use crate::link::handles::references::References;
use crate::link::index::coverage::Coverage;
use crate::link::index::sorted::{count_loser, settle_runs};
use crate::registry::Role;
use crate::staging::{Report, Staged};

/// How many of the records around a block are looked at. Registries nest a dozen deep.
const MAX_AROUND: usize = 64;

/// Lookups take the smallest range. So an administrative block that overlaps an active record of
/// another source, and is no larger, would hide it.
pub fn drop_hiding_blocks(shelf: &mut Vec<Staged>, report: &mut Report) {
    let coverage = Coverage::new(shelf);
    let hides = |block: &Staged| {
        let Some(range) = block.range().filter(|_| block.is_administrative) else { return false };
        let ends = [range.first(), range.last()].into_iter().filter_map(|end| Range::between(end, end));
        ends.flat_map(|end| coverage.covering(end).take(MAX_AROUND))
            .any(|(at, real)| real.span() >= range.span() && outweighs(&shelf[at], block))
    };
    let dropped: Vec<bool> = shelf.par_iter().map(hides).collect();
    report.merged.add(
        "blocks that would hide another source's record",
        dropped.iter().filter(|&&it| it).count() as u64,
    );
    let mut dropped = dropped.into_iter();
    shelf.retain(|_| dropped.next() != Some(true));
}

fn outweighs(real: &Staged, block: &Staged) -> bool {
    if !real.is_active || real.is_from_same_export(block) {
        return false;
    }
    if real.publisher == block.publisher {
        // Of a registry's own records, only statistics have a delegation that spans its as-blocks.
        let is_as_block = block.range().is_some_and(|range| range.space() == Space::Asn);
        return real.rank == Rank::Statistics && is_as_block;
    }
    let is_from_rir =
        |staged: &Staged| staged.publisher.registry().is_some() && staged.rank != Rank::RoutingRegistry;
    is_from_rir(real) || !is_from_rir(block)
}

/// Keeps the winner of each key, and the parents that share its range.
pub fn one_per_key(
    shelf: &mut Vec<Staged>,
    class: Class,
    references: &References,
    report: &mut Report,
) -> Result<()> {
    settle_runs(shelf, |run| {
        let mut losers = run
            .into_iter()
            .map(|staged| Ok(Entry { record: staged.record()?, staged }))
            .collect::<Result<Vec<_>>>()?;
        let mut kept = same_range::take_winners(&mut losers);
        for Entry { staged: loser, record } in &losers {
            let at = heir(&kept, loser, record);
            let Entry { record, staged } = &mut kept[at];
            count_loser(class, staged.rank, loser.rank, report);
            if record.registration().is_some() {
                fill_resource(record, staged, loser, references, report)?;
            }
        }
        if let [child, parents @ ..] = &mut kept[..] {
            share_rows_holder(child, parents, references, report);
        }
        Ok(kept.iter().map(|entry| entry.staged.changed(&entry.record)).collect())
    })
}

/// Lookups give the child, and no relation leads to a parent on the same range. So a child that names
/// nobody shows the holder that the statistics have for the range, and says whose that is.
fn share_rows_holder(child: &mut Entry, parents: &[Entry], references: &References, report: &mut Report) {
    let record = &mut child.record;
    if !child.staged.is_active || record.holder().is_some() || record.description().is_some() {
        return;
    }
    for holder in parents.iter().filter_map(|parent| parent.record.holder()) {
        if references
            .id(&holder.handle)
            .is_some_and(|id| references.shelf[id as usize].role == Role::Statistics)
        {
            record.add_first_contact(holder.only_as(Roles::REGISTRANT), &Roles::REGISTRANT);
            let line = "The registrant is the holder of the parent, which has the same range.".to_owned();
            record.remarks.push(Remark { title: BORROWED_REMARK.into(), lines: vec![line] });
            report.inherited.add("holder from a parent on the same range", 1);
            break;
        }
    }
}

/// Which of the records on one range a loser was a copy of. A statistics row is about the
/// delegation that the RIR made, which is the outermost.
fn heir(kept: &[Entry], loser: &Staged, record: &Record) -> usize {
    let is_same = |it: &Entry| {
        it.record.has_own_handle() && it.record.handle == record.handle
            || it.staged.level.is_some() && it.staged.level == loser.level
    };
    let outermost = || {
        let active =
            kept.iter().enumerate().filter(|(_, it)| it.staged.is_active && loser.rank == Rank::Statistics);
        active
            .max_by_key(|(_, it)| {
                !kept
                    .iter()
                    .any(|other| other.staged.is_active && same_range::is_parent(&other.record, &it.record))
            })
            .map(|(at, _)| at)
    };
    kept.iter().position(is_same).or_else(outermost).unwrap_or(0)
}
