//! The files of a snapshot's directory as a plain store, and the lock that whoever changes them must have.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use rdap_edge::Store;

/// The pause between two tries of [`wait_until`].
const POLL: Duration = Duration::from_millis(10);

/// Reads each key from the file of that name in a directory.
pub(super) struct Files<'a>(pub &'a Path);

impl Store for Files<'_> {
    async fn get(&self, key: &str) -> io::Result<Option<Vec<u8>>> {
        match fs::read(self.0.join(key)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            read => read.map(Some),
        }
    }
}

/// Tries to lock a file or a directory exclusively, and returns whether someone else has a lock on it. On a
/// file system without locks, nobody has.
pub(super) fn is_locked_by_another(file: &File) -> bool {
    matches!(file.try_lock(), Err(TryLockError::WouldBlock))
}

/// Waits for a condition to hold, but no longer than `patience`. Returns whether it holds.
pub(super) fn wait_until(patience: Duration, mut holds: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while !holds() {
        if start.elapsed() >= patience {
            return false;
        }
        std::thread::sleep(POLL);
    }
    true
}
