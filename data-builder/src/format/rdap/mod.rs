//! RDAP JSON: single answers, search results, JSON Lines and Bulk RDAP.

pub mod answer;
pub mod bulk;
mod context;
mod dns;
mod entity;
mod inferred;
mod members;
mod object;
mod rpki;
