//! Exports the summary of every address as a MaxMind database (MMDB).
//!
//! Such a file has three parts: a binary search `tree` over the bits of an address, a `data` section with the
//! records that the tree leads to, and metadata. `summaries` fills the first two in one pass over the address
//! space, and then writes all three. `layout` names the members of a record, and `encoding` gives their bytes.
//!
//! The writer is our own because the existing crates do not reach ten million objects. They either run out of
//! memory, or write no pointers, so that repeated texts fill the 4 GiB that the format can address.

mod data;
mod encoding;
mod layout;
mod summaries;
mod tree;

pub use layout::{GEOIP2_NETWORK, Layout};
pub use summaries::write;
