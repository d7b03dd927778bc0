//! Bytes: files, directories, URLs, containers and character sets.

pub mod charset;
mod config;
mod container;
mod download;
mod open;
mod stream;

pub use config::Config;
pub use open::{Input, Options, read, read_bytes};
pub use stream::{Setting, Stream, Visit};
