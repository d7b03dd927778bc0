//! Finds the pages of `rdap-down` whose results lie far apart in their table.
//!
//! Whatever the query, the result after a row is the next row that ends later, unless that leaves the
//! queried range. Call it the row's *successor*. It does not depend on the query, so one copy of a row's
//! successors serves every range around them. Rows with the same parent succeed each other, and the last
//! of them is succeeded by a row further up:
//!
//! ```text
//! row                  depth   successor
//! A  192.0.2.0/25      0       D
//! B    192.0.2.0/26    1       C
//! C    192.0.2.64/26   1       D
//! D  192.0.2.128/25    0
//! ```
//!
//! A [`RunFinder`] sees the rows in key order, and keeps a [`Chain`] of successors for each depth. Here
//! these are A, D at depth 0, and B, C, D at depth 1, where D also closes the chain.
//!
//! A window slides along each chain, over one row and up to [`RUN_LENGTH`] successors. If the rows in the
//! window are scattered over many leaves, the first is noted as the [`Start`] of a run, and the others as
//! rows to copy. [`super::shortcuts`] writes both to tables.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::resource::Point;
use crate::snapshot::{OPENING_LEAVES, OwnedRow};

/// The most successors in a run. With the row that starts it, that is a page of the default size, and one
/// result more to tell whether there is a next page.
const RUN_LENGTH: usize = 50;
/// The number of further leaves over which a row's successors must spread to be worth copying. It is one
/// less than a scan's opening leaves, because the second of those is a guess, and may be of no use.
const SCATTERED_LEAVES: usize = OPENING_LEAVES - 1;
/// The depth from which no runs are made. Each depth with runs needs a table, and each table has its root
/// in the manifest.
const MAX_DEPTH: usize = 24;

/// Finds the runs among the rows that one view of a table sees.
#[derive(Default)]
pub(super) struct RunFinder<'card> {
    /// The chain of each depth. The first `depth` are open, and the others are kept for their buffers.
    chains: Vec<Chain<'card>>,
    /// The number of open chains, which is one more than the depth of the latest row.
    depth: usize,
    found: FoundRuns<'card>,
}

/// All runs of one view.
#[derive(Default)]
pub(super) struct FoundRuns<'card> {
    /// The rows after which a run follows, in no particular order.
    pub starts: Vec<Start>,
    /// The rows that the runs consist of. Overlapping runs of one chain list a row only once.
    pub successors: Vec<Successor<'card>>,
}

/// A row to copy to a table of siblings.
pub(super) struct Successor<'card> {
    /// The depth of the run. The row that closes a chain lies further up itself.
    pub depth: usize,
    /// The row as the table of records has it.
    pub row: Arc<OwnedRow<'card>>,
}

/// A row whose successors are copied.
pub(super) struct Start {
    /// The key of the row.
    pub key: Vec<u8>,
    /// The depth of the row in its view, from 0.
    pub depth: usize,
    /// The number of successors in the run, at most [`RUN_LENGTH`].
    pub length: u8,
}

/// A row, and where it is in its table.
#[derive(Clone)]
pub(super) struct PlacedRow<'card> {
    /// The row itself, shared between all views that see it.
    pub row: Arc<OwnedRow<'card>>,
    /// The last point of the row's range.
    pub last: Point,
    /// The number of rows before it in the table.
    pub number: usize,
    /// The number of the leaf that holds it.
    pub leaf: usize,
}

/// The latest rows of one depth, each the successor of the one before.
#[derive(Default)]
struct Chain<'card> {
    window: VecDeque<ChainedRow<'card>>,
    /// How many of the window's first rows are in a run already.
    copied: usize,
}

struct ChainedRow<'card> {
    placed: PlacedRow<'card>,
    /// How often the chain has moved on to another leaf, from its beginning up to this row.
    leaf_changes: usize,
}

impl<'card> RunFinder<'card> {
    /// Takes the view's next row in key order.
    pub fn push(&mut self, placed: &PlacedRow<'card>) {
        // The row succeeds the latest row of each innermost chain that ends before it does. It continues
        // the outermost of those chains, and closes the others. If there are none, it opens a deeper
        // chain.
        let is_ended =
            |chain: &Chain| chain.window.back().is_some_and(|latest| latest.placed.last < placed.last);
        let depth =
            self.depth - self.chains[..self.depth].iter().rev().take_while(|chain| is_ended(chain)).count();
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

    /// Closes the chains that are still open, and returns all runs.
    pub fn finish(mut self) -> FoundRuns<'card> {
        for (depth, chain) in self.chains.iter_mut().enumerate() {
            chain.close(depth, &mut self.found);
        }
        self.found
    }
}

impl<'card> Chain<'card> {
    fn push(&mut self, placed: &PlacedRow<'card>, depth: usize, found: &mut FoundRuns<'card>) {
        let leaf_changes = self
            .window
            .back()
            .map_or(0, |latest| latest.leaf_changes + usize::from(latest.placed.leaf != placed.leaf));
        self.window.push_back(ChainedRow { placed: placed.clone(), leaf_changes });
        if self.window.len() > RUN_LENGTH {
            self.drop_first(depth, found);
        }
    }

    /// Empties the window. Each row in it may still start a shorter run.
    fn close(&mut self, depth: usize, found: &mut FoundRuns<'card>) {
        while !self.window.is_empty() {
            self.drop_first(depth, found);
        }
    }

    /// Slides the window past its first row, and notes a run from that row if the window is scattered.
    fn drop_first(&mut self, depth: usize, found: &mut FoundRuns<'card>) {
        let is_start = depth < MAX_DEPTH && self.is_scattered();
        let Some(ChainedRow { placed: first, .. }) = self.window.pop_front() else { return };
        self.copied = self.copied.saturating_sub(1);
        if is_start {
            found.starts.push(Start { key: first.row.key.clone(), depth, length: self.window.len() as u8 });
            let uncopied = self.window.range(self.copied..);
            found
                .successors
                .extend(uncopied.map(|chained| Successor { depth, row: chained.placed.row.clone() }));
            self.copied = self.window.len();
        }
    }

    /// Returns whether the window spreads over many leaves, and at least half of the rows in its span are
    /// not its own. Without the second test, large rows would be copied that fill many leaves by
    /// themselves, as their copies would too.
    fn is_scattered(&self) -> bool {
        self.window.front().zip(self.window.back()).is_some_and(|(first, last)| {
            last.leaf_changes - first.leaf_changes >= SCATTERED_LEAVES
                && last.placed.number - first.placed.number >= 2 * self.window.len()
        })
    }
}
