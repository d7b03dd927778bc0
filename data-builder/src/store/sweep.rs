//! Removes the blocks of replaced generations, apart from those that a reader still
//! [holds](super::hold). The caller must have the directory's lock.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::time::Duration;

use rdap_edge::snapshot::BlockId;

use super::files::{Files, is_locked_by_another, wait_until};
use super::walk::Blocks;

/// The blocks of a directory that the live generation does not use.
pub(super) struct Replaced<'a> {
    path: &'a Path,
    blocks: Vec<BlockId>,
    /// Those of the blocks that are the catalogs of held generations.
    held: Vec<BlockId>,
}

impl Replaced<'_> {
    /// Lists the blocks that are not live. A reader can start to hold only the live generation, so no
    /// further one of these can be held later.
    pub fn find(path: &Path, is_live: impl Fn(&BlockId) -> bool) -> io::Result<Replaced<'_>> {
        let mut blocks = Vec::new();
        for entry in fs::read_dir(path)? {
            blocks.extend(BlockId::from_key(&entry?.file_name().to_string_lossy()).filter(|id| !is_live(id)));
        }
        // A name does not tell a catalog from another block, so each is tried.
        let held = blocks.iter().copied().filter(|&id| is_held(path, id)).collect();
        Ok(Replaced { path, blocks, held })
    }

    /// Waits for the holds to end, but no longer than `patience`. Returns whether they all have.
    pub fn wait_for_readers(&mut self, patience: Duration) -> bool {
        wait_until(patience, || {
            self.held.retain(|&id| is_held(self.path, id));
            self.held.is_empty()
        })
    }

    /// Removes the blocks that `may_go` accepts, unless a held generation uses them.
    pub fn remove(self, may_go: impl Fn(&BlockId) -> bool) -> io::Result<()> {
        let mut kept = BTreeSet::new();
        for &generation in &self.held {
            let mut blocks = Blocks::default();
            // What a damaged index hides from this walk is hidden from the reader too.
            let _ = blocks.add_generation(&Files(self.path), generation);
            kept.append(&mut blocks.ids);
        }
        let mut unused = self.blocks.iter().filter(|id| may_go(id) && !kept.contains(id));
        unused.try_for_each(|id| fs::remove_file(self.path.join(id.to_string())))
    }
}

fn is_held(path: &Path, id: BlockId) -> bool {
    File::open(path.join(id.to_string())).is_ok_and(|file| is_locked_by_another(&file))
}
