//! The error that a request gets.

use http::StatusCode;

use crate::resource::Malformed;
use crate::text::quote;

/// Why a request gets an error, in words for the client.
#[derive(Debug)]
pub struct Refusal {
    pub status: StatusCode,
    pub reason: String,
}

impl Refusal {
    pub fn new(status: StatusCode, reason: impl Into<String>) -> Refusal {
        Refusal { status, reason: reason.into() }
    }

    pub fn bad_request(reason: impl Into<String>) -> Refusal {
        Refusal::new(StatusCode::BAD_REQUEST, reason)
    }

    pub fn unprocessable(reason: impl Into<String>) -> Refusal {
        Refusal::new(StatusCode::UNPROCESSABLE_ENTITY, reason)
    }
}

impl From<Malformed> for Refusal {
    fn from(malformed: Malformed) -> Refusal {
        Refusal::bad_request(format!("{malformed}."))
    }
}

pub(super) fn unknown(value: &str, what: &str) -> Refusal {
    Refusal::bad_request(format!("{} is not {what}.", quote(value)))
}
