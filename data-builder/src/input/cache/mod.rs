//! Keeps the last good copy of each URL.
//!
//! A copy is a file named by the URL's hash, with its `metadata` beside it. A download goes to a temporary
//! file, and becomes the copy only when the build calls [`Entry::replace`].
//!
//! Several builds may share a cache. The directory is locked only for the moment in which a copy and its
//! metadata are opened or changed together. A build then reads through its open file, which stays the same
//! even if another build replaces the copy.

mod metadata;
mod sweep;

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use tempfile::NamedTempFile;

use self::metadata::Metadata;
pub use self::metadata::Validators;
use super::open::Input;
use super::profile::Profile;
use super::url::Url;

/// Returns the time by the system clock, in seconds since 1970.
pub fn now() -> i64 {
    jiff::Timestamp::now().as_second()
}

/// The directory of the copies.
#[derive(Clone)]
pub struct Cache {
    directory: PathBuf,
}

/// The place of one URL in the cache.
pub struct Entry {
    /// The URL.
    pub url: Url,
    cache: Cache,
    path: PathBuf,
    /// The copy as it was when the entry was opened.
    copy: Option<Arc<File>>,
    metadata: Metadata,
}

/// A whole response that has not been read yet. Dropping it removes its file.
pub struct Candidate {
    /// The body of the response.
    pub(super) partial: NamedTempFile,
    /// What the server calls this version.
    pub(super) validators: Validators,
}

impl Cache {
    /// Opens the given directory, or else the default one, and creates it if it is missing.
    pub fn open(directory: Option<&Path>) -> Result<Cache> {
        let directory = directory.map_or_else(default_directory, |given| Ok(given.to_owned()))?;
        std::fs::create_dir_all(&directory)
            .with_context(|| format!("cannot create {}", directory.display()))?;
        Ok(Cache { directory })
    }

    /// Waits for the lock on the directory, which lasts until the result is dropped. A file system that has
    /// no locks is used without one.
    fn lock(&self) -> Option<File> {
        File::open(self.directory.join(".")).ok().filter(|directory| directory.lock().is_ok())
    }

    /// Removes the temporary files of killed builds, and the copies that have long been unused.
    pub fn sweep<'a>(&self, wanted: impl Iterator<Item = &'a Url>) {
        let _lock = self.lock();
        sweep::sweep(&self.directory, &wanted.map(Url::key).collect::<Vec<_>>(), now());
    }

    /// Opens the entry of a URL, and notes that its copy is in use. The copy is kept for `max_stale` at least.
    pub fn entry(&self, url: &Url, max_stale: Option<Duration>) -> Entry {
        let _lock = self.lock();
        let path = self.directory.join(url.key());
        let mut metadata = Metadata::load(&path).unwrap_or_default();
        let is_whole = |file: &File| {
            file.metadata().is_ok_and(|found| metadata.bytes.is_none_or(|bytes| bytes == found.len()))
        };
        let copy = File::open(&path).ok().filter(is_whole);
        let max_stale = max_stale.map_or(0, |age| i64::try_from(age.as_secs()).unwrap_or(i64::MAX));
        metadata.used = Some(now());
        metadata.expires = Some(now().saturating_add(max_stale.max(sweep::KEPT_SECONDS)));
        metadata.url = Some(url.to_string());
        if let Some(copy) = &copy {
            // Release 0.1.0 recorded no time, so that of the file is all there is.
            let written = || jiff::Timestamp::try_from(copy.metadata().ok()?.modified().ok()?).ok();
            metadata.confirmed = metadata.confirmed.or_else(|| Some(written()?.as_second().min(now())));
            // A cache that cannot be written to still serves while the server confirms its copies.
            let _ = metadata.save(&path);
        }
        Entry { url: url.clone(), cache: self.clone(), path, copy: copy.map(Arc::new), metadata }
    }
}

fn default_directory() -> Result<PathBuf> {
    let cache = std::env::var_os("XDG_CACHE_HOME")
        .map(PathBuf::from)
        .or_else(|| Some(std::env::home_dir()?.join(".cache")));
    Ok(cache.context("there is no home directory: set XDG_CACHE_HOME")?.join("rdap-edge/downloads"))
}

impl Entry {
    /// Returns the copy as an input, if there is one.
    pub fn copy(&self) -> Option<Input> {
        Some(Input::Opened { file: self.copy.clone()?, name: self.url.to_string() })
    }

    /// Returns a candidate as an input.
    pub fn input_of(&self, candidate: &Candidate) -> Input {
        Input::Masked { path: candidate.partial.path().to_owned(), name: self.url.to_string() }
    }

    /// Returns what a build found in the copy, if one has read it successfully.
    pub fn profile(&self) -> Option<&Profile> {
        self.metadata.profile.as_ref()
    }

    /// Returns when the server last sent or confirmed the copy, in seconds since 1970.
    pub fn confirmed(&self) -> Option<i64> {
        self.metadata.confirmed
    }

    /// Returns the validators of the copy, if there is one.
    pub(super) fn validators(&self) -> Option<&Validators> {
        self.copy.as_ref().map(|_| &self.metadata.validators)
    }

    /// Creates the temporary file for a download.
    pub(super) fn partial(&self) -> io::Result<NamedTempFile> {
        let _lock = self.cache.lock();
        metadata::partial_in(&self.cache.directory)
    }

    /// Records that the server has confirmed the copy, and that the build found `profile` in it.
    pub fn confirm(&self, profile: Profile) -> io::Result<()> {
        let _lock = self.cache.lock();
        let (Some(copy), Some(current)) = (&self.copy, Metadata::load(&self.path)) else { return Ok(()) };
        let bytes = copy.metadata()?.len();
        // Another build may have replaced the copy, and the server has said nothing about that one.
        if current.validators != self.metadata.validators || self.path.metadata()?.len() != bytes {
            return Ok(());
        }
        Metadata { bytes: Some(bytes), profile: Some(profile), confirmed: Some(now()), ..current }
            .save(&self.path)
    }

    /// Makes a candidate the good copy. `profile` is what the build found in it.
    pub fn replace(&self, Candidate { partial, validators }: Candidate, profile: Profile) -> io::Result<()> {
        partial.as_file().sync_all()?;
        let _lock = self.cache.lock();
        // A build may be killed between any two steps, so the metadata first becomes true of both files.
        let neutral = Metadata {
            validators: Validators::default(),
            bytes: None,
            profile: None,
            ..self.metadata.clone()
        };
        neutral.save(&self.path)?;
        let bytes = Some(partial.persist(&self.path)?.metadata()?.len());
        Metadata { validators, bytes, profile: Some(profile), confirmed: Some(now()), ..neutral }
            .save(&self.path)
    }
}
