//! Reads each input format into records, and hands them to a [`Sink`].
//!
//! [`read`] takes one input. `input` unpacks its containers, and each stream inside goes to `detect`, which
//! recognises the format by the content and calls its reader. Each reader has a `FORMAT` constant for that
//! purpose, whose type is in `reader`. The reader has `syntax` cut the text into units, and for each unit
//! either keeps something or says with a [`Skip`] why not.
//!
//! Some choices are made later than that:
//!
//! - In JSON, a header object (of Bulk RDAP, NRTMv4 or an export of routes) chooses the reader of the objects
//!   after it.
//! - The RPSL reader tells its dialects apart, object by object.
//! - The RRDP reader hands each object of a snapshot to the reader of signed RPKI objects.
//!
//! The readers are in `arin`, `bootstrap`, `iana`, `rdap`, `routing`, `rpki`, `rpsl` and `statistics`. The
//! other modules hold what readers share.

mod admit;
mod arin;
mod bootstrap;
mod detect;
mod exported_sources;
mod filler;
mod iana;
mod inputs;
mod rank;
mod rdap;
mod reader;
mod records;
mod routing;
mod rpki;
mod rpsl;
mod sink;
mod skip;
mod statistics;
mod value;

pub use detect::Formats;
pub use inputs::{read, read_as, read_bytes};
pub use rank::Rank;
pub use routing::export::ROUTES_HEADER;
pub use routing::found::{ObservedRoute, SeenIn};
pub use rpki::found::{Annotation, Dump, DumpedObject, Extent, Issuance, MAX_CHAIN, Payload, Provenance};
pub use sink::Sink;
pub use skip::{Parsed, Skip, bad};

#[cfg(test)]
mod recorder;
