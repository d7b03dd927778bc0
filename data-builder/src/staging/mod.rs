//! Records while they wait to be linked, and the accounting.

mod intake;
mod report;
mod staged;

pub use intake::{Intake, Parsed, Skip, bad};
pub use report::Report;
pub use staged::{Origin, Rank, Staged};

pub use crate::format::rpki::found::{Annotation, Issuance, Payload, Provenance, RpkiIntake, RpkiObject};
