//! Statistics rows and the records of their registry that describe the same delegation.
//!
//! An allocation that grew is one record and several rows. Left as they are, the rows would be the
//! smaller ranges, and so the answers.

use std::collections::BTreeMap;

use anyhow::Result;
use foldhash::HashSet;
use rdap_edge::record::{Class, Record};
use rdap_edge::resource::{Range, Space};

use super::fill::fill_resource;
use crate::format::Rank;
use crate::link::handles::references::References;
use crate::link::index::coverage::Coverage;
use crate::link::index::sorted::count_loser;
use crate::registry::{Level, is_top_block_size};
use crate::staging::{Report, Staged};

/// Of the records around a row, how many are looked at, and how many are tried.
const MAX_AROUND: usize = 64;
const MAX_TRIED: usize = 4;

/// What the rows showed about the records, by position.
#[derive(Default)]
pub struct Evidence {
    /// Rows made up these, so each is one holder's.
    pub delegated: HashSet<usize>,
    /// These contain a row that is not theirs.
    pub around_rows: HashSet<usize>,
}

/// The rows that each record takes in.
type Groups = BTreeMap<usize, Vec<usize>>;

struct Folding<'a> {
    records: &'a [Staged],
    rows: &'a [Staged],
    /// For each row, the records that cover it and may take it in, from the innermost out.
    around: Vec<Vec<usize>>,
    is_placed: Vec<bool>,
    groups: Groups,
}

/// Folds rows into the records that they make up. `rows` keeps the others.
pub fn fold_rows(
    records: &mut [Staged],
    rows: &mut Vec<Staged>,
    class: Class,
    references: &References,
    report: &mut Report,
) -> Result<Evidence> {
    if rows.is_empty() || !records.iter().any(Staged::is_registration) {
        return Ok(Evidence::default());
    }
    let is_kin =
        |record: &Staged, row: &Staged| record.publisher == row.publisher && record.is_registration();
    let mut folding = Folding::new(records, rows, is_kin);
    folding.place_exact()?;
    let mut evidence =
        Evidence { delegated: folding.groups.keys().copied().collect(), ..Evidence::default() };
    folding.place_partial()?;
    let Folding { groups, is_placed, around, .. } = folding;
    for (row, around) in around.iter().enumerate() {
        let is_own = |at: &usize| groups.get(at).is_some_and(|group| group.binary_search(&row).is_ok());
        evidence.around_rows.extend(around.iter().filter(|at| !is_own(at)));
    }

    evidence.around_rows.extend(around_foreign_rows(records, rows));

    for (at, group) in groups {
        let mut record = records[at].record()?;
        let mut parts = Vec::new();
        for copies in copies(rows, &group) {
            parts.push((first_date(&rows[copies[copies.len() - 1]].record()?), copies));
        }
        // The delegation dates from its first part. Of the copies of a row, the latest counts first.
        parts.sort_by_key(|&(date, _)| date);
        for row in parts.into_iter().flat_map(|(_, copies)| copies.iter().rev()).map(|&row| &rows[row]) {
            fill_resource(&mut record, &records[at], row, references, report)?;
            match row.range() == records[at].range() {
                true => count_loser(class, records[at].rank, row.rank, report),
                false => report.merged.add("statistics rows folded into their record", 1),
            }
        }
        records[at] = records[at].changed(&record);
    }
    let mut is_placed = is_placed.into_iter();
    rows.retain(|_| is_placed.next() != Some(true));
    Ok(evidence)
}

/// The blocks of IANA's sizes that contain what another RIR delegated.
fn around_foreign_rows<'a>(records: &'a [Staged], rows: &'a [Staged]) -> impl Iterator<Item = usize> {
    (0..records.len()).filter(|&at| {
        let Some(block) = records[at].range().filter(|&it| is_top_block_size(it)) else { return false };
        let key = block.key();
        let later = rows[rows.partition_point(|row| row.key() <= &key[..])..].iter();
        let mut inside = later.take_while(|row| row.range().is_some_and(|it| it.overlaps(block)));
        inside.any(|row| row.is_active && row.publisher.is_another_registry(records[at].publisher))
    })
}

/// A record from outside the RIRs does not displace the rows that make it up. They take from it.
pub fn fill_rows(
    records: &[Staged],
    rows: &mut [Staged],
    references: &References,
    report: &mut Report,
) -> Result<()> {
    let is_outsiders = |record: &Staged, _: &Staged| {
        record.rank == Rank::RoutingRegistry
            || record.is_registration() && record.publisher.registry().is_none()
    };
    if rows.is_empty() {
        return Ok(());
    }
    let mut folding = Folding::new(records, rows, is_outsiders);
    folding.place_exact()?;
    for (at, group) in folding.groups.into_iter().filter(|(_, group)| group.len() > 1) {
        for row in group {
            let mut record = rows[row].record()?;
            fill_resource(&mut record, &rows[row], &records[at], references, report)?;
            rows[row] = rows[row].changed(&record);
        }
    }
    Ok(())
}

/// The rows of each range, in the order read.
fn copies<'g>(rows: &[Staged], group: &'g [usize]) -> impl Iterator<Item = &'g [usize]> {
    group.chunk_by(|&a, &b| rows[a].key() == rows[b].key())
}

