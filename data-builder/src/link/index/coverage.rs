//! Finds the ranges that cover a given one, among sorted records that may nest or partly overlap.

use rdap_edge::resource::Range;

use crate::staging::Staged;

const NONE: u32 = u32::MAX;

pub struct Coverage<'a> {
    pub shelf: &'a [Staged],
    /// For each record, the nearest before it that ends later. All between the two end no later.
    outer: Vec<u32>,
}

impl<'a> Coverage<'a> {
    pub fn new(shelf: &'a [Staged]) -> Coverage<'a> {
        let mut stack: Vec<(u32, Range)> = Vec::new();
        let outer_of = |(at, staged): (usize, &Staged)| {
            let range = staged.range().unwrap_or_default();
            while stack.pop_if(|(_, top)| top.last() <= range.last()).is_some() {}
            let outer = stack.last().map_or(NONE, |&(at, _)| at);
            stack.push((at as u32, range));
            outer
        };
        Coverage { shelf, outer: shelf.iter().enumerate().map(outer_of).collect() }
    }

    /// The records before `end` that reach to the end of `range`, nearest first.
    fn reaching(&self, end: usize, range: Range) -> impl Iterator<Item = (usize, Range)> {
        let mut next = end.checked_sub(1);
        std::iter::from_fn(move || {
            loop {
                let at = next?;
                let found = self.shelf[at].range()?;
                if found.last() >= range.last() {
                    next = at.checked_sub(1);
                    return Some((at, found));
                }
                next = Some(self.outer[at]).filter(|&outer| outer != NONE).map(|outer| outer as usize);
            }
        })
    }

    fn end_of_starts(&self, range: Range) -> usize {
        let after = range.first().key_after();
        self.shelf.partition_point(|staged| staged.key() < &after[..])
    }

    pub fn covering(&self, range: Range) -> impl Iterator<Item = (usize, Range)> {
        self.reaching(self.end_of_starts(range), range)
    }

    /// The smallest record that covers a range and is accepted. Of several on one range, the first.
    pub fn smallest(&self, range: Range, accepts: impl Fn(&Staged) -> bool) -> Option<usize> {
        self.smallest_before(self.end_of_starts(range), range, |_, staged| accepts(staged))
    }

    /// As [`Coverage::smallest`], of those that strictly cover a record.
    pub fn above(&self, at: usize, accepts: impl Fn(&Staged) -> bool) -> Option<usize> {
        let range = self.shelf[at].range()?;
        self.smallest_before(at, range, |found, staged| found != range && accepts(staged))
    }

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
                && accepts(found, &self.shelf[at])
            {
                best = Some((at, found));
            }
        }
        best.map(|(at, _)| at)
    }
}
