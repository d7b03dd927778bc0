//! The work of `rdap-edge lookup`, which writes the summary of each value in a stream of any length.
//!
//! The values are answered in batches. A batch is whatever has arrived, up to a limit, so a line that is
//! typed or piped is answered at once, and a large file goes in large batches. Each batch is sorted, so that
//! its values read the tables in one pass, and the answers are put back in the order of the input.
//!
//! | File | Does |
//! | --- | --- |
//! | `read_ahead.rs` | Reads, decompresses and decodes the input on a thread of its own. |
//! | `lines.rs`, `rows.rs` | Split it into lines, or into rows of CSV. |
//! | `layout.rs` | Finds a CSV file's delimiter and heading. |
//! | `run.rs` | Gathers the batches and looks them up. |
//! | `summaries.rs` | Defines where the answers come from. |
//! | `output.rs`, `cell.rs` | Write the answers, and escape cells of CSV. |
//!
//! `docs/summary.md` describes the command for its users.

mod cell;
mod layout;
mod lines;
mod output;
mod read_ahead;
mod rows;
mod run;
mod summaries;

pub use output::{Format, OutputOptions};
pub use run::{Counts, Source, run};
pub use summaries::{Answer, Asked, Snapshot, Summaries};
