//! Merges routes, and names autnums and holders from lists of AS names.

pub mod as_names;
pub mod routes;
