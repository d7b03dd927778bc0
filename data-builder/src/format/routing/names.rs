//! A list of AS names: `NUMBER NAME, CC`.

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

pub const FORMAT: Format = Format::rows("a list of AS names", is_row, read);

/// The number, name and country. A name may have commas of its own.
fn parts(line: &str) -> Option<(&str, &str, &str)> {
    let (number, rest) = line.trim().split_once(char::is_whitespace)?;
    let (name, country) = rest.rsplit_once(',')?;
    let country = country.trim();
    (country.len() == 2 && country.bytes().all(|byte| byte.is_ascii_alphabetic()))
        .then_some((number, name, country))
}

fn is_row(line: &str) -> bool {
    parts(line).is_some_and(|(number, ..)| parse_asn(number).is_ok())
}

fn read(text: Text, sink: &mut dyn Sink) -> Result<()> {
    each_row(text, sink, |_| {}, row)?;
    sink.note_routing_source(&Source::new(SourceKind::AsNames, ""), None);
    Ok(())
}

fn row(line: &str, sink: &mut dyn Sink) -> Parsed {
    let (number, name, country) = parts(line).ok_or_else(|| bad("the line is not NUMBER NAME, CC"))?;
    let (number, name) = (parse_asn(number)?, clean(name));
    if name.is_empty() || name.eq_ignore_ascii_case("-Reserved AS-") {
        return Err(Skip::Unserved("AS numbers that a list has no name for".into()));
    }
    sink.keep_as_name(AsName { number, name, country: value::country(country) })
}
