//! RPKI data: signed objects, and the exports of validators. Nothing here validates a chain.

pub mod csv;
pub mod export;
pub mod found;
pub mod metadata;
mod name;
pub mod rrdp;
pub mod signed;

use rdap_edge::record::{Body, Publication, Record, Roa, RoaPrefix};
use rdap_edge::resource::Range;
use rdap_edge::text::quote;
use sha2::{Digest, Sha256};

use crate::staging::{Intake, Parsed, Payload, Provenance, bad};

pub const SOURCE: &str = "RPKI";

/// A handle that stays the same from build to build as long as `identity` does.
pub fn handle_of(identity: &[u8]) -> String {
    hex::encode(&Sha256::digest(identity)[..16])
}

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
fn keep_payload(
    origin: u32,
    prefix: RoaPrefix,
    publication: Publication,
    trust_anchor: &str,
    intake: &mut Intake,
) -> Parsed {
    if publication.uri.is_empty() {
        intake.note_change(SOURCE, None);
        let trust_anchor = if trust_anchor.eq_ignore_ascii_case("n/a") { "" } else { trust_anchor }.into();
        intake.rpki.payloads.push(Payload { prefix, origin, trust_anchor });
        return Ok(());
    }
    let handle = handle_of(publication.uri.as_bytes());
    let body = Body::Roa(Roa { publication, origin, prefixes: vec![prefix] });
    intake.keep_rpki(Record { handle, ..Record::new(body, SOURCE) }, Provenance::ExportedWithUri)
}
