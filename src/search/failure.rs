//! The error of a lookup or search, which tells whether another attempt could succeed.

use http::StatusCode;

use crate::query::Refusal;
use crate::snapshot;

/// The reason why a query has no answer.
#[derive(Debug)]
pub enum Failure {
    /// The query cannot be answered as it stands, and the client is told why.
    Refused(Refusal),
    /// The snapshot could not be read. Another generation, or another attempt, may do better.
    Snapshot(snapshot::Error),
}

impl Failure {
    /// Returns the 501 for data that the mirror lacks. A 404 would claim that no such data exists.
    pub(super) fn cannot_tell(cause: impl std::fmt::Display) -> Failure {
        Failure::Refused(Refusal::new(
            StatusCode::NOT_IMPLEMENTED,
            format!("This mirror cannot tell: {cause}."),
        ))
    }
}

impl From<snapshot::Error> for Failure {
    fn from(error: snapshot::Error) -> Failure {
        match error {
            // No retry mends this, and an older generation would lack it too.
            snapshot::Error::Lacks(_) => Failure::cannot_tell(error),
            _ => Failure::Snapshot(error),
        }
    }
}
