//! Decides which networks, autnums, domains and nameservers stay when inputs overlap.

pub mod fill;
pub mod nameservers;
pub mod oversized;
pub mod same_key;
pub mod same_range;
pub mod spanning;
pub mod statistics;
pub mod status;
