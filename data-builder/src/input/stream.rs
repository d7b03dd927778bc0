//! What an input comes down to: streams of bytes that are no containers.

use std::io::BufRead;

use anyhow::Result;

/// The content of one file, out of its containers.
pub struct Stream<'a> {
    pub name: &'a str,
    pub bytes: &'a mut dyn BufRead,
    pub setting: Setting,
}

/// Takes each stream of an input in turn.
pub type Visit<'a> = &'a mut dyn FnMut(Stream) -> Result<()>;

/// Where a stream was found, which decides whether it may be something else than registry data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Setting {
    Named,
    /// May be a README.
    InDirectory,
    /// May also be empty, as either half of ARIN's Bulk Whois can be.
    InArchive,
}

/// Version control and file managers leave these beside the data.
pub(super) fn is_hidden(name: &str) -> bool {
    name.starts_with('.') && !matches!(name, "." | "..") || name == "__MACOSX"
}
