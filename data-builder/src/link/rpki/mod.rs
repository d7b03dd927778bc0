//! From signed objects and exports to one record per ROA, ASPA and certificate.

mod annotate;
mod holders;
mod issuers;
mod settle;

pub use holders::Holders;
pub use settle::settle;
