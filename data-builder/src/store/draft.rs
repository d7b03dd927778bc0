//! Writes a snapshot into a directory, whole or not at all.
//!
//! Blocks are named by their content, so a new generation can be written beside the old one without
//! disturbing it. [`Draft::commit`] then renames the new manifest into place, which switches generations
//! in one step, and only then removes the old blocks. A [`Draft`] that is dropped before that removes the
//! files that it created. Builds into one directory take turns, by a lock on the directory.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use rayon::prelude::*;
use rdap_edge::snapshot::{BlockId, BlockSink, Catalog, MANIFEST_KEY, Manifest};

use super::deflate::compress_block;
use super::files::{is_locked_by_another, wait_until};
use super::sweep::Replaced;
use crate::terminal;

/// The start of the name of a temporary file, which is renamed once it is complete.
const PARTIAL_PREFIX: &str = ".partial-";
/// How long a build waits for another. It is bounded, so that scheduled builds do not pile up behind one
/// that is stuck.
const WAIT_FOR_BUILD: Duration = Duration::from_secs(15 * 60);
/// How long a build waits for the readers of the generation that it replaced. That is enough for a request,
/// but not for an export.
const WAIT_FOR_READERS: Duration = Duration::from_secs(1);

/// A snapshot being written beside the previous one, which stays whole until [`Draft::commit`].
pub struct Draft {
    path: PathBuf,
    /// The directory itself, which is locked against a second build.
    handle: File,
    /// The compressed size of each block of the new generation, including those that were on disk
    /// already.
    sizes: Mutex<HashMap<BlockId, u64>>,
    next_partial: AtomicU64,
    /// The files to remove unless the draft is committed.
    created: Mutex<Vec<PathBuf>>,
}

/// The totals of a snapshot that has been committed.
pub struct Written {
    /// The name of the new generation.
    pub generation: BlockId,
    /// The number of distinct blocks, including the catalog.
    pub blocks: u64,
    /// The size of all files, including the manifest.
    pub bytes: u64,
}

