//! Removes individuals' details, so that they never reach a snapshot.

mod details;
mod emails;
mod people;

pub use people::{People, PersonalData};
