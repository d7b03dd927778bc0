//! Writes the records of a class that has relations, together with their *shortcuts*.
//!
//! A shortcut is an extra table that keeps a page of `rdap-down` or `rdap-bottom` within a few leaves.
//! The records alone give the same answers, with more reads. There are two reasons why results can lie
//! far apart, and a shortcut for each.
//!
//! # Rare statuses
//!
//! A few reserved networks among millions of active ones may each be in a different leaf. So the records
//! of each status but the usual one are copied to a table such as `ips with status reserved`.
//!
//! # Siblings with many descendants
//!
//! In key order, each network is followed by all of its descendants. Suppose that 2001:db8::/32 has 200
//! children, `c0` to `c199`, and that each has enough descendants to fill a leaf. A page of 50 children
//! would then take 50 reads. So the children are copied side by side into a table of *siblings*, and a
//! table of *starts* says after which records that copy can be used:
//!
//! ```text
//! ips               2001:db8::/32, c0, (its descendants), c1, (its descendants), c2, ...
//! ips, siblings 1   c1, c2, c3, ...
//! ips, starts       c0: the next 50 results are in "siblings 1"
//!                   c1: the next 50 results are in "siblings 1"
//!                   ...
//! ```
//!
//! A search finds its first result, `c0`, among the records. It looks that key up in the starts, and
//! reads the rest of the page from the siblings. Such a series of results is a [`Run`], and
//! [`super::siblings`] finds them. Each depth of nesting has its own table of siblings, or the runs of
//! descendants would again lie between the children.
//!
//! # Views
//!
//! A search with a status sees only the records with that status, so it has other runs than a search
//! without. Each such *view* has its own table of starts. The views of one table share their tables of
//! siblings, where a row's mask says in which views it belongs to a run.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::siblings::{FoundRuns, PlacedRow, RunFinder, Successor};
use crate::record::{Class, Statuses};
use crate::resource::Range;
use crate::snapshot::{BlockSink, Mask, NewRow, OwnedRow, Run, Table, TableId, TableWriter, WriteError};
use crate::wire;

/// Writes the table of a class's records, and all of its shortcuts, in one pass over the rows.
pub struct RelationWriter<'a, K> {
    sink: &'a K,
    class: Class,
    block_bytes: usize,
    /// The status that is searched among the records themselves, and has no table of its own.
    usual: Statuses,
    records: ViewedTable<'a, K>,
    /// The table of each other status that has occurred, by the bit of that status.
    by_status: BTreeMap<u64, ViewedTable<'a, K>>,
}

/// A table that is being written, and the views that search it.
struct ViewedTable<'a, K> {
    writer: TableWriter<'a, K>,
    /// The number of rows so far.
    rows: usize,
    /// The views of the table. The depths in the first decide how its tables of siblings are numbered.
    views: Vec<View<RunFinder<'a>>>,
}

/// The rows that one kind of relation search sees, and the runs among them.
struct View<R> {
    /// The status that the search asks for, or `None` for a search of all visible rows.
    status: Option<Statuses>,
    /// A [`RunFinder`] while rows arrive, and then its [`FoundRuns`].
    runs: R,
}

/// The rows of each table of siblings, by the number of the table and then by key.
type SiblingTables<'a> = BTreeMap<u8, BTreeMap<Vec<u8>, Sibling<'a>>>;

struct Sibling<'a> {
    /// The views in which the row belongs to a run in this table.
    mask: Mask,
    row: Arc<OwnedRow<'a>>,
}

impl<'a, K: BlockSink> RelationWriter<'a, K> {
    /// Starts the tables of a class. `usual` is the one status that most records have, which needs no
    /// table of its own, or else the empty set.
    pub fn new(sink: &'a K, class: Class, usual: Statuses, block_bytes: usize) -> Self {
        let records = ViewedTable::new(TableWriter::new(sink, block_bytes), &[None, Some(usual)]);
        RelationWriter { sink, class, block_bytes, usual, records, by_status: BTreeMap::new() }
    }

    /// Adds a record to the table of records, and to the table of each of its unusual statuses. Rows must
    /// come in key order.
    pub fn push(&mut self, row: OwnedRow<'a>) -> Result<(), WriteError> {
        let row = Arc::new(row);
        self.records.push(&row)?;
        let mut unusual = row.mask.status_bits() & !self.usual.0;
        while unusual != 0 && Range::from_key(&row.key).is_some() {
            let status = Statuses(1 << unusual.trailing_zeros());
            unusual &= !status.0;
            let start = || ViewedTable::new(TableWriter::new(self.sink, self.block_bytes), &[Some(status)]);
            self.by_status.entry(status.0).or_insert_with(start).push(&row)?;
        }
        Ok(())
    }

