//! Gives every entity a handle of its own, and finds the entity that a reference means.

pub mod collisions;
pub mod references;
