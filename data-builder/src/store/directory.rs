//! Reads a snapshot from a directory.

use std::path::{Path, PathBuf};
use std::time::Instant;
use std::{fs, io};

use anyhow::{Context, Result, bail};
use rdap_edge::snapshot::{BlockId, Catalog, MANIFEST_KEY, Manifest};
use rdap_edge::{Host, Store};

use super::walk::{self, block_on};

/// A snapshot in a directory, opened for reading. As a [`Store`] and a [`Host`], it lets the engine
/// answer requests from disk just as the Worker does from KV.
pub struct Directory {
    path: PathBuf,
    /// The time from which [`Host::now_ms`] counts.
    opened: Instant,
}

impl Directory {
    /// Opens a directory. It must have a manifest, but nothing is read yet.
    pub fn open(path: &Path) -> Result<Directory> {
        if !path.join(MANIFEST_KEY).is_file() {
            bail!(
                "{} is not a snapshot: it has no `{MANIFEST_KEY}`. Make one with `rdap-edge build`",
                path.display()
            );
        }
        Ok(Directory { path: path.to_owned(), opened: Instant::now() })
    }

    /// Reads the manifest, and returns the name and the catalog of the live generation.
    pub fn live(&self) -> Result<(BlockId, Catalog)> {
        let live = || {
            let generation = block_on(Manifest::fetch(self))?.generation;
            anyhow::Ok((generation, block_on(Catalog::fetch(self, generation))?))
        };
        live().with_context(|| format!("cannot open {}", self.path.display()))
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
        match fs::read(self.path.join(key)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            read => read.map(Some),
        }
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
