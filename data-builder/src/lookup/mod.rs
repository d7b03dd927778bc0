//! `rdap-edge lookup`: the summaries of a stream of values.
//!
//! It takes as many as have arrived, sorts them, and sweeps the tables once for all of them.

mod cell;
mod feed;
mod output;
mod rows;
mod run;
mod sheet;

pub use output::Format;
pub use run::{Counts, Source, run};
