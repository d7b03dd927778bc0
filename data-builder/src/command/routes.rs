//! `rdap-edge routes`, which prints every route of an AS, a prefix or a holder.

use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};

use super::location::{self, MirrorArgument};
use super::printer::FormatArgument;
use crate::mirror::url_escaped;
use crate::store::Directory;
use crate::terminal;

/// The members of a route, in the order of the API.
const COLUMNS: &[&str] = &["prefix", "asn", "bgp", "peers", "irr", "rpki", "reason"];

/// The arguments of `routes`.
#[derive(clap::Args)]
#[command(override_usage = "rdap-edge routes [OPTIONS] [DIR] <VALUE>", arg_required_else_help = true)]
pub struct Arguments {
    // The parser fills this first, so a lone VALUE arrives here.
    #[arg(help = location::DIR_HELP)]
    dir: Option<PathBuf>,
    /// An AS number, an address, a prefix, or the handle of a holder
    value: Option<String>,
    /// Print only the routes in this RPKI state
    #[arg(long, value_name = "STATE", value_parser = ["valid", "invalid", "not-found"])]
    rpki: Option<String>,
    #[command(flatten)]
    mirror: MirrorArgument,
    #[command(flatten)]
    format: FormatArgument,
}

/// Prints the routes of all pages.
pub fn run(Arguments { dir, value, rpki, mirror, format }: Arguments) -> Result<()> {
    let (dir, value) = match (dir, value) {
        (dir @ Some(_), Some(value)) => (dir, value),
        (Some(value), None) if !Directory::is_snapshot(&value) => {
            (None, value.to_string_lossy().into_owned())
        }
        _ => bail!("routes needs a VALUE: an AS number, an address, a prefix, or the handle of a holder"),
    };
    let filter = rpki.as_ref().map_or(String::new(), |state| format!("?rpki={state}"));
    let target = format!("api/v1/routes/{}{filter}", url_escaped(value.trim()));
    let mut printer = format.printer(COLUMNS);
    mirror.open(dir.as_deref())?.each(&target, "routes", |routes| {
        ensure!(
            rpki.as_ref().is_none_or(|state| routes.iter().all(|route| route["rpki"] == *state)),
            "the mirror ignores --rpki, as earlier releases do. Upgrade it, or leave the flag out"
        );
        printer.print(routes).map(ControlFlow::Continue)
    })?;
    if !printer.finish()? {
        terminal::say("note: no route matches.");
    }
    Ok(())
}
