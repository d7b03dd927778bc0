//! Chooses the reader for a stream, by its content.

use std::io::{BufReader, Read};

use anyhow::{Result, bail};
use encoding_rs::Encoding;

use super::reader::{Format, JsonRead, Reader, RowReader, Sequence, is_comment};
use super::sink::Sink;
use super::skip::bad;
use super::{arin, bootstrap, iana, rdap, routing, rpki, rpsl, statistics};
use crate::input::Stream;
use crate::input::charset::{self, Charset};
use crate::syntax::frames::{Frames, too_deep};
use crate::syntax::lines::Text;
use crate::syntax::{json, xml};

/// Every format. Of those with one syntax, the first that recognises the content reads it.
const FORMATS: &[Format] = &[
    statistics::FORMAT,
    rpki::csv::FORMAT,
    arin::text::FORMAT,
    arin::xml::FORMAT,
    rpsl::text::FORMAT,
    rpsl::nrtm::FORMAT,
    rdap::bulk::FORMAT,
    rdap::answer::FORMAT,
    iana::FORMAT,
    bootstrap::FORMAT,
    rpki::signed::FORMAT,
    rpki::rrdp::FORMAT,
    rpki::metadata::FORMAT,
    rpki::export::FORMAT,
    routing::ris::FORMAT,
    routing::pyasn::FORMAT,
    routing::pfx2as::FORMAT,
    routing::bgp_tools::FORMAT,
    routing::names::FORMAT,
    routing::export::FORMAT,
];

/// Formats are told apart by this much of a file's start.
const HEAD_BYTES: usize = 64 << 10;
/// A file that starts with this many JSON values that no reader knows is not registry data.
const MAX_LEADING_FAULTS: usize = 100;

pub enum Outcome {
    Read,
    Empty,
    Unrecognised,
}

fn readers() -> impl Iterator<Item = &'static Reader> {
    FORMATS.iter().map(|format| &format.reader)
}

pub fn expected_formats() -> String {
    let mut names: Vec<&str> = Vec::new();
    for format in FORMATS {
        if !names.contains(&format.name) {
            names.push(format.name);
        }
    }
    let last = names.pop().unwrap_or_default();
    format!("expected {} or {last}", names.join(", "))
}

pub fn read(stream: Stream, encoding: Option<&'static Encoding>, sink: &mut dyn Sink) -> Result<Outcome> {
    let binary =
        || readers().filter_map(|reader| if let Reader::Binary(it) = reader { Some(it) } else { None });
    let raw_head = head(stream.bytes)?;
    let mut raw = raw_head.as_slice().chain(stream.bytes);
    if let Some(reader) = binary().find(|reader| (reader.starts_so)(&raw_head)) {
        return (reader.read)(&mut raw, stream.name, sink).map(|()| Outcome::Read);
    }

    let mut normalised = charset::normalise(&raw_head, &mut raw, encoding);
    let head = head(&mut normalised)?;
    let charset = Charset::new(encoding);
    let mut bytes = BufReader::with_capacity(32 << 10, head.as_slice().chain(normalised));
    let mut outcome = read_text(&head, Text { bytes: &mut bytes, charset: &charset, line: 0 }, sink)?;
    if !matches!(outcome, Outcome::Read)
        && let Some(reader) = binary().find(|reader| (reader.is_named_so)(stream.name))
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

/// Goes by the first line that is data of any format, so that titles and comments may precede it.
fn read_text(head: &[u8], text: Text, sink: &mut dyn Sink) -> Result<Outcome> {
    let head = String::from_utf8_lossy(head);
    if head.trim().is_empty() && head.len() < HEAD_BYTES {
        return Ok(Outcome::Empty);
    }
    let is_content = |line: &str| !line.trim().is_empty() && !line.trim().starts_with(['#', '%']);
    let lines = || head.split('\n').enumerate().filter(|(_, line)| is_content(line));
    if let Some((number, first)) = lines().next() {
        match first.trim().as_bytes() {
            [b'<', ..] => return read_xml(text.skip(number)?, sink),
            [b'{' | 0x1e, ..] | [b'['] | [b'[', b'{' | b' ', ..] => {
                return read_json(text.skip(number)?, sink);
            }
            _ => {}
        }
    }
    if let Some(reader) =
        row_reader(&lines().map(|(_, line)| line).filter(|line| !is_comment(line)).collect::<Vec<_>>())?
    {
        return (reader.read)(text, sink).map(|()| Outcome::Read);
    }
    for (number, line) in lines() {
        for reader in readers() {
            if let Reader::Lines(reader) = reader
                && (reader.starts_at)(line)
            {
                let earlier = reader.may_start_at.and_then(|is_data| lines().find(|(_, line)| is_data(line)));
                let start = earlier.map_or(number, |(earlier, _)| earlier.min(number));
                return (reader.read)(text.skip(start)?, sink).map(|()| Outcome::Read);
            }
        }
        if line.trim().to_ascii_lowercase().starts_with("<html") {
            bail!(xml::IS_HTML);
        }
    }
    Ok(Outcome::Unrecognised)
}

/// One row proves little: a README or a title may have such a line. So a format of rows must have
/// the first line or half of all, and no other format may come near it.
fn row_reader(lines: &[&str]) -> Result<Option<&'static RowReader>> {
    let claimed = |format: &Format| lines.iter().filter(|line| format.claims(line)).count();
    let first_claim = lines.iter().find_map(|line| FORMATS.iter().find(|format| format.claims(line)));
    let Some(format @ Format { reader: Reader::Rows(reader), .. }) = first_claim else { return Ok(None) };
    let own = claimed(format);
    let has_own_signs = |other: &Format| matches!(other.reader, Reader::Lines(_)) && claimed(other) >= own;
    let is_stray =
        || !lines.first().is_some_and(|line| format.claims(line)) || FORMATS.iter().any(has_own_signs);
    if own * 2 < lines.len() && is_stray() {
        return Ok(None);
    }
    match FORMATS.iter().find(|other| other.name != format.name && claimed(other) * 2 >= own) {
        Some(other) => Err(ambiguous(format, other)),
        None => Ok(Some(reader)),
    }
}

