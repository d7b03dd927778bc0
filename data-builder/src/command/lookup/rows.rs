//! The arguments of `lookup` that choose the input and the format, and the warnings at the end of a run.

use std::fs::File;
use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::{Context, Result};
use encoding_rs::Encoding;
use indicatif::{HumanCount, ProgressBar};

use crate::input::charset;
use crate::lookup::{self, Counts, Format, OutputOptions, Source, Summaries};
use crate::terminal;

/// The arguments for the input and the output.
#[derive(clap::Args)]
pub struct RowArguments {
    /// Read this file, and not standard input
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// The input is CSV: look up this column, and add the summary to each row
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    /// The input's encoding, such as gbk or koi8-r [default: UTF-8 or UTF-16, else Windows-1252]
    #[arg(long, value_parser = charset::named)]
    encoding: Option<&'static Encoding>,
    /// By default CSV with --column, text on a terminal, and otherwise JSON Lines
    #[arg(long, value_enum)]
    format: Option<Format>,
}

impl RowArguments {
    /// Answers `values`, or the input if there are none.
    pub fn answer(self, values: Vec<String>, summaries: &dyn Summaries) -> Result<()> {
        let RowArguments { input, column, encoding, format } = self;
        let is_terminal = std::io::stdout().is_terminal();
        let format = format.unwrap_or(match (&column, is_terminal) {
            (Some(_), _) => Format::Csv,
            (None, true) => Format::Text,
            (None, false) => Format::Jsonl,
        });
        let source = match values.is_empty() || values == ["-"] {
            true => open(input, encoding, column)?,
            false => Source::Values(values),
        };
        // Answers that go to the terminal show the progress themselves.
        let progress =
            if is_terminal { ProgressBar::hidden() } else { terminal::open_progress("Looking up") };
        let counted = lookup::run(
            summaries,
            source,
            OutputOptions { format, is_terminal },
            std::io::stdout(),
            &progress,
        );
        progress.finish_and_clear();
        let Counts { values, unreadable, non_utf8_rows } = counted?;
        if non_utf8_rows > 0 {
            terminal::say(format!(
                "warning: {} rows are not UTF-8, and were read as Windows-1252. --encoding chooses otherwise.",
                HumanCount(non_utf8_rows)
            ));
        }
        if unreadable > 0 {
            terminal::say(format!(
                "warning: {} of {} values could not be read. Each has its `error`.",
                HumanCount(unreadable),
                HumanCount(values)
            ));
        }
        Ok(())
    }
}

/// Opens the file, or standard input if the path is absent or `-`.
fn open(
    input: Option<PathBuf>,
    encoding: Option<&'static Encoding>,
    column: Option<String>,
) -> Result<Source> {
    let Some(path) = input.filter(|path| path.as_os_str() != "-") else {
        let bytes = Box::new(std::io::stdin());
        return Ok(Source::Stream { name: "standard input".into(), bytes, encoding, column });
    };
    let name = path.display().to_string();
    let file = File::open(&path).with_context(|| format!("cannot read {name}"))?;
    Ok(Source::Stream { name, bytes: Box::new(file), encoding, column })
}
