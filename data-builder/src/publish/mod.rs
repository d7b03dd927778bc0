//! A mirror on Cloudflare: deploying it, publishing a generation, going back, and deleting what none uses.

mod account;
mod api;
mod claims;
mod deploy;
mod health;
mod lease;
mod namespace;
mod prune;
mod purge;
mod rest;
mod rollback;
mod target;
mod upload;
mod worker;
mod wrangler;

pub use deploy::{Deployment, Wishes};
pub use target::{Location, Target};
pub use upload::Flags;
