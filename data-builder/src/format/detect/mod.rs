//! Recognises the format of a stream, and calls its reader.
//!
//! Registries name their files freely, and some wrongly, so the content decides. [`read`] looks at the start
//! of a stream, and takes the first of these that applies:
//!
//! 1. It has the magic bytes of a binary format.
//! 2. Its first line of content opens a tag, an object or an array. Then [`xml`] goes by the root element, or
//!    [`json`] by the members of each top-level object.
//! 3. Its lines are those of a text format, as [`lines`] judges.
//! 4. Its file has the name of a binary format, and so is a broken one of that.
//!
//! [`formats`] lists the candidates.

mod formats;
mod json;
mod lines;
#[cfg(test)]
mod tests;
mod xml;

use std::io::{BufReader, Read};

use anyhow::Result;
use encoding_rs::Encoding;

use self::formats::readers;
pub use self::formats::{Outcome, expected_formats};
use super::reader::Reader;
use super::sink::Sink;
use crate::input::Stream;
use crate::input::charset::{self, Charset};
use crate::syntax::lines::Text;

/// How much of a stream's start is looked at to tell formats apart.
const HEAD_BYTES: usize = 64 << 10;

/// Reads one stream into `sink`. `encoding` is the user's choice for text that is not UTF-8.
pub fn read(stream: Stream, encoding: Option<&'static Encoding>, sink: &mut dyn Sink) -> Result<Outcome> {
    let binary = || {
        readers().filter_map(|reader| if let Reader::Binary(binary) = reader { Some(binary) } else { None })
    };
    let raw_head = head(stream.bytes)?;
    let mut raw = raw_head.as_slice().chain(stream.bytes);
    if let Some(reader) = binary().find(|reader| (reader.has_magic)(&raw_head)) {
        return (reader.read)(&mut raw, stream.name, sink).map(|()| Outcome::Read);
    }

    let mut normalised = charset::normalise(&raw_head, &mut raw, encoding);
    let head = head(&mut normalised)?;
    let charset = Charset::new(encoding);
    let mut bytes = BufReader::with_capacity(32 << 10, head.as_slice().chain(normalised));
    let mut outcome = read_text(&head, Text { bytes: &mut bytes, charset: &charset, line: 0 }, sink)?;
    if !matches!(outcome, Outcome::Read)
        && let Some(reader) = binary().find(|reader| (reader.has_file_name)(stream.name))
    {
        (reader.read)(&mut raw_head.as_slice(), stream.name, sink)?;
        outcome = Outcome::Read;
    }
    if let Some(guesses) = charset.guesses() {
        sink.warn(guesses);
    }
    Ok(outcome)
}

fn head(stream: &mut dyn Read) -> std::io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(4096);
    stream.take(HEAD_BYTES as u64).read_to_end(&mut head)?;
    Ok(head)
}

/// Chooses the syntax by the first line that is neither blank nor a comment. `head` is a copy of the start of
/// `text`.
fn read_text(head: &[u8], text: Text, sink: &mut dyn Sink) -> Result<Outcome> {
    let head = String::from_utf8_lossy(head);
    if head.trim().is_empty() && head.len() < HEAD_BYTES {
        return Ok(Outcome::Empty);
    }
    if let Some(first) = lines::content_lines(&head).next() {
        match first.text.trim().as_bytes() {
            [b'<', ..] => return xml::read(text.skip(first.index)?, sink),
            // 0x1e starts a JSON text sequence. A `[` before anything else may be a title.
            [b'{' | 0x1e, ..] | [b'['] | [b'[', b'{' | b' ', ..] => {
                return json::read(text.skip(first.index)?, sink);
            }
            _ => {}
        }
    }
    lines::read(&head, text, sink)
}
