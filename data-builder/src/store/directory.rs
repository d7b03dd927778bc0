//! Reads a snapshot from a directory.

use std::path::{Path, PathBuf};
use std::time::Instant;
use std::{fs, io};

use anyhow::{Context, Result, bail};
use rdap_edge::snapshot::{BlockId, Catalog, MANIFEST_KEY, Manifest};
use rdap_edge::{Host, Store};

use super::files::Files;
use super::hold::Hold;
use super::walk::{self, block_on};

/// A snapshot in a directory, opened for reading. As a [`Store`] and a [`Host`], it lets the engine
/// answer requests from disk just as the Worker does from KV.
pub struct Directory {
    path: PathBuf,
    /// The time from which [`Host::now_ms`] counts.
    opened: Instant,
    /// The one generation that is read, or `None` if the reader follows the builds.
    hold: Option<Hold>,
}

impl Directory {
    /// Returns whether `path` is a directory with a manifest.
    pub fn is_snapshot(path: &Path) -> bool {
        path.join(MANIFEST_KEY).is_file()
    }

    /// Opens the generation that is live now. Whatever is built later, it stays on disk and appears to be
    /// the live one until this value is dropped.
    pub fn open(path: &Path) -> Result<Directory> {
        let directory = Directory::follow(path)?;
        let hold = Hold::take(path).with_context(|| format!("cannot open {}", path.display()))?;
        Ok(Directory { hold: Some(hold), ..directory })
    }

    /// Opens a directory for a [`Service`](rdap_edge::Service) that is to switch to each new generation.
    ///
    /// Nothing is held between requests, so a build removes the blocks that it replaces. A request that
    /// misses one of them reads the manifest again, and holds the new generation until it ends.
    pub fn follow(path: &Path) -> Result<Directory> {
        if !Directory::is_snapshot(path) {
            bail!(
                "{} is not a snapshot: it has no `{MANIFEST_KEY}`. Make one with `rdap-edge build`",
                path.display()
            );
        }
        Ok(Directory { path: path.to_owned(), opened: Instant::now(), hold: None })
    }

    /// Reads the manifest, and returns the name and the catalog of the live generation.
    pub fn live(&self) -> Result<(BlockId, Catalog)> {
        let live = async {
            let generation = Manifest::fetch(self).await?.generation;
            anyhow::Ok((generation, Catalog::fetch(self, generation).await?))
        };
        block_on(live).with_context(|| format!("cannot open {}", self.path.display()))
    }

    /// Returns the compressed bytes of a block, without checking them.
    pub fn read(&self, id: BlockId) -> Result<Vec<u8>> {
        fs::read(self.path.join(id.to_string())).with_context(|| format!("cannot read block {id}"))
    }

    /// Returns the size of a block on disk, in bytes.
    pub fn size(&self, id: BlockId) -> Result<u64> {
        Ok(fs::metadata(self.path.join(id.to_string()))
            .with_context(|| format!("block {id} is missing"))?
            .len())
    }

    /// Returns the names of the live generation's catalog and of all its blocks, sorted.
    pub fn blocks(&self) -> Result<Vec<BlockId>> {
        let mut blocks = walk::Blocks::default();
        let (generation, _) = self.live()?;
        blocks.add_generation(self, generation)?;
        Ok(blocks.ids.into_iter().collect())
    }
}

impl Store for Directory {
    async fn get(&self, key: &str) -> io::Result<Option<Vec<u8>>> {
        if key != MANIFEST_KEY {
            return Files(&self.path).get(key).await;
        }
        if let Some(hold) = &self.hold {
            return Ok(Some(hold.manifest.clone()));
        }
        let hold = match Hold::take(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            taken => taken?,
        };
        let manifest = hold.manifest.clone();
        walk::keep_for_request(hold);
        Ok(Some(manifest))
    }
}

impl Host for Directory {
    fn now_ms(&self) -> u64 {
        self.opened.elapsed().as_millis() as u64
    }

    fn log(&self, line: &str) {
        crate::terminal::say(line);
    }
}
