//! Turns what a user names (a file, a directory, a URL or standard input) into streams of bytes.
//!
//! An [`Address`] is either a local [`Input`] or a [`Url`]. A [`Downloader`] fetches URLs, and a [`Cache`]
//! keeps the last good copy of each, so that those become inputs too.
//!
//! [`read`] takes one input, walks it if it is a directory, and unpacks any compression and archives as it
//! goes. It hands each file inside to a callback as a [`Stream`]. Nothing here knows a format: `format`
//! decides what a stream holds, and then uses [`charset`] to decode its text.

mod address;
mod cache;
pub mod charset;
mod container;
mod download;
mod open;
mod profile;
mod stream;
mod url;
mod variables;

pub use self::url::Url;
pub use address::Address;
pub use cache::{Cache, Candidate, Entry, now};
pub use download::{Answer, Download, Downloader, Request, Timeouts};
pub use open::{Input, Options, read, read_bytes};
pub use profile::{Doubt, Ending, Profile, has_gone_back};
pub use stream::{Location, Stream, Visit};
pub use variables::Expanded;
