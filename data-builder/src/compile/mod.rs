//! Writes the linked records as the tables and catalog of a snapshot.
//!
//! [`compile`] runs the linking stage and writes its result to a sink of blocks. `tables.rs` writes the
//! records of each class and their indexes, whose rows `postings.rs` sorts. `routing.rs` writes the routes
//! and AS names, and `names/` the index for the search by name. `docs/format.md` describes what they
//! write.

mod catalog;
mod names;
mod personal_data;
mod postings;
mod ranges;
mod routing;
mod tables;
mod trust_anchors;
mod withheld;

pub use catalog::{Options, compile};
