//! Compression and archives, recognised by their magic bytes and read in place.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek};
use std::rc::Rc;

use anyhow::{Context, Result, bail};
use indicatif::ProgressBar;

use super::stream::{Setting, Stream, Visit, is_hidden};
use crate::limits;

const ZIP_MAGIC: [&[u8]; 2] = [b"PK\x03\x04", b"PK\x05\x06"];
const XZ_MEMORY_BYTES: u64 = 512 << 20;

/// Opens the layers of one file.
pub(super) struct Unpacker<'a> {
    progress: &'a ProgressBar,
    visit: Visit<'a>,
    depth: usize,
    expansion: Rc<Expansion>,
}

/// Bytes read from the file, and bytes that came out of its decompressors.
#[derive(Default)]
struct Expansion {
    stored: Cell<u64>,
    expanded: Cell<u64>,
}

impl<'a> Unpacker<'a> {
    pub fn new(progress: &'a ProgressBar, visit: Visit<'a>) -> Self {
        Unpacker { progress, visit, depth: 0, expansion: Rc::default() }
    }

    /// A ZIP's directory is at its end, so one on disk is read by seeking.
    pub fn file(&mut self, name: &str, mut file: File, setting: Setting) -> Result<()> {
        let metadata = file.metadata()?;
        if metadata.is_file() {
            let head = head(&mut file).with_context(|| format!("cannot read {name}"))?;
            file.rewind()?;
            if ZIP_MAGIC.iter().any(|magic| head.starts_with(magic)) {
                self.expansion.stored.set(metadata.len());
                return self.zip(name, self.progress.wrap_read(file));
            }
        }
        self.stream(name, &mut file, setting)
    }

    pub fn stream(&mut self, name: &str, stream: &mut dyn Read, setting: Setting) -> Result<()> {
        let inner = self.progress.wrap_read(stream);
        self.open(
            name,
            &mut Counted { inner, expansion: self.expansion.clone(), is_expanded: false },
            setting,
        )
    }

    fn open(&mut self, name: &str, stream: &mut dyn Read, setting: Setting) -> Result<()> {
        let head = head(stream).with_context(|| name.to_owned())?;
        let mut whole = BufReader::with_capacity(32 << 10, head.as_slice().chain(stream));
        match head.as_slice() {
            [0x1f, 0x8b, ..] => self.expand(name, flate2::bufread::MultiGzDecoder::new(whole), setting),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => {
                self.expand(name, bzip2::bufread::MultiBzDecoder::new(whole), setting)
            }
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
                let decoder = liblzma::stream::Stream::new_stream_decoder(
                    XZ_MEMORY_BYTES,
                    liblzma::stream::CONCATENATED,
                )?;
                self.expand(name, liblzma::bufread::XzDecoder::new_stream(whole, decoder), setting)
            }
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                self.expand(name, zstd::Decoder::with_buffer(whole)?, setting)
            }
            _ if ZIP_MAGIC.iter().any(|magic| head.starts_with(magic)) => {
                let mut bytes = Vec::new();
                whole
                    .take(limits::DOCUMENT_BYTES as u64 + 1)
                    .read_to_end(&mut bytes)
                    .with_context(|| name.to_owned())?;
                if bytes.len() > limits::DOCUMENT_BYTES {
                    bail!(
                        "{name}: a ZIP in a stream is limited to {} bytes; name it as a file",
                        limits::DOCUMENT_BYTES
                    );
                }
                self.zip(name, Cursor::new(bytes))
            }
            _ if head.get(257..262) == Some(b"ustar") => self.tar(name, &mut whole),
            _ => (self.visit)(Stream { name, bytes: &mut whole, setting }),
        }
    }

    /// Opens what lies one layer further in.
    fn expand(&mut self, name: &str, inner: impl Read, setting: Setting) -> Result<()> {
        if self.depth == limits::CONTAINERS {
            bail!("{name}: archives and compression nest deeper than the limit of {}", limits::CONTAINERS);
        }
        self.depth += 1;
        self.open(
            name,
            &mut Counted { inner, expansion: self.expansion.clone(), is_expanded: true },
            setting,
        )?;
        self.depth -= 1;
        Ok(())
    }

    fn member(&mut self, archive: &str, path: &str, content: impl Read) -> Result<()> {
        if path.split('/').any(is_hidden) {
            return Ok(());
        }
        self.expand(&format!("{archive}/{path}"), content, Setting::InArchive)
    }

    fn zip(&mut self, name: &str, file: impl Read + Seek) -> Result<()> {
        let damaged = || format!("{name}: the ZIP archive is truncated or damaged");
        let mut archive = zip::ZipArchive::new(file).with_context(damaged)?;
        for index in 0..archive.len() {
            let member = archive.by_index(index).with_context(damaged)?;
            if member.is_file() {
                let path = String::from_utf8_lossy(member.name_raw()).into_owned();
                self.member(name, &path, member)?;
            }
        }
        Ok(())
    }

    fn tar(&mut self, name: &str, stream: &mut dyn Read) -> Result<()> {
        let damaged = || format!("{name}: the tar archive is truncated or damaged");
        let mut archive = tar::Archive::new(stream);
        for member in archive.entries().with_context(damaged)? {
            let member = member.with_context(damaged)?;
            if member.header().entry_type().is_file() {
                let path = String::from_utf8_lossy(&member.path_bytes()).into_owned();
                self.member(name, &path, member)?;
            }
        }
        // A whole archive ends with two empty blocks, and the loop has read only the first.
        // Reading on also makes a decompressor check its trailer.
        if io::copy(&mut archive.into_inner(), &mut io::sink()).with_context(damaged)? == 0 {
            bail!(damaged());
        }
        Ok(())
    }
}

/// Enough for any magic number; tar's is the furthest in.
fn head(stream: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(512);
    stream.take(512).read_to_end(&mut head)?;
    Ok(head)
}

/// Enforces the limits on decompression, and says what a decoder's failure means.
struct Counted<R> {
    inner: R,
    expansion: Rc<Expansion>,
    is_expanded: bool,
}

/// Passes through outer layers unchanged.
#[derive(Debug)]
struct Explained(String);

impl std::fmt::Display for Explained {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Explained {}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let fail = |message: String| io::Error::other(Explained(message));
        let read = self.inner.read(buffer).map_err(|error| {
            let is_explained = error.get_ref().is_some_and(|inner| inner.is::<Explained>());
            match self.is_expanded && !is_explained {
                true => fail(format!("the compressed data is truncated or damaged ({error})")),
                false => error,
            }
        })?;
        let Expansion { stored, expanded } = &*self.expansion;
        let counter = if self.is_expanded { expanded } else { stored };
        counter.set(counter.get() + read as u64);
        let allowed = stored.get().saturating_mul(limits::EXPANSION);
        let allowed = allowed.clamp(limits::FREE_EXPANSION_BYTES, limits::DECOMPRESSED_BYTES);
        if expanded.get() > allowed {
            return Err(fail(format!(
                "{} bytes decompress to over {allowed}, which is the limit",
                stored.get()
            )));
        }
        Ok(read)
    }
}
