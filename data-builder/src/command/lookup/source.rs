//! The positional arguments of `lookup`, and the snapshot that they name.

use std::path::PathBuf;

use anyhow::Result;
use rdap_edge::record::Class;
use rdap_edge::{Service, Settings};

use crate::lookup::{Snapshot, Summaries};
use crate::store::Directory;

/// The size of the block cache. It holds all of the open data, so that a long list inflates each block once.
const CACHE_BYTES: usize = 256 << 20;

/// The arguments that choose the snapshot, and the values that follow it.
#[derive(clap::Args)]
pub struct SourceArguments {
    /// The snapshot
    dir: PathBuf,
    /// Addresses, prefixes or AS numbers. Without any, the lines of the input
    #[arg(value_name = "VALUE", conflicts_with_all = ["input", "column"])]
    values: Vec<String>,
}

/// What the arguments turned out to name.
pub struct Opened {
    /// Where the answers come from.
    pub summaries: Box<dyn Summaries>,
    /// The values on the command line.
    pub values: Vec<String>,
}

impl SourceArguments {
    /// Opens the snapshot.
    pub fn open(self) -> Result<Opened> {
        let directory = Directory::follow(&self.dir)?;
        let networks = directory.live().map(|(_, catalog)| catalog.count(Class::Network))?;
        let service = Box::new(Service::with_cache(Settings::default(), CACHE_BYTES));
        let summaries = Box::new(Snapshot { service, host: Box::new(directory), networks });
        Ok(Opened { summaries, values: self.values })
    }
}
