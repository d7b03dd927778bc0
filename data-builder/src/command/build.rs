//! `rdap-edge build`, which turns its flags into the options of [`crate::build`], and prints the report.

use std::path::{Path, PathBuf};

use anyhow::Result;
use encoding_rs::Encoding;

use crate::input::{self, Config, Input, charset};
use crate::link::{PersonalData, Withheld};
use crate::{build, compile, staging, terminal};

/// The arguments of `build`.
#[derive(clap::Args)]
pub struct Arguments {
    /// Files, directories, archives, URLs, or - for standard input. Among equals, the later wins
    #[arg(value_name = "INPUT", required_unless_present = "config")]
    inputs: Vec<PathBuf>,
    /// The snapshot to write or replace
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// A TOML file that lists sources, which are read before any INPUT
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    #[command(flatten)]
    rules: Rules,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

/// The flags that `deploy` takes too.
#[derive(clap::Args)]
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
    /// Leave out the routes that fewer peers saw, where a BGP table counts them
    #[arg(long, value_name = "N", default_value_t = staging::DEFAULT_MIN_PEERS)]
    min_peers: u32,
    /// For tests and benchmarks
    #[arg(long, hide = true, default_value_t = compile::Options::default().block_bytes as u32, value_parser = clap::value_parser!(u32).range(2..=256 << 10))]
    block_bytes: u32,
}

/// Builds the snapshot, and returns the report as text or JSON.
pub fn run(arguments: Arguments) -> Result<String> {
    let report = arguments.rules.build(arguments.config.as_deref(), &arguments.inputs, &arguments.out)?;
    Ok(if arguments.json { terminal::pretty_json(&report)? } else { report.to_string() })
}

impl Rules {
    /// Builds a snapshot in `out`, from the sources in the file `config` and then the `named` inputs. Prints
    /// the report's warnings, and returns the report.
    pub fn build(&self, config: Option<&Path>, named: &[PathBuf], out: &Path) -> Result<staging::Report> {
        let Config { mut inputs, downloads } = config.map(Config::load).transpose()?.unwrap_or_default();
        inputs.extend(named.iter().map(|input| Input::parse(input, Path::new(""))));
        let options = build::Options {
            input: input::Options {
                encoding: self.encoding,
                downloads,
                skip_directory: Some(out.to_owned()),
            },
            min_peers: self.min_peers,
            compile: compile::Options {
                strict: self.strict,
                personal_data: match (self.keep_personal_data, self.drop_personal_names) {
                    (true, _) => PersonalData::All,
                    (_, true) => PersonalData::Nothing,
                    _ => PersonalData::Names,
                },
                withhold: self.withhold.clone(),
                block_bytes: self.block_bytes as usize,
            },
        };
        let report = build::build(&inputs, out, &options)?;
        report.messages().into_iter().for_each(terminal::say);
        Ok(report)
    }
}
