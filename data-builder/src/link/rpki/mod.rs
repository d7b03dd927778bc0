//! From signed objects and exports to one record per ROA, ASPA and certificate.

mod annotate;
mod issuers;
mod merge;

pub use merge::settle;
