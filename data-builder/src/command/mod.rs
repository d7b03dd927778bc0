//! The command line.

mod build;
mod inspect;
mod kv;
mod query;

use std::io::Write;
use std::net::{IpAddr, SocketAddr};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{CommandFactory, Parser, Subcommand};
use indicatif::HumanCount;
use rdap_edge::Settings;
use rdap_edge::base_url::BaseUrl;

use crate::store::Directory;
use crate::store::verify;
use crate::{export, serve};

/// Compiles registry dumps into an RDAP mirror, and serves or publishes it
#[derive(Parser)]
#[command(
    name = "rdap-edge",
    version,
    after_help = "Example:\n  rdap-edge build ripe.db.gz --out snapshot && rdap-edge serve snapshot"
)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Compile registry dumps into a snapshot
    #[command(after_help = "Example:\n  rdap-edge build ripe.db.gz delegated-apnic-latest --out snapshot")]
    Build(build::Arguments),

    /// Print the RDAP answer to one query; exit 0 on HTTP 200, else 1
    #[command(
        after_help = "Example:\n  rdap-edge query snapshot ips/rirSearch1/rdap-down/192.0.2.0/24 --explain"
    )]
    Query(query::Arguments),

    /// Serve a snapshot over HTTP, with the Worker's variables from the environment
    #[command(after_help = "Example:\n  PAGE_SIZE=100 rdap-edge serve snapshot --listen 127.0.0.1:8080")]
    Serve {
        /// The snapshot. A rebuilt one is picked up while serving
        dir: PathBuf,
        /// The address and port to listen on
        #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:8080", value_parser = serve::parse_address)]
        listen: SocketAddr,
        /// A TLS proxy on another host, whose X-Forwarded-Proto is believed as loopback's is
        #[arg(long, value_name = "IP")]
        trust_proxy: Vec<IpAddr>,
    },

    /// Describe a snapshot: its sources, objects and tables
    #[command(after_help = "Example:\n  rdap-edge inspect snapshot")]
    Inspect(inspect::Arguments),

    /// Check every block of a snapshot
    #[command(after_help = "Example:\n  rdap-edge verify snapshot")]
    Verify {
        /// The snapshot
        dir: PathBuf,
    },

    /// Write a snapshot to standard output, as Bulk RDAP or as routes
    #[command(after_help = "Example:\n  rdap-edge export snapshot | gzip > mirror.jsonseq.gz")]
    Export {
        /// The snapshot. Links start with the variable BASE_URL, or else http://localhost
        dir: PathBuf,
        /// What to write. `build` reads both, and the two together give the same snapshot
        #[arg(long, value_enum, default_value_t = ExportFormat::Bulk)]
        format: ExportFormat,
    },

    /// Upload a snapshot to Workers KV, and make it live
    #[command(
        after_help = "Example:\n  CLOUDFLARE_API_TOKEN=... CLOUDFLARE_ACCOUNT_ID=... rdap-edge publish snapshot"
    )]
    Publish(kv::Publish),

    /// Make the previous generation live again
    #[command(after_help = "Example:\n  rdap-edge rollback --namespace-id 0f2ac74b498b48028cb68387c421e279")]
    Rollback(kv::Namespace),

    /// Delete the blocks that no kept generation uses
    #[command(after_help = "Example:\n  rdap-edge prune --grace 7200 --dry-run")]
    Prune(kv::Prune),

    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(rdap-edge completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ExportFormat {
    /// RDAP objects, as Bulk RDAP
    Bulk,
    /// Routes and AS names, as JSON Lines
    Routes,
}

impl Cli {
    pub fn run(self) -> Result<ExitCode> {
        let line = match self.command {
            Command::Build(arguments) => build::run(arguments)?,
            Command::Query(arguments) => return query::run(&arguments),
            Command::Serve { dir, listen, trust_proxy } => {
                return serve::run(Directory::open(&dir)?, settings()?, listen, trust_proxy)
                    .map(|()| ExitCode::SUCCESS);
            }
            Command::Inspect(arguments) => inspect::run(&arguments)?,
            Command::Verify { dir } => {
                format!(
                    "All {} blocks are sound.",
                    HumanCount(verify::verify(&Directory::open(&dir)?)?.len() as u64)
                )
            }
            Command::Export { dir, format: ExportFormat::Routes } => {
                return export::routes::run(&Directory::open(&dir)?).map(|()| ExitCode::SUCCESS);
            }
            Command::Export { dir, format: ExportFormat::Bulk } => {
                return export::bulk::run(&Directory::open(&dir)?, &export_base()?)
                    .map(|()| ExitCode::SUCCESS);
            }
            Command::Publish(arguments) => arguments.run()?,
            Command::Rollback(namespace) => namespace.open()?.rollback()?,
            Command::Prune(arguments) => arguments.run()?,
            Command::Completions { shell } => {
                // Into memory, because the generator panics on a closed pipe.
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "rdap-edge", &mut script);
                String::from_utf8(script)?
            }
        };
        writeln!(std::io::stdout(), "{line}")?;
        Ok(ExitCode::SUCCESS)
    }
}

fn settings() -> Result<Settings> {
    Ok(Settings::from_variables(|name| std::env::var(name).ok())?)
}

fn export_base() -> Result<BaseUrl> {
    let given = std::env::var("BASE_URL").ok().filter(|url| !url.is_empty());
    BaseUrl::parse(given.as_deref().unwrap_or("http://localhost"))
        .context("BASE_URL is not an http or https URL without a query")
}
