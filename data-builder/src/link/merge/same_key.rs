//! Decides which record stays when several have one key, or when a block would hide a record.
//!
//! The winner is the record with the highest [`precedence`](Staged::precedence), and among equals the one
//! that was read last:
//!
//! 1. An RIR's database.
//! 2. Any other database.
//! 3. A statistics row.
//! 4. A routing registry's copy.
//! 5. IANA's registries.
//!
//! A winning network or autnum takes what it lacks from each loser, as far as [`fill`](super::fill) allows.
//! Suppose that ARIN's statistics have a row for AS64496, and one other input has an `aut-num` for it:
//!
//! | The `aut-num` is from | The winner | What the winner may take |
//! | --- | --- | --- |
//! | RIPE | The `aut-num` | Nothing, since the row is another RIR's |
//! | DN42 | The `aut-num` | The row's holder, country and date, with a remark |
//! | RADB | The row | The name, dates and abuse contacts, with a remark |
//!
//! In the last case, a row without an opaque id may take the holder and the description too.
//!
//! Records on one range are not always versions of one object. [`same_range`] picks out a parent and its
//! child, which both stay.

use anyhow::Result;
use rayon::prelude::*;
use rdap_edge::record::{Class, Record, Remark, Roles};
use rdap_edge::resource::{Range, Space};

use super::fill::{OTHER_SOURCES_REMARK, fill_resource};
use super::same_range::{self, Decoded};
use crate::format::Rank;
use crate::link::handles::references::References;
use crate::link::index::coverage::Coverage;
use crate::link::index::sorted::merge_runs;
use crate::registry::PublisherRole;
use crate::staging::{Report, Staged};

/// The most records around each end of a block that are looked at. Registries nest a dozen deep.
const MAX_AROUND: usize = 64;

/// Drops the administrative blocks that would hide an active record of another source.
///
/// Lookups take the smallest range, so a block hides a record that it overlaps if it is no larger. RIPE's
/// as-block AS64497 - AS64498 would be the answer for two numbers of ARIN's row AS64496 - AS64499.
pub fn drop_hiding_blocks(records: &mut Vec<Staged>, report: &mut Report) {
    let coverage = Coverage::new(records);
    let hides = |block: &Staged| {
        let Some(range) = block.range().filter(|_| block.is_administrative) else { return false };
        let ends = [range.first(), range.last()].into_iter().filter_map(|end| Range::between(end, end));
        ends.flat_map(|end| coverage.covering(end).take(MAX_AROUND))
            .any(|(at, other)| other.span() >= range.span() && must_not_be_hidden(&records[at], block))
    };
    let dropped: Vec<bool> = records.par_iter().map(hides).collect();
    report.merged.add(
        "blocks that would hide another source's record",
        dropped.iter().filter(|&&is_dropped| is_dropped).count() as u64,
    );
    let mut dropped = dropped.into_iter();
    records.retain(|_| dropped.next() != Some(true));
}

/// Returns whether `other` is a better answer than the administrative `block`. An RIR's block gives way
/// only to the record of an RIR.
fn must_not_be_hidden(other: &Staged, block: &Staged) -> bool {
    if !other.is_active || other.is_from_same_export(block) {
        return false;
    }
    if other.publisher == block.publisher {
        // Of a registry's own records, only statistics have a delegation that spans its as-blocks.
        let is_as_block = block.range().is_some_and(|range| range.space() == Space::Asn);
        return other.rank == Rank::Statistics && is_as_block;
    }
    let is_from_rir =
        |staged: &Staged| staged.publisher.registry().is_some() && staged.rank != Rank::RoutingRegistry;
    is_from_rir(other) || !is_from_rir(block)
}

/// Keeps the winner of each key among sorted records, filled from the losers. Other objects on its range
/// stay too, under keys of their own.
pub fn keep_one_per_key(
    records: &mut Vec<Staged>,
    class: Class,
    references: &References,
    report: &mut Report,
) -> Result<()> {
    merge_runs(records, |run| {
        let mut losers = run
            .into_iter()
            .map(|staged| Ok(Decoded { record: staged.record()?, staged }))
            .collect::<Result<Vec<_>>>()?;
        let mut kept = same_range::take_winners(&mut losers);
        for Decoded { staged: loser, record } in &losers {
            let at = replacement_of(&kept, loser, record);
            let Decoded { record, staged } = &mut kept[at];
            report.count_replaced(class, staged.rank, loser.rank);
            if record.registration().is_some() {
                fill_resource(record, staged, loser, references, report)?;
            }
        }
        if let [child, parents @ ..] = &mut kept[..] {
            show_parents_statistics_holder(child, parents, references, report);
        }
        Ok(kept.iter().map(|entry| entry.staged.with_record(&entry.record)).collect())
    })
}

/// Gives a child that names nobody the statistics holder of a parent on the same range, with a remark that
/// says so. Lookups give the child, and no relation leads to such a parent, so the holder would otherwise
/// be out of reach.
fn show_parents_statistics_holder(
    child: &mut Decoded,
    parents: &[Decoded],
    references: &References,
    report: &mut Report,
) {
    let record = &mut child.record;
    if !child.staged.is_active || record.holder().is_some() || record.description().is_some() {
        return;
    }
    for holder in parents.iter().filter_map(|parent| parent.record.holder()) {
        if references
            .id(&holder.handle)
            .is_some_and(|id| references.entities[id as usize].role == PublisherRole::Statistics)
        {
            record.add_first_contact(holder.only_as(Roles::REGISTRANT), &Roles::REGISTRANT);
            let line = "The registrant is the holder of the parent, which has the same range.".to_owned();
            record.remarks.push(Remark { title: OTHER_SOURCES_REMARK.into(), lines: vec![line] });
            report.inherited.add("holder from a parent on the same range", 1);
            break;
        }
    }
}

/// Returns the position in `kept` of the record that replaces `loser`, whose decoded form is `record`.
///
/// That is the one with the same handle or level. Failing that, a statistics row goes to the outermost
/// active record, since it describes what the RIR delegated. Any other loser goes to the innermost.
fn replacement_of(kept: &[Decoded], loser: &Staged, record: &Record) -> usize {
    let is_same_object = |winner: &Decoded| {
        winner.record.has_own_handle() && winner.record.handle == record.handle
            || winner.staged.level.is_some() && winner.staged.level == loser.level
    };
    let outermost = || {
        let active = kept
            .iter()
            .enumerate()
            .filter(|(_, winner)| winner.staged.is_active && loser.rank == Rank::Statistics);
        active
            .max_by_key(|(_, winner)| {
                !kept.iter().any(|other| {
                    other.staged.is_active && same_range::is_parent(&other.record, &winner.record)
                })
            })
            .map(|(at, _)| at)
    };
    kept.iter().position(is_same_object).or_else(outermost).unwrap_or(0)
}
