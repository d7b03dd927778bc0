//! `rdap-edge deploy`, which builds a snapshot between the two halves of a [`Deployment`]: its checks, and
//! its changes at Cloudflare.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;

use super::build::{Rules, configuration};
use super::kv::seconds;
use crate::publish::{DeployOptions, Deployment, Flags};
use crate::store::Directory;
use crate::terminal;

/// The default list of sources, relative to the directory of wrangler's configuration.
const OPEN_DATA: &str = "deploy/open-data.toml";
/// The default place for the snapshot, relative to the same directory.
const SNAPSHOT: &str = ".wrangler/snapshot";

/// The arguments of `deploy`.
#[derive(clap::Args)]
pub struct Arguments {
    /// What to publish, as `build` takes it [default: the sources in deploy/open-data.toml]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// A TOML file with sources, which are read before any INPUT, and the keys that `build` takes
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Where to keep the snapshot [default: `out` in the configuration, or else .wrangler/snapshot]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Do not ask before the first change
    #[arg(long, short)]
    yes: bool,
    /// Where to check /health [default: BASE_URL in wrangler.toml, or else the URL that wrangler prints]
    #[arg(long)]
    url: Option<String>,
    /// The KV namespace [default: the one in wrangler.toml, the deployed Worker's, or a new one]
    #[arg(long, value_name = "ID")]
    namespace_id: Option<String>,
    /// wrangler's configuration
    #[arg(long, value_name = "FILE", default_value = "wrangler.toml")]
    wrangler_config: PathBuf,
    /// How long KV takes to show a write everywhere
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    wait: Duration,
    #[command(flatten)]
    flags: Flags,
    #[command(flatten, next_help_heading = "Building")]
    rules: Rules,
}

/// Builds and deploys, and returns the line to print. The build's report goes to standard error.
pub fn run(arguments: Arguments) -> Result<String> {
    let Arguments { inputs, config, out, yes, url, namespace_id, wrangler_config, wait, flags, rules } =
        arguments;
    let config = config.or_else(|| inputs.is_empty().then(|| wrangler_config.with_file_name(OPEN_DATA)));
    let default_out = wrangler_config.with_file_name(SNAPSHOT);
    let options =
        DeployOptions { namespace_id, wrangler_config, url, propagation: wait, flags, is_confirmed: yes };
    let deployment = Deployment::prepare(options)?;
    let config = configuration(config.as_deref(), &inputs)?;
    let (out, is_json) = (out.or_else(|| config.out.clone()).unwrap_or(default_out), config.json);
    let report = rules.build(config, &out)?;
    let report = if is_json { terminal::pretty_json(&report)? } else { report.to_string() };
    report.lines().for_each(terminal::say);
    Ok(terminal::printable(&deployment.carry_out(&Directory::open(&out)?)?))
}
