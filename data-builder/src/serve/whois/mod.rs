//! Team Cymru's IP-to-AS whois protocol. `docs/summary.md` describes it.

mod columns;
mod connection;
mod dialogue;
mod options;

pub(super) use connection::{BUSY, connection};
pub use dialogue::Dialogue;
