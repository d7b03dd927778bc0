//! Finds the parent of a network or autnum.
//!
//! The parent is the smallest record that strictly covers it, unless it names a parent that has the very
//! same range (see [`same_range`](crate::link::merge::same_range)).

use anyhow::Result;
use foldhash::HashMap;
use rdap_edge::record::Record;
use rdap_edge::text::fold;

use crate::link::index::coverage::Coverage;
use crate::link::index::sorted::position;

/// A finder of parents among the networks, or among the autnums.
pub struct Hierarchy<'a> {
    /// The records of the class, by range.
    pub coverage: &'a Coverage<'a>,
    /// The handles that were decoded so far, by position. Neighbours share their parents.
    handles: HashMap<usize, String>,
}

impl<'a> Hierarchy<'a> {
    /// Starts with an empty cache.
    pub fn new(coverage: &'a Coverage<'a>) -> Self {
        Hierarchy { coverage, handles: HashMap::default() }
    }

    /// Finds the shadowed record on the same range that `record`, which is at `at`, names as its parent.
    pub fn parent_on_same_range(&self, at: usize, record: &Record) -> Option<usize> {
        let (registration, records) = (
            record.registration().filter(|registration| !registration.parent.is_empty())?,
            self.coverage.records,
        );
        // Shadowed records sort straight after the visible one on their range.
        let shares_range = record.shadowed || records.get(at + 1)?.is_shadowed();
        let key = shares_range
            .then(|| [registration.range.key(), fold(&registration.parent).into_bytes()].concat())?;
        position(records, &key).filter(|&parent| parent != at && records[parent].is_shadowed())
    }

    /// Finds the position of the parent of `record`, which is at `at`.
    pub fn parent(&self, at: usize, record: &Record) -> Option<usize> {
        self.parent_on_same_range(at, record).or_else(|| self.coverage.above(at, |_| true))
    }

    /// Returns the handle of the record at `at`.
    pub fn handle(&mut self, at: usize) -> Result<String> {
        if !self.handles.contains_key(&at) {
            self.handles.insert(at, self.coverage.records[at].record()?.handle().into_owned());
        }
        Ok(self.handles[&at].clone())
    }
}
