//! How many ranges lie over one another. A block repeats them, and linking looks at each.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use anyhow::{Result, ensure};
use rdap_edge::resource::{Point, Range};
use rdap_edge::snapshot::MAX_OPEN_ROWS;

use crate::limits::{FREE_OVERLAPS, OVERLAPS_EACH, RPKI_ON_ONE_RANGE};
use crate::staging::Staged;

/// The ends of the ranges that are open.
#[derive(Default)]
struct Open(BinaryHeap<Reverse<Point>>);

impl Open {
    /// How many reach the start of a range. Ranges come in the order of their starts.
    fn reaching(&mut self, range: Range) -> usize {
        while self.0.peek().is_some_and(|&Reverse(end)| end < range.first()) {
            self.0.pop();
        }
        self.0.len()
    }

    fn add(&mut self, range: Range) {
        self.0.push(Reverse(range.last()));
    }
}

/// Refuses a sorted shelf that is too deep, before any time goes into it. No one record is at fault.
pub fn check(shelf: &[Staged]) -> Result<()> {
    let (mut open, mut overlaps) = (Open::default(), 0);
    let most = FREE_OVERLAPS + OVERLAPS_EACH * shelf.len() as u64;
    for range in shelf.chunk_by(|a, b| a.compare(b).is_eq()).filter_map(|copies| copies[0].range()) {
        let depth = open.reaching(range);
        ensure!(
            depth <= MAX_OPEN_ROWS,
            "more than {MAX_OPEN_ROWS} ranges hold {}, which is over the limit",
            range.first()
        );
        overlaps += depth as u64;
        ensure!(
            overlaps <= most,
            "more than {most} pairs of ranges overlap, which is over the limit for {} ranges: {depth} hold {}",
            shelf.len(),
            range.first()
        );
        open.add(range);
    }
    Ok(())
}

/// Takes each range of each RPKI object with that object's number, and gives those that do not fit.
pub fn excess(mut rows: Vec<(Range, usize)>) -> Vec<(Range, usize)> {
    rows.sort_by_key(|&(range, _)| (range.first(), Reverse(range.last())));
    let (mut open, mut excess) = (Open::default(), Vec::new());
    for same in rows.chunk_by(|a, b| a.0 == b.0) {
        let room = RPKI_ON_ONE_RANGE.min(MAX_OPEN_ROWS.saturating_sub(open.reaching(same[0].0)));
        let (fitting, rest) = same.split_at(room.min(same.len()));
        fitting.iter().for_each(|&(range, _)| open.add(range));
        excess.extend(rest);
    }
    excess
}
