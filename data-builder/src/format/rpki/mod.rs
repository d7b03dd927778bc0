//! Reads RPKI data. Objects are decoded, and nothing here validates a signature or a chain.
//!
//! The inputs differ in how much they say, as `docs/rpki.md` describes:
//!
//! - [`signed`] reads whole ROAs, ASPAs and certificates, and [`rrdp`] takes them out of a repository's
//!   snapshot.
//! - [`dump`] reads rpki-client's description of every object, in JSON.
//! - [`export`] and [`csv`] read what validators export, which is a row for each ROA payload, with or without
//!   the URI of its object.
//! - [`metadata`] reads what only a registry knows about its objects.
//!
//! Several inputs may describe one object. So each record goes to the sink with its [`found::Provenance`], by
//! which linking merges them.

pub mod csv;
pub mod dump;
mod dump_line;
pub mod export;
pub mod found;
pub mod metadata;
mod name;
pub mod payload;
pub mod rrdp;
pub mod signed;
