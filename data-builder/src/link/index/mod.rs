//! Sorts the records of a class, and finds them by key or by range.

pub mod coverage;
pub mod depth;
pub mod sorted;
