//! One reader per input format. `detect` alone chooses among them.

#[path = "arin/object.rs"]
pub mod arin;
pub mod bootstrap;
mod detect;
pub mod iana;
#[path = "rdap/object.rs"]
pub mod rdap;
#[path = "rpki/payload.rs"]
pub mod rpki;
#[path = "rpsl/object.rs"]
pub mod rpsl;
mod statistics;
pub mod value;

pub use detect::{KNOWN_FORMATS, Outcome, Stream, read};
