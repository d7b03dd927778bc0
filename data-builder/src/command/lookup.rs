//! `rdap-edge lookup`, which prints the summaries of many values. This file chooses the input and the format,
//! and prints the warnings. [`crate::lookup`] does the work.

use std::fs::File;
use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::{Context, Result};
use encoding_rs::Encoding;
use indicatif::{HumanCount, ProgressBar};
use rdap_edge::record::Class;
use rdap_edge::{Service, Settings};

use crate::input::charset;
use crate::lookup::{self, Counts, Format, Mirror, OutputOptions, Source};
use crate::store::Directory;
use crate::terminal;

/// The size of the block cache. It holds all of the open data, so that a long list inflates each block once.
const CACHE_BYTES: usize = 256 << 20;

/// The arguments of `lookup`.
#[derive(clap::Args)]
pub struct Arguments {
    /// The snapshot
    dir: PathBuf,
    /// Addresses, prefixes or AS numbers. Without any, the lines of the input
    #[arg(value_name = "VALUE", conflicts_with_all = ["input", "column"])]
    values: Vec<String>,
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

/// Writes the answers to standard output. Values that cannot be read cause a warning, and no error.
pub fn run(Arguments { dir, values, input, column, encoding, format }: Arguments) -> Result<()> {
    let directory = Directory::open(&dir)?;
    let networks = directory.live().map(|(_, catalog)| catalog.count(Class::Network))?;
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
    let progress = if is_terminal { ProgressBar::hidden() } else { terminal::open_progress("Looking up") };
    let service = Service::with_cache(Settings::default(), CACHE_BYTES);
    let counted = lookup::run(
        Mirror { service: &service, host: &directory, networks },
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
