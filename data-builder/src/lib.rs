//! The code of the `rdap-edge` command. It is a library only for its tests, benchmarks and fuzz
//! targets: the command line is the stable interface, and nothing here is.
// The crate is not hidden from Clippy, because `missing_docs` passes over hidden items.
#![cfg_attr(not(clippy), doc(hidden))]

// In dependency order: each module imports only from those above it.
mod limits;

pub mod terminal;

mod retry;

pub mod input;

mod syntax;

mod registry;

pub mod format;

pub mod staging;

mod link;

pub mod compile;

pub mod store;

pub mod build;

mod export;

pub mod lookup;

mod publish;

pub mod serve;

pub mod command;
