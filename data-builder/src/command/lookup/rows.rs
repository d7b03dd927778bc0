//! The arguments of `lookup` that choose the input and the format, and the warnings at the end of a run.

use std::fs::File;
use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::{Context, Error, Result, bail};
use clap::error::ErrorKind;
use encoding_rs::Encoding;
use indicatif::{HumanCount, ProgressBar};
use rdap_edge::text::quote;

use crate::input::charset;
use crate::lookup::{self, Counts, Format, OutputOptions, Selection, Source, Summaries};
use crate::terminal;

/// The arguments for the input and the output.
#[derive(clap::Args)]
pub struct RowArguments {
    /// Read this file, and not standard input
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// The input is any text: look up the first address of each line
    #[arg(long, conflicts_with = "column")]
    extract: bool,
    /// The input is CSV, JSON, or a Zeek or W3C log: look up this column, key or dotted path, and add the
    /// summary to each row. May be repeated
    #[arg(long, value_name = "NAME")]
    column: Vec<String>,
    /// Print one row for each combination of these members, such as holder,abuse, with how often it occurs
    #[arg(long, value_name = "MEMBER", value_delimiter = ',')]
    count_by: Vec<String>,
    /// The input's encoding, such as gbk or koi8-r [default: UTF-8 or UTF-16, else Windows-1252]
    #[arg(long, value_parser = charset::named)]
    encoding: Option<&'static Encoding>,
    /// By default the input's own format with --column, text on a terminal, and otherwise JSON Lines
    #[arg(long, value_enum)]
    format: Option<Format>,
}

impl RowArguments {
    /// Answers `values`, or the input if there are none. Fails after the last row if a value got no answer.
    pub fn answer(self, values: Vec<String>, summaries: &dyn Summaries) -> Result<()> {
        let is_terminal = std::io::stdout().is_terminal();
        let options = OutputOptions { format: self.format, is_terminal, count_by: self.members(summaries)? };
        let source = self.source(values)?;
        // Answers that go to the terminal show the progress themselves, and so does a source that asks.
        let is_shown = is_terminal && options.count_by.is_empty() || summaries.asks_registries();
        let progress = if is_shown { ProgressBar::hidden() } else { terminal::open_progress("Looking up") };
        let counted = lookup::run(summaries, source, &options, std::io::stdout(), &progress);
        progress.finish_and_clear();
        report(counted?, &options.count_by)
    }

    /// Returns the members to count by, which must be ones that the answers have.
    fn members(&self, summaries: &dyn Summaries) -> Result<Vec<String>> {
        let known = lookup::member_names(summaries);
        let members = distinct(self.count_by.iter().map(|name| name.trim().to_ascii_lowercase()));
        let Some(unknown) = members.iter().find(|name| !known.contains(&name.as_str())) else {
            return Ok(members);
        };
        let message =
            format!("--count-by has no member {}: the members are {}", quote(unknown), known.join(", "));
        Err(misuse(ErrorKind::InvalidValue, &message))
    }

    fn source(self, values: Vec<String>) -> Result<Source> {
        let RowArguments { input, extract, column, encoding, .. } = self;
        if !values.is_empty() && (values != ["-"] || input.is_some()) {
            let flags =
                [("--input", input.is_some()), ("--extract", extract), ("--column", !column.is_empty())];
            let Some((flag, _)) = flags.into_iter().find(|&(_, is_given)| is_given) else {
                return Ok(Source::Values(values));
            };
            let message = format!(
                "the value {} cannot be used with '{flag}', which reads a file or standard input",
                quote(&values[0])
            );
            return Err(misuse(ErrorKind::ArgumentConflict, &message));
        }
        let selection = match (extract, column.is_empty()) {
            (true, _) => Selection::FirstAddress,
            (false, true) => Selection::Lines,
            (false, false) => Selection::Columns(distinct(column)),
        };
        let Some(path) = input.filter(|path| path.as_os_str() != "-") else {
            let bytes = Box::new(std::io::stdin());
            return Ok(Source::Stream { name: "standard input".into(), bytes, encoding, selection });
        };
        let name = path.display().to_string();
        let file = File::open(&path).with_context(|| format!("cannot read {name}"))?;
        Ok(Source::Stream { name, bytes: Box::new(file), encoding, selection })
    }
}

/// Returns the names in their order, without repetitions.
fn distinct(names: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut seen = foldhash::HashSet::default();
    names.into_iter().filter(|name| seen.insert(name.clone())).collect()
}

/// Returns an error in the arguments, which ends the command as those that clap finds do.
fn misuse(kind: ErrorKind, message: &str) -> Error {
    clap::Error::raw(kind, format!("{message}\n")).into()
}

/// Prints the warnings of a run, and fails if a value got no answer.
fn report(counts: Counts, count_by: &[String]) -> Result<()> {
    let Counts { values, unreadable, failed, failure, non_utf8_rows } = counts;
    if non_utf8_rows > 0 {
        terminal::say(format!(
            "warning: {} rows are not UTF-8, and were read as Windows-1252. --encoding chooses otherwise.",
            HumanCount(non_utf8_rows)
        ));
    }
    let shown = match count_by.is_empty() || count_by.iter().any(|name| name == lookup::ERROR) {
        true => "Each has its `error`.",
        false => "They are left out of the counts, unless you count by `error` too.",
    };
    for (count, fault) in [(unreadable, "could not be read"), (failed, "could not be answered")] {
        if count > 0 {
            terminal::say(format!(
                "warning: {} of {} values {fault}. {shown}",
                HumanCount(count),
                HumanCount(values)
            ));
        }
    }
    match failure {
        Some(failure) => bail!("some values have no answer: {failure}"),
        None => Ok(()),
    }
}
