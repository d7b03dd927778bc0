//! Gives every object a handle of its own, and finds the entity that a reference means.
//!
//! A handle is unique only within its registry, but a mirror serves many registries under one URL. Where
//! two objects have one handle, one keeps it and the other gains a [`suffix`]. [`entities`] does that for
//! entities, early in merging, and [`resources`] for networks and autnums once they are merged.
//!
//! Handles are compared *folded*, that is, normalised and without regard to case. That has nothing to do with
//! the folding of statistics rows into a record.
//!
//! Records are not rewritten when an entity is renamed. They keep the handles that their source wrote, and
//! [`references`] resolves those each time that a record is decoded.

pub mod entities;
pub mod references;
pub mod resources;
pub mod suffix;
