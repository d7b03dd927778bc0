//! From the records of all inputs to the objects of one snapshot.
//!
//! [`settle`] decides which records stay. A [`Linker`] then completes each: its contacts, parent,
//! abuse contact, and ties to the RPKI.

// The stages, in the order in which they first run.
mod rpki;

mod index;

mod handles;

mod merge;

mod routing;

mod resolve;

mod privacy;

// The two steps that run those stages.
mod merged;

mod linker;

#[cfg(test)]
mod tests;

pub use linker::{Linked, Linker};
pub use merged::settle;
pub use privacy::PersonalData;
pub use routing::as_names::AsNames;
pub use routing::routes::Routes;
