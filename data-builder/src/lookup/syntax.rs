//! Writes one member of a summary in each syntax of the output.

use rdap_edge::summary::Member;

use super::cell::write_untrusted;
use super::dialect::Dialect;
use crate::terminal::printable;

/// What the text format shows for a member that is null.
pub const NOT_KNOWN: &str = "(not known to this mirror)";
/// The members that the text format shows even when they are unknown, so that nobody takes silence for
/// "none".
const ALWAYS_SHOWN: [&str; 3] = ["holder", "abuse", "asn"];

/// The format of the output.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// For people
    Text,
    /// With a heading
    Csv,
    /// JSON Lines
    Jsonl,
}

/// The syntax of the output: that of a [`Format`], or that of the log that is read.
#[derive(Clone, PartialEq)]
pub enum Syntax {
    /// A line for each member.
    Text,
    /// CSV with this delimiter.
    Csv(u8),
    /// JSON.
    Json,
    /// A Zeek or W3C log.
    Log(Dialect),
}

impl Syntax {
    /// Appends one member, and the separator that follows it.
    pub fn write_member(&self, name: &str, member: Member, out: &mut Vec<u8>) {
        match self {
            Syntax::Text => write_line(name, member, out),
            Syntax::Csv(delimiter) => {
                write_plain(member, write_untrusted, out);
                out.push(*delimiter);
            }
            Syntax::Json => write_json_member(name, member, out),
            Syntax::Log(dialect) => dialect.write_member(member, out),
        }
    }
}

fn write_numbers(numbers: &[u32], separator: u8, out: &mut Vec<u8>) {
    for (at, &number) in numbers.iter().enumerate() {
        out.extend((at > 0).then_some(separator));
        out.extend(itoa::Buffer::new().format(number).bytes());
    }
}

/// Appends a member's value without any syntax of its own. Nothing is written for an unknown one.
pub fn write_plain(member: Member, write_text: impl Fn(&str, &mut Vec<u8>), out: &mut Vec<u8>) {
    match member {
        Member::Unknown => {}
        Member::Text(text) => write_text(text, out),
        Member::Number(number) => write_numbers(&[number], b' ', out),
        Member::Numbers(numbers) => write_numbers(numbers, b' ', out),
    }
}

fn write_line(name: &str, member: Member, out: &mut Vec<u8>) {
    let member = match member {
        Member::Unknown if ALWAYS_SHOWN.contains(&name) => Member::Text(NOT_KNOWN),
        Member::Unknown | Member::Numbers([]) => return,
        known => known,
    };
    out.extend(format!("{name:15}").bytes());
    write_plain(member, |text, out| out.extend(printable(text).bytes()), out);
    out.push(b'\n');
}

/// Appends a JSON string.
pub fn write_json_text(text: &str, out: &mut Vec<u8>) {
    // A line of a log is long, and has few characters to escape. The library looks at every byte in turn,
    // which is quicker only for a short text.
    let bytes = text.as_bytes();
    if bytes.len() < 64 || bytes.iter().fold(false, |any, &byte| any | (byte < b' ')) {
        // Writing to a vector cannot fail.
        let _ = serde_json::to_writer(out, text);
        return;
    }
    out.push(b'"');
    let mut written = 0;
    for at in memchr::memchr2_iter(b'"', b'\\', bytes) {
        out.extend_from_slice(&bytes[written..at]);
        out.push(b'\\');
        written = at;
    }
    out.extend_from_slice(&bytes[written..]);
    out.push(b'"');
}

fn write_json_member(name: &str, member: Member, out: &mut Vec<u8>) {
    write_json_text(name, out);
    out.push(b':');
    match member {
        Member::Unknown => out.extend(b"null"),
        Member::Numbers(numbers) => {
            out.push(b'[');
            write_numbers(numbers, b',', out);
            out.push(b']');
        }
        _ => write_plain(member, write_json_text, out),
    }
    out.push(b',');
}

/// Closes a JSON object, whose last member has left a comma.
pub fn close_object(out: &mut Vec<u8>) {
    out.pop();
    out.push(b'}');
}
