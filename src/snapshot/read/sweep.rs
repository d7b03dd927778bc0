//! Keeps track of the rows whose ranges hold a point, while that point moves through a table.
//!
//! A summary needs all the networks, routes and ROAs around a value. Looking each value up afresh would
//! search a leaf every time. A [`Sweep`] keeps its leaf and the rows that hold the current point instead.
//! When the point moves forward, it drops the rows that have ended and adds those that have started:
//!
//! ```text
//! rows: 192.0.2.0/24, 192.0.2.0/26, 192.0.2.128/25
//!
//! point         rows that hold it               unchanged until
//! 192.0.2.1     192.0.2.0/24, 192.0.2.0/26      192.0.2.63
//! 192.0.2.64    192.0.2.0/24                    192.0.2.127
//! 192.0.2.130   192.0.2.0/24, 192.0.2.128/25    192.0.2.255
//! ```
//!
//! A step costs only the rows that it passes and the distinct ranges that hold the point, however many rows
//! share a range. A sorted list of values reads each leaf once. If the point moves backward or into another
//! leaf, the sweep starts again from the open rows of the point's leaf.
//!
//! Moving takes two calls. [`Sweep::enter`] may read, and is needed only if [`Sweep::reaches`] is false.
//! [`Sweep::advance`] never reads.

use std::ops::Range as Span;
use std::sync::Arc;

use crate::resource::{Point, Range};
use crate::snapshot::{Block, Error, Reader, Row, Section, Store, TableId};

/// The rows of one table that hold a moving point.
pub struct Sweep {
    table: TableId,
    /// This is `None` until a leaf has been entered.
    position: Option<Position>,
    holding: Holding,
}

/// The rows that hold the point.
#[derive(Default)]
struct Holding {
    /// The rows with their ranges. They are in key order, so each comes after those that contain it.
    rows: Vec<(Range, Row)>,
    /// One entry for each distinct range, in the same order.
    groups: Vec<Group>,
}

/// The rows that share a range, such as the routes of one prefix.
struct Group {
    range: Range,
    /// Their positions in [`Holding::rows`].
    rows: Span<usize>,
}

impl Holding {
    fn push(&mut self, range: Range, row: Row) {
        let at = self.rows.len();
        match self.groups.last_mut().filter(|group| group.range == range) {
            Some(group) => group.rows.end = at + 1,
            None => self.groups.push(Group { range, rows: at..at + 1 }),
        }
        self.rows.push((range, row));
    }

    /// Drops the rows that end before `point`, without visiting those that sort before them.
    fn drop_ended(&mut self, point: Point) {
        let Some(first) = self.groups.iter().position(|group| group.range.last() < point) else { return };
        let later = self.rows.drain(self.groups[first].rows.start..);
        // Only a range that partly overlaps an earlier one can outlast it.
        let lasting: Vec<_> = later.filter(|(range, _)| range.last() >= point).collect();
        self.groups.truncate(first);
        lasting.into_iter().for_each(|(range, row)| self.push(range, row));
    }
}

struct Position {
    point: Point,
    leaf: Arc<Block>,
    /// The leaf's first row that starts after the point.
    next_row: usize,
    /// This is `None` in the table's last leaf.
    next_leaf_start: Option<Point>,
}

impl Sweep {
    /// Makes a sweep that is at no point yet. The keys of the table must be ranges.
    pub fn new(table: TableId) -> Sweep {
        Sweep { table, position: None, holding: Holding::default() }
    }

    /// Returns the table that is being swept.
    pub fn table(&self) -> &TableId {
        &self.table
    }

    /// Returns whether [`Sweep::advance`] can go to `point` without [`Sweep::enter`]. It can if the point
    /// is in the current leaf, and not before the current point.
    pub fn reaches(&self, point: Point) -> bool {
        self.position.as_ref().is_some_and(|position| {
            position.point <= point && position.next_leaf_start.is_none_or(|start| point < start)
        })
    }

    /// Reads the leaf of `point`, unless the sweep reaches it already. [`Sweep::advance`] must follow.
    pub async fn enter<S: Store>(&mut self, reader: &Reader<'_, S>, point: Point) -> Result<(), Error> {
        if self.reaches(point) {
            return Ok(());
        }
        let found = reader.find_leaf(&self.table, &point.key_after()).await?;
        let next_leaf_start = found.as_ref().and_then(|leaf| leaf.next_leaf_start);
        let leaf = found.map(|leaf| leaf.block).unwrap_or_default();
        self.holding.rows.clear();
        self.holding.groups.clear();
        for at in leaf.section(Section::Open) {
            let row = Row { block: leaf.clone(), at };
            self.holding.push(row.range()?, row);
        }
        self.position = Some(Position { point, leaf, next_row: 0, next_leaf_start });
        Ok(())
    }

    /// Moves to a point that the sweep [reaches](Sweep::reaches), and updates the rows that hold it.
    pub fn advance(&mut self, point: Point) -> Result<(), Error> {
        let Some(position) = &mut self.position else { return Ok(()) };
        position.point = point;
        self.holding.drop_ended(point);
        while position.next_row < position.leaf.section(Section::Rows).end {
            let range = position.leaf.range(position.next_row)?;
            if range.first() > point {
                break;
            }
            if range.last() >= point {
                self.holding.push(range, Row { block: position.leaf.clone(), at: position.next_row });
            }
            position.next_row += 1;
        }
        Ok(())
    }

    /// Returns the rows that cover `range`, with their ranges, in key order. `range` must hold the
    /// current point.
    pub fn covering(&self, range: Range) -> impl DoubleEndedIterator<Item = &(Range, Row)> {
        self.holding.rows.iter().filter(move |(found, _)| found.covers(range))
    }

    /// Returns each distinct range among the rows of [`Sweep::covering`], with the rows that have it.
    pub fn covering_by_range(
        &self,
        range: Range,
    ) -> impl DoubleEndedIterator<Item = (Range, &[(Range, Row)])> {
        let groups = self.holding.groups.iter().filter(move |group| group.range.covers(range));
        groups.map(|group| (group.range, &self.holding.rows[group.rows.clone()]))
    }

    /// Returns the last point up to which the same rows hold every point: where one of them ends, or just
    /// before another row starts. `None` means that nothing changes in the rest of the point's space, or
    /// that no leaf has been entered.
    pub fn unchanged_until(&self) -> Option<Point> {
        let Position { point, leaf, next_row, next_leaf_start } = self.position.as_ref()?;
        let is_in_leaf = *next_row < leaf.section(Section::Rows).end;
        let start = if is_in_leaf { Point::from_key(leaf.key(*next_row)) } else { *next_leaf_start };
        let before_start = start.filter(|start| start.space == point.space).and_then(Point::previous);
        self.holding.groups.iter().map(|group| group.range.last()).chain(before_start).min()
    }
}
