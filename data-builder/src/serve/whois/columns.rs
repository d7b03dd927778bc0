//! A summary as one line of columns.

use std::fmt::Write;

use rdap_edge::resource::Space;
use rdap_edge::summary::Summary;

use super::options::Options;
use crate::terminal::is_steering;

const UNKNOWN: &str = "NA";
/// The characters of an AS name, without its country, unless `notruncate` is given.
const TRUNCATED_NAME: usize = 80;

/// A query as it is echoed.
pub struct Asked {
    pub value: String,
    /// The text after the value.
    pub info: String,
    pub options: Options,
    pub has_heading: bool,
}

/// Text that can end neither its column nor its line.
fn tame(text: &str) -> String {
    text.replace(is_steering, " ").replace('|', "/").trim().to_owned()
}

fn as_name(summary: &Summary, options: Options) -> String {
    let limit = if options.truncates { TRUNCATED_NAME } else { usize::MAX };
    let name: String = summary.routed.as_name.chars().take(limit).collect();
    match &summary.routed.as_country[..] {
        country if country.is_empty() || name.is_empty() => name,
        country => format!("{}, {country}", name.trim_end()),
    }
}

pub fn write(asked: &Asked, summary: &Summary, out: &mut String) {
    let (options, Summary { registered, routed, .. }) = (asked.options, summary);
    let is_address = summary.value.space() != Space::Asn;
    // As the statistics files spell them.
    let registry =
        if registered.registry == "RIPE" { "ripencc".into() } else { registered.registry.to_lowercase() };
    let shows_all = !is_address && !options.has_choice;
    let columns = [
        (options.as_number, "AS", 7, &routed.asn.map(|number| number.to_string()).unwrap_or_default()),
        (is_address, "IP", if summary.value.space() == Space::V6 { 40 } else { 16 }, &asked.value),
        (is_address && options.prefix, "BGP Prefix", 19, &routed.prefix),
        (options.country || shows_all, "CC", 2, &registered.country),
        (options.registry || shows_all, "Registry", 8, &registry),
        (options.allocated || shows_all, "Allocated", 10, &registered.allocated),
        (!asked.info.is_empty(), "Info", 15, &asked.info),
        (options.as_name, "AS Name", 0, &as_name(summary, options)),
    ];
    let shown = || columns.iter().filter(|(is_shown, ..)| *is_shown);
    if asked.has_heading {
        line(shown().map(|&(_, title, width, _)| (title.to_owned(), width)), out);
    }
    line(shown().map(|&(_, _, width, text)| (tame(text), width)), out);
}

fn line(cells: impl Iterator<Item = (String, usize)>, out: &mut String) {
    let start = out.len();
    for (at, (text, width)) in cells.enumerate() {
        let _ = write!(
            out,
            "{}{:width$}",
            if at > 0 { " | " } else { "" },
            if text.is_empty() { UNKNOWN } else { &text }
        );
    }
    out.truncate(start + out[start..].trim_end().len());
    out.push('\n');
}
