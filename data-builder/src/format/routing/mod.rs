//! Reads BGP tables, lists of AS names, and the mirror's own export of both. `docs/routing.md` lists them.
//!
//! The reader of a table hands the sink one [`found::ObservedRoute`] for each prefix and origin. So does the
//! RPSL reader for route objects, which shares the rules for values in [`parse`]. The formats that have one
//! row to a line share [`rows`].

pub mod bgp_tools;
pub mod export;
pub mod found;
pub mod names;
pub mod organisations;
pub mod parse;
pub mod pfx2as;
pub mod pyasn;
pub mod ris;
mod rows;
