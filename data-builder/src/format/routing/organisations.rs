//! Reads bgp.tools' list of AS names, a CSV file with the columns `asn`, `name`, `class` and `cc`.
//!
//! Its names are those of organisations, and it has no handles. Older editions have no `cc`.

use anyhow::{Context, Result};
use rdap_edge::record::AsName;
use rdap_edge::resource::parse_asn;
use rdap_edge::snapshot::SourceKind;

use super::names::organisation;
use crate::format::reader::Format;
use crate::format::records::next_line;
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, Skip, bad};
use crate::format::value;
use crate::registry::Source;
use crate::syntax::csv::split;
use crate::syntax::lines::Text;

/// The format, which is known by its header.
pub const FORMAT: Format =
    Format::lines("bgp.tools' list of AS names", |line| Header::parse(line).is_some(), read);

/// The separator, and the position of each column that is read.
struct Header {
    separator: u8,
    columns: usize,
    number: usize,
    name: usize,
    country: Option<usize>,
}

impl Header {
    /// Parses the header, whose commas a spreadsheet may have replaced, and whose columns it may have moved.
    fn parse(line: &str) -> Option<Header> {
        let with_separator = |&separator: &u8| {
            let titles = split(line.trim(), separator);
            let column =
                |wanted: &str| titles.iter().position(|title| title.trim().eq_ignore_ascii_case(wanted));
            let (number, name, class, country) =
                (column("asn")?, column("name")?, column("class")?, column("cc"));
            let columns = 1 + number.max(name).max(class).max(country.unwrap_or(0));
            Some(Header { separator, columns, number, name, country })
        };
        line.as_bytes()
            .windows(5)
            .any(|word| word.eq_ignore_ascii_case(b"class"))
            .then(|| b",;\t|".iter().find_map(with_separator))?
    }
}

fn read(mut text: Text, sink: &mut dyn Sink) -> Result<()> {
    sink.declare_edition(&Source::new(SourceKind::AsNames, "bgp.tools"), None);
    let mut bytes = Vec::new();
    text.next_line(&mut bytes)?;
    let header = Header::parse(&text.charset.decode(&bytes))
        .context("the header has no columns asn, name and class")?;
    while next_line(&mut text, &mut bytes, sink)? {
        let line = text.charset.decode(&bytes);
        let fields = split(&line, header.separator);
        if !fields.iter().all(String::is_empty) && !line.starts_with('#') && Header::parse(&line).is_none() {
            sink.record(text.line, |sink| row(&fields, &header, sink));
        }
    }
    Ok(())
}

fn row(fields: &[String], header: &Header, sink: &mut dyn Sink) -> Parsed {
    if fields.len() < header.columns {
        return Err(bad(format_args!(
            "a row needs {} fields, and this has {}",
            header.columns,
            fields.len()
        )));
    }
    let (number, organisation) = (parse_asn(&fields[header.number])?, organisation(&fields[header.name]));
    if organisation.is_empty() {
        return Err(Skip::Unserved("AS numbers that a list has no name for".into()));
    }
    let country = header.country.map(|at| value::country(&fields[at])).unwrap_or_default();
    sink.keep_as_name(AsName { number, name: String::new(), country, organisation, is_unlisted: false })
}

#[cfg(test)]
mod tests {
    use crate::format::recorder::read;

    #[test]
    fn a_row_gives_an_organisation_and_no_handle() {
        let found = read(
            "asn,name,class,cc\nAS64496,\"Alder Networks, Inc.\",Eyeball,US\nAS64497,APNIC ASN block,Unknown,AU\n\
             AS64498,12-3456789,Unknown,US\nAS64499,Birch\n",
        );
        let [name] = &found.as_names[..] else { panic!("{:?}", found.as_names) };
        assert_eq!((name.number, &name.name[..], &name.country[..]), (64496, "", "US"));
        assert_eq!(name.organisation, "Alder Networks, Inc.");
        assert_eq!(found.unserved.len(), 2);
        assert_eq!(found.bad, ["5: a row needs 4 fields, and this has 2"]);
    }

    #[test]
    fn the_country_is_optional() {
        assert_eq!(read("asn,name,class\nAS64496,Alder,Unknown\n").as_names[0].organisation, "Alder");
    }
}
