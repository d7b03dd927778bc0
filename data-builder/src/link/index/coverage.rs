//! Finds the ranges that cover a given one, among sorted records that may nest or partly overlap.
//!
//! A record covers a range if it starts no later and ends no earlier. Those that start no later are a
//! prefix of the sorted records, and the search walks that prefix backwards. When it meets a record that
//! ends too early, it jumps to the nearest earlier record that ends later than that one. So from a
//! customer's network it jumps to the allocation, past all the other customers.

use rdap_edge::resource::Range;

use crate::staging::Staged;

/// The value in [`Coverage::outer`] for a record before which none ends later.
const NONE: u32 = u32::MAX;

/// An index over sorted records that finds those around a range.
pub struct Coverage<'a> {
    /// The sorted records, to which all positions refer.
    pub records: &'a [Staged],
    /// For each record, the position of the nearest earlier one that ends later. All records between the
    /// two end no later than it does.
    outer: Vec<u32>,
}

impl<'a> Coverage<'a> {
    /// Indexes records that are sorted by key.
    pub fn new(records: &'a [Staged]) -> Coverage<'a> {
        let mut stack: Vec<(u32, Range)> = Vec::new();
        let outer_of = |(at, staged): (usize, &Staged)| {
            let range = staged.range().unwrap_or_default();
            while stack.pop_if(|(_, top)| top.last() <= range.last()).is_some() {}
            let outer = stack.last().map_or(NONE, |&(at, _)| at);
            stack.push((at as u32, range));
            outer
        };
        Coverage { records, outer: records.iter().enumerate().map(outer_of).collect() }
    }

    /// Returns the position and range of each record before `end` that reaches to the end of `range`,
    /// nearest first.
    fn reaching(&self, end: usize, range: Range) -> impl Iterator<Item = (usize, Range)> {
        let mut next = end.checked_sub(1);
        std::iter::from_fn(move || {
            loop {
                let at = next?;
                let found = self.records[at].range()?;
                if found.last() >= range.last() {
                    next = at.checked_sub(1);
                    return Some((at, found));
                }
                next = Some(self.outer[at]).filter(|&outer| outer != NONE).map(|outer| outer as usize);
            }
        })
    }

    /// Returns the position of the first record that starts after `range` does.
    fn end_of_starts(&self, range: Range) -> usize {
        let after = range.first().key_after();
        self.records.partition_point(|staged| staged.key() < &after[..])
    }

    /// Returns the position and range of each record that covers `range`, the latest start first.
    pub fn covering(&self, range: Range) -> impl Iterator<Item = (usize, Range)> {
        self.reaching(self.end_of_starts(range), range)
    }

    /// Finds the smallest accepted record that covers `range`. Of several on one range, it gives the first.
    pub fn smallest(&self, range: Range, accepts: impl Fn(&Staged) -> bool) -> Option<usize> {
        self.smallest_before(self.end_of_starts(range), range, |_, staged| accepts(staged))
    }

    /// Finds the smallest accepted record that covers the one at `at` and is larger.
    pub fn above(&self, at: usize, accepts: impl Fn(&Staged) -> bool) -> Option<usize> {
        let range = self.records[at].range()?;
        self.smallest_before(at, range, |found, staged| found != range && accepts(staged))
    }

    /// Finds the smallest accepted record before `end` that covers `range`.
    fn smallest_before(
        &self,
        end: usize,
        range: Range,
        accepts: impl Fn(Range, &Staged) -> bool,
    ) -> Option<usize> {
        let mut best: Option<(usize, Range)> = None;
        for (at, found) in self.reaching(end, range) {
            // From here on every range starts too early to be smaller.
            if best.is_some_and(|(_, best)| range.last().value - found.first().value > best.span()) {
                break;
            }
            if best.is_none_or(|(_, best)| found.smallest_first() <= best.smallest_first())
                && accepts(found, &self.records[at])
            {
                best = Some((at, found));
            }
        }
        best.map(|(at, _)| at)
    }
}
