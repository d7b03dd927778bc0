//! Walks a span of a table's keys in order, and reads only the subtrees that could have a match.
//!
//! The caller gives a predicate on [`Outline`]s. A [`Scan`] applies it to each row of an index block,
//! where it decides whether the subtree is read at all, and then to each row of a leaf.
//!
//! # Reading ahead
//!
//! One leaf for each round trip would make a long scan slow, but six would waste reads on a short one,
//! and most scans are short. So whenever a scan has to read a leaf, it also reads the next leaves that
//! the predicate accepts into the cache, and their number grows:
//!
//! | Round trip for leaves | Leaves read |
//! | --- | --- |
//! | First | Two, or up to five if that is what the rows of [`Scan::expecting`] need |
//! | Second | As many as bring the total to [`OPENING_LEAVES`] |
//! | Later | [`PARALLEL_READS`] |
//!
//! Reading ahead is a guess, because the predicate may grow stricter. In `rdap-down` it does so with
//! every result, as the caller skips all that lies inside that result. [`Nesting`] lets the scan foresee
//! this. A wrong guess costs reads, but never changes which rows match.

use std::sync::Arc;

use futures_util::future::try_join;

use super::reader::ChildRef;
use crate::resource::Point;
use crate::snapshot::{Block, Error, Mask, Outline, PARALLEL_READS, Reader, Row, Section, Store, TableId};

/// The number of leaves that a scan reads in its first two round trips for leaves. With an index block
/// and a table of starts, that keeps a page of `rdap-down` within ten reads.
pub const OPENING_LEAVES: usize = 7;

/// The result of asking a scan for its next row.
pub enum Step {
    /// The next row that the predicate accepts.
    Row(Row),
    /// No further row in the span matches.
    End,
    /// The budget is spent. A new scan from this key continues where this one stopped.
    Paused(Vec<u8>),
}

/// The outcome of moving a scan as far as cached blocks allow.
enum Advance {
    Step(Step),
    /// The scan cannot go on until this block is read.
    Needs(ChildRef),
}

/// A hint that the caller of a scan skips whatever lies inside a row that it has taken.
///
/// If the caller is going to take the row of a leaf that reaches furthest, the later leaves that end no
/// further are of no use, and the scan does not read them ahead.
#[derive(Clone, Copy)]
pub struct Nesting {
    /// The caller takes no row that ends after this point.
    pub last: Point,
    /// The caller takes no row with this mask, so such a row hides nothing, however far it reaches.
    pub passed_over: Mask,
}

/// The blocks that a scan is in, from the root down.
type Path = Vec<Position>;

/// A block, and the next row to look at in it.
#[derive(Clone)]
struct Position {
    block: Arc<Block>,
    at: usize,
}

/// A row of a leaf or of an index block that the predicate has accepted.
struct Candidate {
    block: Arc<Block>,
    at: usize,
    outline: Outline,
}

/// A block that a scan is likely to enter, and the number of rows in its subtree.
struct Upcoming {
    child: ChildRef,
    leaf_rows: u64,
}

/// A walk through the rows of one table, in key order.
pub struct Scan<'a, S> {
    reader: &'a Reader<'a, S>,
    from: Vec<u8>,
    until: Vec<u8>,
    path: Path,
    nesting: Option<Nesting>,
    expected_rows: u64,
    leaves_read: usize,
}

impl<'a, S: Store> Scan<'a, S> {
    /// Starts a scan of the keys from `from` up to, but not including, `until`. Nothing is read yet.
    pub fn new(
        reader: &'a Reader<'a, S>,
        table: &TableId,
        from: Vec<u8>,
        until: Vec<u8>,
    ) -> Result<Self, Error> {
        let mut scan =
            Scan { reader, from, until, path: Vec::new(), nesting: None, expected_rows: 1, leaves_read: 0 };
        if let Some(root) = reader.root(table)? {
            scan.enter(root);
        }
        Ok(scan)
    }

    /// Tells the scan which rows its caller will skip, so that it does not read ahead for them.
    pub fn nested(self, nesting: Nesting) -> Self {
        Scan { nesting: Some(nesting), ..self }
    }

    /// Tells the scan how many rows its caller will take. It then tries to read that many in its first
    /// round trip for leaves, even if it starts at the very end of a leaf.
    pub fn expecting(self, rows: u64) -> Self {
        Scan { expected_rows: rows, ..self }
    }

    /// Returns how many leaves the scan has had to read, together with those that it read ahead.
    pub fn leaves_read(&self) -> usize {
        self.leaves_read
    }

    fn enter(&mut self, block: Arc<Block>) {
        let at = match block.level() {
            0 => block.lower_bound(Section::Rows, &self.from),
            _ => block.child_for(&self.from),
        };
        self.path.push(Position { block, at });
    }

    /// Finds the next row whose outline `wanted` accepts.
    ///
    /// If `wanted` accepts a row, it must also accept every subtree that has the row. From one call to
    /// the next it may only grow stricter, since the scan never returns to what it has skipped.
    pub async fn next(&mut self, wanted: impl Fn(&Outline) -> bool) -> Result<Step, Error> {
        loop {
            let child = match self.advance(&wanted)? {
                Advance::Step(step) => return Ok(step),
                Advance::Needs(child) => child,
            };
            let further = if child.level == 0 { self.read_ahead(&wanted)? } else { Vec::new() };
            let (block, ()) = try_join(self.reader.follow(child), self.reader.cache_all(&further)).await?;
            step_past(&mut self.path);
            self.enter(block);
        }
    }

