//! Opens what a user names, and hands each file that it finds to an [`Unpacker`].

use std::fs::File;
use std::io::Seek;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use indicatif::ProgressBar;
use walkdir::{DirEntry, WalkDir};

use super::container::Unpacker;
use super::stream::{Location, Visit, is_hidden};
use crate::terminal;

/// One input of a build that is on this machine.
#[derive(Clone)]
pub enum Input {
    /// Standard input, which is written `-`.
    Stdin,
    /// A file, or a directory that is read with its subdirectories.
    Path(PathBuf),
    /// A file or a directory whose path is not for messages.
    Masked {
        /// The file or directory.
        path: PathBuf,
        /// What messages call it.
        name: String,
    },
    /// A file that is open already, and is read from its start.
    Opened {
        /// The file.
        file: Arc<File>,
        /// What messages call it.
        name: String,
    },
}

impl Input {
    /// Returns the name that messages give the input.
    pub fn name(&self) -> String {
        match self {
            Input::Stdin => "standard input".to_owned(),
            Input::Path(path) => path.display().to_string(),
            Input::Masked { name, .. } | Input::Opened { name, .. } => name.clone(),
        }
    }
}

/// The settings that apply to every input of a build.
#[derive(Default)]
pub struct Options {
    /// The encoding of text that is not UTF-8. Without it, Latin-1 and GBK are told apart by their bytes.
    pub encoding: Option<&'static encoding_rs::Encoding>,
    /// The snapshot being written, which is left out if it lies inside an input directory.
    pub skip_directory: Option<PathBuf>,
}

/// Calls `visit` with each stream of an input.
pub fn read(input: &Input, options: &Options, visit: Visit) -> Result<()> {
    let name = input.name();
    let path = match input {
        Input::Stdin => {
            let progress = terminal::byte_progress("Reading", None);
            return Unpacker::new(&progress, visit).stream(&name, &mut std::io::stdin(), Location::Named);
        }
        Input::Opened { file, .. } => {
            let mut file = file.try_clone()?;
            file.rewind()?;
            let progress = terminal::byte_progress("Reading", Some(file.metadata()?.len()));
            progress.set_message(terminal::printable(&name));
            return Unpacker::new(&progress, visit).file(&name, file, Location::Named);
        }
        Input::Path(path) | Input::Masked { path, .. } => path,
    };
    let metadata = path.metadata().with_context(|| format!("cannot read {name}"))?;
    let progress = terminal::byte_progress("Reading", metadata.is_file().then_some(metadata.len()));
    let mut read_file = |name: &str, path: &Path, location| {
        progress.set_message(terminal::printable(name));
        let file = File::open(path).with_context(|| format!("cannot read {name}"))?;
        Unpacker::new(&progress, visit).file(name, file, location)
    };
    if !metadata.is_dir() {
        return read_file(&name, path, Location::Named);
    }
    let name_of = |file: &Path| Path::new(&name).join(file.strip_prefix(path).unwrap_or(file));
    files_in(path, options).try_for_each(|file| {
        let file = file.map_err(|error| {
            let cause =
                error.io_error().map_or("a symbolic link leads in a circle".to_owned(), ToString::to_string);
            anyhow!("cannot read {}: {cause}", name_of(error.path().unwrap_or(path)).display())
        })?;
        read_file(&name_of(&file).display().to_string(), &file, Location::InDirectory)
    })
}

/// Calls `visit` with each stream of an input that is already in memory.
pub fn read_bytes(name: &str, mut bytes: &[u8], visit: Visit) -> Result<()> {
    Unpacker::new(&ProgressBar::hidden(), visit).stream(name, &mut bytes, Location::Named)
}

/// Lists the files under `root` in the order of their names, so that every build reads them alike.
fn files_in(root: &Path, options: &Options) -> impl Iterator<Item = walkdir::Result<PathBuf>> {
    let output = options.skip_directory.as_ref().and_then(|path| path.canonicalize().ok());
    let is_wanted = move |entry: &DirEntry| {
        let is_output =
            entry.file_type().is_dir() && output.is_some() && entry.path().canonicalize().ok() == output;
        entry.depth() == 0 || !is_hidden(&entry.file_name().to_string_lossy()) && !is_output
    };
    let entries =
        WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_wanted);
    entries.filter_map(|entry| {
        entry.map(|entry| entry.file_type().is_file().then(|| entry.into_path())).transpose()
    })
}
