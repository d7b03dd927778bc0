//! The code of the `rdap-edge` command. It is a library only for its tests, benchmarks and fuzz
//! targets: the command line is the stable interface, and nothing here is.
#![doc(hidden)]

// In dependency order: each module imports only from those above it.
mod limits;

pub mod terminal;

mod retry;

pub mod report;

pub mod intake;

pub mod source;

pub mod input;

mod link;

mod compile;

pub mod walk;

pub mod directory;

mod verify;

pub mod build;

mod publish;

mod serve;

pub mod command;
