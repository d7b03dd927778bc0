//! The code of the `rdap-edge` command, which compiles registry dumps into a snapshot, and then serves,
//! queries, exports or publishes it.
//!
//! A record passes through `input`, `syntax`, `format`, `staging`, `link`, `compile` and `store`, in that
//! order. [`build`] runs those stages, and [`command`] is the command line. `docs/architecture.md` says what
//! each stage does.
//!
//! This is a library only for its tests, benchmarks and fuzz targets. The command line is the stable
//! interface, and nothing here is.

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

mod prefixes;

pub mod lookup;

mod mirror;

mod ask;

mod publish;

pub mod serve;

pub mod command;
