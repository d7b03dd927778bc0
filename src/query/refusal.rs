//! The error for a request that cannot be answered as it stands.

use http::StatusCode;

use crate::resource::Malformed;
use crate::text::quote;

/// The reason why a request gets an error, in words for the client.
#[derive(Debug)]
pub struct Refusal {
    /// The HTTP status of the answer.
    pub status: StatusCode,
    /// The description in the answer, in full sentences.
    pub reason: String,
}

impl Refusal {
    /// Returns a refusal with any status.
    pub fn new(status: StatusCode, reason: impl Into<String>) -> Refusal {
        Refusal { status, reason: reason.into() }
    }

    /// Returns a 400, for a request that is malformed.
    pub fn bad_request(reason: impl Into<String>) -> Refusal {
        Refusal::new(StatusCode::BAD_REQUEST, reason)
    }

    /// Returns a 422, for a request that is well formed but asks for more than this server does.
    pub fn unprocessable(reason: impl Into<String>) -> Refusal {
        Refusal::new(StatusCode::UNPROCESSABLE_ENTITY, reason)
    }
}

impl From<Malformed> for Refusal {
    fn from(malformed: Malformed) -> Refusal {
        Refusal::bad_request(format!("{malformed}."))
    }
}

/// Returns a 400 that says "'`value`' is not `what`."
pub(super) fn unknown(value: &str, what: &str) -> Refusal {
    Refusal::bad_request(format!("{} is not {what}.", quote(value)))
}
