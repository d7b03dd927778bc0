//! Files of one record to a line, with comments between.

use anyhow::Result;

use crate::format::reader::is_comment;
use crate::format::records::next_line;
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, bad};
use crate::syntax::lines::Text;

/// Reads each line but comments and a title as one record. False if the last has no newline.
pub fn each_row(
    mut text: Text,
    sink: &mut dyn Sink,
    mut comment: impl FnMut(&str),
    mut parse: impl FnMut(&str, &mut dyn Sink) -> Parsed,
) -> Result<bool> {
    let (mut bytes, mut has_begun, mut is_ended) = (Vec::new(), false, true);
    while next_line(&mut text, &mut bytes, sink)? {
        let line = text.charset.decode(&bytes);
        let line = line.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        if is_comment(line) {
            comment(line[1..].trim());
            continue;
        }
        let first = line.split_whitespace().next().unwrap_or_default();
        has_begun |= first.contains(|c: char| c.is_ascii_digit());
        if has_begun && !line.is_empty() {
            sink.record(text.line, |sink| parse(line, sink));
            is_ended = bytes.ends_with(b"\n");
        }
    }
    if !is_ended {
        sink.warn("the last line has no newline: check that the file is whole");
    }
    Ok(is_ended)
}

/// `None` unless the line has just so many.
pub fn words<const N: usize>(line: &str) -> Option<[&str; N]> {
    let mut words = line.split_whitespace();
    let found = [(); N].map(|()| words.next().unwrap_or_default());
    (found.last() != Some(&"") && words.next().is_none()).then_some(found)
}

pub fn fields<'a, const N: usize>(line: &'a str, layout: &str) -> Parsed<[&'a str; N]> {
    words(line).ok_or_else(|| bad(format_args!("the line is not {layout}")))
}

pub fn is_number(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// One AS number or several, however a table joins them.
pub fn is_origin(word: &str) -> bool {
    word.trim_matches(['{', '}']).split([',', '_', '.']).all(is_number)
}

pub fn is_prefix(word: &str) -> bool {
    word.split_once('/').is_some_and(|(address, length)| is_address(address) && is_number(length))
}

pub fn is_address(word: &str) -> bool {
    word.parse::<std::net::IpAddr>().is_ok()
}
