//! Why a search has no answer.

use crate::query::Refusal;
use crate::snapshot;

#[derive(Debug)]
pub enum Failure {
    /// The query cannot be answered as it stands.
    Refused(Refusal),
    /// Another generation, or another try, may do better.
    Snapshot(snapshot::Error),
}

impl From<snapshot::Error> for Failure {
    fn from(error: snapshot::Error) -> Failure {
        Failure::Snapshot(error)
    }
}
