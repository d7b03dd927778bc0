//! From signed objects and exports to one record per ROA, ASPA and certificate.

mod annotate;
mod issuers;
mod settle;

pub use settle::settle;