fn ambiguous(one: &Format, other: &Format) -> anyhow::Error {
    anyhow::anyhow!("the file could be {} or {}: give each format a file of its own", one.name, other.name)
}

fn read_xml(text: Text, sink: &mut dyn Sink) -> Result<Outcome> {
    let mut document = xml::Document::new(text);
    let Some(root) = document.root()? else { return Ok(Outcome::Unrecognised) };
    match root.name.to_ascii_lowercase().as_str() {
        "html" | "head" | "body" | "title" | "h1" => bail!(xml::IS_HTML),
        "error" => bail!("this is a server's error page, not registry data: the download failed"),
        _ => {}
    }
    for reader in readers() {
        if let Reader::Xml(reader) = reader
            && (reader.is_root)(&root)
        {
            return (reader.read)(&root, &mut document, sink).map(|()| Outcome::Read);
        }
    }
    Ok(Outcome::Unrecognised)
}

/// Each top-level object goes to the reader that its members call for.
fn read_json(text: Text, sink: &mut dyn Sink) -> Result<Outcome> {
    let charset = text.charset;
    let (mut frames, mut frame) = (Frames::new(text), Vec::new());
    let (mut sequence, mut is_recognised) = (None, false);
    // Faults count as bad records only once something shows that this is registry data at all.
    let (mut faults, mut first_error) = (Vec::new(), None);
    while let Some(line) = frames.next(&mut frame)? {
        match json::Document::parse(&charset.decode(&frame), line) {
            _ if frames.is_too_deep => {
                faults.push((line, too_deep()));
                first_error.get_or_insert_with(|| format!("line {line}: {}", too_deep()));
            }
            Ok(document) if read_object(&document, &mut sequence, sink)? => is_recognised = true,
            Ok(_) => faults.push((line, "the JSON object is not registry data".to_owned())),
            Err(error) => {
                faults.push((line, format!("the JSON is malformed: {error}")));
                if error.is_syntax() {
                    first_error.get_or_insert_with(|| {
                        format!("the JSON value at line {line} is malformed: {error}")
                    });
                }
            }
        }
        if is_recognised {
            faults.drain(..).for_each(|(line, cause)| sink.record(line, |_| Err(bad(cause))));
        } else if faults.len() == MAX_LEADING_FAULTS {
            break;
        }
    }
    if let Some(sequence) = sequence {
        sequence.finish(sink)?;
    }
    match first_error {
        _ if is_recognised => Ok(Outcome::Read),
        Some(error) => bail!(error),
        None => Ok(if faults.is_empty() { Outcome::Empty } else { Outcome::Unrecognised }),
    }
}

/// False if no reader knows the object.
fn read_object(
    document: &json::Document,
    sequence: &mut Option<Box<dyn Sequence>>,
    sink: &mut dyn Sink,
) -> Result<bool> {
    let mut claims = FORMATS.iter().filter_map(|format| match &format.reader {
        Reader::Json(reader) if (reader.recognises)(document) => Some((format, &reader.read)),
        _ => None,
    });
    let first = claims.next();
    // The other formats' members overlap by design, and their order settles that.
    if let Some((one, _)) = first
        && let Some((other, _)) = claims.find(|(other, _)| other.name == routing::bgp_tools::FORMAT.name)
    {
        return Err(ambiguous(one, other));
    }
    match first.map(|(_, read)| read) {
        Some(JsonRead::Header(start)) => {
            if let Some(ended) = sequence.replace(start(document, sink)?) {
                ended.finish(sink)?;
            }
        }
        _ if sequence.as_ref().is_some_and(|sequence| sequence.read(document, sink)) => {}
        Some(JsonRead::Whole(read)) => read(document, sink)?,
        None => return Ok(false),
    }
    Ok(true)
}
