//! From the records of all inputs to the objects of one snapshot.
//!
//! [`settle`] decides which records stay. A [`Linker`] then completes each: its contacts, parent,
//! abuse contact, and ties to the RPKI.

mod abuse;
mod as_names;
mod collisions;
mod coverage;
mod depth;
mod entities;
mod fill;
mod hierarchy;
mod holdings;
mod linker;
mod merge;
mod nameservers;
mod oversized;
mod privacy;
mod references;
mod routes;
mod rpki;
mod settle;
mod shelf;
mod spanning;
mod statistics;
mod status;
mod twins;

#[cfg(test)]
mod tests;

pub use as_names::AsNames;
pub use linker::{Linked, Linker};
pub use privacy::PersonalData;
pub use routes::Routes;
pub use settle::settle;
