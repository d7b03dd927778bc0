//! One reader per input format. `detect` alone chooses among them.

pub mod arin;
pub mod bootstrap;
mod detect;
pub mod iana;
pub mod rdap;
pub mod rpki;
pub mod rpsl;
mod statistics;
pub mod value;

pub use detect::{KNOWN_FORMATS, Outcome, Stream, read};
