//! `rdap-edge update`, which is a build of the open data into the default snapshot.

use std::path::{Path, PathBuf};

use anyhow::Result;
use indicatif::HumanCount;

use super::build::Rules;
use super::location;
use crate::build::Config;
use crate::terminal;

/// The configuration of `deploy/open-data.toml`. The crate has a link to that file, so that it is packaged.
const OPEN_DATA: &str = include_str!("../../open-data.toml");

/// The arguments of `update`.
#[derive(clap::Args)]
pub struct Arguments {
    /// A TOML file with sources and rules, in place of the built-in list
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Print the built-in list, as a start for your own, and download nothing
    #[arg(long, exclusive = true)]
    print_config: bool,
    #[command(flatten, next_help_heading = "Building")]
    rules: Rules,
}

/// Builds the default snapshot, and returns the line to print.
pub fn run(Arguments { config, print_config, rules }: Arguments) -> Result<String> {
    if print_config {
        return Ok(OPEN_DATA.trim_end().to_owned());
    }
    let out = location::default_directory()?;
    let config = match config {
        Some(file) => Config::load(&file)?,
        None => Config::parse(OPEN_DATA, Path::new(""))?,
    };
    let report = rules.build(config, &out)?;
    let stale = match report.stale.len() {
        0 => String::new(),
        stale => format!(" The last good copy stands in for {stale} of the downloads."),
    };
    Ok(format!(
        "Updated {} in {:.1} s. It has {} records.{stale}",
        terminal::printable(&out.display().to_string()),
        report.seconds,
        HumanCount(report.kept)
    ))
}
