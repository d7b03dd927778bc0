//! One reader per input format. `detect` alone chooses among them.

mod admit;
mod arin;
mod bootstrap;
mod detect;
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

pub use inputs::{read, read_bytes};
pub use rank::Rank;
pub use routing::export::ROUTES_HEADER;
pub use routing::found::{ObservedRoute, SeenIn};
pub use rpki::found::{Annotation, Issuance, Payload, Provenance};
pub use sink::Sink;
pub use skip::{Parsed, Skip, bad};

#[cfg(test)]
mod recorder;
