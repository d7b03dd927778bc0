//! Cuts RPSL and ARIN's text into paragraphs, each of which is one object.
//!
//! A dump has millions of objects, so the work has two steps. [`read`] runs on one thread, and cuts the
//! stream into [`Chunk`]s, for which it has to find only the last paragraph break in each. The caller then
//! hands the chunks to every core, where [`Chunk::paragraphs`] finds all the other breaks.
//!
//! A paragraph ends at any of these:
//!
//! - An empty line.
//! - A line of white space, if an object starts after it.
//! - A line that starts an object, if the paragraph already has its `source:` or started with the same
//!   attribute. Files that are joined end to end may have no empty line between them.

use std::io::Read;
use std::sync::mpsc::sync_channel;

use anyhow::{Result, anyhow, bail};

use super::lines::{Text, count_newlines};
use crate::limits;

/// How much is read at a time, and so the usual size of a chunk.
const CHUNK_BYTES: u64 = 512 << 10;
/// How many chunks make one batch.
const CHUNKS_AT_ONCE: usize = 32;

/// A format's test of whether a line is the first of an object.
pub type StartsAt = fn(&str) -> bool;

/// A piece of a file that holds only whole paragraphs.
pub struct Chunk {
    bytes: Vec<u8>,
    /// How many lines of the file precede the chunk.
    line: u64,
    ends_file: bool,
    /// Whether the chunk is empty, and stands for one paragraph that was too long to keep.
    is_oversized: bool,
}

/// How a file ends, if it is not plainly truncated.
pub enum Ending {
    /// The last line has its newline, or is a `source:`, with which an object ends.
    Whole,
    /// The last line has no newline, and nothing shows that it is whole.
    Doubtful,
}

/// Reads a whole file, and hands its chunks to `take` a batch at a time, while the next batch is read. It is
/// an error if the last object is cut short.
pub fn read(mut text: Text, starts_at: StartsAt, mut take: impl FnMut(&[Chunk]) + Send) -> Result<Ending> {
    let mut rest = Vec::new();
    let first = next_chunk(&mut text, &mut rest, starts_at)?;
    // A registry with a file for each object needs no threads.
    if first.ends_file {
        take(std::slice::from_ref(&first));
        return ending(&first.bytes);
    }
    std::thread::scope(|scope| {
        let (sender, receiver) = sync_channel::<Vec<Chunk>>(1);
        scope.spawn(move || receiver.into_iter().for_each(|chunks| take(&chunks)));
        let mut chunks = vec![first];
        loop {
            let chunk = next_chunk(&mut text, &mut rest, starts_at)?;
            let end = chunk.ends_file.then(|| ending(&chunk.bytes));
            chunks.push(chunk);
            if end.is_some() || chunks.len() == CHUNKS_AT_ONCE {
                sender.send(std::mem::take(&mut chunks)).map_err(|_| anyhow!("the parser stopped"))?;
            }
            if let Some(end) = end {
                return end;
            }
        }
    })
}

/// Judges the end of a file by its last chunk.
fn ending(tail: &[u8]) -> Result<Ending> {
    if tail.is_empty() || tail.ends_with(b"\n") {
        return Ok(Ending::Whole);
    }
    if is_cut_short(&String::from_utf8_lossy(tail).to_ascii_lowercase().replace('\r', "")) {
        bail!("the file is truncated: it ends inside its last object, before the end of its `source:`");
    }
    let ends_with_source = tail.rsplit(|&byte| byte == b'\n').next().is_some_and(names_source);
    Ok(if ends_with_source { Ending::Whole } else { Ending::Doubtful })
}

fn names_source(line: &[u8]) -> bool {
    line.get(..7).is_some_and(|name| name.eq_ignore_ascii_case(b"source:"))
}