impl Draft {
    /// Checks that a build may write to `path`. It refuses a directory with files that no build wrote,
    /// unless the directory also has a manifest.
    pub fn check_target(path: &Path) -> Result<()> {
        let entries = match fs::read_dir(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
            entries => entries.with_context(|| format!("cannot write to {}", path.display()))?,
        };
        if fs::read(path.join(MANIFEST_KEY)).is_ok_and(|bytes| Manifest::decode(&bytes).is_ok()) {
            return Ok(());
        }
        let names = entries
            .map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()))
            .collect::<io::Result<Vec<_>>>()?;
        // Beside blocks, a manifest that does not decode is a damaged one of ours.
        let has_blocks = names.iter().any(|name| BlockId::from_key(name).is_some());
        if let Some(foreign) =
            names.iter().find(|name| !is_written_by_a_build(name) && (*name != MANIFEST_KEY || !has_blocks))
        {
            bail!("{} is not a snapshot: it holds {foreign}. Name a new or empty directory", path.display());
        }
        Ok(())
    }

    /// Creates the directory if it is missing, and locks it. Waits if another build has the lock.
    pub fn start(path: &Path) -> Result<Draft> {
        let context = || format!("cannot write to {}", path.display());
        fs::create_dir_all(path).with_context(context)?;
        let handle = File::open(path).with_context(context)?;
        if is_locked_by_another(&handle) {
            terminal::say(format!("note: waiting for another build that is writing to {}", path.display()));
            if !wait_until(WAIT_FOR_BUILD, || !is_locked_by_another(&handle)) {
                bail!("another build is writing to {}", path.display());
            }
        }
        Ok(Draft {
            path: path.to_owned(),
            handle,
            sizes: Mutex::default(),
            next_partial: AtomicU64::new(0),
            created: Mutex::default(),
        })
    }

    /// Creates a file that does not exist yet, and notes it for removal if the build fails.
    fn create(&self, name: &str) -> io::Result<File> {
        let path = self.path.join(name);
        let file = File::create_new(&path)?;
        self.created.lock().unwrap_or_else(PoisonError::into_inner).push(path);
        Ok(file)
    }

    /// Adds the directory's path to the message of an error.
    fn with_path(&self, error: io::Error) -> io::Error {
        io::Error::new(error.kind(), format!("cannot write to {}: {error}", self.path.display()))
    }

    /// Writes a temporary file, which no reader looks at, and returns its path.
    fn put_partial(&self, bytes: &[u8]) -> io::Result<PathBuf> {
        let name = format!("{PARTIAL_PREFIX}{}", self.next_partial.fetch_add(1, Relaxed));
        let _ = fs::remove_file(self.path.join(&name));
        self.create(&name)?.write_all(bytes)?;
        Ok(self.path.join(name))
    }

    /// Writes or replaces a file through a rename, so that no reader ever sees half of it.
    fn put(&self, key: &str, bytes: &[u8]) -> io::Result<()> {
        self.put_partial(bytes)
            .and_then(|partial| fs::rename(partial, self.path.join(key)))
            .map_err(|error| self.with_path(error))
    }

    /// Writes a block, unless the directory already has a sound copy.
    fn put_block(&self, id: BlockId, compressed: &[u8]) -> io::Result<BlockId> {
        let key = id.to_string();
        // No manifest names a new block yet, so it needs no rename. If a build dies while writing
        // one, the next finds that it differs.
        let is_new = self.create(&key).and_then(|mut file| file.write_all(compressed)).is_ok();
        if !is_new && fs::read(self.path.join(&key)).ok().as_deref() != Some(compressed) {
            self.put(&key, compressed)?;
        }
        self.sizes.lock().unwrap_or_else(PoisonError::into_inner).insert(id, compressed.len() as u64);
        Ok(id)
    }

    /// Writes the catalog and switches to the new snapshot. Then removes the blocks that it does not use.
    pub fn commit(mut self, catalog: &Catalog) -> Result<Written> {
        let (generation, compressed) = compress_block(&catalog.encode())?;
        self.put_block(generation, &compressed)?;
        let manifest = Manifest::new(generation, &compressed, Vec::new())?.encode();
        let partial = self.put_partial(&manifest).map_err(|error| self.with_path(error))?;
        // After a power cut, the manifest must not name blocks that never reached the disk.
        #[cfg(target_os = "linux")]
        rustix::fs::syncfs(&self.handle).map_err(|error| self.with_path(error.into()))?;
        fs::rename(partial, self.path.join(MANIFEST_KEY))?;
        self.created.get_mut().unwrap_or_else(PoisonError::into_inner).clear();
        self.handle.sync_all()?;

        let sizes = self.sizes.get_mut().unwrap_or_else(PoisonError::into_inner);
        for entry in fs::read_dir(&self.path)? {
            let name = entry?.file_name().to_string_lossy().into_owned();
            if name.starts_with(PARTIAL_PREFIX) {
                fs::remove_file(self.path.join(name))?;
            }
        }
        let mut replaced = Replaced::find(&self.path, |id| sizes.contains_key(id))?;
        if !replaced.wait_for_readers(WAIT_FOR_READERS) {
            terminal::say(format!(
                "note: a running command still reads replaced blocks in {}. They are removed when it \
                 finishes, or else by the next build",
                self.path.display()
            ));
        }
        replaced.remove(|_| true)?;
        Ok(Written {
            generation,
            blocks: sizes.len() as u64,
            bytes: sizes.values().sum::<u64>() + manifest.len() as u64,
        })
    }
}

/// A build that fails, as on a full disk, leaves the directory as it found it.
impl Drop for Draft {
    fn drop(&mut self) {
        for path in self.created.get_mut().unwrap_or_else(PoisonError::into_inner) {
            let _ = fs::remove_file(path);
        }
    }
}

fn is_written_by_a_build(name: &str) -> bool {
    name.starts_with(PARTIAL_PREFIX) || BlockId::from_key(name).is_some()
}

impl BlockSink for Draft {
    fn store(&self, raw_blocks: Vec<Vec<u8>>) -> io::Result<Vec<BlockId>> {
        raw_blocks
            .into_par_iter()
            .map(|raw| compress_block(&raw).and_then(|(id, compressed)| self.put_block(id, &compressed)))
            .collect()
    }
}
