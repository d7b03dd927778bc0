//! Writes the records of a class that has relations, and the copies that keep a page of
//! `rdap-down` or `rdap-bottom` within a few leaves.
//!
//! A rare status gets a table of its own. Children that have many descendants between them are put
//! side by side in tables of siblings. The records alone give the same answers, with more reads.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::siblings::{Found, Placed, Runs};
use crate::record::{Class, Statuses};
use crate::resource::Range;
use crate::snapshot::{BlockSink, Mask, NewRow, OwnedRow, Run, Table, TableId, TableWriter, WriteError};
use crate::wire;

pub struct RelationWriter<'a, K> {
    sink: &'a K,
    class: Class,
    block_bytes: usize,
    /// The status that the records serve without a table of its own.
    usual: Statuses,
    records: Viewed<'a, K>,
    by_status: BTreeMap<u64, Viewed<'a, K>>,
}

/// A table, and the runs of each status that it serves. `None` stands for all rows.
struct Viewed<'a, K> {
    writer: TableWriter<'a, K>,
    rows: usize,
    views: Vec<(Option<Statuses>, Runs<'a>)>,
}

/// The rows of each table of siblings, by key, with the masks of the views that have them there.
type Siblings<'a> = BTreeMap<u8, BTreeMap<Vec<u8>, (Mask, Arc<OwnedRow<'a>>)>>;

impl<'a, K: BlockSink> RelationWriter<'a, K> {
    /// `usual` is one status, or none.
    pub fn new(sink: &'a K, class: Class, usual: Statuses, block_bytes: usize) -> Self {
        let records = Viewed::new(TableWriter::new(sink, block_bytes), &[None, Some(usual)]);
        RelationWriter { sink, class, block_bytes, usual, records, by_status: BTreeMap::new() }
    }

    pub fn push(&mut self, row: OwnedRow<'a>) -> Result<(), WriteError> {
        let row = Arc::new(row);
        self.records.push(&row)?;
        let mut unusual = row.mask.status_bits() & !self.usual.0;
        while unusual != 0 && Range::from_key(&row.key).is_some() {
            let status = Statuses(1 << unusual.trailing_zeros());
            unusual &= !status.0;
            let start = || Viewed::new(TableWriter::new(self.sink, self.block_bytes), &[Some(status)]);
            self.by_status.entry(status.0).or_insert_with(start).push(&row)?;
        }
        Ok(())
    }

    /// The records come first.
    pub fn finish(self) -> Result<Vec<Table>, WriteError> {
        let RelationWriter { sink, class, block_bytes, .. } = self;
        let by_status =
            self.by_status.into_iter().map(|(bit, it)| (TableId::WithStatus(class, Statuses(bit)), it));
        let (mut tables, mut siblings) = (Vec::new(), Siblings::new());
        for (id, Viewed { writer, views, .. }) in
            [(TableId::Records(class), self.records)].into_iter().chain(by_status)
        {
            tables.push(writer.finish(id, true)?);
            let views: Vec<_> = views.into_iter().map(|(status, runs)| (status, runs.finish())).collect();
            let first_number = siblings.last_key_value().map_or(0, |(&number, _)| usize::from(number) + 1);
            for (status, found) in &views {
                let offset = first_number + depth_offset(&views[0].1, found);
                let starts = place(found, Mask::view(*status), offset, &mut siblings);
                let mut writer = TableWriter::new(sink, block_bytes);
                for (key, run) in &starts {
                    writer.push(NewRow {
                        key,
                        mask: Mask::VISIBLE,
                        value: &wire::encode(run),
                        cards: &[],
                    })?;
                }
                if !starts.is_empty() {
                    tables.push(writer.finish(TableId::Starts(class, *status), true)?);
                }
            }
        }
        for (number, rows) in siblings {
            // Siblings share few cards, so a page of them is larger than one of neighbours.
            let mut writer = TableWriter::new(sink, 2 * block_bytes).with_root_rows(block_bytes / 256);
            rows.values()
                .try_for_each(|(mask, row)| writer.push(NewRow { mask: *mask, ..row.borrowed() }))?;
            tables.push(writer.finish(TableId::Siblings(class, number), true)?);
        }
        Ok(tables)
    }
}

impl<'a, K: BlockSink> Viewed<'a, K> {
    fn new(writer: TableWriter<'a, K>, views: &[Option<Statuses>]) -> Self {
        Viewed { writer, rows: 0, views: views.iter().map(|&status| (status, Runs::default())).collect() }
    }

    fn push(&mut self, row: &Arc<OwnedRow<'a>>) -> Result<(), WriteError> {
        if let Some(range) = Range::from_key(&row.key) {
            let leaf = self.writer.leaf_number();
            let placed = Placed { row: row.clone(), last: range.last(), number: self.rows, leaf };
            let views = self.views.iter_mut().filter(|(status, _)| row.mask.meets(Mask::view(*status)));
            views.for_each(|(_, runs)| runs.push(&placed));
        }
        self.rows += 1;
        self.writer.push(row.borrowed())
    }
}

/// How much deeper most of a view's runs lie among all rows, as active networks lie below
/// administrative ones. Tables that are numbered by that hold one copy for both views.
fn depth_offset(all: &Found, view: &Found) -> usize {
    let depths: BTreeMap<&[u8], usize> = all.starts.iter().map(|it| (&it.key[..], it.depth)).collect();
    let mut votes = BTreeMap::<usize, usize>::new();
    for start in &view.starts {
        if let Some(depth) = depths.get(&start.key[..]) {
            *votes.entry(depth.saturating_sub(start.depth)).or_default() += 1;
        }
    }
    votes.into_iter().max_by_key(|&(_, count)| count).map_or(0, |(offset, _)| offset)
}

/// Puts the rows of a view's runs into a table for each depth, and returns its starts in key order.
fn place<'a, 'f>(
    found: &'f Found<'a>,
    view: Mask,
    offset: usize,
    siblings: &mut Siblings<'a>,
) -> BTreeMap<&'f [u8], Run> {
    let table = |depth: usize| u8::try_from(depth + offset).ok();
    for (table, row) in found.rows.iter().filter_map(|(depth, row)| Some((table(*depth)?, row))) {
        let (mask, _) =
            siblings.entry(table).or_default().entry(row.key.clone()).or_insert((view, row.clone()));
        *mask = *mask | view;
    }
    let starts = found.starts.iter();
    starts.filter_map(|it| Some((&it.key[..], Run { table: table(it.depth)?, length: it.length }))).collect()
}
