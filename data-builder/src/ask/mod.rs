//! The work of `lookup --ask`, which asks the registries' RDAP servers for what a mirror lacks.
//!
//! An [`Asker`] wraps another source of summaries. It picks out the values of a batch that have no abuse
//! mailbox, takes what it can from the cache, and queues the rest by server. Each answer is built into a
//! snapshot of its own, so that the build's rules alone say who the holder is and what is personal data.
//!
//! | File | Does |
//! | --- | --- |
//! | `asker.rs` | Chooses the values to ask about, and remembers what came of each. |
//! | `schedule.rs`, `queue.rs` | Put the questions to all servers side by side. |
//! | `progress.rs` | Says how long that will take. |
//! | `server.rs`, `pace.rs` | Say which server a URL belongs to, and when it may next be asked. |
//! | `client.rs`, `special.rs` | Make one request, and keep it away from private addresses. |
//! | `reply.rs`, `problem.rs` | Tell answers from redirects and refusals, and say why one is missing. |
//! | `excerpt.rs`, `fill.rs` | Build an answer into a snapshot, and put its members into a summary. |
//! | `cache.rs`, `directory.rs` | Keep the answers on disk. |
//!
//! `docs/asking.md` describes all this for users.

mod asker;
mod cache;
mod client;
mod directory;
mod excerpt;
mod fill;
mod pace;
mod problem;
mod progress;
mod queue;
mod reply;
mod schedule;
mod server;
mod special;

#[cfg(test)]
mod tests;

pub use asker::{Asker, Options};
