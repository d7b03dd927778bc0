//! Paragraphs of `name: value` lines, as RPSL and ARIN's text have them, parsed on every core.

use std::borrow::Cow;
use std::io::Read;
use std::sync::mpsc::sync_channel;

use anyhow::{Result, anyhow, bail};

use super::lines::{Text, count_newlines};
use crate::input::charset::Charset;
use crate::limits;
use crate::staging::{Intake, Parsed, bad};

const CHUNK_BYTES: u64 = 512 << 10;
const CHUNKS_AT_ONCE: usize = 32;

/// A format made of paragraphs.
pub struct Dialect<'a> {
    /// Whether a line is the first of an object.
    pub starts_at: fn(&str) -> bool,
    pub parse: &'a (dyn Fn(&Attributes, &mut Intake) -> Parsed + Sync),
}

/// Names in lower case. The lines of a continued value are joined by newlines.
#[derive(Default)]
pub struct Attributes<'a>(pub Vec<(Cow<'a, str>, Cow<'a, str>)>);

pub fn attribute_name(line: &str) -> Option<&str> {
    let end = line.bytes().position(|byte| !byte.is_ascii_alphanumeric() && !b"-_/*".contains(&byte))?;
    (end > 0 && line.as_bytes()[end] == b':').then(|| &line[..end])
}

impl<'a> Attributes<'a> {
    pub fn parse(paragraph: &'a str, intake: &mut Intake) -> Parsed<Attributes<'a>> {
        let mut attributes: Vec<(Cow<str>, Cow<str>)> = Vec::with_capacity(24);
        let is_content = |line: &str| !line.starts_with(['#', '%']) && !line.trim_ascii_start().is_empty();
        for line in paragraph.trim_start_matches('\u{feff}').lines().filter(|line| is_content(line)) {
            match (attribute_name(line), attributes.last_mut()) {
                (Some(name), _) => {
                    let value = line[name.len() + 1..].trim_ascii().into();
                    let has_capitals = name.bytes().any(|byte| byte.is_ascii_uppercase());
                    attributes.push((
                        if has_capitals { name.to_ascii_lowercase().into() } else { name.into() },
                        value,
                    ));
                }
                (None, Some((name, value))) => {
                    let continued = line.strip_prefix([' ', '\t', '+']);
                    if continued.is_none() {
                        intake.warn(format_args!("a line without a name was read as more of {name}"));
                    }
                    let separator = if value.is_empty() { "" } else { "\n" };
                    value.to_mut().extend([separator, continued.unwrap_or(line).trim_ascii()]);
                }
                (None, None) => return Err(bad("the paragraph does not start with `name: value`")),
            }
        }
        Ok(Attributes(attributes))
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (&**name, &**value))
    }

    /// The values of an attribute that are not empty.
    pub fn all(&self, name: &str) -> impl Iterator<Item = &str> {
        self.iter().filter(move |(given, value)| *given == name && !value.is_empty()).map(|(_, value)| value)
    }

    pub fn first(&self, name: &str) -> Option<&str> {
        self.all(name).next()
    }
}

/// Whole paragraphs, and the number of lines before them.
struct Chunk {
    bytes: Vec<u8>,
    line: u64,
}

pub fn read(text: Text, dialect: &Dialect, intake: &mut Intake) -> Result<()> {
    let tail = read_chunks(text, dialect, intake)?;
    if !tail.is_empty() && !tail.ends_with(b"\n") {
        if is_cut_short(&String::from_utf8_lossy(&tail).to_ascii_lowercase().replace('\r', "")) {
            bail!("the file is truncated: it ends inside its last object, before the end of its `source:`");
        }
        if !tail.rsplit(|&byte| byte == b'\n').next().is_some_and(names_source) {
            intake.warn("the last line has no newline: check that the file is whole");
        }
    }
    Ok(())
}

fn names_source(line: &[u8]) -> bool {
    line.get(..7).is_some_and(|name| name.eq_ignore_ascii_case(b"source:"))
}

/// These formats have no end marker, and a whole file may lack its last newline. But if the
/// object before the last one names its source, the last one is not whole without its own.
fn is_cut_short(tail: &str) -> bool {
    fn source(object: &str) -> Option<&str> {
        Some(object.split_once("\nsource:")?.1.lines().next().unwrap_or_default().trim())
    }
    let mut objects = tail.rsplit("\n\n");
    let last = objects.next().unwrap_or_default().trim();
    let is_object = !last.starts_with(['#', '%']) && !matches!(last, "" | "eof");
    match (source(last), objects.next().and_then(source)) {
        (None, Some(_)) => is_object,
        (Some(own), Some(before)) => {
            last.ends_with(own)
                && before.strip_prefix(own).is_some_and(|rest| rest.starts_with(char::is_alphanumeric))
        }
        (_, None) => false,
    }
}

