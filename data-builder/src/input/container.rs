//! Unpacks compression and archives, which are recognised by their magic bytes and never written to disk.
//!
//! Containers may nest in any order. [`Unpacker`] looks at the first bytes of a stream, wraps it in the
//! decoder that they call for, and looks again, until it finds content that is no container. So
//! `dumps.tar.gz` is read as gzip, then as tar, and each of its members may be compressed once more.
//!
//! A small file can decompress to any size. So every layer is read through a [`Counted`], and all layers of
//! one file add to one [`Expansion`], which is held to the limits.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek};
use std::rc::Rc;

use anyhow::{Context, Result, bail};
use indicatif::ProgressBar;

use super::stream::{Location, Stream, Visit, is_hidden};
use crate::limits;

/// The starts of a ZIP archive that has members, and of an empty one.
const ZIP_MAGIC: [&[u8]; 2] = [b"PK\x03\x04", b"PK\x05\x06"];
/// The most memory that an xz stream may ask its decoder for.
const XZ_MEMORY_BYTES: u64 = 512 << 20;

/// Opens the layers of one file, and hands each stream inside it to a callback.
pub(super) struct Unpacker<'a> {
    progress: &'a ProgressBar,
    visit: Visit<'a>,
    /// How many containers are open around the current stream.
    depth: usize,
    expansion: Rc<Expansion>,
}

/// How many bytes have been read from a file, and how many have come out of all its containers together.
#[derive(Default)]
struct Expansion {
    stored: Cell<u64>,
    expanded: Cell<u64>,
}

impl<'a> Unpacker<'a> {
    /// Prepares to unpack one file. `progress` advances by the bytes read from the file itself.
    pub fn new(progress: &'a ProgressBar, visit: Visit<'a>) -> Self {
        Unpacker { progress, visit, depth: 0, expansion: Rc::default() }
    }

    /// Unpacks a file on disk. A ZIP's directory is at its end, so a ZIP is read by seeking.
    pub fn file(&mut self, name: &str, mut file: File, location: Location) -> Result<()> {
        let metadata = file.metadata()?;
        if metadata.is_file() {
            let head = head(&mut file).with_context(|| format!("cannot read {name}"))?;
            file.rewind()?;
            if ZIP_MAGIC.iter().any(|magic| head.starts_with(magic)) {
                self.expansion.stored.set(metadata.len());
                return self.zip(name, self.progress.wrap_read(file));
            }
        }
        self.stream(name, &mut file, location)
    }

    /// Unpacks a stream that cannot seek. A ZIP in it is held in memory.
    pub fn stream(&mut self, name: &str, stream: &mut dyn Read, location: Location) -> Result<()> {
        let inner = self.progress.wrap_read(stream);
        self.open(
            name,
            &mut Counted { inner, expansion: self.expansion.clone(), layer: Layer::Stored },
            location,
        )
    }

