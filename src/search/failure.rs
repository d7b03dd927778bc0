//! Why a search has no answer.

use http::StatusCode;

use crate::query::Refusal;
use crate::snapshot;

#[derive(Debug)]
pub enum Failure {
    /// The query cannot be answered as it stands.
    Refused(Refusal),
    /// Another generation, or another try, may do better.
    Snapshot(snapshot::Error),
}

impl Failure {
    /// The mirror lacks the data, which is not to say that there is none.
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
