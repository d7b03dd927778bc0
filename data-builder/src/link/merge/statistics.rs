//! Merges statistics rows with a record that describes the same delegation.
//!
//! An RIR publishes each delegation twice. Its database has a record with a name and contacts. Its
//! statistics have rows with only a country, a date and perhaps the holder's opaque id. The record is the
//! better answer, so the rows are *folded* into it: the record takes what it lacks from them
//! ([`fill`](super::fill)), and they are removed. [`matching`](super::matching) finds the rows of each
//! record.
//!
//! # One row on the record's range
//!
//! ```text
//! record  192.0.2.0/24  RIPE     ALLOCATED PA, netname ACME, country DE, no org, no date
//! row     192.0.2.0/24  ripencc  NL, 2001-05-01, opaque id H1
//! result  192.0.2.0/24  RIPE     ACME, DE, registered 2001-05-01, registrant H1-RIPE
//! ```
//!
//! The record keeps its own country. Had it named an `org`, that would have stayed the only holder.
//!
//! # Several rows that make up the record
//!
//! An allocation that grew is one record and several rows. Left alone, the rows would be the smaller
//! ranges, and so the answers.
//!
//! ```text
//! record  192.0.2.0/24    RIPE     ALLOCATED PA, no org, no date
//! record  192.0.2.0/25    RIPE     ASSIGNED PA (a customer)
//! row     192.0.2.0/25    ripencc  2009-03-01, H1
//! row     192.0.2.128/25  ripencc  2001-05-01, H1
//! result  192.0.2.0/24    RIPE     registered 2001-05-01 (the oldest part), registrant H1-RIPE
//!         192.0.2.0/25    RIPE     unchanged: rows describe what the RIR delegated, and no customer
//! ```
//!
//! Rows that cover only a part of a record are folded too, if the record has a holder or a description and
//! nothing shows it to be a *pool*, which is a block from which the RIR delegates to several holders.
//!
//! # Rows that are not folded
//!
//! - Rows of different holders stay, since the record around them is then no single delegation. Rows without
//!   opaque ids count as one holder's. If none has an id, those that cover only a part of the record, or a
//!   block of IANA's size, must also have one country.
//! - A row is never folded into a customer's record. If it is left over and has that record's range, it loses
//!   to it in [`same_key`](super::same_key), and the record still takes what it lacks from the row.
//! - A row that is larger than the records stays, and [`spanning`](super::spanning) passes its holder down.
//! - A row of another RIR is never folded, because one of the two dates from before a transfer. If ARIN had
//!   published the rows of the last example, the /24 would take nothing and 192.0.2.128/25 would be
//!   answered by its row. The other row would lose its range to the customer's record in
//!   [`same_key`](super::same_key), and pass nothing on.
//! - Rows that make up a record from outside the RIRs stay, and take what they lack from it. A /24 in RADB
//!   gives its name to the two /25 rows, which remain the answers.

use anyhow::Result;
use foldhash::HashSet;
use rdap_edge::record::{Class, Record};

use super::fill::fill_resource;
use super::matching::{RowMatcher, split_by_range};
use crate::format::Rank;
use crate::link::handles::references::References;
use crate::registry::is_top_block_size;
use crate::staging::{Report, Staged};

/// What the rows showed about the records, which tells a holder's allocation from an RIR's own block.
/// Records are named by position, so this is valid only until one is added or removed.
#[derive(Default)]
pub struct RowFindings {
    /// The records that one holder's rows cover exactly. Each is therefore that holder's.
    pub made_up_of_rows: HashSet<usize>,
    /// The records that contain a row of their own RIR which was not folded into them, or, at IANA's sizes,
    /// a row of another RIR.
    pub around_other_rows: HashSet<usize>,
}

