//! `rdap-edge lookup`, which prints the summaries of many values. `source.rs` has the arguments that say
//! where the answers come from, `ask.rs` those for asking the registries, and `rows.rs` those for the input
//! and the output. [`crate::lookup`] does the work.

mod ask;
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
    #[command(flatten)]
    ask: ask::AskArguments,
}

/// Writes the answers to standard output. Values that cannot be read cause a warning, and no error.
pub fn run(Arguments { source, rows, ask }: Arguments) -> Result<()> {
    let source::Opened { summaries, values } = source.open()?;
    ask.around(&*summaries, |summaries| rows.answer(values, summaries))
}
