//! From what a user names (files, directories, URLs, `-`) to the streams inside.

use std::fs::File;
use std::io::{BufRead, Cursor};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use indicatif::ProgressBar;

use super::container::Unpacker;
use super::download;
use crate::format::{self, Outcome, Stream};
use crate::staging::Intake;
use crate::terminal;

#[derive(Clone, Debug)]
pub enum Input {
    Stdin,
    Path(PathBuf),
    Url(String),
}

impl Input {
    /// A relative path is taken from `directory`.
    pub fn parse(text: &Path, directory: &Path) -> Input {
        match text.to_str() {
            Some("-") => Input::Stdin,
            Some(url) if url.starts_with("http://") || url.starts_with("https://") => {
                Input::Url(url.to_owned())
            }
            _ => Input::Path(directory.join(text)),
        }
    }
}

#[derive(Default)]
pub struct Options {
    /// For text that is not UTF-8. Without it, Latin-1 and GBK are told apart by their bytes.
    pub encoding: Option<&'static encoding_rs::Encoding>,
    /// Where downloads are kept; by default the user's cache directory.
    pub downloads: Option<PathBuf>,
    /// The snapshot being written, which may lie inside an input directory.
    pub skip_directory: Option<PathBuf>,
}

pub fn read(input: &Input, options: &Options, intake: &mut Intake) -> Result<()> {
    let (name, path) = match input {
        Input::Stdin => ("standard input".to_owned(), None),
        Input::Url(url) => (download::shown(url), Some(download::fetch(url, options.downloads.as_deref())?)),
        Input::Path(path) => (path.display().to_string(), Some(path.clone())),
    };
    let metadata = path
        .as_ref()
        .map(|path| path.metadata())
        .transpose()
        .with_context(|| format!("cannot read {name}"))?;
    let size = metadata.as_ref().filter(|it| it.is_file()).map(|it| it.len());
    let mut session = Session::new(options, intake, terminal::byte_progress("Reading", size));
    match path {
        Some(path) if metadata.is_some_and(|it| it.is_dir()) => session.directory(&path)?,
        Some(path) => session.file(&name, &path, Setting::Named)?,
        None => Unpacker::new(&mut session).stream(&name, &mut std::io::stdin(), Setting::Named)?,
    }
    session.finish(&name)
}

/// Reads an input that is already in memory.
pub fn read_bytes(name: &str, bytes: &[u8], options: &Options, intake: &mut Intake) -> Result<()> {
    let mut session = Session::new(options, intake, ProgressBar::hidden());
    Unpacker::new(&mut session).stream(name, &mut Cursor::new(bytes), Setting::Named)?;
    session.finish(name)
}

/// Where a stream was found, which decides whether it may be something else than registry data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Setting {
    Named,
    /// May be a README.
    InDirectory,
    /// May also be empty, as either half of ARIN's Bulk Whois can be.
    InArchive,
}

/// The reading of one input.
pub(super) struct Session<'a> {
    options: &'a Options,
    intake: &'a mut Intake,
    pub progress: ProgressBar,
    has_data: bool,
}

impl<'a> Session<'a> {
    fn new(options: &'a Options, intake: &'a mut Intake, progress: ProgressBar) -> Self {
        Session { options, intake, progress, has_data: false }
    }

    fn directory(&mut self, root: &Path) -> Result<()> {
        let skipped = self.options.skip_directory.as_ref().and_then(|it| it.canonicalize().ok());
        let is_wanted = |entry: &walkdir::DirEntry| {
            let is_output = entry.file_type().is_dir()
                && skipped.is_some()
                && entry.path().canonicalize().ok() == skipped;
            entry.depth() == 0 || !is_hidden(&entry.file_name().to_string_lossy()) && !is_output
        };
        for entry in walkdir::WalkDir::new(root)
            .follow_links(true)
            .sort_by_file_name()
            .into_iter()
            .filter_entry(is_wanted)
        {
            let entry = entry?;
            if entry.file_type().is_file() {
                self.file(&entry.path().display().to_string(), entry.path(), Setting::InDirectory)?;
            }
        }
        Ok(())
    }

    fn file(&mut self, name: &str, path: &Path, setting: Setting) -> Result<()> {
        self.progress.set_message(terminal::printable(name));
        let file = File::open(path).with_context(|| format!("cannot read {name}"))?;
        Unpacker::new(self).file(name, file, setting)
    }

    /// Hands a stream that is no container to the reader of its format.
    pub fn content(&mut self, name: &str, bytes: &mut dyn BufRead, setting: Setting) -> Result<()> {
        self.intake.enter(name);
        let stream = Stream { name, bytes, encoding: self.options.encoding };
        match (format::read(stream, self.intake).with_context(|| name.to_owned())?, setting) {
            (Outcome::Read, _) => self.has_data = true,
            (Outcome::Empty, Setting::InArchive) => self.intake.warn("passed over: it is empty"),
            (Outcome::Empty, _) => bail!("{name} is empty"),
            (Outcome::Unrecognised, _) if setting == Setting::Named || is_named_as_a_dump(name) => {
                bail!("{name} is unrecognised: {}", format::KNOWN_FORMATS)
            }
            (Outcome::Unrecognised, _) => self.intake.warn("passed over: it is not registry data"),
        }
        Ok(())
    }

    fn finish(self, name: &str) -> Result<()> {
        if !self.has_data {
            bail!("{name} is empty, or all in it is unrecognised: {}", format::KNOWN_FORMATS);
        }
        Ok(())
    }
}

/// Such a file is a failed download rather than a README, wherever it is found.
fn is_named_as_a_dump(name: &str) -> bool {
    let file = name.rsplit('/').next().unwrap_or(name);
    let is_packed = [".gz", ".tgz", ".bz2", ".xz", ".zst", ".zip", ".tar", ".db"]
        .iter()
        .any(|ending| file.ends_with(ending));
    is_packed || file.starts_with("delegated-") && !file.contains('.')
}

/// Version control and file managers leave these beside the data.
pub(super) fn is_hidden(name: &str) -> bool {
    name.starts_with('.') && !matches!(name, "." | "..") || name == "__MACOSX"
}
