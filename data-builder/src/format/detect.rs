//! One reader per input format, and the choice among them by content.

use std::io::{BufRead, BufReader, Read};

use anyhow::{Result, bail};

use super::{arin, rpki, rpsl, statistics};
use crate::input::charset::{self, Charset};
use crate::staging::Intake;
use crate::syntax::lines::Text;
use crate::syntax::{json, paragraphs, xml};

pub const KNOWN_FORMATS: &str = "expected RPSL, RIR statistics, ARIN Bulk Whois, an NRTMv4 snapshot, RDAP JSON, \
    an IANA registry or bootstrap file, RPKI objects, an RRDP snapshot or a validator's export";
/// Formats are told apart by this much of a file's start.
const HEAD_BYTES: u64 = 64 << 10;

/// The content of one file, out of its containers.
pub struct Stream<'a> {
    pub name: &'a str,
    pub bytes: &'a mut dyn BufRead,
    pub encoding: Option<&'static encoding_rs::Encoding>,
}

type LineReader = fn(Text, &mut Intake) -> Result<()>;

pub enum Outcome {
    Read,
    Empty,
    Unrecognised,
}

pub fn read(stream: Stream, intake: &mut Intake) -> Result<Outcome> {
    let raw_head = head(stream.bytes)?;
    let mut raw = raw_head.as_slice().chain(stream.bytes);
    if rpki::signed::is_der(&raw_head) {
        return rpki::signed::read(&mut raw, stream.name, intake).map(|()| Outcome::Read);
    }

    let mut normalised = charset::normalise(&raw_head, &mut raw, stream.encoding);
    let head = head(&mut normalised)?;
    let charset = Charset::new(stream.encoding);
    let mut bytes = BufReader::with_capacity(32 << 10, head.as_slice().chain(normalised));
    let text = Text { bytes: &mut bytes, charset: &charset, line: 0 };
    let outcome = match read_text(&head, text, intake)? {
        // A validator's cache may hold a broken object, which must not stop a build.
        Outcome::Empty | Outcome::Unrecognised if rpki::signed::has_object_name(stream.name) => {
            intake.record(0, |_| rpki::signed::not_an_object(raw_head.is_empty()));
            Outcome::Read
        }
        outcome => outcome,
    };
    if let Some(guesses) = charset.guesses() {
        intake.warn(guesses);
    }
    Ok(outcome)
}

/// Goes by the first line that is data of any format, so that titles and comments may precede it.
fn read_text(head: &[u8], mut text: Text, intake: &mut Intake) -> Result<Outcome> {
    let head = String::from_utf8_lossy(head);
    if head.trim().is_empty() && head.len() < HEAD_BYTES as usize {
        return Ok(Outcome::Empty);
    }
    // Where the first paragraph of attributes starts, even if its class is not one we know.
    let mut first_attribute = None;
    let mut is_first_content = true;
    for (number, line) in head.split('\n').enumerate() {
        let content = line.trim();
        if content.is_empty() || content.starts_with(['#', '%']) {
            continue;
        }
        let is_first = std::mem::take(&mut is_first_content);
        if paragraphs::attribute_name(line).is_some_and(|name| !name.contains(char::is_uppercase)) {
            first_attribute = first_attribute.or(Some(number));
        }
        let (start, reader): (usize, LineReader) = match content.as_bytes() {
            [b'<', ..] if is_first => return xml::read(text.skip(number)?, intake),
            [b'{' | 0x1e, ..] | [b'['] | [b'[', b'{' | b' ', ..] if is_first => {
                return json::read(text.skip(number)?, intake);
            }
            _ if statistics::starts_at(content) => (number, statistics::read),
            _ if rpki::csv::starts_at(content) => (number, rpki::csv::read),
            _ if arin::text::starts_at(line) => (number, arin::text::read),
            _ if rpsl::starts_at(line) => (first_attribute.unwrap_or(number), rpsl::read),
            _ if content.to_ascii_lowercase().starts_with("<html") => bail!(xml::IS_HTML),
            _ => continue,
        };
        text = text.skip(start)?;
        return reader(text, intake).map(|()| Outcome::Read);
    }
    Ok(Outcome::Unrecognised)
}

fn head(stream: &mut dyn Read) -> std::io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(4096);
    stream.take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(head)
}
