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

mod ending;
mod formats;
mod json;
mod lines;
#[cfg(test)]
mod tests;
mod xml;

use std::io::{BufReader, Read};

use anyhow::Result;
use encoding_rs::Encoding;

use self::ending::Tail;
pub use self::formats::{Formats, Outcome};
use super::reader::Reader;
use super::sink::Sink;
use crate::input::Stream;
use crate::input::charset::{self, Charset};
use crate::syntax::lines::Text;

/// How much of a stream's start is looked at to tell formats apart.
const HEAD_BYTES: usize = 64 << 10;

/// Reads one stream into `sink`, if it has one of `formats`. `encoding` is the user's choice for text that is
/// not UTF-8.
pub fn read(
    stream: Stream,
    formats: Formats,
    encoding: Option<&'static Encoding>,
    sink: &mut dyn Sink,
) -> Result<Outcome> {
    let binary = || {
        formats
            .readers()
            .filter_map(|reader| if let Reader::Binary(binary) = reader { Some(binary) } else { None })
    };
    let raw_head = head(stream.bytes)?;
    let mut raw = raw_head.as_slice().chain(stream.bytes);
    if let Some(reader) = binary().find(|reader| (reader.has_magic)(&raw_head)) {
        return (reader.read)(&mut raw, stream.name, sink).map(|()| Outcome::Read);
    }

    let mut normalised = charset::normalise(&raw_head, &mut raw, encoding);
    let head = head(&mut normalised)?;
    let charset = Charset::new(encoding);
    let mut bytes = BufReader::with_capacity(32 << 10, Tail::new(head.as_slice().chain(normalised)));
    let head = String::from_utf8_lossy(&head);
    let is_blank = head.trim().is_empty() && head.len() < HEAD_BYTES;
    let text = Text { bytes: &mut bytes, charset: &charset, line: 0 };
    let mut outcome = match syntax_of(&head) {
        _ if is_blank => Outcome::Empty,
        Syntax::Xml { line } => xml::read(text.skip(line)?, formats, sink)?,
        Syntax::Json { line } => json::read(text.skip(line)?, formats, sink)?,
        Syntax::Lines => {
            let outcome = lines::read(&head, text, formats, sink)?;
            if let Outcome::Read = outcome {
                sink.note_ending(bytes.get_ref().ending());
            }
            outcome
        }
    };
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

/// The syntax of a text. `line` is the number of lines before its first tag, object or array.
enum Syntax {
    Xml { line: usize },
    Json { line: usize },
    Lines,
}

/// Chooses the syntax by the first line that is neither blank nor a comment.
fn syntax_of(head: &str) -> Syntax {
    let Some(first) = lines::content_lines(head).next() else { return Syntax::Lines };
    match first.text.trim().as_bytes() {
        [b'<', ..] => Syntax::Xml { line: first.index },
        // 0x1e starts a JSON text sequence. A `[` before anything else may be a title.
        [b'{' | 0x1e, ..] | [b'['] | [b'[', b'{' | b' ', ..] => Syntax::Json { line: first.index },
        _ => Syntax::Lines,
    }
}
