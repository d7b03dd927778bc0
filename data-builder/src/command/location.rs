//! Decides which snapshot or mirror a command reads.
//!
//! A `DIR` or `--mirror` on the command line comes first, and then the variable `RDAP_EDGE_SNAPSHOT`, which
//! may be a directory or a URL. Without either, it is the snapshot in the user's data directory.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::staleness;
use crate::mirror::{Client, Pages};
use crate::store::Directory;
use crate::terminal;

/// The variable that names the default snapshot, or a mirror.
pub const VARIABLE: &str = "RDAP_EDGE_SNAPSHOT";
/// The help of the argument `DIR`.
pub const DIR_HELP: &str = "The snapshot [default: RDAP_EDGE_SNAPSHOT, or else the one that `update` builds]";

/// The optional `DIR` of a command that has no other positional argument.
#[derive(clap::Args)]
pub struct SnapshotArgument {
    #[arg(help = DIR_HELP)]
    dir: Option<PathBuf>,
}

impl SnapshotArgument {
    /// Returns the directory that was named, or else the default snapshot.
    pub fn path(&self) -> Result<PathBuf> {
        self.dir.clone().map_or_else(default_snapshot, Ok)
    }
}

/// The flag `--mirror` of a command that prints a list of the API.
#[derive(clap::Args)]
pub struct MirrorArgument {
    /// Ask the mirror at this URL, and read no snapshot. A token for it goes in RDAP_EDGE_TOKEN
    #[arg(long, value_name = "URL", value_hint = clap::ValueHint::Url)]
    mirror: Option<String>,
}

impl MirrorArgument {
    /// Opens the snapshot `dir`, or the mirror, or with neither the default one.
    pub fn open(self, dir: Option<&Path>) -> Result<Pages> {
        if let (Some(dir), Some(_)) = (dir, &self.mirror) {
            bail!("name either the snapshot {} or --mirror, and not both", dir.display());
        }
        match self.mirror.or_else(default_mirror).filter(|_| dir.is_none()) {
            Some(url) => Ok(Pages::Mirror(Client::new(&url)?)),
            None => Pages::of_snapshot(open_snapshot(dir)?),
        }
    }
}

/// Opens the snapshot `dir`, or else the default one, with a warning if that is old.
pub fn open_snapshot(dir: Option<&Path>) -> Result<Directory> {
    if let Some(dir) = dir {
        return Directory::open(dir);
    }
    let path = default_snapshot()?;
    let directory = Directory::open(&path)?;
    staleness::warning(&path, &directory.live()?.1).into_iter().for_each(terminal::say);
    Ok(directory)
}

/// Returns the variable's value. An empty one counts as none.
fn configured() -> Option<PathBuf> {
    std::env::var_os(VARIABLE).filter(|value| !value.is_empty()).map(PathBuf::from)
}

fn as_url(path: &Path) -> Option<&str> {
    let is_http = |scheme: &str| ["http", "https"].iter().any(|known| scheme.eq_ignore_ascii_case(known));
    path.to_str().filter(|text| text.split_once("://").is_some_and(|(scheme, _)| is_http(scheme)))
}

/// Returns the URL in the variable, if it has one.
pub fn default_mirror() -> Option<String> {
    as_url(&configured()?).map(str::to_owned)
}

/// Returns the directory that `update` writes, and that other commands read by default. It need not exist.
/// Fails if the variable has a URL.
pub fn default_directory() -> Result<PathBuf> {
    match configured() {
        // The message leaves out the URL, which may hold a secret.
        Some(url) if as_url(&url).is_some() => bail!(
            "{VARIABLE} is the URL of a mirror, but this command needs a snapshot on this machine. Unset the \
             variable, or name a directory"
        ),
        Some(path) => Ok(path),
        None => dirs::data_dir()
            .map(|data| data.join("rdap-edge").join("snapshot"))
            .with_context(|| format!("this user has no home directory. Set {VARIABLE} to a directory")),
    }
}

/// Returns the [`default_directory`] for a command that reads it, and fails if it has no snapshot.
pub fn default_snapshot() -> Result<PathBuf> {
    let path = default_directory()?;
    let origin = if configured().is_some() { format!(", which {VARIABLE} names") } else { String::new() };
    ensure!(
        Directory::is_snapshot(&path),
        "there is no snapshot in {}{origin}. Run `rdap-edge update` to build one from the open data",
        path.display()
    );
    Ok(path)
}
