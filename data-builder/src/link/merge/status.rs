//! Sets the statuses that only other records can tell.
//!
//! An RIR's *top block* is space that it got from IANA and delegates from. It has the same status word as a
//! member's allocation, such as `ALLOCATED PORTABLE`, but must be `administrative` so that it is not taken
//! for a holder's. [`mark_top_blocks`] tells the two apart by size, organisation and contents. For example,
//! an allocation 3fff::/20 with no organisation and nothing above it is a top block if it contains the
//! allocation 3fff::/32. It is not if the statistics rows of one holder make it up.
//!
//! [`mark_reserved`] marks what the RIRs list in IANA's special-purpose ranges.

use anyhow::Result;
use rdap_edge::record::Statuses;
use rdap_edge::resource::{Range, Space};

use super::statistics::RowFindings;
use crate::format::Rank;
use crate::link::handles::references::References;
use crate::link::index::coverage::Coverage;
use crate::registry::{Level, Registry, is_top_block_size};
use crate::staging::Staged;

/// The prefix length at which an IPv6 block can only be an RIR's. IANA hands out blocks of this length, and
/// no RIR has delegated a whole one.
const RIR_ONLY_V6_PREFIX_LENGTH: u8 = 12;

/// Replaces the main status of a record, such as `active`, and keeps any others.
fn set_main_status(staged: &mut Staged, status: Statuses) -> Result<()> {
    let mut record = staged.record()?;
    record.status = record.status.with_main_status(status);
    *staged = staged.with_record(&record);
    Ok(())
}

/// Makes the allocations that are an RIR's own blocks administrative.
///
/// A candidate has IANA's size (at least a /8, or a /23 in IPv6) or contains a direct delegation, and is
/// not made up of one holder's rows. It is a top block if one of these holds:
///
/// - It is an IPv6 /12 or larger, or has a status that only an RIR gives and contains an allocation.
/// - Its organisation is a registry.
/// - It has nothing of its database above it, has IANA's size, and contains an allocation.
/// - It has no organisation and nothing of its database above it, and contains an allocation. At IANA's
///   sizes, a direct assignment or a statistics row is enough.
pub fn mark_top_blocks(
    records: &mut [Staged],
    findings: &RowFindings,
    references: &References,
) -> Result<()> {
    let coverage = Coverage::new(records);
    let are_in_same_database =
        |a: &Staged, b: &Staged| a.publisher == b.publisher && a.is_from_database() && b.is_from_database();
    // For each record, whether it is the parent of a direct delegation, and of an allocation.
    let mut around_delegation = vec![false; records.len()];
    let mut around_allocation = vec![false; records.len()];
    for (at, staged) in
        records.iter().enumerate().filter(|(_, staged)| staged.level.is_some_and(Level::is_direct))
    {
        if let Some(parent) = coverage.above(at, |other| are_in_same_database(other, staged)) {
            // Two inputs may both have the parent.
            for repeat in
                (parent..records.len()).take_while(|&repeat| records[repeat].key() == records[parent].key())
            {
                around_delegation[repeat] = true;
                around_allocation[repeat] |= staged.level == Some(Level::Allocation);
            }
        }
    }

    let mut top_blocks = Vec::new();
    for (at, staged) in records.iter().enumerate() {
        // An export's records got their statuses in the build that wrote them.
        let is_candidate = staged.level == Some(Level::Allocation)
            && staged.is_active
            && staged.is_from_database()
            && !staged.is_exported;
        let Some(range) = staged.range().filter(|_| is_candidate && !findings.made_up_of_rows.contains(&at))
        else {
            continue;
        };
        let is_large = is_top_block_size(range);
        if !is_large && !around_delegation[at] {
            continue;
        }
        let record = references.record(staged)?;
        let is_exclusive =
            record.registration().is_some_and(|network| Registry::is_exclusive_status(&network.kind));
        let is_too_large = range.space() == Space::V6
            && range.prefix_length().is_some_and(|length| length <= RIR_ONLY_V6_PREFIX_LENGTH);
        // A member's block may hold a direct assignment that was transferred out of it.
        let is_pool = around_allocation[at]
            || is_large && (around_delegation[at] || findings.around_other_rows.contains(&at));
        let is_topmost = || coverage.above(at, |other| are_in_same_database(other, staged)).is_none();
        let is_top = match record.holder() {
            _ if is_too_large || is_exclusive && around_allocation[at] => true,
            Some(holder) => {
                references.is_registry(&holder.handle)? || is_large && around_allocation[at] && is_topmost()
            }
            None => is_pool && is_topmost(),
        };
        top_blocks.extend(is_top.then_some(at));
    }
    top_blocks.into_iter().try_for_each(|at| set_main_status(&mut records[at], Statuses::ADMINISTRATIVE))
}

/// Returns the ranges of IANA's special-purpose registries, sorted and merged.
pub fn special_purpose_ranges(records: &[Staged]) -> Vec<Range> {
    let mut ranges = records
        .iter()
        .filter(|staged| staged.rank == Rank::SpecialPurpose)
        .filter_map(Staged::range)
        .collect();
    Range::merge(&mut ranges);
    ranges
}

/// Marks the RIRs' records inside the `special` ranges as reserved. Such a record documents the space, and
/// delegates nothing.
pub fn mark_reserved(records: &mut [Staged], special: &[Range]) -> Result<()> {
    for staged in
        records.iter_mut().filter(|staged| !special.is_empty() && staged.publisher.registry().is_some())
    {
        let Some(range) = staged.range() else { continue };
        let around = special.get(special.partition_point(|special| special.last() < range.first()));
        if around.is_some_and(|special| special.covers(range)) {
            set_main_status(staged, Statuses::RESERVED)?;
        }
    }
    Ok(())
}
