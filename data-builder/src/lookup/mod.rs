//! The work of `rdap-edge lookup`, which writes the summary of each value in a stream of any length.
//!
//! The values are answered in batches. A batch is whatever has arrived, up to a limit, so a line that is
//! typed or piped is answered at once, and a large file goes in large batches. A reader for the kind of input
//! fills each batch, and a sink either writes its rows with their answers, or counts them.
//!
//! | File | Does |
//! | --- | --- |
//! | `run.rs` | Gathers the batches. |
//! | `read_ahead.rs` | Reads, decompresses and decodes the input on a thread of its own. |
//! | `batch.rs`, `shape.rs` | Define a reader, the rows that it gives, and what those rows share. |
//! | `list.rs`, `lines.rs`, `extract.rs` | Read a list of values, or find the first address of each line. |
//! | `address.rs`, `messages.rs`, `syslog.rs` | Recognise addresses, messages and syslog's header. |
//! | `detect.rs` | Chooses the reader for an input with columns. |
//! | `table.rs`, `layout.rs`, `rows.rs` | Read CSV: find its delimiter and heading, and split its rows. |
//! | `log.rs`, `dialect.rs` | Read Zeek and W3C logs. |
//! | `json.rs`, `elements.rs`, `object.rs` | Read JSON objects, and find a member in each. |
//! | `summaries.rs` | Defines where the answers come from. |
//! | `sink.rs`, `enrich.rs`, `count.rs` | Define a sink, look the batches up, and count their values. |
//! | `output.rs`, `rendered.rs` | Write whole rows, and the members of summaries. |
//! | `syntax.rs`, `cell.rs` | Write one member in each format, and escape cells of CSV. |
//!
//! `docs/logs.md` describes the command for its users.

mod address;
mod batch;
mod cell;
mod count;
mod detect;
mod dialect;
mod elements;
mod enrich;
mod extract;
mod json;
mod layout;
mod lines;
mod list;
mod log;
mod messages;
mod object;
mod output;
mod read_ahead;
mod rendered;
mod rows;
mod run;
mod shape;
mod sink;
mod summaries;
mod syntax;
mod syslog;
mod table;

#[cfg(test)]
mod tests;

pub use cell::write_untrusted;
pub use count::ERROR;
pub use output::OutputOptions;
pub use run::{Selection, Source, member_names, run};
pub use sink::Counts;
pub use summaries::{Answer, Asked, Snapshot, Summaries};
pub use syntax::Format;