fn first_date(row: &Record) -> i64 {
    row.events.first().map_or(i64::MAX, |event| event.time)
}

impl<'a> Folding<'a> {
    fn new(records: &'a [Staged], rows: &'a [Staged], may_take: fn(&Staged, &Staged) -> bool) -> Folding<'a> {
        let coverage = Coverage::new(records);
        let around = |row: &Staged| {
            let covering =
                row.range().filter(|_| row.is_active).into_iter().flat_map(|range| coverage.covering(range));
            let is_kin = |it: &Staged| may_take(it, row) && !it.is_from_same_export(row);
            let mut found: Vec<_> =
                covering.take(MAX_AROUND).filter(|&(at, _)| is_kin(&records[at])).collect();
            found.sort_by_key(|(_, range)| range.span());
            found.into_iter().map(|(at, _)| at).collect()
        };
        Folding {
            records,
            rows,
            around: rows.iter().map(around).collect(),
            is_placed: vec![false; rows.len()],
            groups: Groups::new(),
        }
    }

    /// An ALLOCATED UNSPECIFIED block may be a member's. An as-block, or a block of IANA's size, is not.
    fn could_be_delegation(&self, at: usize) -> bool {
        let record = &self.records[at];
        let is_members_block = record.is_administrative
            && record.range().is_some_and(|it| it.space() != Space::Asn && !is_top_block_size(it));
        record.level.is_none_or(Level::is_direct) && (record.is_active || is_members_block)
    }

    /// Groups the rows that have no place yet by the record that `choose` picks from those around.
    fn candidates(&self, choose: impl Fn(&[usize]) -> Option<usize>) -> Groups {
        let mut groups = Groups::new();
        for (row, around) in self.around.iter().enumerate().filter(|&(row, _)| !self.is_placed[row]) {
            let possible: Vec<usize> =
                around.iter().copied().filter(|&at| self.could_be_delegation(at)).collect();
            if let Some(at) = choose(&possible).filter(|at| !self.groups.contains_key(at)) {
                groups.entry(at).or_default().push(row);
            }
        }
        groups
    }

    fn place(&mut self, at: usize, group: Vec<usize>) {
        group.iter().for_each(|&row| self.is_placed[row] = true);
        self.groups.insert(at, group);
    }

    /// Tries the innermost record that the RIR delegated itself, then the others from the outside in.
    fn place_exact(&mut self) -> Result<()> {
        for attempt in 0..MAX_TRIED {
            let choose = |around: &[usize]| match attempt {
                0 => around.iter().copied().find(|&at| self.records[at].level.is_some()),
                _ => around.iter().copied().rev().nth(attempt - 1),
            };
            for (at, group) in self.candidates(choose) {
                let mut ranges: Vec<Range> = group.iter().filter_map(|&row| self.rows[row].range()).collect();
                Range::merge(&mut ranges);
                if let [range] = ranges[..]
                    && self.records[at].range() == Some(range)
                    && self.have_one_holder(&group, is_top_block_size(range))?
                {
                    self.place(at, group);
                }
            }
        }
        Ok(())
    }

    /// Rows may cover only a part of their record, as when the files are of different days. They go
    /// too, if the record names its holder and nothing shows it to be a pool.
    fn place_partial(&mut self) -> Result<()> {
        let mut rows_inside = BTreeMap::<usize, usize>::new();
        self.around.iter().flatten().for_each(|&at| *rows_inside.entry(at).or_default() += 1);
        for (at, group) in self.candidates(|around| around.first().copied()) {
            let (staged, record) = (&self.records[at], self.records[at].record()?);
            let Some(range) = staged.range() else { continue };
            let mut inside = self.records[at + 1..]
                .iter()
                .take_while(|it| it.range().is_some_and(|it| it.first() <= range.last()));
            let is_delegation = |it: &Staged| {
                it.publisher == staged.publisher
                    && it.range() != Some(range)
                    && it.level.is_some_and(Level::is_direct)
            };
            if staged.is_active
                && !is_top_block_size(range)
                && rows_inside[&at] == group.len()
                && (record.holder().is_some() || record.description().is_some())
                && self.have_one_holder(&group, true)?
                && !inside.any(is_delegation)
            {
                self.place(at, group);
            }
        }
        Ok(())
    }

    /// Plain statistics have no holders. Where a mistake would be costly, countries stand in for them.
    fn have_one_holder(&self, group: &[usize], is_wary: bool) -> Result<bool> {
        let (mut holders, mut countries) = (HashSet::default(), HashSet::default());
        for copies in copies(self.rows, group).filter(|copies| copies.len() < group.len()) {
            let records =
                copies.iter().rev().map(|&row| self.rows[row].record()).collect::<Result<Vec<_>>>()?;
            holders.extend(records.iter().find_map(Record::holder).map(|holder| holder.handle.clone()));
            countries.extend(records.iter().find_map(Record::registration).map(|it| it.country.clone()));
        }
        Ok(holders.len() == 1 || holders.is_empty() && (!is_wary || countries.len() <= 1))
    }
}
