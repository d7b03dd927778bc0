//! Finds the pages of `rdap-down` whose results lie far apart in their table.
//!
//! Whatever the query, the result after a row is the next row that ends later, unless that leaves
//! the query. Call it the row's successor. Rows at one depth below one parent succeed each other,
//! and the last is succeeded by a row further up.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::resource::Point;
use crate::snapshot::{OPENING_LEAVES, OwnedRow};

/// With the row that starts it, a page of the default size and one result more.
const RUN_LENGTH: usize = 50;
/// A scan's second leaf is a guess, and may be of no use.
const MOST_LEAVES: usize = OPENING_LEAVES - 1;
/// Each depth with runs needs a table, and each table has its root in the manifest.
const MOST_DEPTH: usize = 24;

/// The runs among the rows of one table that have one mask.
#[derive(Default)]
pub(super) struct Runs<'card> {
    /// The first `depth` hold the open row of each depth. The others keep their buffers.
    chains: Vec<Chain<'card>>,
    depth: usize,
    found: Found<'card>,
}

#[derive(Default)]
pub(super) struct Found<'card> {
    pub starts: Vec<Start>,
    /// The successors that the runs hold, with their runs' depth.
    pub rows: Vec<(usize, Arc<OwnedRow<'card>>)>,
}

pub(super) struct Start {
    pub key: Vec<u8>,
    pub depth: usize,
    pub length: u8,
}

/// A row, and where it is in its table.
#[derive(Clone)]
pub(super) struct Placed<'card> {
    pub row: Arc<OwnedRow<'card>>,
    pub last: Point,
    pub number: usize,
    pub leaf: usize,
}

/// The latest rows of one depth, each the successor of the one before.
#[derive(Default)]
struct Chain<'card> {
    /// Each with the number of times that the chain has gone to another leaf.
    window: VecDeque<(Placed<'card>, usize)>,
    /// How many of the window's first rows are in a run already.
    copied: usize,
}

impl<'card> Runs<'card> {
    pub fn push(&mut self, placed: &Placed<'card>) {
        let is_ended = |chain: &Chain| chain.window.back().is_some_and(|(open, _)| open.last < placed.last);
        let depth = self.depth - self.chains[..self.depth].iter().rev().take_while(|it| is_ended(it)).count();
        for deeper in depth + 1..self.depth {
            self.chains[deeper].push(placed, deeper, &mut self.found);
            self.chains[deeper].close(deeper, &mut self.found);
        }
        if depth == self.chains.len() {
            self.chains.push(Chain::default());
        }
        self.chains[depth].push(placed, depth, &mut self.found);
        self.depth = depth + 1;
    }

    pub fn finish(mut self) -> Found<'card> {
        for (depth, chain) in self.chains.iter_mut().enumerate() {
            chain.close(depth, &mut self.found);
        }
        self.found
    }
}

impl<'card> Chain<'card> {
    fn push(&mut self, placed: &Placed<'card>, depth: usize, found: &mut Found<'card>) {
        let moves =
            self.window.back().map_or(0, |(last, moves)| moves + usize::from(last.leaf != placed.leaf));
        self.window.push_back((placed.clone(), moves));
        if self.window.len() > RUN_LENGTH {
            self.drop_first(depth, found);
        }
    }

    fn close(&mut self, depth: usize, found: &mut Found<'card>) {
        while !self.window.is_empty() {
            self.drop_first(depth, found);
        }
    }

    fn drop_first(&mut self, depth: usize, found: &mut Found<'card>) {
        let is_start = depth < MOST_DEPTH && self.is_scattered();
        let Some((first, _)) = self.window.pop_front() else { return };
        self.copied = self.copied.saturating_sub(1);
        if is_start {
            found.starts.push(Start { key: first.row.key.clone(), depth, length: self.window.len() as u8 });
            found.rows.extend(self.window.range(self.copied..).map(|(it, _)| (depth, it.row.clone())));
            self.copied = self.window.len();
        }
    }

    /// Large rows fill many leaves by themselves, and their copies would too.
    fn is_scattered(&self) -> bool {
        self.window.front().zip(self.window.back()).is_some_and(|((first, from), (last, to))| {
            to - from >= MOST_LEAVES && last.number - first.number >= 2 * self.window.len()
        })
    }
}
