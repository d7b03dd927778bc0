//! A snapshot in forms that other programs read.

pub mod bulk;
mod leaves;
pub mod mmdb;
pub mod routes;
