//! One prefix of a ROA, as every RPKI reader meets it.

use rdap_edge::record::{Body, Publication, Record, Roa, RoaPrefix};
use rdap_edge::resource::Range;
use rdap_edge::text::quote;

use super::found::{Payload, Provenance};
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, bad};
use crate::format::value::handle_of;
use crate::registry::Source;

/// An empty `max_length` means the prefix's own.
pub fn roa_prefix(prefix: &str, max_length: &str) -> Parsed<RoaPrefix> {
    let range = Range::parse_ip(prefix)?;
    let length =
        range.prefix_length().ok_or_else(|| bad(format_args!("{} is not a prefix", quote(prefix))))?;
    // A spreadsheet may write 24 as `24,00` or `2.4E+01`.
    let respelled =
        || max_length.replace(',', ".").parse::<f64>().ok().filter(|it| it.fract() == 0.0).map(|it| it as u8);
    let given = if max_length.is_empty() { Some(length) } else { max_length.parse().ok().or_else(respelled) };
    match given {
        Some(max_length) if (length..=range.space().bits() as u8).contains(&max_length) => {
            Ok(RoaPrefix { range, max_length })
        }
        _ => Err(bad(format_args!("{} is no maximum length for {range}", quote(max_length)))),
    }
}

/// Keeps one row of an export. With a URI it is part of that object, and otherwise stands alone.
pub fn keep_payload(
    origin: u32,
    prefix: RoaPrefix,
    publication: Publication,
    trust_anchor: &str,
    sink: &mut dyn Sink,
) -> Parsed {
    if publication.uri.is_empty() {
        let trust_anchor = if trust_anchor.eq_ignore_ascii_case("n/a") { "" } else { trust_anchor }.into();
        sink.keep_payload(Payload { prefix, origin, trust_anchor });
        return Ok(());
    }
    let handle = handle_of(publication.uri.as_bytes());
    let body = Body::Roa(Roa { publication, origin, prefixes: vec![prefix] });
    sink.keep_rpki(
        Record::new(body, &Source::rpki().name).with_handle(handle),
        Provenance::ExportedWithUri,
        Source::rpki(),
    )
}
