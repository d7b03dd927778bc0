//! Merges signed objects and validators' exports into one record for each ROA, ASPA and certificate.
//!
//! The same object may arrive as a signed file, as an RDAP object, as rows of an export that names its URI,
//! or only as validated payloads. The fuller form replaces the poorer, and a payload that no object
//! contains becomes a ROA of its own. [`merge()`] runs the steps. On the way, [`issuers`] completes signed
//! objects from each other, and [`annotate`] applies the operator's metadata file.

mod annotate;
mod issuers;
mod merge;

pub use merge::merge;
