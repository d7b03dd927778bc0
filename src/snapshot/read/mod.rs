//! Finds rows in the tables of one generation, through a cache and within a budget of reads.
//!
//! A [`reader`] looks up single keys, and is the only way to the [`cache`] and to a table's blocks. Three
//! ways to read many rows are built on it:
//!
//! - A [`scan`] walks a span of keys in order, and reads ahead.
//! - A [`multi_get`] finds the leaves of many scattered keys at once.
//! - A [`sweep`] keeps track of the rows that cover a moving address or AS number.

pub(super) mod cache;
mod leaf_count;
pub(super) mod multi_get;
pub(super) mod reader;
pub(super) mod scan;
pub(super) mod sweep;
