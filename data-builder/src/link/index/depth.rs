//! Limits how many ranges lie over one another.
//!
//! A block of the snapshot repeats every earlier range that reaches it, and linking looks at every range
//! around a record. Without a limit, both would grow with the square of the input. Too many networks,
//! autnums or zones fail the build ([`check`]), while RPKI objects that do not fit are only left out
//! ([`excess`]).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use anyhow::{Result, ensure};
use rdap_edge::resource::{Point, Range};
use rdap_edge::snapshot::MAX_OPEN_ROWS;

use crate::limits::{FREE_OVERLAPS, OVERLAPS_EACH, RPKI_ON_ONE_RANGE};
use crate::staging::Staged;

/// The ranges that have started and not yet ended, in a sweep over ranges in the order of their starts.
#[derive(Default)]
struct OpenRanges {
    /// The last value of each, with the lowest on top.
    ends: BinaryHeap<Reverse<Point>>,
}

impl OpenRanges {
    /// Forgets the ranges that end before `range` starts, and returns how many are left.
    fn reaching(&mut self, range: Range) -> usize {
        while self.ends.peek().is_some_and(|&Reverse(end)| end < range.first()) {
            self.ends.pop();
        }
        self.ends.len()
    }

    /// Opens a range.
    fn add(&mut self, range: Range) {
        self.ends.push(Reverse(range.last()));
    }
}

/// Fails if sorted records lie too deep at one address, or overlap in too many pairs. No one record is at
/// fault then, so none can be skipped instead. Records with one key count once.
pub fn check(records: &[Staged]) -> Result<()> {
    let (mut open, mut overlaps) = (OpenRanges::default(), 0);
    let max_overlaps = FREE_OVERLAPS + OVERLAPS_EACH * records.len() as u64;
    for range in records.chunk_by(|a, b| a.compare(b).is_eq()).filter_map(|repeats| repeats[0].range()) {
        let depth = open.reaching(range);
        ensure!(
            depth <= MAX_OPEN_ROWS,
            "more than {MAX_OPEN_ROWS} ranges hold {}, which is over the limit",
            range.first()
        );
        overlaps += depth as u64;
        ensure!(
            overlaps <= max_overlaps,
            "more than {max_overlaps} pairs of ranges overlap, which is over the limit for {} ranges: {depth} hold {}",
            records.len(),
            range.first()
        );
        open.add(range);
    }
    Ok(())
}

/// One of the ranges of an RPKI object.
#[derive(Clone, Copy)]
pub struct ObjectRange {
    /// The prefix or the AS numbers.
    pub range: Range,
    /// The number by which the caller knows the object.
    pub object: usize,
}

/// Returns the ranges that are over the limit for one range or around one address. On one range, those that
/// come first in `ranges` fit first.
pub fn excess(mut ranges: Vec<ObjectRange>) -> Vec<ObjectRange> {
    ranges.sort_by_key(|&ObjectRange { range, .. }| (range.first(), Reverse(range.last())));
    let (mut open, mut excess) = (OpenRanges::default(), Vec::new());
    for same in ranges.chunk_by(|a, b| a.range == b.range) {
        let room = RPKI_ON_ONE_RANGE.min(MAX_OPEN_ROWS.saturating_sub(open.reaching(same[0].range)));
        let (fitting, rest) = same.split_at(room.min(same.len()));
        fitting.iter().for_each(|&ObjectRange { range, .. }| open.add(range));
        excess.extend(rest);
    }
    excess
}
