//! `rdap-edge search`, which finds holders, AS numbers and networks by name.

use std::ffi::OsString;
use std::ops::ControlFlow;
use std::path::{Path, is_separator};

use anyhow::{Context, Result, ensure};

use super::location::MirrorArgument;
use super::printer::FormatArgument;
use crate::mirror::url_escaped;
use crate::store::Directory;
use crate::terminal;

/// The members of a result, in the order of the API.
const COLUMNS: &[&str] = &["kind", "handle", "name", "country", "url"];

/// The arguments of `search`.
#[derive(clap::Args)]
#[command(override_usage = "rdap-edge search [OPTIONS] [DIR] <WORD>...", arg_required_else_help = true)]
pub struct Arguments {
    /// The words of a name, or their beginnings, in any order. A first one that is the directory of a snapshot is
    /// DIR [default: RDAP_EDGE_SNAPSHOT, or else the snapshot that `update` builds]
    #[arg(value_name = "WORD", required = true)]
    words: Vec<OsString>,
    #[command(flatten)]
    mirror: MirrorArgument,
    #[command(flatten)]
    format: FormatArgument,
}

/// Returns whether the first argument is meant as a snapshot. A mistyped path must not be searched for as words,
/// but a name such as `A/S` may have a slash.
fn is_directory(argument: &Path) -> bool {
    let text = argument.to_string_lossy();
    let is_path = argument.is_absolute() || ["./", "../"].iter().any(|start| text.starts_with(start));
    is_path || Directory::is_snapshot(argument) || text.contains(is_separator) && argument.is_dir()
}

/// Prints the results of all pages, the best first.
pub fn run(Arguments { words, mirror, format }: Arguments) -> Result<()> {
    let dir = words.first().map(Path::new).filter(|first| is_directory(first));
    let words = words.iter().skip(dir.iter().len()).map(|word| word.to_str().context("a WORD is not UTF-8"));
    let query = words.collect::<Result<Vec<_>>>()?.join(" ");
    ensure!(!query.is_empty(), "search needs a WORD of the name to find");
    let target = format!("api/v1/search?q={}", url_escaped(&query));
    let mut printer = format.printer(COLUMNS);
    mirror
        .open(dir)?
        .each(&target, "results", |results| printer.print(results).map(ControlFlow::Continue))?;
    if !printer.finish()? {
        terminal::say("note: no name matches. The mirror knows only the names that its sources give.");
    }
    Ok(())
}
