//! Merges routes, and names autnums from lists of AS names.
//!
//! Routes and AS names are no RDAP objects, and have tables of their own. [`routes`] needs nothing from the
//! other stages. [`as_names`] runs once the autnums are merged, because a registry's own name for an AS
//! comes before a list's.

pub mod as_names;
mod crowding;
pub mod routes;
pub mod validation;
