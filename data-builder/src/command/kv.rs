//! The arguments of `rdap-edge publish`, `rollback`, `prune` and `purge`, which all work on a KV namespace.
//! [`crate::publish`] does the work.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;

use crate::publish::{Consent, Flags, Location, Target};
use crate::store::Directory;

/// The cap on a duration. It is as good as for ever, and small enough that sums and multiples do not
/// overflow.
const LONGEST_SECONDS: f64 = 1e10;

/// The flags that choose a namespace.
#[derive(clap::Args)]
struct Namespace {
    /// The KV namespace [default: the id of RDAP_DATA in wrangler.toml, or else the one that `deploy` made]
    #[arg(long, value_name = "ID", conflicts_with = "local")]
    namespace_id: Option<String>,
    /// wrangler's configuration
    #[arg(long, value_name = "FILE", default_value = "wrangler.toml")]
    wrangler_config: PathBuf,
    /// Use the namespace of `wrangler dev`
    #[arg(long)]
    local: bool,
    /// With --local: the directory given to `wrangler dev --persist-to`
    #[arg(long, value_name = "DIR", requires = "local")]
    persist_to: Option<PathBuf>,
    /// How long KV takes to show a write everywhere
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    wait: Duration,
    /// For tests, which cannot wait ten minutes for a lease to run out
    #[arg(long, hide = true, value_parser = seconds)]
    lease: Option<Duration>,
}

/// The arguments of `publish`.
#[derive(clap::Args)]
pub struct Publish {
    /// The snapshot
    dir: PathBuf,
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    namespace: Namespace,
}

/// The arguments of `rollback`.
#[derive(clap::Args)]
pub struct Rollback {
    #[command(flatten)]
    consent: Consent,
    #[command(flatten)]
    namespace: Namespace,
}

/// The arguments of `prune`.
#[derive(clap::Args)]
pub struct Prune {
    /// How long a block stays after it was last written or live
    #[arg(long, value_name = "SECONDS", default_value = "3600", value_parser = seconds)]
    grace: Duration,
    /// Count the blocks, and change nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    namespace: Namespace,
}

/// The arguments of `purge`.
#[derive(clap::Args)]
pub struct Purge {
    /// Go on though a publish or rollback was interrupted. Make sure that none is running
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    namespace: Namespace,
}

/// Parses a flag's number of seconds, which may have a fraction but must not be negative.
pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .map(|seconds: f64| seconds.clamp(f64::MIN, LONGEST_SECONDS))
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds")
}

impl Namespace {
    /// Finds the namespace that the flags choose.
    fn open(self) -> Result<Target> {
        let Namespace { namespace_id, wrangler_config, local, persist_to, wait, lease } = self;
        Target::open(Location { namespace_id, wrangler_config, local, persist_to, propagation: wait, lease })
    }
}

impl Publish {
    /// Publishes the snapshot, and returns the line to print.
    pub fn run(self) -> Result<String> {
        let directory = Directory::open(&self.dir)?;
        self.namespace.open()?.publish(&directory, self.flags)
    }
}

impl Rollback {
    /// Makes the previous generation live, and returns the line to print.
    pub fn run(self) -> Result<String> {
        self.namespace.open()?.rollback(self.consent)
    }
}

impl Prune {
    /// Prunes the namespace, and returns the line to print.
    pub fn run(self) -> Result<String> {
        self.namespace.open()?.prune(self.grace, self.dry_run)
    }
}

impl Purge {
    /// Purges the namespace, and returns the line to print.
    pub fn run(self) -> Result<String> {
        self.namespace.open()?.purge(self.force)
    }
}