/// Returns the file's last chunk.
fn read_chunks(mut text: Text, dialect: &Dialect, intake: &mut Intake) -> Result<Vec<u8>> {
    let (charset, starts_at) = (text.charset, dialect.starts_at);
    let mut rest = Vec::new();
    let (first, mut is_last) = next_chunk(&mut text, &mut rest, starts_at)?;
    // DN42 is thousands of tiny files, which need no threads.
    if is_last {
        parse_chunk(&first, charset, dialect, intake);
        return Ok(first.bytes);
    }
    std::thread::scope(|scope| {
        let (sender, receiver) = sync_channel::<Vec<Chunk>>(1);
        scope.spawn(move || {
            for chunks in receiver {
                intake.in_parallel(&chunks, |chunk, intake| parse_chunk(chunk, charset, dialect, intake));
            }
        });
        let (mut chunks, mut last) = (vec![first], Vec::new());
        while !is_last {
            let chunk;
            (chunk, is_last) = next_chunk(&mut text, &mut rest, starts_at)?;
            if is_last {
                last.clone_from(&chunk.bytes);
            }
            chunks.push(chunk);
            if is_last || chunks.len() == CHUNKS_AT_ONCE {
                sender.send(std::mem::take(&mut chunks)).map_err(|_| anyhow!("the parser stopped"))?;
            }
        }
        Ok(last)
    })
}

/// Also says whether the file ends with it. `rest` carries a partial paragraph between calls.
fn next_chunk(text: &mut Text, rest: &mut Vec<u8>, starts_at: fn(&str) -> bool) -> Result<(Chunk, bool)> {
    let (mut bytes, line) = (std::mem::take(rest), text.line);
    loop {
        let is_last = (text.bytes.take(CHUNK_BYTES).read_to_end(&mut bytes)? as u64) < CHUNK_BYTES;
        let end = if is_last { Some(bytes.len()) } else { last_break(&bytes, starts_at) };
        if let Some(end) = end {
            *rest = bytes.split_off(end);
            text.line += count_newlines(&bytes);
            return Ok((Chunk { bytes, line }, is_last));
        }
        if bytes.len() > limits::RECORD_BYTES {
            bail!("the record at line {} is over the limit of {} bytes", line + 1, limits::RECORD_BYTES);
        }
    }
}

/// An empty line ends a paragraph. One of white space may also continue a value, so it ends a
/// paragraph only if an object starts after it.
fn is_break(line: &[u8], after: &[u8], starts_at: fn(&str) -> bool) -> bool {
    match line {
        b"\n" | b"\r\n" | b"\r\r\n" => true,
        [b' ' | b'\t', ..] if line.trim_ascii().is_empty() => {
            let next = after[..after.len().min(4096)]
                .split(|&byte| byte == b'\n')
                .find(|it| !it.starts_with(b"#") && !it.starts_with(b"%"));
            next.is_some_and(|next| starts_at(&String::from_utf8_lossy(next)))
        }
        _ => false,
    }
}

fn last_break(bytes: &[u8], starts_at: fn(&str) -> bool) -> Option<usize> {
    let ends = || memchr::memrchr_iter(b'\n', bytes).map(|at| at + 1);
    let mut lines = ends().skip(1).zip(ends());
    lines.find(|&(start, end)| is_break(&bytes[start..end], &bytes[end..], starts_at)).map(|(_, end)| end)
}

fn has_same_name(line: &[u8], other: &[u8]) -> bool {
    line.iter().zip(other).take_while(|(a, b)| a == b).any(|(&byte, _)| byte == b':')
}

fn parse_chunk(Chunk { bytes, line }: &Chunk, charset: &Charset, dialect: &Dialect, intake: &mut Intake) {
    let mut parse = |paragraph: &[u8], line: u64| {
        let paragraph = charset.decode(paragraph);
        intake.record(line, |intake| (dialect.parse)(&Attributes::parse(&paragraph, intake)?, intake));
    };
    // Where the open paragraph starts, and on which line.
    let mut open: Option<(usize, u64)> = None;
    let mut has_source = false;
    let mut start = 0;
    for (number, end) in
        (line + 1..).zip(memchr::memchr_iter(b'\n', bytes).map(|at| at + 1).chain([bytes.len()]))
    {
        let text = &bytes[start..end];
        match open {
            Some((from, line)) if is_break(text, &bytes[end..], dialect.starts_at) => {
                parse(&bytes[from..start], line);
                open = None;
            }
            // Files joined end to end may have no empty line between them.
            Some((from, line))
                if (has_source || has_same_name(text, &bytes[from..]))
                    && (dialect.starts_at)(&String::from_utf8_lossy(text)) =>
            {
                parse(&bytes[from..start], line);
                open = Some((start, number));
            }
            None if !matches!(text.trim_ascii(), [] | [b'#' | b'%', ..] | b"EOF") => {
                open = Some((start, number))
            }
            _ => {}
        }

        has_source = open.is_some_and(|(from, _)| from < start) && (has_source || names_source(text));
        start = end;
    }
    if let Some((from, line)) = open {
        parse(&bytes[from..], line);
    }
}