    /// Writes the starts and the siblings, and returns all tables. The table of records comes first, and
    /// a shortcut without rows is left out.
    pub fn finish(self) -> Result<Vec<Table>, WriteError> {
        let RelationWriter { sink, class, block_bytes, .. } = self;
        let by_status =
            self.by_status.into_iter().map(|(bit, table)| (TableId::WithStatus(class, Statuses(bit)), table));
        let (mut tables, mut siblings) = (Vec::new(), SiblingTables::new());
        for (id, ViewedTable { writer, views, .. }) in
            [(TableId::Records(class), self.records)].into_iter().chain(by_status)
        {
            tables.push(writer.finish(id, true)?);
            let views: Vec<_> =
                views.into_iter().map(|View { status, runs }| View { status, runs: runs.finish() }).collect();
            // The views of each table number their tables of siblings after those of the tables before.
            let first_number = siblings.last_key_value().map_or(0, |(&number, _)| usize::from(number) + 1);
            for View { status, runs: found } in &views {
                let offset = first_number + depth_offset(&views[0].runs, found);
                let starts = add_siblings(found, Mask::view(*status), offset, &mut siblings);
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
            // Siblings share few cards, so a page of them takes more bytes than a page of neighbouring
            // records.
            let mut writer = TableWriter::new(sink, 2 * block_bytes).with_root_rows(block_bytes / 256);
            rows.values().try_for_each(|Sibling { mask, row }| {
                writer.push(NewRow { mask: *mask, ..row.borrowed() })
            })?;
            tables.push(writer.finish(TableId::Siblings(class, number), true)?);
        }
        Ok(tables)
    }
}

impl<'a, K: BlockSink> ViewedTable<'a, K> {
    fn new(writer: TableWriter<'a, K>, statuses: &[Option<Statuses>]) -> Self {
        ViewedTable {
            writer,
            rows: 0,
            views: statuses.iter().map(|&status| View { status, runs: RunFinder::default() }).collect(),
        }
    }

    fn push(&mut self, row: &Arc<OwnedRow<'a>>) -> Result<(), WriteError> {
        if let Some(range) = Range::from_key(&row.key) {
            let leaf = self.writer.leaf_number();
            let placed = PlacedRow { row: row.clone(), last: range.last(), number: self.rows, leaf };
            let views = self.views.iter_mut().filter(|view| row.mask.meets(Mask::view(view.status)));
            views.for_each(|view| view.runs.push(&placed));
        }
        self.rows += 1;
        self.writer.push(row.borrowed())
    }
}

/// Returns how much deeper most of a view's runs lie when all rows are counted.
///
/// An active network below one administrative network has depth 0 among the active rows, but depth 1
/// among all. If the view adds this offset to its depths, both views put the network in the same table of
/// siblings, which then holds one copy instead of two.
fn depth_offset(all: &FoundRuns, view: &FoundRuns) -> usize {
    let depths: BTreeMap<&[u8], usize> =
        all.starts.iter().map(|start| (&start.key[..], start.depth)).collect();
    let mut votes = BTreeMap::<usize, usize>::new();
    for start in &view.starts {
        if let Some(depth) = depths.get(&start.key[..]) {
            *votes.entry(depth.saturating_sub(start.depth)).or_default() += 1;
        }
    }
    votes.into_iter().max_by_key(|&(_, count)| count).map_or(0, |(offset, _)| offset)
}

/// Adds the rows of a view's runs to the tables of siblings, and returns the view's starts in key order.
///
/// The number of a run's table is its depth plus `offset`. A run is left out if that does not fit a byte.
fn add_siblings<'a, 'f>(
    found: &'f FoundRuns<'a>,
    view: Mask,
    offset: usize,
    siblings: &mut SiblingTables<'a>,
) -> BTreeMap<&'f [u8], Run> {
    let table = |depth: usize| u8::try_from(depth + offset).ok();
    for Successor { depth, row } in &found.successors {
        let Some(table) = table(*depth) else { continue };
        let sibling = siblings
            .entry(table)
            .or_default()
            .entry(row.key.clone())
            .or_insert(Sibling { mask: view, row: row.clone() });
        sibling.mask = sibling.mask | view;
    }
    let starts = found.starts.iter();
    starts
        .filter_map(|start| Some((&start.key[..], Run { table: table(start.depth)?, length: start.length })))
        .collect()
}