    /// Does what [`Scan::next`] does, but returns `None` where that would have to read from the store.
    pub fn next_cached(&mut self, wanted: impl Fn(&Outline) -> bool) -> Result<Option<Step>, Error> {
        Ok(if let Advance::Step(step) = self.advance(&wanted)? { Some(step) } else { None })
    }

    fn advance(&mut self, wanted: &dyn Fn(&Outline) -> bool) -> Result<Advance, Error> {
        loop {
            let Some(Candidate { block, at, .. }) = seek(self.reader, &mut self.path, &self.until, wanted)?
            else {
                return Ok(Advance::Step(Step::End));
            };
            let below = match block.level() {
                0 => None,
                // Pausing where the scan started would hand out a cursor that never moves.
                _ if block.key(at) > &self.from[..] && self.reader.is_out_of_budget() => {
                    return Ok(Advance::Step(Step::Paused(block.key(at).to_vec())));
                }
                _ => {
                    let child = self.reader.child_ref(&block, at)?;
                    let Some(cached) = self.reader.follow_cached(&child) else {
                        return Ok(Advance::Needs(child));
                    };
                    Some(cached)
                }
            };
            step_past(&mut self.path);
            match below {
                Some(below) => self.enter(below),
                None => return Ok(Advance::Step(Step::Row(Row { block, at }))),
            }
        }
    }

    /// Chooses the blocks to read together with the leaf that is needed now.
    fn read_ahead(&mut self, wanted: &dyn Fn(&Outline) -> bool) -> Result<Vec<ChildRef>, Error> {
        let width = match self.leaves_read {
            0 => OPENING_LEAVES - 2,
            read @ ..OPENING_LEAVES => OPENING_LEAVES - read,
            _ => PARALLEL_READS,
        };
        // The first upcoming leaf is the one that is needed now. Its rows do not count towards those
        // expected, because the scan may start at its end.
        let (mut further, mut rows) = (Vec::new(), 0);
        for Upcoming { child, leaf_rows } in self.upcoming(width, wanted)?.into_iter().skip(1) {
            if self.leaves_read == 0 && rows >= self.expected_rows {
                break;
            }
            further.push(child);
            rows = rows.saturating_add(leaf_rows);
        }
        self.leaves_read += 1 + further.iter().filter(|child| child.level == 0).count();
        Ok(further)
    }

    /// Returns whether all remaining matches are likely to lie in so few leaves that a shortcut would not
    /// pay.
    pub fn is_nearly_done(&self, wanted: impl Fn(&Outline) -> bool) -> Result<bool, Error> {
        let limit = OPENING_LEAVES - 2;
        let left = self.upcoming(limit + 1, &wanted)?;
        Ok(left.len() <= limit && left.iter().all(|upcoming| upcoming.child.level == 0))
    }

    /// Lists up to `limit` leaves that the scan is likely to enter next, without reading anything. An
    /// index block that is not cached is listed too, and ends the list.
    fn upcoming(&self, limit: usize, wanted: &dyn Fn(&Outline) -> bool) -> Result<Vec<Upcoming>, Error> {
        let mut path: Path =
            self.path.iter().filter(|position| position.block.level() > 0).cloned().collect();
        // `reach` is the point up to which the caller is expected to skip, once it has seen the leaves
        // found.
        let (mut found, mut reach) = (Vec::new(), None);
        while found.len() < limit
            && let Some(Candidate { block, at, outline }) = seek(self.reader, &mut path, &self.until, wanted)?
        {
            step_past(&mut path);
            let end = outline.extent.map(|(_, end)| end);
            if end.is_some() && end <= reach {
                continue;
            }
            let child = self.reader.child_ref(&block, at)?;
            if let Some(index) = (child.level > 0).then(|| self.reader.peek(&child)).flatten() {
                path.push(Position { block: index, at: 0 });
                continue;
            }
            let is_index = child.level > 0;
            found.push(Upcoming { child, leaf_rows: self.reader.format().child(&block, at)?.rows });
            if is_index {
                break;
            }
            // A leaf that starts no later than `from` predicts nothing: its furthest row may precede the
            // scan.
            let takes_furthest_row =
                |nesting: Nesting| end <= Some(nesting.last) && !outline.mask.meets(nesting.passed_over);
            if block.key(at) > &self.from[..] && self.nesting.is_some_and(takes_furthest_row) {
                reach = end;
            }
        }
        Ok(found)
    }
}

/// Moves a path to the next row before `until` that `wanted` accepts, and leaves it at that row. It
/// climbs out of blocks that are finished, but never descends.
fn seek<S: Store>(
    reader: &Reader<'_, S>,
    path: &mut Path,
    until: &[u8],
    wanted: &dyn Fn(&Outline) -> bool,
) -> Result<Option<Candidate>, Error> {
    while let Some(Position { block, at }) = path.last_mut() {
        if *at >= block.section(Section::Rows).end {
            path.pop();
            continue;
        }
        if block.key(*at) >= until {
            break;
        }
        let outline = reader.format().outline(block, *at)?;
        if wanted(&outline) {
            return Ok(Some(Candidate { block: block.clone(), at: *at, outline }));
        }
        *at += 1;
    }
    Ok(None)
}

/// Moves a path past the row that it is at.
fn step_past(path: &mut Path) {
    if let Some(Position { at, .. }) = path.last_mut() {
        *at += 1;
    }
}
