//! The native server.

mod http;

pub use http::{parse_address, run};
