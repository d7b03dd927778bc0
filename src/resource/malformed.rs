//! The error of the parsers of addresses, AS numbers and domain names.

use crate::text::quote;

/// Text that is not the value it should be. The message quotes the text and says what is wrong, without a
/// full stop.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Malformed(String);

impl Malformed {
    /// Returns the error whose message is the quoted value and then `problem`, such as "is not a domain
    /// name".
    pub(super) fn new(value: &str, problem: &str) -> Self {
        Self(format!("{} {problem}", quote(value)))
    }
}
