//! Cells of CSV.

use crate::terminal::printable;

/// What makes a spreadsheet work a cell out, in full width too.
const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '\u{ff1d}', '\u{ff0b}', '\u{ff0d}', '\u{ff20}'];

/// Any delimiter is quoted, since a spreadsheet of another locale would start a cell there.
const fn needs_quotes(byte: u8) -> bool {
    matches!(byte, b'"' | b',' | b';' | b'|' | b'\t' | b'\n' | b'\r')
}

/// By byte. Nearly all text is.
const IS_PLAIN: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], b' ');
    while byte <= b'~' {
        table[byte as usize] = !needs_quotes(byte);
        byte += 1;
    }
    table
};

/// A cell of the user's own file, which stays as it was.
pub fn write_own(text: &str, out: &mut Vec<u8>) {
    if !text.bytes().any(needs_quotes) {
        return out.extend_from_slice(text.as_bytes());
    }
    out.push(b'"');
    out.extend_from_slice(text.replace('"', "\"\"").as_bytes());
    out.push(b'"');
}

/// Text from a registry or a log, which must stay text in a spreadsheet and in a terminal.
pub fn write_foreign(text: &str, out: &mut Vec<u8>) {
    if text.starts_with(|c: char| c.is_ascii_alphanumeric())
        && text.bytes().all(|byte| IS_PLAIN[usize::from(byte)])
    {
        return out.extend_from_slice(text.as_bytes());
    }
    let mut shown = printable(text);
    if shown.trim_start().starts_with(FORMULA_STARTS) {
        shown.insert(0, '\'');
    }
    write_own(&shown, out);
}
