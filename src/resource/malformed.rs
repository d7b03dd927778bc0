//! The error of every parser here.

use crate::text::quote;

/// A value that is not what it should be. The message names both.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Malformed(String);

impl Malformed {
    pub(super) fn new(value: &str, problem: &str) -> Self {
        Self(format!("{} {problem}", quote(value)))
    }
}
