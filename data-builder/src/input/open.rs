//! Opens what a user names, and hands each file that it finds to an [`Unpacker`].

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use indicatif::ProgressBar;
use walkdir::{DirEntry, WalkDir};

use super::container::Unpacker;
use super::download;
use super::stream::{Location, Visit, is_hidden};
use crate::terminal;

/// One input of a build, as the command line or a configuration names it.
#[derive(Clone, Debug)]
pub enum Input {
    /// Standard input, which is written `-`.
    Stdin,
    /// A file, or a directory that is read with its subdirectories.
    Path(PathBuf),
    /// An http or https URL.
    Url(String),
}

impl Input {
    /// Decides what kind of input `text` names. A relative path is taken from `directory`.
    pub fn parse(text: &Path, directory: &Path) -> Input {
        match text.to_str() {
            Some("-") => Input::Stdin,
            Some(url) if url.starts_with("http://") || url.starts_with("https://") => {
                Input::Url(url.to_owned())
            }
            _ => Input::Path(directory.join(text)),
        }
    }

    /// Returns the name that messages give the input. A URL loses the parts that may hold a secret.
    pub fn name(&self) -> String {
        match self {
            Input::Stdin => "standard input".to_owned(),
            Input::Url(url) => download::shown(url),
            Input::Path(path) => path.display().to_string(),
        }
    }
}

/// The settings that apply to every input of a build.
#[derive(Default)]
pub struct Options {
    /// The encoding of text that is not UTF-8. Without it, Latin-1 and GBK are told apart by their bytes.
    pub encoding: Option<&'static encoding_rs::Encoding>,
    /// The directory in which downloads are kept. `None` means the user's cache directory.
    pub downloads: Option<PathBuf>,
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
        Input::Url(url) => download::fetch(url, options.downloads.as_deref())?,
        Input::Path(path) => path.clone(),
    };
    let metadata = path.metadata().with_context(|| format!("cannot read {name}"))?;
    let progress = terminal::byte_progress("Reading", metadata.is_file().then_some(metadata.len()));
    let mut read_file = |name: &str, path: &Path, location| {
        progress.set_message(terminal::printable(name));
        let file = File::open(path).with_context(|| format!("cannot read {name}"))?;
        Unpacker::new(&progress, visit).file(name, file, location)
    };
    if !metadata.is_dir() {
        return read_file(&name, &path, Location::Named);
    }
    files_in(&path, options).try_for_each(|file| {
        let file = file?;
        read_file(&file.display().to_string(), &file, Location::InDirectory)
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
