//! The choices of one build, which come from the configuration file and the command line.

use std::path::PathBuf;
use std::time::Duration;

use super::source::Source;
use crate::{compile, input, staging};

/// The choices of one build.
pub struct Options {
    /// How inputs are opened and decoded.
    pub input: input::Options,
    /// The directory in which downloads are kept. `None` means the user's cache directory.
    pub downloads: Option<PathBuf>,
    /// How long a download waits for a server.
    pub timeouts: input::Timeouts,
    /// How old a copy may stand in for a failed download, where its source does not say.
    pub max_stale: Option<Duration>,
    /// Whether a download that can be read becomes the good copy, however it differs from the last one.
    pub accept_changes: bool,
    /// The fewest peers that must have seen an announced route for it to be kept.
    pub min_peers: u32,
    /// How the records become a snapshot.
    pub compile: compile::Options,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            input: input::Options::default(),
            downloads: None,
            timeouts: input::Timeouts::default(),
            max_stale: None,
            accept_changes: false,
            min_peers: staging::DEFAULT_MIN_PEERS,
            compile: compile::Options::default(),
        }
    }
}

impl Options {
    /// The sizes that a block may aim for.
    pub const BLOCK_BYTES: std::ops::RangeInclusive<i64> = 2..=256 << 10;

    /// Returns how old a copy may stand in for a failed download of `source`.
    pub(super) fn max_stale_of(&self, source: &Source) -> Option<Duration> {
        source.max_stale.or(self.max_stale)
    }
}
