//! The positional arguments of `lookup`, and the snapshot or mirror that answers them.
//!
//! The first argument may be a directory or a value. It is the directory if there is a snapshot of that name,
//! and otherwise it must be a readable value, so that a mistyped directory is an error.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use rdap_edge::record::Class;
use rdap_edge::summary::parse_value;
use rdap_edge::{Service, Settings};

use crate::command::{location, staleness};
use crate::lookup::{Snapshot, Summaries};
use crate::mirror::{Client, MirrorSummaries};
use crate::store::Directory;
use crate::terminal;

/// The size of the block cache. It holds all of the open data, so that a long list inflates each block once.
const CACHE_BYTES: usize = 256 << 20;

/// The arguments that choose the snapshot or the mirror, and the values that follow it.
#[derive(clap::Args)]
pub struct SourceArguments {
    // The parser fills this first, so it has the first value if no directory is named.
    #[arg(help = location::DIR_HELP)]
    dir: Option<PathBuf>,
    /// Addresses, prefixes or AS numbers. Without any, the lines of the input
    #[arg(value_name = "VALUE")]
    values: Vec<String>,
    /// Ask the mirror at this URL, and read no snapshot. A token for it goes in RDAP_EDGE_TOKEN
    #[arg(long, value_name = "URL", value_hint = clap::ValueHint::Url)]
    mirror: Option<String>,
}

/// What the arguments turned out to name.
pub struct Opened {
    /// Where the answers come from.
    pub summaries: Box<dyn Summaries>,
    /// The values on the command line.
    pub values: Vec<String>,
}

/// Whether to warn if a snapshot is old. Whoever names a directory may well want an old one.
#[derive(PartialEq)]
enum Age {
    Checked,
    Ignored,
}

impl SourceArguments {
    /// Opens the snapshot, or prepares to ask the mirror.
    pub fn open(self) -> Result<Opened> {
        let SourceArguments { dir, mut values, mirror } = self;
        if let Some(first) = dir {
            let text = first.to_string_lossy().into_owned();
            let unreadable = parse_value(&text).err().filter(|_| text != "-");
            match (Directory::is_snapshot(&first), &mirror, unreadable) {
                (true, None, _) => return Ok(Opened { summaries: snapshot(&first, Age::Ignored)?, values }),
                (true, Some(_), Some(_)) => {
                    bail!("name either the snapshot {text} or --mirror, and not both")
                }
                (false, None, Some(reason)) => {
                    bail!("{text} is not a snapshot, and cannot be looked up either: {reason}")
                }
                (false, None, None) if first.is_dir() => terminal::say(format!(
                    "note: the directory {text} is not a snapshot, so {text} is looked up"
                )),
                _ => {}
            }
            values.insert(0, text);
        }
        let summaries = match mirror.or_else(location::default_mirror) {
            Some(url) => Box::new(MirrorSummaries::new(Client::new(&url)?)),
            None => snapshot(&location::default_snapshot()?, Age::Checked)?,
        };
        Ok(Opened { summaries, values })
    }
}

fn snapshot(path: &Path, age: Age) -> Result<Box<dyn Summaries>> {
    let directory = Directory::follow(path)?;
    let (_, catalog) = directory.live()?;
    if age == Age::Checked {
        staleness::warning(path, &catalog).into_iter().for_each(terminal::say);
    }
    let service = Box::new(Service::with_cache(Settings::default(), CACHE_BYTES));
    Ok(Box::new(Snapshot { service, host: Box::new(directory), networks: catalog.count(Class::Network) }))
}
