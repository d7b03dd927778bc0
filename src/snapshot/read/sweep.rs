//! The rows that hold a point, kept up to date while the point moves. A step forward costs only the
//! rows that it passes, so a sorted list of values reads each leaf once.

use std::sync::Arc;

use crate::resource::{Point, Range};
use crate::snapshot::{Block, Error, Reader, Row, Section, Store, TableId};

pub struct Sweep {
    table: TableId,
    place: Option<Place>,
    /// In key order, so each comes after those that contain it.
    open: Vec<(Range, Row)>,
}

struct Place {
    point: Point,
    leaf: Arc<Block>,
    /// The leaf's first row that starts after the point.
    next: usize,
    /// Where the next leaf starts.
    fence: Option<Point>,
}

impl Sweep {
    /// The keys of the table must be ranges.
    pub fn new(table: TableId) -> Sweep {
        Sweep { table, place: None, open: Vec::new() }
    }

    pub fn table(&self) -> &TableId {
        &self.table
    }

    /// Whether [`Sweep::advance`] can go there without [`Sweep::enter`].
    pub fn reaches(&self, point: Point) -> bool {
        self.place.as_ref().is_some_and(|it| it.point <= point && it.fence.is_none_or(|fence| point < fence))
    }

    /// Reads the leaf of a point, unless it has that.
    pub async fn enter<S: Store>(&mut self, reader: &Reader<'_, S>, point: Point) -> Result<(), Error> {
        if self.reaches(point) {
            return Ok(());
        }
        let (leaf, fence) = reader.fenced_leaf(&self.table, &point.key_after()).await?;
        let leaf = leaf.unwrap_or_default();
        self.open.clear();
        for at in leaf.section(Section::Open) {
            let row = Row { block: leaf.clone(), at };
            self.open.push((row.range()?, row));
        }
        self.place = Some(Place { point, leaf, next: 0, fence });
        Ok(())
    }

    /// Moves to a point that it reaches.
    pub fn advance(&mut self, point: Point) -> Result<(), Error> {
        let Some(place) = &mut self.place else { return Ok(()) };
        place.point = point;
        self.open.retain(|(range, _)| range.last() >= point);
        while place.next < place.leaf.section(Section::Rows).end {
            let range = place.leaf.range(place.next)?;
            if range.first() > point {
                break;
            }
            if range.last() >= point {
                self.open.push((range, Row { block: place.leaf.clone(), at: place.next }));
            }
            place.next += 1;
        }
        Ok(())
    }

    /// The rows that cover a range which holds the point, in key order.
    pub fn covering(&self, range: Range) -> impl DoubleEndedIterator<Item = &(Range, Row)> {
        self.open.iter().filter(move |(found, _)| found.covers(range))
    }

    /// The last point of its space that the same rows hold.
    pub fn unchanged_until(&self) -> Option<Point> {
        let Place { point, leaf, next, fence } = self.place.as_ref()?;
        let is_in_leaf = *next < leaf.section(Section::Rows).end;
        let start = if is_in_leaf { Point::from_key(leaf.key(*next)) } else { *fence };
        let before_start = start.filter(|start| start.space == point.space).and_then(Point::previous);
        self.open.iter().map(|(range, _)| range.last()).chain(before_start).min()
    }
}
