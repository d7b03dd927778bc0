//! BGP tables and lists of AS names.

pub mod bgp_tools;
pub mod export;
pub mod found;
pub mod names;
pub mod parse;
pub mod pfx2as;
pub mod pyasn;
pub mod ris;
mod rows;
