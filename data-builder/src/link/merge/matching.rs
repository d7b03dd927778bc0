//! Finds the statistics rows that describe the same delegation as a record.
//!
//! A [`RowMatcher`] lists the records around each row. It then works in rounds: every unmatched row picks
//! one of those records, and the rows that picked the same record are accepted or refused together.
//! [`statistics`](super::statistics) has examples, and acts on the result.

use std::collections::BTreeMap;

use anyhow::Result;
use foldhash::HashSet;
use rdap_edge::record::Record;
use rdap_edge::resource::{Range, Space};

use crate::link::index::coverage::Coverage;
use crate::registry::{Level, is_top_block_size};
use crate::staging::Staged;

/// The most records around one row that are looked at.
const MAX_AROUND: usize = 64;
/// The number of rounds of exact matching, and so the most records that one row is tried against.
const MAX_ATTEMPTS: usize = 4;

/// For the position of a record, the positions of its rows, in ascending order.
pub type Groups = BTreeMap<usize, Vec<usize>>;

/// The state of matching rows to records, all of which are named by position.
pub struct RowMatcher<'a> {
    /// The sorted records, without the statistics rows.
    records: &'a [Staged],
    /// The sorted statistics rows. Several files may repeat one range.
    rows: &'a [Staged],
    /// For each row, the records that cover it and that it may match, from the smallest up. A row that is
    /// not active has none.
    pub around: Vec<Vec<usize>>,
    /// For each row, whether it is in one of the groups.
    pub is_matched: Vec<bool>,
    /// The matches so far.
    pub groups: Groups,
}

/// How to judge rows of which none has an opaque id, as in plain statistics.
#[derive(Clone, Copy, PartialEq)]
enum WithoutHolders {
    /// They count as one holder's.
    AssumeOneHolder,
    /// They count as one holder's only if they have one country. This is for where a mistake would be
    /// costly.
    CompareCountries,
}

/// Splits a group into the repeats of each range, which are in the order read.
pub fn split_by_range<'g>(rows: &[Staged], group: &'g [usize]) -> impl Iterator<Item = &'g [usize]> {
    group.chunk_by(|&a, &b| rows[a].key() == rows[b].key())
}

