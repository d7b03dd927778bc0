//! Keeps a generation on disk while a command reads it.
//!
//! A [`Hold`] is a shared lock on the file of the generation's catalog. It needs no right to write, and the
//! system releases it however the reader ends. A build leaves the blocks of a held generation in place. They
//! are removed when the last hold is dropped, or else by the next build. So a directory has at most one
//! replaced generation for each reader that was running at the last build.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, ensure};
use rdap_edge::snapshot::{BlockId, MANIFEST_KEY, Manifest};

use super::files::{Files, is_locked_by_another, wait_until};
use super::sweep::Replaced;
use super::walk::{Blocks, block_on};

/// How often a reader starts again because the manifest was replaced while it took its hold. The bound is
/// for file systems whose inode numbers are not stable.
const ATTEMPTS: usize = 16;
/// How long a reader waits for the directory's lock in order to remove its generation. A build that keeps
/// the lock for longer is most likely still writing, and will remove the generation itself.
const WAIT_FOR_BUILD: Duration = Duration::from_millis(250);

/// A reader's claim on the generation that was live when the claim was made.
pub(super) struct Hold {
    /// The manifest that names the generation, as it is stored.
    pub manifest: Vec<u8>,
    path: PathBuf,
    /// The manifest's file. While it is open, no later manifest can get its inode number.
    manifest_file: File,
    /// This is `None` if the snapshot is damaged. Whoever reads it then reports the damage.
    catalog: Option<LockedCatalog>,
}

struct LockedCatalog {
    generation: BlockId,
    file: File,
}

impl Hold {
    /// Reads the manifest of the snapshot in `path`, and holds its live generation.
    pub fn take(path: &Path) -> io::Result<Hold> {
        let mut hold = Hold::attempt(path)?;
        for _ in 1..ATTEMPTS {
            // A build looks for holds only after it has replaced the manifest, so it will see this one.
            if hold.is_live() {
                break;
            }
            hold = Hold::attempt(path)?;
        }
        Ok(hold)
    }

    fn attempt(path: &Path) -> io::Result<Hold> {
        let (mut manifest_file, mut manifest) = (File::open(path.join(MANIFEST_KEY))?, Vec::new());
        manifest_file.read_to_end(&mut manifest)?;
        let catalog = Manifest::decode(&manifest).ok().and_then(|Manifest { generation, .. }| {
            let file = File::open(path.join(generation.to_string())).ok()?;
            file.lock_shared().ok().map(|()| LockedCatalog { generation, file })
        });
        Ok(Hold { manifest, path: path.to_owned(), manifest_file, catalog })
    }

    /// Returns whether the manifest that was read is still the directory's.
    fn is_live(&self) -> bool {
        let inode = |metadata: io::Result<fs::Metadata>| metadata.ok().map(|metadata| metadata.ino());
        inode(self.manifest_file.metadata()) == inode(fs::metadata(self.path.join(MANIFEST_KEY)))
    }

    /// Removes the blocks of a generation that neither the manifest nor another reader needs. No other
    /// block is touched, since it may belong to a snapshot that is being copied into the directory.
    fn remove(&self, generation: BlockId) -> Result<()> {
        let (directory, files) = (File::open(&self.path)?, Files(&self.path));
        ensure!(wait_until(WAIT_FOR_BUILD, || !is_locked_by_another(&directory)), "a build is running");
        let (mut own, mut live) = (Blocks::default(), Blocks::default());
        own.add_generation(&files, generation)?;
        block_on(Manifest::fetch(&files))?
            .generations()
            .try_for_each(|id| live.add_generation(&files, id))?;
        Ok(Replaced::find(&self.path, |id| live.ids.contains(id))?.remove(|id| own.ids.contains(id))?)
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        let Some(LockedCatalog { generation, file }) = self.catalog.take() else { return };
        drop(file);
        if !self.is_live() {
            // If this fails, as it does without the right to write, the next build removes the blocks.
            let _ = self.remove(generation);
        }
    }
}
