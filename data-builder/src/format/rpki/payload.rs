//! Parses and keeps a ROA payload: a prefix, its maximum length, and the AS that may originate it.

use rdap_edge::record::{Body, Publication, Record, Roa, RoaPrefix};
use rdap_edge::resource::Range;
use rdap_edge::text::quote;

use super::found::Payload;
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, bad};
use crate::format::value::handle_of;
use crate::registry::Source;

/// Parses a prefix and its maximum length, which must lie between the prefix's own length and that of an
/// address. An empty `max_length` means the prefix's own.
pub fn roa_prefix(prefix: &str, max_length: &str) -> Parsed<RoaPrefix> {
    let range = Range::parse_ip(prefix)?;
    let length =
        range.prefix_length().ok_or_else(|| bad(format_args!("{} is not a prefix", quote(prefix))))?;
    // A spreadsheet may write 24 as `24,00` or `2.4E+01`.
    let respelled = || {
        max_length
            .replace(',', ".")
            .parse::<f64>()
            .ok()
            .filter(|number| number.fract() == 0.0)
            .map(|number| number as u8)
    };
    let given = if max_length.is_empty() { Some(length) } else { max_length.parse().ok().or_else(respelled) };
    match given {
        Some(max_length) if (length..=range.space().bits() as u8).contains(&max_length) => {
            Ok(RoaPrefix { range, max_length })
        }
        _ => Err(bad(format_args!("{} is no maximum length for {range}", quote(max_length)))),
    }
}

/// Keeps one row of an export. With a URI it becomes a ROA of one prefix, which linking joins with the other
/// rows of that URI. Without one it stays a bare [`Payload`].
pub fn keep_payload(
    origin: u32,
    prefix: RoaPrefix,
    publication: Publication,
    trust_anchor: &str,
    sink: &mut dyn Sink,
) -> Parsed {
    let trust_anchor = if trust_anchor.eq_ignore_ascii_case("n/a") { "" } else { trust_anchor };
    if publication.uri.is_empty() {
        sink.keep_payload(Payload { prefix, origin, trust_anchor: trust_anchor.into() });
        return Ok(());
    }
    let handle = handle_of(publication.uri.as_bytes());
    let body = Body::Roa(Roa { publication, origin, prefixes: vec![prefix] });
    sink.keep_exported_roa(Record::new(body, &Source::rpki().name).with_handle(handle), trust_anchor)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::Skip;

    #[test]
    fn a_maximum_length_may_be_absent_or_respelled_by_a_spreadsheet() {
        for (text, expected) in [("", 24), ("32", 32), ("26,00", 26), ("2.6E+01", 26)] {
            assert_eq!(roa_prefix("192.0.2.0/24", text).unwrap().max_length, expected);
        }
    }

    #[test]
    fn a_maximum_length_is_a_whole_number_that_fits_its_prefix() {
        for text in ["23", "33", "24.5", "280"] {
            let Err(Skip::Bad(cause)) = roa_prefix("192.0.2.0/24", text) else { panic!("{text} was taken") };
            assert_eq!(cause, format!("'{text}' is no maximum length for 192.0.2.0/24"));
        }
    }
}
