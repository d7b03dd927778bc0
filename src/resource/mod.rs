//! Addresses, AS numbers and reverse zones, all as one kind of interval.

mod malformed;
mod notation;
mod range;
mod zone;

#[cfg(test)]
mod tests;

pub use malformed::Malformed;
pub use notation::{parse_address, parse_asn};
pub use range::{Point, Range, Space};
pub use zone::DomainName;
