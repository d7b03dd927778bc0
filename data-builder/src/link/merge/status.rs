//! The statuses that only other records can tell: an RIR's own top blocks, and special-purpose space.

use anyhow::Result;
use rdap_edge::record::Statuses;
use rdap_edge::resource::{Range, Space};

use super::statistics::Evidence;
use crate::format::Rank;
use crate::link::handles::references::References;
use crate::link::index::coverage::Coverage;
use crate::registry::{Level, Registry, is_top_block_size};
use crate::staging::Staged;

/// IANA hands out IPv6 in blocks of this length, and no RIR has delegated a whole one.
const RIRS_ALONE: u8 = 12;

fn set_standing(staged: &mut Staged, standing: Statuses) -> Result<()> {
    let mut record = staged.record()?;
    record.status = record.status.with_main_status(standing);
    *staged = staged.changed(&record);
    Ok(())
}

/// An RIR gives its own blocks the same status as its members' allocations.
pub fn mark_top_blocks(shelf: &mut [Staged], evidence: &Evidence, references: &References) -> Result<()> {
    let coverage = Coverage::new(shelf);
    let is_kin =
        |a: &Staged, b: &Staged| a.publisher == b.publisher && a.is_registration() && b.is_registration();
    let mut around_delegation = vec![false; shelf.len()];
    let mut around_allocation = vec![false; shelf.len()];
    for (at, staged) in shelf.iter().enumerate().filter(|(_, it)| it.level.is_some_and(Level::is_direct)) {
        if let Some(parent) = coverage.above(at, |it| is_kin(it, staged)) {
            // Two inputs may both have the parent.
            for copy in (parent..shelf.len()).take_while(|&copy| shelf[copy].key() == shelf[parent].key()) {
                around_delegation[copy] = true;
                around_allocation[copy] |= staged.level == Some(Level::Allocation);
            }
        }
    }

    let mut tops = Vec::new();
    for (at, staged) in shelf.iter().enumerate() {
        let is_candidate = staged.level == Some(Level::Allocation)
            && staged.is_active
            && staged.is_registration()
            && !staged.is_exported;
        let Some(range) = staged.range().filter(|_| is_candidate && !evidence.delegated.contains(&at)) else {
            continue;
        };
        let is_large = is_top_block_size(range);
        if !is_large && !around_delegation[at] {
            continue;
        }
        let record = references.record(staged)?;
        let is_exclusive = record.registration().is_some_and(|it| Registry::is_exclusive_status(&it.kind));
        let is_too_large =
            range.space() == Space::V6 && range.prefix_length().is_some_and(|length| length <= RIRS_ALONE);
        // A member's block may hold a direct assignment that was transferred out of it.
        let is_pool = around_allocation[at]
            || is_large && (around_delegation[at] || evidence.around_rows.contains(&at));
        let is_topmost = || coverage.above(at, |it| is_kin(it, staged)).is_none();
        let is_top = match record.holder() {
            _ if is_too_large || is_exclusive && around_allocation[at] => true,
            Some(holder) => {
                references.is_registry(&holder.handle)? || is_large && around_allocation[at] && is_topmost()
            }
            None => is_pool && is_topmost(),
        };
        tops.extend(is_top.then_some(at));
    }
    tops.into_iter().try_for_each(|at| set_standing(&mut shelf[at], Statuses::ADMINISTRATIVE))
}

/// The merged ranges of IANA's special-purpose registries.
pub fn special_purpose(shelf: &[Staged]) -> Vec<Range> {
    let mut ranges =
        shelf.iter().filter(|it| it.rank == Rank::SpecialPurpose).filter_map(Staged::range).collect();
    Range::merge(&mut ranges);
    ranges
}

/// An RIR's record in special-purpose space documents it, and delegates nothing.
pub fn mark_reserved(shelf: &mut [Staged], special: &[Range]) -> Result<()> {
    for staged in shelf.iter_mut().filter(|it| !special.is_empty() && it.publisher.registry().is_some()) {
        let Some(range) = staged.range() else { continue };
        let around = special.get(special.partition_point(|special| special.last() < range.first()));
        if around.is_some_and(|special| special.covers(range)) {
            set_standing(staged, Statuses::RESERVED)?;
        }
    }
    Ok(())
}
