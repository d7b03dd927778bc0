//! Reads and recognises files that have one record to a line, with comments between.
//!
//! The `is_` functions test only the shape of a word, to tell the formats apart. `parse` judges its value.

use anyhow::Result;

use crate::format::reader::is_comment;
use crate::format::records::next_line;
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, bad};
use crate::syntax::lines::Text;

/// How the last row of a file ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LastRow {
    /// It has its newline, or the file has no rows.
    Terminated,
    /// It has no newline, so it may have been cut short.
    Unterminated,
}

/// Reads each row as one record with `parse`, and calls `comment` with each comment, without its marker. Lines
/// before the first that [`looks_like_a_row`] are taken for a title.
pub fn each_row(
    mut text: Text,
    sink: &mut dyn Sink,
    mut comment: impl FnMut(&str),
    mut parse: impl FnMut(&str, &mut dyn Sink) -> Parsed,
) -> Result<LastRow> {
    let (mut bytes, mut has_begun, mut last_row) = (Vec::new(), false, LastRow::Terminated);
    while next_line(&mut text, &mut bytes, sink)? {
        let line = text.charset.decode(&bytes);
        let line = line.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        if is_comment(line) {
            comment(line[1..].trim());
            continue;
        }
        has_begun = has_begun || looks_like_a_row(line);
        if has_begun && !line.is_empty() {
            sink.record(text.line, |sink| parse(line, sink));
            last_row = if bytes.ends_with(b"\n") { LastRow::Terminated } else { LastRow::Unterminated };
        }
    }
    if last_row == LastRow::Unterminated {
        sink.warn("the last line has no newline: check that the file is whole");
    }
    Ok(last_row)
}

/// Returns whether a line has any part of a row, so that a faulty first row is not taken for a title: a digit
/// in its first word, an address or a prefix, or the country that ends an AS's name.
fn looks_like_a_row(line: &str) -> bool {
    let mut words = line.split_whitespace().peekable();
    let is_country =
        |code: &str| code.len() == 2 && code != "CC" && code.bytes().all(|byte| byte.is_ascii_uppercase());
    words.peek().is_some_and(|first| first.contains(|c: char| c.is_ascii_digit()))
        || words.any(|word| is_address(word) || is_prefix(word))
        || line.rsplit_once(", ").is_some_and(|(_, code)| is_country(code))
}

/// Returns the words of a line, or `None` unless it has exactly `N`.
pub fn words<const N: usize>(line: &str) -> Option<[&str; N]> {
    let mut words = line.split_whitespace();
    let found = [(); N].map(|()| words.next().unwrap_or_default());
    (found.last() != Some(&"") && words.next().is_none()).then_some(found)
}

/// Returns the words of a row, which is bad unless it has exactly `N`. `layout` names them in the message.
pub fn fields<'a, const N: usize>(line: &'a str, layout: &str) -> Parsed<[&'a str; N]> {
    words(line).ok_or_else(|| bad(format_args!("the line is not {layout}")))
}

/// Returns whether a word consists of decimal digits.
pub fn is_number(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// Returns whether a word is one AS number or several, however a table joins them.
pub fn is_origin(word: &str) -> bool {
    word.trim_matches(['{', '}']).split([',', '_', '.']).all(is_number)
}

/// Returns whether a word is an address, a slash and a number.
pub fn is_prefix(word: &str) -> bool {
    word.split_once('/').is_some_and(|(address, length)| is_address(address) && is_number(length))
}

/// Returns whether a word is an IPv4 or IPv6 address.
pub fn is_address(word: &str) -> bool {
    word.parse::<std::net::IpAddr>().is_ok()
}
