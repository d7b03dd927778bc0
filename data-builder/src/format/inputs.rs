//! Reads every stream of an input, and decides which of them may be something other than registry data.
//!
//! A file that the user names must be data. A directory or archive may also hold a README, which costs only a
//! warning, but at least one file in it must be data.

use anyhow::{Context, Result, bail};
use encoding_rs::Encoding;

use super::detect::{self, Formats, Outcome};
use super::sink::Sink;
use crate::input::{self, Input, Location, Options, Stream, Visit};

/// Reads all of an input into `sink`. A bad record is reported to the sink, and an error means that the input
/// as a whole cannot be used.
pub fn read(input: &Input, options: &Options, sink: &mut dyn Sink) -> Result<()> {
    read_as(input, Formats::ALL, options, sink)
}

/// Reads an input as [`read`] does, but recognises only the given `formats`.
pub fn read_as(input: &Input, formats: Formats, options: &Options, sink: &mut dyn Sink) -> Result<()> {
    read_streams(&input.name(), formats, options.encoding, sink, |visit| input::read(input, options, visit))
}

/// Reads an input that is already in memory, as [`read`] does.
pub fn read_bytes(name: &str, bytes: &[u8], sink: &mut dyn Sink) -> Result<()> {
    read_streams(name, Formats::ALL, None, sink, |visit| input::read_bytes(name, bytes, visit))
}

fn read_streams(
    input: &str,
    formats: Formats,
    encoding: Option<&'static Encoding>,
    sink: &mut dyn Sink,
    open: impl FnOnce(Visit) -> Result<()>,
) -> Result<()> {
    let mut has_data = false;
    open(&mut |stream: Stream| {
        let Stream { name, location, .. } = stream;
        sink.enter_file(name);
        match detect::read(stream, formats, encoding, sink).with_context(|| name.to_owned())? {
            Outcome::Read => has_data = true,
            Outcome::Empty if location == Location::InArchive => sink.warn("passed over: it is empty"),
            Outcome::Empty => bail!("{name} is empty"),
            Outcome::Unrecognised if location == Location::Named || is_named_as_a_dump(name) => {
                bail!("{name} is unrecognised: {}", formats.expected())
            }
            Outcome::Unrecognised => sink.warn("passed over: it is not registry data"),
        }
        sink.end_editions();
        Ok(())
    })?;
    if !has_data {
        bail!("{input} is empty, or all in it is unrecognised: {}", formats.expected());
    }
    Ok(())
}

/// Returns whether a file has the name of a dump. If such a file is unrecognised, it is a failed download
/// rather than a README, wherever it is found.
fn is_named_as_a_dump(name: &str) -> bool {
    let file = name.rsplit('/').next().unwrap_or(name);
    let is_packed = [".gz", ".tgz", ".bz2", ".xz", ".zst", ".zip", ".tar", ".db"]
        .iter()
        .any(|ending| file.ends_with(ending));
    is_packed || file.starts_with("delegated-") && !file.contains('.')
}
