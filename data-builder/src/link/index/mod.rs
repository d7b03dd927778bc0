//! Sorts the records of a class, and finds them by key or by range. Every stage uses these helpers.
//!
//! The key of a range sorts by its first value, and then with the larger range first. So in sorted records
//! a parent comes before all that it contains. [`sorted`] makes and keeps that order, [`coverage`] uses it
//! to find the ranges around a given one, and [`depth`] limits how many of those there can be.

pub mod coverage;
pub mod depth;
pub mod positions;
pub mod sorted;
