//! `rdap-edge export --format mmdb`: the summaries as a MaxMind database.

mod data;
mod summaries;
mod tree;

pub use summaries::{GEOIP2_NETWORK, write};
