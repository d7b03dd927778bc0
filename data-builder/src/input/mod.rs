//! Turns what a user names (a file, a directory, a URL or standard input) into streams of bytes.
//!
//! [`read`] takes one [`Input`], downloads it if it is a URL, walks it if it is a directory, and unpacks any
//! compression and archives as it goes. It hands each file inside to a callback as a [`Stream`]. Nothing here
//! knows a format: `format` decides what a stream holds, and then uses [`charset`] to decode its text. A
//! [`Config`] is a list of inputs in a file.

pub mod charset;
mod config;
mod container;
mod download;
mod open;
mod stream;

pub use config::Config;
pub use open::{Input, Options, read, read_bytes};
pub use stream::{Location, Stream, Visit};
