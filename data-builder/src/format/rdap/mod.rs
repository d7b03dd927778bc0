//! RDAP JSON: single answers, search results, JSON Lines and Bulk RDAP.

pub mod answer;
pub mod bulk;
mod dns;
mod entity;
mod object;
mod rpki;
