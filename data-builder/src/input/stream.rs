//! The streams of bytes that an input consists of, once its containers are unpacked.

use std::io::BufRead;

use anyhow::Result;

/// The content of one file, out of its containers.
pub struct Stream<'a> {
    /// The name that messages give the file. A member of an archive is `ARCHIVE/PATH`.
    pub name: &'a str,
    /// The content, decompressed but in its original character set.
    pub bytes: &'a mut dyn BufRead,
    /// Where the file was found.
    pub location: Location,
}

/// A callback that receives each stream of an input in turn. Its error ends the reading.
pub type Visit<'a> = &'a mut dyn FnMut(Stream) -> Result<()>;

/// Where a stream was found, which decides whether it may be anything other than registry data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Location {
    /// The user named this very file, so it must be registry data.
    Named,
    /// The file lies in a directory, so it may be a README.
    InDirectory,
    /// The file is a member of an archive. It may be a README, and may also be empty, as either half of
    /// ARIN's Bulk Whois can be.
    InArchive,
}

/// Returns whether a file or directory is one that version control or a file manager leaves beside the data.
/// `name` is one component of a path.
pub(super) fn is_hidden(name: &str) -> bool {
    name.starts_with('.') && !matches!(name, "." | "..") || name == "__MACOSX"
}
