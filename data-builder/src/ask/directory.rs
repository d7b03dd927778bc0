//! The directory in which answers and paces outlast a run.
//!
//! It tells what the user looked up, so only the user may read it. Nothing in it is needed: if it cannot be
//! written, the run says so once and goes on without it.

use std::fs::{self, DirBuilder, File};
use std::io::{self, Read, Seek, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, SystemTime};

use sha2::{Digest, Sha256};

use crate::terminal;

/// How long a file is kept.
pub const LIFETIME: Duration = Duration::from_hours(7 * 24);
/// The size above which the oldest files are removed.
const MAX_BYTES: u64 = 256 << 20;
/// What the smallest file takes on a usual disk.
const BLOCK_BYTES: u64 = 4096;

/// The cache directory. Several runs may use it at once.
pub struct Directory {
    /// The path, or `None` if there is no directory to use.
    path: Option<PathBuf>,
    max_bytes: u64,
    /// How much has been written since the directory was last pruned.
    written_bytes: AtomicU64,
    has_warned: AtomicBool,
}

/// Returns a part of a file's name that stands for any text.
pub fn digest(text: &str) -> String {
    hex::encode(&Sha256::digest(text)[..16])
}

fn create_private(path: &PathBuf) -> io::Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    path.parent().map(fs::create_dir_all).transpose()?;
    builder.recursive(true).create(path)?;
    #[cfg(unix)]
    fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o700))?;
    Ok(())
}

impl Directory {
    /// Creates the directory if need be, and prunes it. `path` is `None` if the user has no cache directory.
    pub fn open(path: Option<PathBuf>) -> Directory {
        Directory::with_limit(path, MAX_BYTES)
    }

    fn with_limit(path: Option<PathBuf>, max_bytes: u64) -> Directory {
        let mut directory = Directory { path, max_bytes, written_bytes: 0.into(), has_warned: false.into() };
        let created = directory.path.as_ref().ok_or(io::ErrorKind::NotFound.into()).and_then(create_private);
        if directory.or_warn(created).is_none() {
            directory.path = None;
        }
        directory.prune();
        directory
    }

    /// Returns the content of a file, or `None` if it cannot be read.
    pub fn read(&self, name: &str) -> Option<Vec<u8>> {
        fs::read(self.path.as_ref()?.join(name)).ok()
    }

    /// Returns the names of all files.
    pub fn names(&self) -> impl Iterator<Item = String> {
        let entries = self.path.iter().flat_map(fs::read_dir).flatten().flatten();
        entries.filter_map(|entry| entry.file_name().into_string().ok())
    }

    /// Replaces a file in one step, so that no run reads a part of it.
    pub fn write(&self, name: &str, content: &[u8]) {
        let Some(path) = &self.path else { return };
        self.or_warn(tempfile::NamedTempFile::new_in(path).and_then(|mut file| {
            file.write_all(content)?;
            Ok(file.persist(path.join(name))?)
        }));
        let bytes = (content.len() as u64).next_multiple_of(BLOCK_BYTES);
        if self.written_bytes.fetch_add(bytes, Relaxed) + bytes > self.max_bytes / 16 {
            self.prune();
        }
    }

    /// Lets `change` read and replace a small file, while no other run can. Returns whether that worked.
    pub fn update(&self, name: &str, change: impl FnOnce(&[u8]) -> Vec<u8>) -> bool {
        let Some(path) = &self.path else { return false };
        let mut options = File::options();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let updated =
            options.read(true).write(true).create(true).open(path.join(name)).and_then(|mut file| {
                file.lock()?;
                let mut old = Vec::new();
                file.read_to_end(&mut old)?;
                let new = change(&old);
                if new != old {
                    file.rewind()?;
                    file.write_all(&new)?;
                    file.set_len(new.len() as u64)?;
                }
                Ok(())
            });
        self.or_warn(updated).is_some()
    }

    /// Removes the files that have expired, and then the oldest until the rest are within the limit.
    fn prune(&self) {
        self.written_bytes.store(0, Relaxed);
        let Some(Ok(entries)) = self.path.as_ref().map(fs::read_dir) else { return };
        let now = SystemTime::now();
        let describe = |entry: fs::DirEntry| {
            let metadata = entry.metadata().ok()?;
            let age = now.duration_since(metadata.modified().ok()?).unwrap_or_default();
            Some((age, metadata.len().max(1).next_multiple_of(BLOCK_BYTES), entry.path()))
        };
        let mut files: Vec<_> = entries.flatten().filter_map(describe).collect();
        files.sort_unstable();
        let mut total_bytes = 0;
        for (age, bytes, path) in files {
            total_bytes += bytes;
            if age > LIFETIME || total_bytes > self.max_bytes {
                // Another run may have removed it already.
                let _ = fs::remove_file(path);
            }
        }
    }

    fn or_warn<T>(&self, result: io::Result<T>) -> Option<T> {
        if let Err(error) = &result
            && !self.has_warned.swap(true, Relaxed)
        {
            let place = self.path.as_ref().map_or("a cache directory".into(), |path| path.to_string_lossy());
            terminal::say(format!(
                "warning: cannot write to {place} ({error}), so the next run will ask again"
            ));
        }
        result.ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_oldest_files_go_when_the_directory_is_full() {
        let scratch = tempfile::tempdir().unwrap();
        let directory = Directory::with_limit(Some(scratch.path().into()), 3 * BLOCK_BYTES);
        for (name, hours) in [("a", 4), ("b", 5), ("c", 3), ("d", 2), ("e", 1)] {
            directory.write(name, b"x");
            let file = File::options().write(true).open(scratch.path().join(name)).unwrap();
            file.set_modified(SystemTime::now() - Duration::from_hours(hours)).unwrap();
        }
        let left: String =
            ["a", "b", "c", "d", "e"].into_iter().filter(|name| directory.read(name).is_some()).collect();
        assert_eq!(left, "cde");
    }
}
