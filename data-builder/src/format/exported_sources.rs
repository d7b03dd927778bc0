//! Reads the list of sources with which both of `rdap-edge export`'s formats begin.

use rdap_edge::resource::Space;
use rdap_edge::snapshot::{Scope, SourcePart};
use serde_json::Value;

use super::value;
use crate::limits;
use crate::syntax::json::{items, text};

/// Returns the `date` of a source or of one of its parts, in seconds since 1970.
pub fn date(entry: &Value) -> Option<i64> {
    value::time(&text(&entry["date"])).ok().flatten()
}

/// Returns the `parts` of a source. Exports of earlier releases have none.
pub fn parts(source: &Value) -> Vec<SourcePart> {
    let scope = |part: &Value| {
        let mut families = [Space::V4, Space::V6].into_iter().map(Scope::Family);
        let family = families.find(|family| part[Scope::FAMILY] == family.member().1);
        let name = part[Scope::TRUST_ANCHOR].as_str().filter(|name| name.len() <= limits::SOURCE_BYTES);
        family.or(name.map(|name| Scope::TrustAnchor(name.to_owned())))
    };
    let parts = items(&source["parts"]).iter().take(limits::TRUST_ANCHORS);
    parts.filter_map(|part| Some(SourcePart { scope: scope(part)?, time: date(part) })).collect()
}
