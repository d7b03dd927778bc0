//! The properties that must hold for any input of `rdap-edge lookup`.

use std::io::{Cursor, Read};

use rdap_edge_cli::lookup::{self, Counts, Format, OutputOptions, Selection};
use rdap_edge_cli::terminal;
use serde::de::IgnoredAny;
use serde_json::Value;

use super::{SAMPLE, SERVICE};

/// A stream that gives a few bytes at a time after its start, which is what shows its encoding.
struct Trickle {
    bytes: Cursor<Vec<u8>>,
    first_read: usize,
}

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let most = if self.bytes.position() == 0 { self.first_read } else { 61 }.min(buffer.len());
        self.bytes.read(&mut buffer[..most])
    }
}

/// The result of a run that did not fail.
struct Ran {
    text: String,
    counts: Counts,
}

/// Runs a lookup, and checks that its output is UTF-8.
fn run(bytes: &[u8], selection: &Selection, options: &OutputOptions) -> Option<Ran> {
    let first_read = bytes.iter().position(|&byte| byte == b'\n').map_or(bytes.len(), |end| end + 4);
    let bytes = Box::new(Trickle { bytes: Cursor::new(bytes.to_vec()), first_read });
    let source =
        lookup::Source::Stream { name: "input".into(), bytes, encoding: None, selection: selection.clone() };
    let mirror = lookup::Snapshot { service: &*SERVICE, host: &*SAMPLE, networks: 0 };
    let mut out = Vec::new();
    let counts = lookup::run(&mirror, source, options, &mut out, &terminal::open_progress("")).ok()?;
    Some(Ran { text: String::from_utf8(out).expect("the output is UTF-8"), counts })
}

fn in_format(format: Format) -> OutputOptions {
    OutputOptions { format: Some(format), ..OutputOptions::default() }
}

fn objects(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).expect("each line is JSON")).collect()
}

/// Checks that a list and a text give one object for each line, that `--extract` keeps each line, and that
/// all that it finds can be looked up. Returns how many addresses it found.
pub fn check_lines(bytes: &[u8]) -> usize {
    let options = in_format(Format::Jsonl);
    let (Some(list), Some(text)) =
        (run(bytes, &Selection::Lines, &options), run(bytes, &Selection::FirstAddress, &options))
    else {
        return 0;
    };
    let (values, lines) = (objects(&list.text), objects(&text.text));
    assert_eq!(values.iter().filter(|row| row["query"].is_string()).count() as u64, list.counts.values);
    assert_eq!(text.counts.unreadable, 0);
    // Other bytes may be taken for another encoding, or for other line breaks.
    if let Ok(given) = str::from_utf8(bytes)
        && !given.contains(['\0', '\r', '\u{feff}'])
        && !given.starts_with("<?xml")
    {
        assert!(lines.iter().map(|row| row["line"].as_str().unwrap()).eq(given.lines()));
        assert_eq!(values.len(), lines.len());
    }
    text.counts.values as usize
}

/// Checks that a file with the column `ip` gives valid JSON, both as lines and as an array, and that
/// `--count-by` accounts for each value. Returns whether the file was read.
pub fn check_columns(bytes: &[u8]) -> bool {
    run(bytes, &Selection::Columns(vec!["ip".into(), "to.ip".into()]), &in_format(Format::Csv));
    let selection = Selection::Columns(vec!["ip".into()]);
    let Some(json) = run(bytes, &selection, &in_format(Format::Jsonl)) else { return false };
    let rows = json.text.lines().filter(|line| !line.is_empty());
    let rows = rows.inspect(|row| _ = serde_json::from_str::<IgnoredAny>(row).expect("each row is JSON"));
    assert!(rows.count() as u64 >= json.counts.values);

    if let Some(own) = run(bytes, &selection, &OutputOptions::default())
        && own.text.starts_with("[\n{\"")
    {
        serde_json::from_str::<Vec<IgnoredAny>>(&own.text).expect("the array is JSON");
    }

    let options = OutputOptions { count_by: vec!["holder".into()], ..in_format(Format::Jsonl) };
    if let Some(Ran { text, counts }) = run(bytes, &selection, &options) {
        let counted: u64 = objects(&text).iter().map(|row| row["count"].as_u64().unwrap()).sum();
        assert_eq!(counted + counts.unreadable, counts.values);
    }
    true
}