impl<'a> RowMatcher<'a> {
    /// Prepares to match `rows` to the records for which `may_match(record, row)` holds.
    pub fn new(
        records: &'a [Staged],
        rows: &'a [Staged],
        may_match: fn(&Staged, &Staged) -> bool,
    ) -> RowMatcher<'a> {
        let coverage = Coverage::new(records);
        let around = |row: &Staged| {
            let covering =
                row.range().filter(|_| row.is_active).into_iter().flat_map(|range| coverage.covering(range));
            let is_eligible = |record: &Staged| may_match(record, row) && !record.is_from_same_export(row);
            let mut found: Vec<_> =
                covering.take(MAX_AROUND).filter(|&(at, _)| is_eligible(&records[at])).collect();
            found.sort_by_key(|(_, range)| range.span());
            found.into_iter().map(|(at, _)| at).collect()
        };
        RowMatcher {
            records,
            rows,
            around: rows.iter().map(around).collect(),
            is_matched: vec![false; rows.len()],
            groups: Groups::new(),
        }
    }

    /// Returns whether a record may be what a registry delegated to a holder, which is all that rows
    /// describe. A customer's network is not. Of the administrative blocks, an `ALLOCATED UNSPECIFIED` one
    /// may be a member's, but an as-block or a block of IANA's size is not.
    fn could_be_delegation(&self, at: usize) -> bool {
        let record = &self.records[at];
        let may_be_members_block = record.is_administrative
            && record.range().is_some_and(|range| range.space() != Space::Asn && !is_top_block_size(range));
        record.level.is_none_or(Level::is_direct) && (record.is_active || may_be_members_block)
    }

    /// Groups the unmatched rows by the record that `choose` picks from the possible delegations around
    /// each. A record that has its rows already gets no more.
    fn propose_groups(&self, choose: impl Fn(&[usize]) -> Option<usize>) -> Groups {
        let mut groups = Groups::new();
        for (row, around) in self.around.iter().enumerate().filter(|&(row, _)| !self.is_matched[row]) {
            let possible: Vec<usize> =
                around.iter().copied().filter(|&at| self.could_be_delegation(at)).collect();
            if let Some(at) = choose(&possible).filter(|at| !self.groups.contains_key(at)) {
                groups.entry(at).or_default().push(row);
            }
        }
        groups
    }

    /// Matches a group of rows to the record at `at`.
    fn accept(&mut self, at: usize, group: Vec<usize>) {
        group.iter().for_each(|&row| self.is_matched[row] = true);
        self.groups.insert(at, group);
    }

    /// Matches the rows of one holder that together cover exactly a record's range.
    ///
    /// Each row first tries the innermost record whose status says that the RIR delegated it. It then tries
    /// the records from the outside in, so that where statuses tell nothing an allocation comes before a
    /// customer's network on one row's range.
    pub fn match_exact(&mut self) -> Result<()> {
        for attempt in 0..MAX_ATTEMPTS {
            let choose = |around: &[usize]| match attempt {
                0 => around.iter().copied().find(|&at| self.records[at].level.is_some()),
                _ => around.iter().copied().rev().nth(attempt - 1),
            };
            for (at, group) in self.propose_groups(choose) {
                let mut ranges: Vec<Range> = group.iter().filter_map(|&row| self.rows[row].range()).collect();
                Range::merge(&mut ranges);
                let [range] = ranges[..] else { continue };
                let without_holders = match is_top_block_size(range) {
                    true => WithoutHolders::CompareCountries,
                    false => WithoutHolders::AssumeOneHolder,
                };
                if self.records[at].range() == Some(range) && self.have_one_holder(&group, without_holders)? {
                    self.accept(at, group);
                }
            }
        }
        Ok(())
    }

    /// Matches rows that cover only a part of the innermost delegation around them, as when the files are
    /// of different days.
    ///
    /// The record must be active and have a holder or a description. Nothing may show it to be a pool: it is
    /// smaller than IANA's blocks, and contains no other row and no other delegation of its publisher.
    pub fn match_partial(&mut self) -> Result<()> {
        let mut rows_inside = BTreeMap::<usize, usize>::new();
        self.around.iter().flatten().for_each(|&at| *rows_inside.entry(at).or_default() += 1);
        for (at, group) in self.propose_groups(|around| around.first().copied()) {
            let (staged, record) = (&self.records[at], self.records[at].record()?);
            let Some(range) = staged.range() else { continue };
            let mut inside = self.records[at + 1..]
                .iter()
                .take_while(|later| later.range().is_some_and(|later| later.first() <= range.last()));
            let is_other_delegation = |inner: &Staged| {
                inner.publisher == staged.publisher
                    && inner.range() != Some(range)
                    && inner.level.is_some_and(Level::is_direct)
            };
            if staged.is_active
                && !is_top_block_size(range)
                && rows_inside[&at] == group.len()
                && (record.holder().is_some() || record.description().is_some())
                && self.have_one_holder(&group, WithoutHolders::CompareCountries)?
                && !inside.any(is_other_delegation)
            {
                self.accept(at, group);
            }
        }
        Ok(())
    }

    /// Returns whether the rows of a group name no more than one holder. For each range, the latest row
    /// that names a holder counts.
    fn have_one_holder(&self, group: &[usize], without_holders: WithoutHolders) -> Result<bool> {
        let (mut holders, mut countries) = (HashSet::default(), HashSet::default());
        // A group with a single range has nothing to compare, so its rows are not decoded.
        for repeats in split_by_range(self.rows, group).filter(|repeats| repeats.len() < group.len()) {
            let latest_first =
                repeats.iter().rev().map(|&row| self.rows[row].record()).collect::<Result<Vec<_>>>()?;
            holders.extend(latest_first.iter().find_map(Record::holder).map(|holder| holder.handle.clone()));
            countries
                .extend(latest_first.iter().find_map(Record::registration).map(|row| row.country.clone()));
        }
        Ok(holders.len() == 1
            || holders.is_empty()
                && (without_holders == WithoutHolders::AssumeOneHolder || countries.len() <= 1))
    }
}
