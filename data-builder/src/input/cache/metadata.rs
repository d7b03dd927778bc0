//! What the cache records about each copy, in a `.json` file beside it.
//!
//! Times are in seconds since 1970, from the system clock. They are not left to the file system, since a
//! cache that is archived and restored may lose those. Release 0.1.0 wrote only the validators.

use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::input::profile::Profile;

/// The start of the name of a temporary file. Release 0.1.0 used it too.
pub const PARTIAL_PREFIX: &str = ".tmp";
/// How many random letters and digits follow [`PARTIAL_PREFIX`].
pub const PARTIAL_LETTERS: usize = 6;

/// The response headers that identify a version, and make the next request conditional.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Validators {
    /// The `ETag` header.
    pub etag: Option<String>,
    /// The `Last-Modified` header.
    pub last_modified: Option<String>,
}

/// All that is known about one copy.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Metadata {
    /// What the server called this version.
    #[serde(flatten)]
    pub validators: Validators,
    /// The size of the copy, by which a damaged one is known.
    pub bytes: Option<u64>,
    /// What a build found in the copy. Without it, the copy may never have been read successfully.
    pub profile: Option<Profile>,
    /// When the server last sent the copy, or answered that it is current.
    pub confirmed: Option<i64>,
    /// When a build last asked for the copy.
    pub used: Option<i64>,
    /// When the copy is to be removed, unless a build asks for it before then.
    pub expires: Option<i64>,
    /// The URL without its secrets.
    pub url: Option<String>,
}

impl Metadata {
    /// Reads the metadata of the copy at `path`. Returns `None` if there is no such file, and empty metadata
    /// if the file is damaged.
    pub fn load(path: &Path) -> Option<Metadata> {
        Some(serde_json::from_slice(&std::fs::read(path.with_extension("json")).ok()?).unwrap_or_default())
    }

    /// Replaces the metadata of the copy at `path` in one step. The cache must be locked.
    pub fn save(&self, path: &Path) -> io::Result<()> {
        let mut partial = partial_in(path.parent().unwrap_or(path))?;
        partial.write_all(&serde_json::to_vec(self)?)?;
        partial.persist(path.with_extension("json"))?;
        Ok(())
    }
}

/// Creates a temporary file, and locks it to show that its writer is alive. The cache must be locked, so that
/// no other build finds the file between those two steps.
pub fn partial_in(directory: &Path) -> io::Result<tempfile::NamedTempFile> {
    let partial =
        tempfile::Builder::new().prefix(PARTIAL_PREFIX).rand_bytes(PARTIAL_LETTERS).tempfile_in(directory)?;
    // Where the file system has no locks, no build can take the lock, and so none removes the file.
    let _ = partial.as_file().try_lock();
    Ok(partial)
}
