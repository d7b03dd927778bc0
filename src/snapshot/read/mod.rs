//! Finds rows in the tables of one generation, through a cache and within a budget of reads.

pub(super) mod cache;
pub(super) mod multi_get;
pub(super) mod reader;
pub(super) mod scan;
pub(super) mod sweep;
