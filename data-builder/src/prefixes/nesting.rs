//! Gives each address to the smallest of the networks around it, as a lookup does.

use std::collections::BTreeMap;

use rdap_edge::resource::{Point, Range};

/// A network's claim to its addresses.
#[derive(Clone, Copy)]
pub struct Claim {
    /// The addresses.
    pub range: Range,
    /// Whether another network with the same range comes before it in a lookup.
    pub is_shadowed: bool,
    /// The number of the list that gets the addresses, or `None` if they go to no list.
    pub list: Option<usize>,
}

/// The place of a claim among those to one address. The least wins.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Precedence {
    size: (u128, u128),
    is_shadowed: bool,
}

/// Sorts addresses into lists, by claims that arrive in the order of their first addresses.
pub struct Nesting {
    lists: Vec<Vec<Range>>,
    /// The claims that may reach `next`. One that has ended stays until it would win.
    open: BTreeMap<Precedence, Claim>,
    /// The first address that is not decided yet.
    next: Option<Point>,
}

impl Nesting {
    /// Starts with this many empty lists.
    pub fn new(lists: usize) -> Nesting {
        Nesting { lists: vec![Vec::new(); lists], open: BTreeMap::new(), next: None }
    }

    /// Adds a claim, which must not start before the previous one.
    pub fn add(&mut self, claim: Claim) {
        self.decide_before(Some(claim.range.first()));
        self.next = Some(claim.range.first());
        let precedence = Precedence { size: claim.range.smallest_first(), is_shadowed: claim.is_shadowed };
        self.open.entry(precedence).or_insert(claim);
    }

    /// Returns the merged ranges of each list.
    pub fn finish(mut self) -> Vec<Vec<Range>> {
        self.decide_before(None);
        self.lists.iter_mut().for_each(Range::merge);
        self.lists
    }

    /// Gives out the addresses before `end`, or all that are left.
    fn decide_before(&mut self, end: Option<Point>) {
        while let Some(first) = self.next
            && Some(first) != end
            && let Some(winner) = self.open.first_entry()
        {
            let Claim { range, list, .. } = *winner.get();
            if range.last() < first {
                winner.remove();
                continue;
            }
            let last =
                end.filter(|&end| end <= range.last()).and_then(Point::previous).unwrap_or(range.last());
            if let Some(list) = list {
                self.lists[list].extend(Range::between(first, last));
            }
            self.next = last.next();
        }
        if self.next.is_none() {
            // The last address of a family is decided, so every claim has ended.
            self.open.clear();
        }
    }
}
