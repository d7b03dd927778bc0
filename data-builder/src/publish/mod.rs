//! Generations in a KV namespace: publishing one, going back, and deleting what none uses.

mod claims;
mod lease;
mod namespace;
mod prune;
mod purge;
mod rest;
mod rollback;
mod target;
mod upload;
mod wrangler;

pub use target::{Location, Target};
pub use upload::Flags;
