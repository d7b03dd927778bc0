//! Reads a list of AS names, whose rows are `NUMBER NAME, CC`.
//!
//! Since 2026, the RIPE NCC's list has `HANDLE - ORGANISATION` as each name. In the older layout some names
//! have a dash too, as in `ALDER LTDA - ME`, and what follows it is no organisation. One row cannot show which
//! layout it has, so the first rows of the file decide for all.

use anyhow::Result;
use rdap_edge::record::AsName;
use rdap_edge::resource::parse_asn;
use rdap_edge::snapshot::SourceKind;

use super::rows::each_row;
use crate::format::reader::Format;
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, Skip, bad};
use crate::format::value;
use crate::registry::Source;
use crate::syntax::lines::{Text, clean};

/// The format, which is known by the shape of its rows.
pub const FORMAT: Format = Format::rows("a list of AS names", is_row, read);

struct Row<'a> {
    number: &'a str,
    name: &'a str,
    country: &'a str,
}

/// Splits a line at its first white space and its last comma, since a name may have both of its own.
fn split(line: &str) -> Option<Row<'_>> {
    let (number, rest) = line.trim().split_once(char::is_whitespace)?;
    let (name, country) = rest.rsplit_once(',')?;
    let country = country.trim();
    (country.len() == 2 && country.bytes().all(|byte| byte.is_ascii_alphabetic())).then_some(Row {
        number,
        name,
        country,
    })
}

fn is_row(line: &str) -> bool {
    split(line).is_some_and(|row| parse_asn(row.number).is_ok())
}

/// What stands between a handle and its organisation.
const SEPARATOR: &str = " - ";

/// What follows the separator in many Brazilian names. A short list of those can pass for the newer layout.
const LEGAL_FORMS: [&str; 4] = ["ME", "EPP", "EIRELI", "LTDA"];

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    NameOnly,
    HandleAndOrganisation,
}

/// Tells the layout from the start of the file. The older one has the separator in about one row of seventy.
fn layout(head: &[u8]) -> Layout {
    let head = String::from_utf8_lossy(head);
    let names: Vec<&str> = head.lines().filter_map(split).map(|row| row.name).collect();
    let separated = names.iter().filter(|name| name.contains(SEPARATOR)).count();
    if 2 * separated > names.len() { Layout::HandleAndOrganisation } else { Layout::NameOnly }
}

/// Splits a name into its handle and its organisation, either of which may contain the separator too. A
/// handle rarely does, unless it only repeats the organisation, so the first separator counts otherwise.
fn handle_and_organisation(name: &str) -> (&str, &str) {
    let middle = name.len().saturating_sub(SEPARATOR.len()) / 2;
    let halves =
        name.split_at_checked(middle).and_then(|(first, rest)| Some((first, rest.strip_prefix(SEPARATOR)?)));
    let repeated = halves.filter(|(first, second)| first.eq_ignore_ascii_case(second));
    let is_organisation =
        |(_, second): &(&str, &str)| !LEGAL_FORMS.iter().any(|form| form.eq_ignore_ascii_case(second));
    // A word processor turns the separator's hyphen into a dash.
    let first_split = name.split_once(SEPARATOR).or_else(|| name.split_once(" \u{2013} "));
    repeated.or(first_split.filter(is_organisation)).unwrap_or((name, ""))
}

/// Returns the name of an organisation as a list gives it, or nothing if that is a tax number or a note of the
/// list's own.
pub(super) fn organisation(text: &str) -> String {
    let is_note = text.ends_with(" ASN block") || text == "ERR_AS_NAME_NOT_FOUND";
    if is_note || !text.contains(char::is_alphabetic) { String::new() } else { clean(text) }
}

fn read(text: Text, sink: &mut dyn Sink) -> Result<()> {
    let layout = layout(text.bytes.fill_buf()?);
    each_row(text, sink, |_| {}, |line, sink| row(line, layout, sink))?;
    sink.declare_edition(&Source::new(SourceKind::AsNames, ""), None);
    Ok(())
}

fn row(line: &str, layout: Layout, sink: &mut dyn Sink) -> Parsed {
    let Row { number, name, country } = split(line).ok_or_else(|| bad("the line is not NUMBER NAME, CC"))?;
    let (number, name) = (parse_asn(number)?, clean(name));
    let (handle, holder) = match layout {
        Layout::HandleAndOrganisation => handle_and_organisation(&name),
        Layout::NameOnly => (&name[..], ""),
    };
    if handle.is_empty() || handle.eq_ignore_ascii_case("-Reserved AS-") {
        return Err(Skip::Unserved("AS numbers that a list has no name for".into()));
    }
    // A handle that is only written twice must not displace another list's organisation.
    let organisation = if holder == handle { String::new() } else { organisation(holder) };
    sink.keep_as_name(AsName {
        number,
        name: handle.trim().to_owned(),
        country: value::country(country),
        organisation,
        is_unlisted: false,
    })
}

#[cfg(test)]
mod tests {
    use rdap_edge::record::AsName;

    use crate::format::recorder::read;

    fn named(number: u32, name: &str, country: &str) -> AsName {
        AsName { number, name: name.into(), country: country.into(), ..AsName::default() }
    }

    #[test]
    fn a_name_may_have_commas_and_any_encoding() {
        let found = read(b"64496 Acme, Inc., NL\n64497\tCaf\xe9, ZZ\n");
        assert_eq!(found.as_names, [named(64496, "Acme, Inc.", "NL"), named(64497, "Café", "")]);
    }

    #[test]
    fn a_reserved_number_has_no_name_and_a_row_needs_its_country() {
        let found = read("64496 -Reserved AS-, ZZ\n64497 Acme, Inc.\n");
        assert_eq!(found.unserved, ["AS numbers that a list has no name for"]);
        assert_eq!(found.bad, ["2: the line is not NUMBER NAME, CC"]);
    }

    #[test]
    fn a_dash_parts_a_handle_from_an_organisation_only_in_the_newer_layout() {
        let first = |text: &str| {
            let AsName { name, organisation, .. } = read(text).as_names.remove(0);
            [name, organisation]
        };
        assert_eq!(first("1 ALDERNET - Alder, Inc., US\n"), ["ALDERNET", "Alder, Inc."]);
        assert_eq!(first("1 ELM \u{2013} Elm KK, JP\n2 A - B, JP\n3 C - D, JP\n"), ["ELM", "Elm KK"]);
        assert_eq!(first("1 FIR - NET - Fir - Net, BR\n"), ["FIR - NET", "Fir - Net"]);
        assert_eq!(first("1 ALDER LTDA - ME, BR\n"), ["ALDER LTDA - ME", ""]);
        assert_eq!(first("1 OAK - Lisbon, PT\n2 BIRCH, PT\n3 CEDAR, PT\n"), ["OAK - Lisbon", ""]);
    }
}