/// Folds rows into the records of their own publisher that they describe, and leaves the other rows in
/// `rows`. Both lists must be sorted. Every record keeps its position.
pub fn fold_rows(
    records: &mut [Staged],
    rows: &mut Vec<Staged>,
    class: Class,
    references: &References,
    report: &mut Report,
) -> Result<RowFindings> {
    if rows.is_empty() || !records.iter().any(Staged::is_from_database) {
        return Ok(RowFindings::default());
    }
    let is_in_publishers_database =
        |record: &Staged, row: &Staged| record.publisher == row.publisher && record.is_from_database();
    let mut matcher = RowMatcher::new(records, rows, is_in_publishers_database);
    matcher.match_exact()?;
    let made_up_of_rows = matcher.groups.keys().copied().collect();
    matcher.match_partial()?;
    let RowMatcher { groups, is_matched, around, .. } = matcher;

    let mut around_other_rows = HashSet::default();
    for (row, around) in around.iter().enumerate() {
        let has_row = |at: &usize| groups.get(at).is_some_and(|group| group.binary_search(&row).is_ok());
        around_other_rows.extend(around.iter().filter(|at| !has_row(at)));
    }
    around_other_rows.extend(blocks_around_another_rirs_rows(records, rows));

    for (at, group) in groups {
        let mut record = records[at].record()?;
        let mut parts = Vec::new();
        for repeats in split_by_range(rows, &group) {
            parts.push((date_of(&rows[repeats[repeats.len() - 1]].record()?), repeats));
        }
        // The first row to supply a member decides it. The delegation dates from its oldest part, and
        // of the repeats of one range the latest is the most current.
        parts.sort_by_key(|&(date, _)| date);
        for row in parts.into_iter().flat_map(|(_, repeats)| repeats.iter().rev()).map(|&row| &rows[row]) {
            fill_resource(&mut record, &records[at], row, references, report)?;
            match row.range() == records[at].range() {
                true => report.count_replaced(class, records[at].rank, row.rank),
                false => report.merged.add("statistics rows folded into their record", 1),
            }
        }
        records[at] = records[at].with_record(&record);
    }
    let mut is_matched = is_matched.into_iter();
    rows.retain(|_| is_matched.next() != Some(true));
    Ok(RowFindings { made_up_of_rows, around_other_rows })
}

/// Finds the blocks of IANA's sizes that contain what another RIR delegated.
fn blocks_around_another_rirs_rows<'a>(
    records: &'a [Staged],
    rows: &'a [Staged],
) -> impl Iterator<Item = usize> {
    (0..records.len()).filter(|&at| {
        let Some(block) = records[at].range().filter(|&range| is_top_block_size(range)) else { return false };
        let key = block.key();
        let later = rows[rows.partition_point(|row| row.key() <= &key[..])..].iter();
        let mut inside = later.take_while(|row| row.range().is_some_and(|range| range.overlaps(block)));
        inside.any(|row| row.is_active && row.publisher.is_another_registry(records[at].publisher))
    })
}

/// Completes the rows that together make up a routing registry's copy, or a record of a database that is no
/// RIR's. Such a record does not displace an RIR's rows, so all stay. `rows` must have one row to a range.
pub fn fill_rows_from_non_rir_records(
    records: &[Staged],
    rows: &mut [Staged],
    references: &References,
    report: &mut Report,
) -> Result<()> {
    let is_from_outside_rirs = |record: &Staged, _: &Staged| {
        record.rank == Rank::RoutingRegistry
            || record.is_from_database() && record.publisher.registry().is_none()
    };
    if rows.is_empty() {
        return Ok(());
    }
    let mut matcher = RowMatcher::new(records, rows, is_from_outside_rirs);
    matcher.match_exact()?;
    // A single row has the record's own key, so `same_key` decides between the two.
    for (at, group) in matcher.groups.into_iter().filter(|(_, group)| group.len() > 1) {
        for row in group {
            let mut record = rows[row].record()?;
            fill_resource(&mut record, &rows[row], &records[at], references, report)?;
            rows[row] = rows[row].with_record(&record);
        }
    }
    Ok(())
}

/// Returns the date of a row. A row without one sorts last.
fn date_of(row: &Record) -> i64 {
    row.events.first().map_or(i64::MAX, |event| event.time)
}
