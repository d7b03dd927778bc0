//! Walks a table in key order, and reads only the subtrees whose outline could match.

use std::sync::Arc;

use futures_util::future::try_join;

use super::reader::Link;
use crate::resource::Point;
use crate::snapshot::{Block, Error, Mask, Outline, PARALLEL_READS, Reader, Row, Section, Store, TableId};

/// The leaves that a scan reads in its first two waits. With an index block and a table of starts,
/// that is within ten reads.
pub const OPENING_LEAVES: usize = 7;

pub enum Step {
    Row(Row),
    End,
    /// The budget is spent. A new scan from this key continues where this one stopped.
    Paused(Vec<u8>),
}

enum Advance {
    Step(Step),
    Needs(Link),
}

/// Tells a scan that its caller will skip what lies inside a row that it has taken.
#[derive(Clone, Copy)]
pub struct Nesting {
    /// It takes no row that ends later.
    pub last: Point,
    /// It passes over rows with this mask, however far they reach.
    pub passed_over: Mask,
}

/// From the root down: each block, and the next position to look at in it.
type Path = Vec<(Arc<Block>, usize)>;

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
    /// Covers the keys from `from` up to, and without, `until`.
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

    pub fn nested(self, nesting: Nesting) -> Self {
        Scan { nesting: Some(nesting), ..self }
    }

    /// Its first wait then brings so many rows, wherever in a leaf it starts.
    pub fn expecting(self, rows: u64) -> Self {
        Scan { expected_rows: rows, ..self }
    }

    pub fn leaves_read(&self) -> usize {
        self.leaves_read
    }

    fn enter(&mut self, block: Arc<Block>) {
        let at = match block.level() {
            0 => block.lower_bound(Section::Rows, &self.from),
            _ => block.child_for(&self.from),
        };
        self.path.push((block, at));
    }

    /// The next row that is `wanted`, which must also hold for any subtree with such a row.
    /// Between calls, `wanted` may only grow stricter.
    pub async fn next(&mut self, wanted: impl Fn(&Outline) -> bool) -> Result<Step, Error> {
        loop {
            let link = match self.advance(&wanted)? {
                Advance::Step(step) => return Ok(step),
                Advance::Needs(link) => link,
            };
            let further = if link.level == 0 { self.read_ahead(&wanted)? } else { Vec::new() };
            let (block, ()) = try_join(self.reader.follow(link), self.reader.cache_all(&further)).await?;
            pass(&mut self.path);
            self.enter(block);
        }
    }

    /// As [`Scan::next`], or `None` where that would read.
    pub fn next_cached(&mut self, wanted: impl Fn(&Outline) -> bool) -> Result<Option<Step>, Error> {
        Ok(if let Advance::Step(step) = self.advance(&wanted)? { Some(step) } else { None })
    }

    fn advance(&mut self, wanted: &dyn Fn(&Outline) -> bool) -> Result<Advance, Error> {
        loop {
            let Some((block, at, _)) = seek(self.reader, &mut self.path, &self.until, wanted)? else {
                return Ok(Advance::Step(Step::End));
            };
            let child = match block.level() {
                0 => None,
                // Pausing where the scan started would hand out a cursor that never moves.
                _ if block.key(at) > &self.from[..] && self.reader.is_out_of_budget() => {
                    return Ok(Advance::Step(Step::Paused(block.key(at).to_vec())));
                }
                _ => {
                    let link = self.reader.link(&block, at)?;
                    let Some(child) = self.reader.follow_cached(&link) else {
                        return Ok(Advance::Needs(link));
                    };
                    Some(child)
                }
            };
            pass(&mut self.path);
            match child {
                Some(child) => self.enter(child),
                None => return Ok(Advance::Step(Step::Row(Row { block, at }))),
            }
        }
    }

    /// What to read beside the leaf that is needed now: a little at first, since most scans are short.
    fn read_ahead(&mut self, wanted: &dyn Fn(&Outline) -> bool) -> Result<Vec<Link>, Error> {
        let width = match self.leaves_read {
            0 => OPENING_LEAVES - 2,
            read @ ..OPENING_LEAVES => OPENING_LEAVES - read,
            _ => PARALLEL_READS,
        };
        let (mut links, mut rows) = (Vec::new(), 0);
        for (link, its_rows) in self.upcoming(width, wanted)?.into_iter().skip(1) {
            if self.leaves_read == 0 && rows >= self.expected_rows {
                break;
            }
            links.push(link);
            rows = rows.saturating_add(its_rows);
        }
        self.leaves_read += 1 + links.iter().filter(|link| link.level == 0).count();
        Ok(links)
    }

    /// Whether all that is left lies in a few more leaves.
    pub fn is_nearly_done(&self, wanted: impl Fn(&Outline) -> bool) -> Result<bool, Error> {
        let most = OPENING_LEAVES - 2;
        let left = self.upcoming(most + 1, &wanted)?;
        Ok(left.len() <= most && left.iter().all(|(link, _)| link.level == 0))
    }

    /// The leaves that the scan is likely to enter next, each with its number of rows. An index
    /// block that is not cached ends the list.
    fn upcoming(&self, most: usize, wanted: &dyn Fn(&Outline) -> bool) -> Result<Vec<(Link, u64)>, Error> {
        let mut path: Path = self.path.iter().filter(|(block, _)| block.level() > 0).cloned().collect();
        let (mut found, mut reach) = (Vec::new(), None);
        while found.len() < most
            && let Some((block, at, outline)) = seek(self.reader, &mut path, &self.until, wanted)?
        {
            pass(&mut path);
            let end = outline.extent.map(|(_, end)| end);
            if end.is_some() && end <= reach {
                continue;
            }
            let link = self.reader.link(&block, at)?;
            if let Some(index) = (link.level > 0).then(|| self.reader.peek(&link)).flatten() {
                path.push((index, 0));
                continue;
            }
            let is_index = link.level > 0;
            found.push((link, self.reader.format().child(&block, at)?.rows));
            if is_index {
                break;
            }
            let takes_its_last = |it: Nesting| end <= Some(it.last) && !outline.mask.meets(it.passed_over);
            if block.key(at) > &self.from[..] && self.nesting.is_some_and(takes_its_last) {
                reach = end;
            }
        }
        Ok(found)
    }
}

/// Moves a path on to its next wanted entry, and leaves it there.
fn seek<S: Store>(
    reader: &Reader<'_, S>,
    path: &mut Path,
    until: &[u8],
    wanted: &dyn Fn(&Outline) -> bool,
) -> Result<Option<(Arc<Block>, usize, Outline)>, Error> {
    while let Some((block, at)) = path.last_mut() {
        if *at >= block.section(Section::Rows).end {
            path.pop();
            continue;
        }
        if block.key(*at) >= until {
            break;
        }
        let outline = reader.format().outline(block, *at)?;
        if wanted(&outline) {
            return Ok(Some((block.clone(), *at, outline)));
        }
        *at += 1;
    }
    Ok(None)
}

/// Moves a path past the entry that it is at.
fn pass(path: &mut Path) {
    if let Some((_, at)) = path.last_mut() {
        *at += 1;
    }
}
