//! Serves summaries in Team Cymru's IP-to-AS whois protocol, which `docs/summary.md` describes.
//!
//! `connection` owns a client's socket and its timeouts. It passes the bytes to a [`Dialogue`], which is the
//! protocol without any socket, so that it can be fuzzed. The dialogue keeps the client's `options`, and
//! `columns` writes each answer. `banner` has the first line of bulk mode.

mod banner;
mod columns;
mod connection;
mod dialogue;
mod options;

pub use banner::BannerHost;
pub(super) use connection::{BUSY, connection};
pub use dialogue::Dialogue;