/// Returns whether a file that lacks its last newline ends inside an object. `tail` is in lower case.
///
/// These formats have no end marker, and a whole file may lack its last newline. But if the object before the
/// last one names its source, the last one is not whole without its own. Nor is it whole if it ends in a part
/// of that name, such as `source: exam` after `source: example`.
fn is_cut_short(tail: &str) -> bool {
    fn source(object: &str) -> Option<&str> {
        let (_, rest) = object.split_once("\nsource:")?;
        Some(rest.lines().next().unwrap_or_default().trim())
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

/// Reads up to a paragraph break. `rest` carries what was read past the break to the next call.
fn next_chunk(text: &mut Text, rest: &mut Vec<u8>, starts_at: StartsAt) -> Result<Chunk> {
    let (mut bytes, line) = (std::mem::take(rest), text.line);
    loop {
        let ends_file = (text.bytes.take(CHUNK_BYTES).read_to_end(&mut bytes)? as u64) < CHUNK_BYTES;
        let end = if ends_file { Some(bytes.len()) } else { last_break(&bytes, starts_at) };
        if let Some(end) = end {
            *rest = bytes.split_off(end);
            text.line += count_newlines(&bytes);
            return Ok(Chunk { bytes, line, ends_file, is_oversized: false });
        }
        if bytes.len() > limits::RECORD_BYTES {
            *rest = pass_over_paragraph(text, bytes)?;
            return Ok(Chunk { bytes: Vec::new(), line, ends_file: false, is_oversized: true });
        }
    }
}

/// Reads on to the next empty line, and returns what was read after it.
fn pass_over_paragraph(text: &mut Text, mut bytes: Vec<u8>) -> Result<Vec<u8>> {
    let line = text.line + 1;
    loop {
        // Enough is kept for an empty line that two reads share.
        let kept = bytes.split_off(bytes.len().saturating_sub(2));
        text.line += count_newlines(&std::mem::replace(&mut bytes, kept));
        if text.bytes.take(CHUNK_BYTES).read_to_end(&mut bytes)? == 0 {
            bail!(
                "the record at line {line} is over the limit of {} bytes, and does not end",
                limits::RECORD_BYTES
            );
        }
        let is_empty = |&at: &usize| matches!(bytes[at..], [b'\n', ..] | [b'\r', b'\n', ..]);
        if let Some(end) = memchr::memchr_iter(b'\n', &bytes).map(|at| at + 1).find(is_empty) {
            text.line += count_newlines(&bytes[..end]);
            return Ok(bytes.split_off(end));
        }
    }
}

/// Returns whether `line` ends a paragraph, as an empty line does. A line of white space may also continue a
/// value, so it ends a paragraph only if an object starts in the bytes `after` it.
fn is_break(line: &[u8], after: &[u8], starts_at: StartsAt) -> bool {
    match line {
        b"\n" | b"\r\n" | b"\r\r\n" => true,
        [b' ' | b'\t', ..] if line.trim_ascii().is_empty() => {
            let next = after[..after.len().min(4096)]
                .split(|&byte| byte == b'\n')
                .find(|line| !line.starts_with(b"#") && !line.starts_with(b"%"));
            next.is_some_and(|next| starts_at(&String::from_utf8_lossy(next)))
        }
        _ => false,
    }
}

/// Finds the offset just past the last line that ends a paragraph.
fn last_break(bytes: &[u8], starts_at: StartsAt) -> Option<usize> {
    let ends = || memchr::memrchr_iter(b'\n', bytes).map(|at| at + 1);
    let mut lines = ends().skip(1).zip(ends());
    lines.find(|&(start, end)| is_break(&bytes[start..end], &bytes[end..], starts_at)).map(|(_, end)| end)
}

/// Returns whether two lines are the same up to and including a colon.
fn has_same_name(line: &[u8], other: &[u8]) -> bool {
    line.iter().zip(other).take_while(|(a, b)| a == b).any(|(&byte, _)| byte == b':')
}

/// Where a paragraph starts.
#[derive(Clone, Copy)]
struct Start {
    offset: usize,
    line: u64,
}

impl Chunk {
    /// Returns the number of the chunk's first line, if it stands for a paragraph that was too long to keep.
    pub fn oversized_line(&self) -> Option<u64> {
        self.is_oversized.then_some(self.line + 1)
    }

    /// Calls `take` with each paragraph and its first line's number. Comments between paragraphs are left
    /// out, and so is a line `EOF`, with which some dumps end.
    pub fn paragraphs(&self, starts_at: StartsAt, mut take: impl FnMut(&[u8], u64)) {
        let bytes = &self.bytes;
        let line_ends = memchr::memchr_iter(b'\n', bytes).map(|at| at + 1).chain([bytes.len()]);
        let mut open: Option<Start> = None;
        let mut has_source = false;
        let mut offset = 0;
        for (line, end) in (self.line + 1..).zip(line_ends) {
            let text = &bytes[offset..end];
            match open {
                Some(start) if is_break(text, &bytes[end..], starts_at) => {
                    take(&bytes[start.offset..offset], start.line);
                    open = None;
                }
                // Files joined end to end may have no empty line between them.
                Some(start)
                    if (has_source || has_same_name(text, &bytes[start.offset..]))
                        && starts_at(&String::from_utf8_lossy(text)) =>
                {
                    take(&bytes[start.offset..offset], start.line);
                    open = Some(Start { offset, line });
                }
                None if !matches!(text.trim_ascii(), [] | [b'#' | b'%', ..] | b"EOF") => {
                    open = Some(Start { offset, line })
                }
                _ => {}
            }
            has_source =
                open.is_some_and(|start| start.offset < offset) && (has_source || names_source(text));
            offset = end;
        }
        if let Some(start) = open {
            take(&bytes[start.offset..], start.line);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::lines::with_text;

    /// Returns `LINE: TEXT` for each paragraph, and how the file ends.
    fn split(input: &str) -> Result<(Vec<String>, Ending)> {
        let starts_at: StartsAt = |line| line.starts_with("route:") || line.starts_with("role:");
        let mut found = Vec::new();
        let take = |chunks: &[Chunk]| {
            for chunk in chunks {
                found.extend(chunk.oversized_line().map(|line| format!("{line}: oversized")));
                chunk.paragraphs(starts_at, |text, line| {
                    found.push(format!("{line}: {}", String::from_utf8_lossy(text)))
                });
            }
        };
        let ending = with_text(input, |text| read(text, starts_at, take))?;
        Ok((found, ending))
    }

    fn paragraphs(input: &str) -> Vec<String> {
        split(input).map(|(found, _)| found).unwrap()
    }

    #[test]
    fn empty_lines_separate_paragraphs_and_comments_between_them_are_dropped() {
        let found = paragraphs("% banner\n\nroute: a\nx: 1\n\n# note\nrole: b\r\n\r\nEOF\n");
        assert_eq!(found, ["3: route: a\nx: 1\n", "7: role: b\r\n"]);
    }

    #[test]
    fn a_line_of_white_space_separates_only_before_an_object() {
        assert_eq!(
            paragraphs("route: a\n \nx: 1\n\t\nrole: b\n"),
            ["1: route: a\n \nx: 1\n", "5: role: b\n"]
        );
    }

    #[test]
    fn joined_files_need_no_empty_line() {
        let found = paragraphs("route: a\nroute: b\nsource: X\nrole: c\n");
        assert_eq!(found, ["1: route: a\n", "2: route: b\nsource: X\n", "4: role: c\n"]);
    }

    #[test]
    fn paragraphs_stay_whole_and_numbered_across_chunks() {
        let expected: Vec<_> =
            (0..100_000).map(|index| format!("{}: route: a\nx: 1\n", 3 * index + 1)).collect();
        assert!(paragraphs(&"route: a\nx: 1\n\n".repeat(100_000)) == expected);
    }

    #[test]
    fn a_paragraph_over_the_limit_is_passed_over() {
        let long = "x".repeat(limits::RECORD_BYTES + (1 << 20));
        assert_eq!(paragraphs(&format!("route: {long}\n\nrole: b\n")), ["1: oversized", "3: role: b\n"]);
    }

    #[test]
    fn without_a_last_newline_the_source_shows_whether_the_file_is_whole() {
        let ending = |last: &str| split(&format!("route: a\nsource: EXAMPLE\n\n{last}"));
        assert!(matches!(ending("route: b\nsource: EXAMPLE"), Ok((_, Ending::Whole))));
        assert!(matches!(split("route: a\nx: 1"), Ok((_, Ending::Doubtful))));
        for cut in ["route: b", "route: b\nsource: EXAM"] {
            let error = ending(cut).err().unwrap().to_string();
            assert!(error.starts_with("the file is truncated: it ends inside its last object"), "{error}");
        }
    }
}
