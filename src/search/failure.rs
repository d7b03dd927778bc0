//! The error of a lookup or search, which tells whether another attempt could succeed.

use http::StatusCode;

use crate::query::Refusal;
use crate::resource::Range;
use crate::snapshot;

/// The reason why a query has no answer.
#[derive(Debug)]
pub enum Failure {
    /// The query cannot be answered as it stands, and the client is told why.
    Refused(Refusal),
    /// The snapshot could not be read. Another generation, or another attempt, may do better.
    Snapshot(snapshot::Error),
}

/// The failure of work that cannot pause, and whose result would be wrong if it left out some rows.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    /// The rows that it needs take more blocks than the request has left.
    #[error(transparent)]
    OverBudget(#[from] Unread),
    /// The snapshot could not be read.
    #[error(transparent)]
    Snapshot(#[from] snapshot::Error),
}

/// The rows for which a request had no reads left.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Unread {
    /// The ROAs that cover this prefix.
    #[error("The ROAs that cover {0} are more than one request can read.")]
    Roas(Range),
    /// The routes of this prefix.
    #[error("The routes of {0} are more than one request can read.")]
    Routes(Range),
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Failure {
        match error {
            ReadError::OverBudget(unread) => Failure::Refused(Refusal::unprocessable(unread.to_string())),
            ReadError::Snapshot(error) => error.into(),
        }
    }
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
