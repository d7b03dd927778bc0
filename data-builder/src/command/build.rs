//! `rdap-edge build`, which lays its flags over the configuration, runs [`crate::build`], and prints the report.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use encoding_rs::Encoding;

use crate::build::{self, Config, Options, Source};
use crate::input::{Address, charset};
use crate::link::{PersonalData, Withheld};
use crate::staging::{self, Report};
use crate::terminal;

/// The arguments of `build`.
#[derive(clap::Args)]
pub struct Arguments {
    /// Files, directories, archives, URLs, or - for standard input. Among equals, the later wins
    #[arg(value_name = "INPUT", required_unless_present = "config")]
    inputs: Vec<PathBuf>,
    /// The snapshot to write or replace
    #[arg(long, short, value_name = "DIR", required_unless_present = "config")]
    out: Option<PathBuf>,
    /// A TOML file with sources, which are read before any INPUT, and a key for each flag. A flag wins
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    #[command(flatten)]
    rules: Rules,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

/// The flags that `deploy` takes too. Their default leaves a configuration as it is.
#[derive(clap::Args, Default)]
pub struct Rules {
    /// Fail on a bad record, rather than skip it
    #[arg(long)]
    strict: bool,
    /// Keep the e-mail, phone and address of individuals
    #[arg(long)]
    keep_personal_data: bool,
    /// Leave out the names of individuals too. Without this they are published, and can be searched
    #[arg(long, conflicts_with = "keep_personal_data")]
    drop_personal_names: bool,
    /// Leave out the names and contact details of this handle, AS number or prefix. May be repeated
    #[arg(long, value_name = "ENTRY")]
    withhold: Vec<Withheld>,
    /// The encoding of text that is not UTF-8, such as latin1, gbk or koi8-r
    #[arg(long, value_parser = charset::named)]
    encoding: Option<&'static Encoding>,
    #[arg(long, value_name = "N", help = format!(
        "Leave out the routes that fewer peers saw, where a BGP table counts them [default: {}]",
        staging::DEFAULT_MIN_PEERS
    ))]
    min_peers: Option<u32>,
    /// Keep a download even if it is smaller or older than the last good copy, or has other data
    #[arg(long)]
    accept_changes: bool,
    /// For tests and benchmarks
    #[arg(long, hide = true, value_parser = clap::value_parser!(u32).range(Options::BLOCK_BYTES))]
    block_bytes: Option<u32>,
}

/// Builds the snapshot, and returns the report as text or JSON.
pub fn run(arguments: Arguments) -> Result<String> {
    let config = configuration(arguments.config.as_deref(), &arguments.inputs)?;
    let out = arguments.out.or_else(|| config.out.clone());
    let out = out.context("name the snapshot to write, with --out or with `out` in the configuration")?;
    let is_json = arguments.json || config.json;
    let report = arguments.rules.build(config, &out)?;
    Ok(if is_json { terminal::pretty_json(&report)? } else { report.to_string() })
}

/// Loads the configuration `file`, if there is one, and adds the `named` inputs after its sources.
pub fn configuration(file: Option<&Path>, named: &[PathBuf]) -> Result<Config> {
    let mut config = file.map(Config::load).transpose()?.unwrap_or_default();
    for argument in named {
        config.sources.push(Source::at(Address::of_argument(argument)?));
    }
    Ok(config)
}

impl Rules {
    /// Builds a snapshot of a configuration in `out`. Prints the report's warnings, and returns the report.
    pub fn build(&self, config: Config, out: &Path) -> Result<Report> {
        let Config { sources, mut options, .. } = config;
        ensure!(
            !sources.is_empty(),
            "there is nothing to read: name an INPUT, or list `sources` in the configuration"
        );
        self.apply(&mut options);
        options.input.skip_directory = Some(out.to_owned());
        let report = build::build(&sources, out, &options)?;
        report.messages().into_iter().for_each(terminal::say);
        Ok(report)
    }

    /// Overrides the configuration with each flag that was given. The lists to withhold add up, so that no
    /// flag can undo a removal.
    fn apply(&self, options: &mut Options) {
        options.input.encoding = self.encoding.or(options.input.encoding);
        options.min_peers = self.min_peers.unwrap_or(options.min_peers);
        options.accept_changes |= self.accept_changes;
        let compile = &mut options.compile;
        compile.strict |= self.strict;
        if self.keep_personal_data {
            compile.personal_data = PersonalData::All;
        } else if self.drop_personal_names {
            compile.personal_data = PersonalData::Nothing;
        }
        compile.withhold.extend(self.withhold.iter().cloned());
        compile.block_bytes = self.block_bytes.map_or(compile.block_bytes, |bytes| bytes as usize);
    }
}
