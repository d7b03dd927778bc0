//! `rdap-edge export`, which writes a snapshot in another format. This file chooses the destination, and
//! [`crate::export`] has the formats.

use std::fs::Permissions;
use std::io::{BufWriter, IsTerminal, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use indicatif::HumanCount;
use rdap_edge::base_url::BaseUrl;

use super::location::SnapshotArgument;
use crate::export::{bulk, mmdb, routes};
use crate::store::Directory;
use crate::terminal;

/// The arguments of `export`.
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    snapshot: SnapshotArgument,
    /// What to write. `build` reads bulk and routes, and the two together give the same snapshot
    #[arg(long, value_enum, default_value_t = Format::Bulk)]
    format: Format,
    /// Replace this file in one step, and not write to standard output
    #[arg(long, value_name = "FILE", required_if_eq("format", "mmdb"))]
    out: Option<PathBuf>,
    /// Write MMDB for software that expects GeoLite2-ASN: give it that type, and name the member `network` `registered_network`
    #[arg(long)]
    for_geoip2: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// RDAP objects, as Bulk RDAP. Links start with the variable BASE_URL, or else http://localhost
    Bulk,
    /// Routes and AS names, as JSON Lines
    Routes,
    /// The summary of every address, as a MaxMind database
    Mmdb,
}

impl Arguments {
    /// Writes the export to `--out`, or else to standard output.
    pub fn run(&self) -> Result<()> {
        ensure!(!self.for_geoip2 || self.format == Format::Mmdb, "--for-geoip2 needs --format mmdb");
        let directory = Directory::open(&self.snapshot.path()?)?;
        match &self.out {
            None if std::io::stdout().is_terminal() => {
                self.write(&directory, &std::env::temp_dir(), &mut PrintableStdout)
            }
            None => self.write(&directory, &std::env::temp_dir(), &mut std::io::stdout().lock()),
            Some(path) => {
                self.replace(&directory, path).with_context(|| format!("cannot export to {}", path.display()))
            }
        }
    }

    /// Writes a temporary file and renames it to `path`. A reader sees the old file or the new one, and one
    /// that has the old one mapped keeps it.
    fn replace(&self, directory: &Directory, path: &Path) -> Result<()> {
        // A rename would replace a link or a device with a file, so links are followed and devices refused.
        let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let existing = path.metadata().ok();
        ensure!(existing.as_ref().is_none_or(|metadata| metadata.is_file()), "it is not a regular file");
        let parent = path.parent().context("it has no directory")?;
        let permissions = existing.map_or(Permissions::from_mode(0o666), |metadata| metadata.permissions());
        let mut out = BufWriter::new(tempfile::Builder::new().permissions(permissions).tempfile_in(parent)?);
        self.write(directory, parent, &mut out)?;
        let partial = out.into_inner().map_err(|error| error.into_error())?;
        partial.as_file().sync_all()?;
        partial.persist(&path)?;
        Ok(())
    }

    /// Writes the export to `out`. MMDB needs a temporary file, which goes in the directory `scratch`.
    fn write(&self, directory: &Directory, scratch: &Path, out: &mut impl Write) -> Result<()> {
        match self.format {
            Format::Bulk => bulk::run(directory, &base_url()?, out),
            Format::Routes => routes::run(directory, out),
            Format::Mmdb => {
                let layout = if self.for_geoip2 { mmdb::Layout::Geoip2 } else { mmdb::Layout::General };
                let ranges = mmdb::write(directory, layout, tempfile::tempfile_in(scratch)?, out)?;
                if ranges > 0 {
                    terminal::say(format!(
                        "note: in {} records `network` is a range and no prefix, on which MaxMind's geoip2 fails. \
                         With --for-geoip2 the member is named `{}`",
                        HumanCount(ranges),
                        mmdb::GEOIP2_NETWORK
                    ));
                }
                Ok(())
            }
        }
    }
}

/// Standard output, with the characters escaped that could steer a terminal. Each write must be whole JSON
/// records, so that no character is split.
struct PrintableStdout;

impl Write for PrintableStdout {
    fn write(&mut self, json: &[u8]) -> std::io::Result<usize> {
        std::io::stdout().write_all(&terminal::printable_json(json.to_vec())).map(|()| json.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        std::io::stdout().flush()
    }
}

fn base_url() -> Result<BaseUrl> {
    let given = std::env::var("BASE_URL").ok().filter(|url| !url.is_empty());
    BaseUrl::parse(given.as_deref().unwrap_or("http://localhost"))
        .context("BASE_URL is not an http or https URL without a query")
}
