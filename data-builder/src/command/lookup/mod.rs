//! `rdap-edge lookup`, which prints the summaries of many values. `source.rs` has the arguments that say
//! where the answers come from, and `rows.rs` those for the input and the output. [`crate::lookup`] does the
//! work.

mod rows;
mod source;

use anyhow::Result;

/// The arguments of `lookup`.
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: source::SourceArguments,
    #[command(flatten)]
    rows: rows::RowArguments,
}

/// Writes the answers to standard output. Values that cannot be read cause a warning, and no error.
pub fn run(Arguments { source, rows }: Arguments) -> Result<()> {
    let source::Opened { summaries, values } = source.open()?;
    rows.answer(values, &*summaries)
}
