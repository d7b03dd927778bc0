//! Linked records to the blocks and catalog of a snapshot.

mod catalog;
mod postings;
mod routing;
mod tables;

pub use catalog::{Options, compile};
