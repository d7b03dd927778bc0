//! Writes cells of CSV, quoted as RFC 4180 says.
//!
//! A cell of the user's own file keeps its text. An added cell holds text that anyone may have put in a
//! registry or a log, so it is also made harmless to a spreadsheet and a terminal.

use std::borrow::Cow;

use rdap_edge::text::is_printable_ascii;

use crate::terminal::printable;

/// The characters that make a spreadsheet take a cell for a formula, and their full-width forms.
const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '\u{ff1d}', '\u{ff0b}', '\u{ff0d}', '\u{ff20}'];

/// Returns whether a cell with this byte must be quoted. That goes for every delimiter, and not only the
/// file's, since a spreadsheet of another locale would start a cell there.
const fn needs_quotes(byte: u8) -> bool {
    matches!(byte, b'"' | b',' | b';' | b'|' | b'\t' | b'\n' | b'\r')
}

/// Which bytes need neither escaping nor quoting. Nearly all text has only these.
const IS_PLAIN: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], b' ');
    while byte <= b'~' {
        table[byte as usize] = !needs_quotes(byte);
        byte += 1;
    }
    table
};

/// Appends a cell with its text unchanged, in quotes if it needs them.
pub fn write_verbatim(text: &str, out: &mut Vec<u8>) {
    if !text.bytes().any(needs_quotes) {
        return out.extend_from_slice(text.as_bytes());
    }
    out.push(b'"');
    let mut written = 0;
    for quote in memchr::memchr_iter(b'"', text.as_bytes()) {
        // The quote ends this piece and starts the next, which doubles it.
        out.extend_from_slice(&text.as_bytes()[written..=quote]);
        written = quote;
    }
    out.extend_from_slice(&text.as_bytes()[written..]);
    out.push(b'"');
}

/// Appends an added cell. Control and bidirectional characters are escaped, and text that would be taken for
/// a formula gets a leading `'`.
pub fn write_untrusted(text: &str, out: &mut Vec<u8>) {
    if text.starts_with(|c: char| c.is_ascii_alphanumeric())
        && text.bytes().all(|byte| IS_PLAIN[usize::from(byte)])
    {
        return out.extend_from_slice(text.as_bytes());
    }
    write_without_formula(&printable(text), out);
}

/// Appends a whole line of a log as one cell. It is written as an added cell is, but keeps its tabs.
pub fn write_line(line: &str, out: &mut Vec<u8>) {
    write_without_formula(&printable_with_tabs(line), out);
}

/// Returns a line with its control and bidirectional characters escaped, except for tabs.
pub fn printable_with_tabs(line: &str) -> Cow<'_, str> {
    match is_printable_ascii(line) {
        true => line.into(),
        false => line.split('\t').map(printable).collect::<Vec<_>>().join("\t").into(),
    }
}

fn write_without_formula(text: &str, out: &mut Vec<u8>) {
    match text.trim_start().starts_with(FORMULA_STARTS) {
        true => write_verbatim(&format!("'{text}"), out),
        false => write_verbatim(text, out),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(write: fn(&str, &mut Vec<u8>), cases: &[(&str, &str)]) {
        for (text, expected) in cases {
            let mut out = Vec::new();
            write(text, &mut out);
            assert_eq!(str::from_utf8(&out), Ok(*expected), "{text:?}");
        }
    }

    #[test]
    fn delimiters_line_breaks_and_quotes_are_quoted() {
        // RFC 4180, section 2, rules 6 and 7.
        check(write_verbatim, &[("a,b", "\"a,b\""), ("b\r\nbb", "\"b\r\nbb\""), ("b\"bb", "\"b\"\"bb\"")]);
        check(write_verbatim, &[("a;b", "\"a;b\""), ("a|b", "\"a|b\""), ("a\tb", "\"a\tb\"")]);
    }

    #[test]
    fn a_cell_of_the_users_file_keeps_its_text() {
        check(
            write_verbatim,
            &[("", ""), (" Café ", " Café "), ("=1+1", "=1+1"), ("a\u{202e}", "a\u{202e}")],
        );
    }

    #[test]
    fn an_added_cell_is_never_a_formula() {
        check(
            write_untrusted,
            &[("=1", "'=1"), ("+1", "'+1"), ("-1", "'-1"), ("@A1", "'@A1"), (" =1", "' =1")],
        );
        check(write_untrusted, &[("\u{ff1d}1", "'\u{ff1d}1"), ("=F(1,2)", "\"'=F(1,2)\"")]);
        check(write_untrusted, &[("abuse@example.net", "abuse@example.net"), ("Café", "Café"), ("", "")]);
    }

    #[test]
    fn an_added_cell_has_no_control_or_bidirectional_characters() {
        check(
            write_untrusted,
            &[("a\r\n", r"a\r\n"), ("\x1b[2J", r"\u{1b}[2J"), ("a\u{202e}", r"a\u{202e}")],
        );
    }
}
