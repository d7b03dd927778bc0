//! From the records of all inputs to the objects of one snapshot.
//!
//! [`settle`] decides which records stay. A [`Linker`] then completes each: its contacts, parent,
//! abuse contact, and ties to the RPKI.

mod collisions;
mod coverage;
mod entities;
mod hierarchy;
mod holdings;
mod linker;
mod merge;
mod nameservers;
mod redact;
mod rpki;
mod settle;
mod shelf;

#[cfg(test)]
mod tests;

pub use linker::{Linked, Linker};
pub use settle::settle;
