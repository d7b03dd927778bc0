//! Internet number resources: IPv4 and IPv6 addresses, AS numbers, and the reverse zones of addresses.
//!
//! All of them are handled as one kind of interval. A [`Point`] is one number in a [`Space`], and a
//! [`Range`] runs from one point to another. A reverse zone is a [`DomainName`] that stands for a range. So
//! one table layout and one set of searches serve networks, autnums and reverse zones alike.
//!
//! `range` has the arithmetic and the sort keys, `notation` reads and writes ranges as text, and `zone` has
//! domain names. Every parser fails with [`Malformed`].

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
