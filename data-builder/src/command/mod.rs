//! The command line. [`Cli`] parses it, and runs one of the subcommands in the files beside this one.
//!
//! The doc comments on commands and arguments are the text of `--help`. Most subcommands return their result
//! as text, which [`Cli::run`] prints. Those with long or streamed output write it themselves.

mod build;
mod deploy;
mod export;
mod inspect;
mod kv;
mod location;
mod lookup;
mod man;
mod prefixes;
mod printer;
mod query;
mod routes;
mod search;
mod serve;
mod staleness;
mod update;

use std::io::Write;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use indicatif::HumanCount;

use crate::store::Directory;
use crate::store::verify;

/// Compiles registry dumps into an RDAP mirror, and serves or publishes it
#[derive(Parser)]
#[command(
    name = "rdap-edge",
    version,
    after_help = "Example:\n  rdap-edge update && rdap-edge lookup 8.8.8.8"
)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Download the open data, and build the snapshot that other commands read by default
    #[command(after_help = "Example:\n  rdap-edge update && rdap-edge lookup 8.8.8.8")]
    Update(update::Arguments),

    /// Compile registry dumps into a snapshot
    #[command(after_help = "Example:\n  rdap-edge build ripe.db.gz delegated-apnic-latest --out snapshot")]
    Build(build::Arguments),

    /// Print the holder, abuse mailbox, origin AS and RPKI state of each value, or add them to a CSV file
    #[command(
        after_help = "Example:\n  rdap-edge lookup snapshot --input log.csv --column source_ip > enriched.csv"
    )]
    Lookup(lookup::Arguments),

    /// Print every route of an AS, a prefix or a holder, with its RPKI state
    #[command(after_help = "Example:\n  rdap-edge routes AS64496 --rpki invalid")]
    Routes(routes::Arguments),

    /// Print the fewest prefixes that cover what an AS announces, or what a holder or country has registered
    #[command(after_help = "Example:\n  rdap-edge prefixes --country IS --country FO -4")]
    Prefixes(prefixes::Arguments),

    /// Find holders, AS numbers and networks by any words of their names
    #[command(after_help = "Example:\n  rdap-edge search korea telecom")]
    Search(search::Arguments),

    /// Print the RDAP answer to one query; exit 0 on HTTP 200, else 1
    #[command(
        after_help = "Example:\n  rdap-edge query snapshot ips/rirSearch1/rdap-down/192.0.2.0/24 --explain"
    )]
    Query(query::Arguments),

    /// Serve a snapshot over HTTP and whois, with the Worker's variables from the environment. A rebuilt
    /// one is picked up
    #[command(after_help = "Example:\n  PAGE_SIZE=100 rdap-edge serve snapshot --listen 127.0.0.1:8080")]
    Serve(serve::Arguments),

    /// Describe a snapshot: its sources, objects and tables
    #[command(after_help = "Example:\n  rdap-edge inspect snapshot")]
    Inspect(inspect::Arguments),

    /// Check every block of a snapshot
    #[command(after_help = "Example:\n  rdap-edge verify snapshot")]
    Verify(location::SnapshotArgument),

    /// Write a snapshot as Bulk RDAP, as routes, or as a MaxMind database
    #[command(after_help = "Example:\n  rdap-edge export snapshot | gzip > mirror.jsonseq.gz")]
    Export(export::Arguments),

    /// Deploy the Worker to Cloudflare, build the open data, publish it, and check that it answers
    #[command(after_help = "Example:\n  CLOUDFLARE_API_TOKEN=... CLOUDFLARE_ACCOUNT_ID=... rdap-edge deploy")]
    Deploy(deploy::Arguments),

    /// Upload a snapshot to Workers KV, and make it live
    #[command(
        after_help = "Example:\n  CLOUDFLARE_API_TOKEN=... CLOUDFLARE_ACCOUNT_ID=... rdap-edge publish snapshot"
    )]
    Publish(kv::Publish),

    /// Make the previous generation live again
    #[command(after_help = "Example:\n  rdap-edge rollback --namespace-id 0f2ac74b498b48028cb68387c421e279")]
    Rollback(kv::Rollback),

    /// Delete the blocks that no kept generation uses
    #[command(after_help = "Example:\n  rdap-edge prune --grace 7200 --dry-run")]
    Prune(kv::Prune),

    /// Remove every generation but the live one, with its blocks: for data that was published by mistake
    #[command(after_help = "Example:\n  rdap-edge publish corrected && rdap-edge purge")]
    Purge(kv::Purge),

    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(rdap-edge completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },

    /// Print the man page
    #[command(after_help = "Example:\n  rdap-edge man | man -l -")]
    Man,
}

impl Cli {
    /// Runs the subcommand, and returns the exit status. The caller reports an error.
    pub fn run(self) -> Result<ExitCode> {
        let line = match self.command {
            Command::Update(arguments) => update::run(arguments)?,
            Command::Build(arguments) => build::run(arguments)?,
            Command::Query(arguments) => return query::run(&arguments),
            Command::Lookup(arguments) => return lookup::run(arguments).map(|()| ExitCode::SUCCESS),
            Command::Routes(arguments) => return routes::run(arguments).map(|()| ExitCode::SUCCESS),
            Command::Prefixes(arguments) => return prefixes::run(&arguments).map(|()| ExitCode::SUCCESS),
            Command::Search(arguments) => return search::run(arguments).map(|()| ExitCode::SUCCESS),
            Command::Serve(arguments) => return serve::run(arguments).map(|()| ExitCode::SUCCESS),
            Command::Inspect(arguments) => inspect::run(&arguments)?,
            Command::Verify(snapshot) => {
                format!(
                    "All {} blocks are sound.",
                    HumanCount(verify::verify(&Directory::open(&snapshot.path()?)?)?.len() as u64)
                )
            }
            Command::Export(arguments) => return arguments.run().map(|()| ExitCode::SUCCESS),
            Command::Deploy(arguments) => deploy::run(arguments)?,
            Command::Publish(arguments) => arguments.run()?,
            Command::Rollback(arguments) => arguments.run()?,
            Command::Prune(arguments) => arguments.run()?,
            Command::Purge(arguments) => arguments.run()?,
            Command::Completions { shell } => {
                // The script goes to memory first, because the generator panics on a closed pipe.
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "rdap-edge", &mut script);
                // The generator for bash spells a name with a hyphen in two ways, so that no subcommand's
                // case would ever match.
                String::from_utf8(script)?.replace("rdap__subcmd__edge", "rdap__edge")
            }
            Command::Man => man::page(Cli::command())?,
        };
        writeln!(std::io::stdout(), "{line}")?;
        Ok(ExitCode::SUCCESS)
    }
}
