//! Writes a summary as one line of columns, in Team Cymru's layout:
//!
//! ```text
//! AS      | IP               | AS Name
//! 64496   | 192.0.2.1        | EXAMPLE-AS - Example B.V., NL
//! ```

use std::fmt::Write;

use rdap_edge::resource::Space;
use rdap_edge::summary::{Day, RoutingFields, Summary};

use super::options::Options;
use crate::terminal::is_steering;

/// The text of an unknown cell, in the columns that have no other word for it.
const UNKNOWN: &str = "NA";
/// The characters at which an AS name is cut, not counting its country, unless `notruncate` is given.
const TRUNCATED_NAME: usize = 80;

/// One query of a client, with all that decides how its answer is laid out.
pub struct Query {
    /// The value as the client wrote it, which the IP column echoes.
    pub value: String,
    /// The text after the value, which the Info column echoes. It may be empty.
    pub info: String,
    /// The options that were in force when the value came.
    pub options: Options,
    /// Whether a line of column titles goes before the answer.
    pub has_heading: bool,
}

/// Replaces the characters that could end a cell's column or line, or steer a terminal.
fn sanitise(text: &str) -> String {
    text.replace(is_steering, " ").replace('|', "/").trim().to_owned()
}

/// One column that a line may have.
struct Column<'a> {
    is_shown: bool,
    title: &'static str,
    /// The characters to which a shorter cell is padded.
    width: usize,
    /// The cell's text, or `None` if it is unknown.
    text: Option<&'a str>,
    /// What an unknown cell shows.
    unknown: &'static str,
}

/// Returns whether a name already says its organisation, as the whole of it or as its last words.
fn includes_organisation(name: &str, organisation: &str) -> bool {
    name.eq_ignore_ascii_case(organisation)
        || name.strip_suffix(organisation).is_some_and(|start| !start.ends_with(char::is_alphanumeric))
}

/// Returns the name of the AS and its organisation, followed by its country if that is known.
fn as_name(routing: &RoutingFields, options: Options) -> Option<String> {
    let limit = if options.truncates { TRUNCATED_NAME } else { usize::MAX };
    let whole = match (&routing.as_name, &routing.as_organisation) {
        (Some(name), Some(organisation)) if !includes_organisation(name, organisation) => {
            &format!("{name} - {organisation}")
        }
        (name, organisation) => name.as_ref().or(organisation.as_ref())?,
    };
    let name: String = whole.chars().take(limit).collect();
    Some(match &routing.as_country {
        Some(country) => format!("{}, {country}", name.trim_end()),
        None => name,
    })
}

/// Appends the line that answers a query, after a heading if the query has one.
pub fn write(query: &Query, summary: &Summary, out: &mut String) {
    let (options, Summary { registration, routing, .. }) = (query.options, summary);
    let is_address = summary.value.space() != Space::Asn;
    let address_width = if summary.value.space() == Space::V6 { 40 } else { 16 };
    let asn = routing.asn.map(|number| number.to_string());
    let as_name = as_name(routing, options);
    // Registries are spelled as in the statistics files.
    let registry = registration.registry.as_deref().map(|registry| match registry {
        "RIPE" => "ripencc".into(),
        other => other.to_lowercase(),
    });
    let (country, allocated) =
        (registration.country.as_deref(), registration.allocated.as_ref().map(Day::as_str));
    let shows_all = !is_address && !options.has_chosen_registration();
    let column = |is_shown, title, width, text| Column { is_shown, title, width, text, unknown: UNKNOWN };
    let columns = [
        column(options.as_number, "AS", 7, asn.as_deref()),
        column(is_address, "IP", address_width, Some(&query.value)),
        column(is_address && options.prefix, "BGP Prefix", 19, routing.prefix.as_deref()),
        // `NA` would be Namibia.
        Column { unknown: "", ..column(options.country.unwrap_or(shows_all), "CC", 2, country) },
        Column {
            unknown: "other",
            ..column(options.registry.unwrap_or(shows_all), "Registry", 8, registry.as_deref())
        },
        Column { unknown: "", ..column(options.allocated.unwrap_or(shows_all), "Allocated", 10, allocated) },
        column(!query.info.is_empty(), "Info", 15, Some(&query.info)),
        column(options.as_name, "AS Name", 0, as_name.as_deref()),
    ];
    if query.has_heading {
        write_line(&columns, |column| column.title.to_owned(), out);
    }
    write_line(&columns, |column| sanitise(column.text.unwrap_or_default()), out);
}

/// Appends a line with the text that `cell` gives for each column that is shown. An empty one is unknown.
fn write_line(columns: &[Column], cell: impl Fn(&Column) -> String, out: &mut String) {
    let start = out.len();
    for (at, column) in columns.iter().filter(|column| column.is_shown).enumerate() {
        let (text, width) = (cell(column), column.width);
        let _ = write!(
            out,
            "{}{:width$}",
            if at > 0 { " | " } else { "" },
            if text.is_empty() { column.unknown } else { &text }
        );
    }
    out.truncate(start + out[start..].trim_end().len());
    out.push('\n');
}