    /// Opens the outermost container of a stream, or visits the stream if it is no container.
    fn open(&mut self, name: &str, stream: &mut dyn Read, location: Location) -> Result<()> {
        let head = head(stream).with_context(|| name.to_owned())?;
        let mut whole = BufReader::with_capacity(32 << 10, head.as_slice().chain(stream));
        match head.as_slice() {
            [0x1f, 0x8b, ..] => self.expand(name, flate2::bufread::MultiGzDecoder::new(whole), location),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => {
                self.expand(name, bzip2::bufread::MultiBzDecoder::new(whole), location)
            }
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
                let decoder = liblzma::stream::Stream::new_stream_decoder(
                    XZ_MEMORY_BYTES,
                    liblzma::stream::CONCATENATED,
                )?;
                self.expand(name, liblzma::bufread::XzDecoder::new_stream(whole, decoder), location)
            }
            // A zstd stream may start with a skippable frame, which has magic numbers of its own.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                self.expand(name, zstd::Decoder::with_buffer(whole)?, location)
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
            _ => (self.visit)(Stream { name, bytes: &mut whole, location }),
        }
    }

    /// Opens what lies one layer further in.
    fn expand(&mut self, name: &str, inner: impl Read, location: Location) -> Result<()> {
        if self.depth == limits::CONTAINERS {
            bail!("{name}: archives and compression nest deeper than the limit of {}", limits::CONTAINERS);
        }
        self.depth += 1;
        self.open(
            name,
            &mut Counted { inner, expansion: self.expansion.clone(), layer: Layer::Expanded },
            location,
        )?;
        self.depth -= 1;
        Ok(())
    }

    fn member(&mut self, archive: &str, path: &str, content: impl Read) -> Result<()> {
        if path.split('/').any(is_hidden) {
            return Ok(());
        }
        self.expand(&format!("{archive}/{path}"), content, Location::InArchive)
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

/// Reads enough for any magic number. That of tar is the furthest in.
fn head(stream: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(512);
    stream.take(512).read_to_end(&mut head)?;
    Ok(head)
}

/// A reader that enforces the limits on decompression, and says what a decoder's failure means.
struct Counted<R> {
    inner: R,
    expansion: Rc<Expansion>,
    layer: Layer,
}

/// Which count of an [`Expansion`] a stream adds to.
#[derive(Clone, Copy, PartialEq)]
enum Layer {
    /// The file itself.
    Stored,
    /// The output of a decompressor, or a member of an archive.
    Expanded,
}

/// An error that is already worded for the user. The layers that read from the failed one pass it on
/// unchanged.
#[derive(Debug)]
struct ExplainedError(String);

impl std::fmt::Display for ExplainedError {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for ExplainedError {}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let fail = |message: String| io::Error::other(ExplainedError(message));
        let read = self.inner.read(buffer).map_err(|error| {
            let is_explained = error.get_ref().is_some_and(|inner| inner.is::<ExplainedError>());
            match self.layer == Layer::Expanded && !is_explained {
                true => fail(format!("the compressed data is truncated or damaged ({error})")),
                false => error,
            }
        })?;
        let Expansion { stored, expanded } = &*self.expansion;
        let counter = if self.layer == Layer::Expanded { expanded } else { stored };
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

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    /// Returns `NAME: CONTENT` for each stream of a file.
    fn unpack(mut bytes: &[u8]) -> Result<Vec<String>, String> {
        let mut streams = Vec::new();
        let mut visit = |stream: Stream| {
            streams.push(format!("{}: {}", stream.name, io::read_to_string(stream.bytes)?));
            Ok(())
        };
        let unpacked =
            Unpacker::new(&ProgressBar::hidden(), &mut visit).stream("input", &mut bytes, Location::Named);
        unpacked.map(|()| streams).map_err(|error| format!("{error:#}"))
    }

    fn all(mut encoder: impl Read) -> Vec<u8> {
        let mut bytes = Vec::new();
        encoder.read_to_end(&mut bytes).unwrap();
        bytes
    }

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        all(flate2::read::GzEncoder::new(bytes, Default::default()))
    }

    fn bzip2(bytes: &[u8]) -> Vec<u8> {
        all(bzip2::read::BzEncoder::new(bytes, Default::default()))
    }

    fn xz(bytes: &[u8]) -> Vec<u8> {
        all(liblzma::read::XzEncoder::new(bytes, 0))
    }

    fn zstd(bytes: &[u8]) -> Vec<u8> {
        zstd::encode_all(bytes, 1).unwrap()
    }

    fn zip(path: &str, content: &[u8]) -> Vec<u8> {
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        archive.start_file(path, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
        archive.finish().unwrap().into_inner()
    }

    fn tar(path: &str, content: &[u8]) -> Vec<u8> {
        let (mut archive, mut header) = (tar::Builder::new(Vec::new()), tar::Header::new_ustar());
        header.set_size(content.len() as u64);
        archive.append_data(&mut header, path, content).unwrap();
        archive.into_inner().unwrap()
    }

    #[test]
    fn each_compression_is_recognised_and_read_past_its_first_part() {
        for compress in [gzip, bzip2, xz, zstd] {
            assert_eq!(unpack(&[compress(b"one "), compress(b"two")].concat()).unwrap(), ["input: one two"]);
        }
    }

    #[test]
    fn containers_nest_in_any_order_and_members_are_named_by_their_path() {
        let file = gzip(&tar("dumps/a.zip", &zip("a.db", &xz(b"text"))));
        assert_eq!(unpack(&file).unwrap(), ["input/dumps/a.zip/a.db: text"]);
        let error = unpack(&gzip(&file)).unwrap_err();
        assert!(error.ends_with("archives and compression nest deeper than the limit of 4"), "{error}");
    }

    #[test]
    fn hidden_members_are_ignored() {
        for archive in [tar(".git/config", b"text"), zip("__MACOSX/a.db", b"text"), zip("a/.b", b"text")] {
            assert!(unpack(&archive).unwrap().is_empty());
        }
    }

    #[test]
    fn a_truncated_container_is_refused() {
        for (file, what) in [
            (gzip(b"text"), "compressed data"),
            (zip("a", b"text"), "ZIP archive"),
            (tar("a", b"text"), "tar archive"),
        ] {
            let error = unpack(&file[..file.len() / 2]).unwrap_err();
            assert!(error.contains(&format!("the {what} is truncated or damaged")), "{error}");
        }
    }
}
