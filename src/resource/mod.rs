//! Addresses, AS numbers and reverse zones, all as one kind of interval.

mod notation;
mod range;
mod zone;

#[cfg(test)]
mod tests;

pub use notation::{parse_address, parse_asn};
pub use range::{Point, Range, Space};
pub use zone::DomainName;

use crate::text::quote;

/// A value that is not what it should be. The message names both.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Malformed(String);

impl Malformed {
    fn new(value: &str, problem: &str) -> Self {
        Self(format!("{} {problem}", quote(value)))
    }
}
