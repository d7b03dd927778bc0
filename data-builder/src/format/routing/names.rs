//! Reads a list of AS names, whose rows are `NUMBER NAME, CC`.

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

fn read(text: Text, sink: &mut dyn Sink) -> Result<()> {
    each_row(text, sink, |_| {}, row)?;
    sink.declare_edition(&Source::new(SourceKind::AsNames, ""), None);
    Ok(())
}

fn row(line: &str, sink: &mut dyn Sink) -> Parsed {
    let Row { number, name, country } = split(line).ok_or_else(|| bad("the line is not NUMBER NAME, CC"))?;
    let (number, name) = (parse_asn(number)?, clean(name));
    if name.is_empty() || name.eq_ignore_ascii_case("-Reserved AS-") {
        return Err(Skip::Unserved("AS numbers that a list has no name for".into()));
    }
    sink.keep_as_name(AsName { number, name, country: value::country(country) })
}

#[cfg(test)]
mod tests {
    use rdap_edge::record::AsName;

    use crate::format::recorder::read;

    fn named(number: u32, name: &str, country: &str) -> AsName {
        AsName { number, name: name.into(), country: country.into() }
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
}
