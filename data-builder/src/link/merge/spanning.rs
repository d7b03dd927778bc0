//! Passes the holder of a statistics row down to the delegations that the row spans.
//!
//! A registry may write one row for neighbouring delegations that its database lists one by one. The row
//! and the records all stay. The records are smaller, so they are the answers, and the row answers for the
//! rest of its range.
//!
//! ```text
//! row     192.0.2.0/24    lacnic  opaque id H1
//! record  192.0.2.0/26    LACNIC  allocated, names nobody   takes H1-LACNIC as its registrant
//! record  192.0.2.64/26   LACNIC  allocated, has an owner   takes nothing
//! record  192.0.2.128/26  LACNIC  reassigned, names nobody  takes nothing: it is a customer's
//! record  192.0.2.192/26  ARIN    a direct allocation       takes nothing: it is another RIR's
//! ```
//!
//! With the holder, a record takes all else that [`fill`](super::fill) allows, such as a missing country or
//! date. A record that has a holder or a description takes none of that, and nor does a network without a
//! level. Every autnum counts as a delegation, since AS numbers are not passed on to customers.

use anyhow::Result;
use rdap_edge::record::Class;

use super::fill::fill_resource;
use crate::format::Rank;
use crate::link::handles::references::References;
use crate::link::index::coverage::Coverage;
use crate::registry::Level;
use crate::staging::{Report, Staged};

/// Fills each delegation that names nobody from the smallest row of its publisher that strictly covers
/// it. No ISP stands between the two, so the row's holder is the delegation's.
///
/// A routing registry's copy of an autnum is filled from any RIR's row, whatever it names. A copy of a
/// network is never filled.
pub fn fill_from_rows_above(
    records: &mut [Staged],
    rows: &[Staged],
    class: Class,
    references: &References,
    report: &mut Report,
) -> Result<()> {
    let coverage = Coverage::new(rows);
    for staged in records
        .iter_mut()
        .filter(|staged| staged.is_active && staged.rank >= Rank::RoutingRegistry && !rows.is_empty())
    {
        let is_copy = staged.rank == Rank::RoutingRegistry;
        let is_direct = class == Class::Autnum || staged.level.is_some_and(Level::is_direct) && !is_copy;
        let Some(range) = staged.range().filter(|_| is_direct) else { continue };
        let is_spanning_row = |row: &Staged| {
            row.is_active
                && (is_copy || row.publisher == staged.publisher)
                && row.range() != Some(range)
                && !row.is_from_same_export(staged)
        };
        let Some(row) = coverage.smallest(range, is_spanning_row) else { continue };
        let mut record = staged.record()?;
        if is_copy || record.holder().is_none() && record.description().is_none() {
            fill_resource(&mut record, staged, &rows[row], references, report)?;
            *staged = staged.with_record(&record);
        }
    }
    Ok(())
}

/// Fills each row without a holder from the smallest row of its publisher around it. Two files of one
/// registry may cut a delegation differently, and only one of them may have opaque ids.
pub fn fill_nested_rows(rows: &mut [Staged], references: &References, report: &mut Report) -> Result<()> {
    let (coverage, mut filled) = (Coverage::new(rows), Vec::new());
    for (at, row) in rows.iter().enumerate().filter(|(_, row)| row.is_active) {
        let is_active_row_of_publisher = |other: &Staged| {
            other.is_active && other.publisher == row.publisher && !other.is_from_same_export(row)
        };
        let Some(above) = coverage.above(at, is_active_row_of_publisher) else { continue };
        let mut record = row.record()?;
        if record.holder().is_none() {
            fill_resource(&mut record, row, &rows[above], references, report)?;
            filled.push((at, row.with_record(&record)));
        }
    }
    filled.into_iter().for_each(|(at, row)| rows[at] = row);
    Ok(())
}
