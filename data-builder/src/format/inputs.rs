//! Reads every stream of an input, and decides which of them may be something else than data.

use anyhow::{Context, Result, bail};
use encoding_rs::Encoding;

use super::detect::{self, Outcome, expected_formats};
use super::sink::Sink;
use crate::input::{self, Input, Options, Setting, Stream, Visit};

pub fn read(input: &Input, options: &Options, sink: &mut dyn Sink) -> Result<()> {
    read_streams(&input.name(), options.encoding, sink, |visit| input::read(input, options, visit))
}

/// Reads an input that is already in memory.
pub fn read_bytes(name: &str, bytes: &[u8], sink: &mut dyn Sink) -> Result<()> {
    read_streams(name, None, sink, |visit| input::read_bytes(name, bytes, visit))
}

fn read_streams(
    input: &str,
    encoding: Option<&'static Encoding>,
    sink: &mut dyn Sink,
    open: impl FnOnce(Visit) -> Result<()>,
) -> Result<()> {
    let mut has_data = false;
    open(&mut |stream: Stream| {
        let Stream { name, setting, .. } = stream;
        sink.enter_file(name);
        match detect::read(stream, encoding, sink).with_context(|| name.to_owned())? {
            Outcome::Read => has_data = true,
            Outcome::Empty if setting == Setting::InArchive => sink.warn("passed over: it is empty"),
            Outcome::Empty => bail!("{name} is empty"),
            Outcome::Unrecognised if setting == Setting::Named || is_named_as_a_dump(name) => {
                bail!("{name} is unrecognised: {}", expected_formats())
            }
            Outcome::Unrecognised => sink.warn("passed over: it is not registry data"),
        }
        Ok(())
    })?;
    if !has_data {
        bail!("{input} is empty, or all in it is unrecognised: {}", expected_formats());
    }
    Ok(())
}

/// Such a file is a failed download rather than a README, wherever it is found.
fn is_named_as_a_dump(name: &str) -> bool {
    let file = name.rsplit('/').next().unwrap_or(name);
    let is_packed = [".gz", ".tgz", ".bz2", ".xz", ".zst", ".zip", ".tar", ".db"]
        .iter()
        .any(|ending| file.ends_with(ending));
    is_packed || file.starts_with("delegated-") && !file.contains('.')
}
