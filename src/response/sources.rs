//! Writes the sources of a snapshot as data, for `/health`, `inspect` and the exports.

use super::json::Json;
use crate::snapshot::Source;
use crate::time::format_time;

/// Writes the member `sources`, with the name, date, kind and parts of each. What is undated has no `date`,
/// and only a source whose download failed has `stale_since`.
pub(super) fn write_sources<'a>(json: &mut Json, sources: impl IntoIterator<Item = &'a Source>) {
    let date = |time: Option<i64>| time.and_then(format_time).unwrap_or_default();
    json.objects("sources", sources, |json, source| {
        json.string("name", &source.name);
        json.string("date", &date(source.time));
        json.plain("kind", &[source.kind.name()]);
        json.objects("parts", &source.parts, |json, part| {
            let (member, value) = part.scope.member();
            json.string(member, value);
            json.string("date", &date(part.time));
        });
        json.string("stale_since", &date(source.stale_since));
    });
}

/// Returns the array that `/health` has as its `sources`, for the command to put in JSON of its own.
pub fn sources_json<'a>(sources: impl IntoIterator<Item = &'a Source>) -> serde_json::Value {
    let mut json = Json::default();
    json.open_object(None);
    write_sources(&mut json, sources);
    json.close_object();
    let mut object: serde_json::Value = serde_json::from_slice(&json.into_bytes()).unwrap_or_default();
    object.get_mut("sources").map_or_else(|| serde_json::Value::Array(Vec::new()), serde_json::Value::take)
}
