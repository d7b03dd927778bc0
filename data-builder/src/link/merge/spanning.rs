//! A statistics row that spans several delegations names the holder of each.

use anyhow::Result;
use rdap_edge::record::Class;

use super::fill::fill_resource;
use crate::format::Rank;
use crate::link::handles::references::References;
use crate::link::index::coverage::Coverage;
use crate::registry::Level;
use crate::staging::{Report, Staged};

/// No ISP stands between a row and the delegations in it, such as the numbers of a block. So each
/// that names no holder takes what it lacks from the row.
pub fn fill_from_rows_above(
    records: &mut [Staged],
    rows: &[Staged],
    class: Class,
    references: &References,
    report: &mut Report,
) -> Result<()> {
    let coverage = Coverage::new(rows);
    for staged in
        records.iter_mut().filter(|it| it.is_active && it.rank >= Rank::RoutingRegistry && !rows.is_empty())
    {
        let is_copy = staged.rank == Rank::RoutingRegistry;
        let is_direct = class == Class::Autnum || staged.level.is_some_and(Level::is_direct) && !is_copy;
        let Some(range) = staged.range().filter(|_| is_direct) else { continue };
        let is_its_row = |row: &Staged| {
            row.is_active
                && (is_copy || row.publisher == staged.publisher)
                && row.range() != Some(range)
                && !row.is_from_same_export(staged)
        };
        let Some(row) = coverage.smallest(range, is_its_row) else { continue };
        let mut record = staged.record()?;
        if is_copy || record.holder().is_none() && record.description().is_none() {
            fill_resource(&mut record, staged, &rows[row], references, report)?;
            *staged = staged.changed(&record);
        }
    }
    Ok(())
}

/// Two files of one registry may cut a delegation differently, and only one may have holders.
pub fn fill_nested_rows(rows: &mut [Staged], references: &References, report: &mut Report) -> Result<()> {
    let (coverage, mut filled) = (Coverage::new(rows), Vec::new());
    for (at, row) in rows.iter().enumerate().filter(|(_, row)| row.is_active) {
        let is_kin =
            |it: &Staged| it.is_active && it.publisher == row.publisher && !it.is_from_same_export(row);
        let Some(above) = coverage.above(at, is_kin) else { continue };
        let mut record = row.record()?;
        if record.holder().is_none() {
            fill_resource(&mut record, row, &rows[above], references, report)?;
            filled.push((at, row.changed(&record)));
        }
    }
    filled.into_iter().for_each(|(at, row)| rows[at] = row);
    Ok(())
}
