//! `rdap-edge export`: writes a snapshot in forms that other programs read.
//!
//! [`bulk`] writes the RDAP objects, and [`routes`] the routes and AS names. Both go through whole tables,
//! and a build can read their output back. [`mmdb`] writes the summary of every address instead.

pub mod bulk;
mod leaves;
pub mod mmdb;
pub mod routes;
